//! The summary of two parts together, from theirs.

use rustc_hash::FxHashMap;

use super::hops::{Crossings, Direction, Ways, shifted};
use super::join_spec::JoinSpec;
use super::types::{MISSHAPEN, Reach, Shape, Tally, Type, Typed, Types};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId};

/// All that the rest of the graph needs to know of a part.
pub(crate) struct Summary {
    /// A type for each of the program's subjects.
    pub(super) of: Vec<Type>,
    pub(super) crossings: Crossings,
}

impl Summary {
    /// The summary of the part that `left` and `right` make across `spec`.
    pub fn join(types: &mut Types<'_>, spec: &JoinSpec, left: &Self, right: &Self) -> Result<Self, DecodeError> {
        let program = types.program;
        let mut ways = (program.reach > 0).then(|| Ways::new(spec, [&left.crossings, &right.crossings]));
        let crossings = ways.as_mut().map(|ways| ways.joined(types)).transpose()?.unwrap_or_default();
        let mut joiner = Joiner { types, spec, ways, known: FxHashMap::default() };
        let pairs = program.subjects().zip(&left.of).zip(&right.of).map(|((subject, &l), &r)| (subject, l, r));
        Ok(Self { of: joiner.join_all(pairs)?, crossings })
    }
}

struct Joiner<'t, 'p> {
    types: &'t mut Types<'p>,
    spec: &'t JoinSpec,
    ways: Option<Ways<'t>>,
    known: FxHashMap<(u32, Type, Type), Type>,
}

impl Joiner<'_, '_> {
    fn join(&mut self, clause: ClauseId, left: Type, right: Type) -> Typed {
        self.types.spend(1)?;
        if right == Type::UNTOUCHED && left == right || self.types.settled(clause, left).is_some() {
            return Ok(left);
        }
        if self.types.settled(clause, right).is_some() {
            return Ok(right);
        }
        if let Some(&known) = self.known.get(&(clause as u32, left, right)) {
            return Ok(known);
        }
        let joined = self.join_shapes(clause, &self.types.shape(clause, left), &self.types.shape(clause, right))?;
        self.types.spend(4)?;
        self.known.insert((clause as u32, left, right), joined);
        Ok(joined)
    }

    fn join_all(&mut self, pairs: impl Iterator<Item = (ClauseId, Type, Type)>) -> Result<Vec<Type>, DecodeError> {
        pairs.map(|(clause, left, right)| self.join(clause, left, right)).collect()
    }

    fn join_shapes(&mut self, id: ClauseId, left: &Shape, right: &Shape) -> Typed {
        match (&self.types.program.clauses[id], left, right) {
            (
                &Clause::Literal { atom, holds },
                Shape::Ends { from, to },
                Shape::Ends { from: right_from, to: right_to },
            ) => {
                let both =
                    |left: &Reach, right| left.iter().copied().chain(shifted(right, self.spec.sides[0])).collect();
                match self.ends(atom, both(from, right_from), both(to, right_to))? {
                    Shape::Value(truth) => Ok(Type::truth((truth != 0) == holds)),
                    waiting => self.types.intern(waiting),
                }
            }
            (clause, Shape::Parts(left), Shape::Parts(right)) => {
                let parts =
                    self.join_all(clause.parts().iter().zip(left).zip(right).map(|((&part, &l), &r)| (part, l, r)))?;
                self.types.parts(id, parts)
            }
            (
                &Clause::OverNodes { connective, body, .. },
                &Shape::Nodes { inside: ref on_left, outside: off_left },
                &Shape::Nodes { inside: ref on_right, outside: off_right },
            ) => {
                let on_left = on_left.iter().map(|&case| (body, case, off_right));
                let inside = self.join_all(on_left.chain(on_right.iter().map(|&case| (body, off_left, case))))?;
                let outside = self.join(body, off_left, off_right)?;
                self.types.nodes(connective, body, inside, outside)
            }
            (&Clause::OverSets { connective, body, .. }, Shape::Subsets(left), Shape::Subsets(right)) => {
                let cases = self.join_all(left.iter().flat_map(|&l| right.iter().map(move |&r| (body, l, r))))?;
                self.types.subsets(connective, body, cases)
            }
            (&Clause::Count { arity, precision, body, .. }, Shape::Tuples(left), Shape::Tuples(right)) => {
                let mut tallies = Vec::new();
                for (l, r) in disjoint_pairs(left, right) {
                    self.types.spend(2)?;
                    let count = precision.reduce(u128::from(l.count) * u128::from(r.count));
                    tallies.push(Tally { placed: l.placed | r.placed, body: self.join(body, l.body, r.body)?, count });
                }
                self.types.tuples(arity, precision, body, tallies)
            }
            _ => Err(MISSHAPEN),
        }
    }

    /// The truth of a waiting atom, or its ends by the classes of the joined part.
    fn ends(&mut self, atom: Atom, from: Reach, to: Reach) -> Result<Shape, DecodeError> {
        self.types.spend(from.len() + to.len())?;
        let placed = [!from.is_empty(), !to.is_empty()];
        let (from, to) = match (atom, &mut self.ways) {
            (Atom::Link { kinds, .. }, _) => {
                if let (Some(&(from, _)), Some(&(to, _))) = (from.first(), to.first()) {
                    return Ok(Shape::Value(self.spec.between(from, to).meets(kinds).into()));
                }
                let lift = |end: Reach| {
                    end.iter().filter_map(|&(class, _)| Some((self.spec.targets[class as usize]?, 0))).collect()
                };
                (lift(from), lift(to))
            }
            (Atom::Within { hops, .. }, Some(ways)) => {
                let forward = ways.spread(self.types, Direction::Forward, from)?;
                if forward.arrives(&to, hops) {
                    return Ok(Shape::Value(1));
                }
                let (from, to) = (forward.below(hops), ways.spread(self.types, Direction::Backward, to)?.below(hops));
                // With both ends inside, a way round the outside takes a link out and a link in.
                let nearest = |end: &Reach| end.iter().map(|&(_, hops)| u64::from(hops)).min();
                if nearest(&from).zip(nearest(&to)).is_some_and(|(out, back)| out + 2 + back > hops.into()) {
                    return Ok(Shape::Value(0));
                }
                (from, to)
            }
            _ => return Err(MISSHAPEN),
        };
        let is_stranded = placed != [!from.is_empty(), !to.is_empty()];
        Ok(if is_stranded { Shape::Value(0) } else { Shape::Ends { from, to } })
    }
}

/// The pairs of tallies that place no variable on both sides.
fn disjoint_pairs<'a>(left: &'a [Tally], right: &'a [Tally]) -> impl Iterator<Item = (&'a Tally, &'a Tally)> {
    let runs: Vec<&[Tally]> = right.chunk_by(|one, other| one.placed == other.placed).collect();
    left.chunk_by(|one, other| one.placed == other.placed).flat_map(move |lefts| {
        let rights: Vec<&Tally> =
            runs.iter().filter(|run| run[0].placed & lefts[0].placed == 0).copied().flatten().collect();
        (0..lefts.len() * rights.len()).map(move |pair| (&lefts[pair / rights.len()], rights[pair % rights.len()]))
    })
}
