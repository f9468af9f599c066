//! The summary of two parts together, from theirs.

use rustc_hash::FxHashMap;

use super::hops::{Direction, HopSearch, HopTable, shifted};
use super::join_spec::JoinSpec;
use super::types::{ClassHops, PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId};

/// All that the rest of the graph needs to know of a part.
pub(crate) struct Summary {
    /// A type for each of the program's subjects.
    pub(super) of: Vec<Type>,
    pub(super) hop_table: HopTable,
}

impl Summary {
    /// The summary of the part that `left` and `right` make across `spec`.
    pub fn join(types: &mut Types<'_>, spec: &JoinSpec, left: &Self, right: &Self) -> Result<Self, DecodeError> {
        let program = types.program;
        let mut hop_search = (program.reach > 0).then(|| HopSearch::new(spec, [&left.hop_table, &right.hop_table]));
        let hop_table = hop_search.as_mut().map(|hop_search| hop_search.joined(types)).transpose()?.unwrap_or_default();
        let mut joiner = Joiner { types, spec, hop_search, known: FxHashMap::default() };
        let pairs = program.subjects().zip(&left.of).zip(&right.of).map(|((subject, &l), &r)| (subject, l, r));
        Ok(Self { of: joiner.join_all(pairs)?, hop_table })
    }
}

struct Joiner<'t, 'p> {
    types: &'t mut Types<'p>,
    spec: &'t JoinSpec,
    hop_search: Option<HopSearch<'t>>,
    known: FxHashMap<(u32, Type, Type), Type>,
}

impl Joiner<'_, '_> {
    fn join(&mut self, clause: ClauseId, left: Type, right: Type) -> TypeResult {
        self.types.spend(1)?;
        if right == Type::EMPTY_PART && left == right || self.types.settled(clause, left).is_some() {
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

    fn join_shapes(&mut self, id: ClauseId, left: &TypeShape, right: &TypeShape) -> TypeResult {
        match (&self.types.program.clauses[id], left, right) {
            (
                &Clause::Literal { atom, holds },
                TypeShape::Ends { from, to },
                TypeShape::Ends { from: right_from, to: right_to },
            ) => {
                let both =
                    |left: &ClassHops, right| left.iter().copied().chain(shifted(right, self.spec.sides[0])).collect();
                match self.ends(atom, both(from, right_from), both(to, right_to))? {
                    TypeShape::Value(truth) => Ok(Type::truth((truth != 0) == holds)),
                    waiting => self.types.intern(waiting),
                }
            }
            (clause, TypeShape::Parts(left), TypeShape::Parts(right)) => {
                let parts =
                    self.join_all(clause.parts().iter().zip(left).zip(right).map(|((&part, &l), &r)| (part, l, r)))?;
                self.types.parts(id, parts)
            }
            (
                &Clause::OverNodes { connective, body, .. },
                &TypeShape::Nodes { inside: ref on_left, outside: off_left },
                &TypeShape::Nodes { inside: ref on_right, outside: off_right },
            ) => {
                let on_left = on_left.iter().map(|&case| (body, case, off_right));
                let inside = self.join_all(on_left.chain(on_right.iter().map(|&case| (body, off_left, case))))?;
                let outside = self.join(body, off_left, off_right)?;
                self.types.nodes(connective, body, inside, outside)
            }
            (&Clause::OverSets { connective, body, .. }, TypeShape::Subsets(left), TypeShape::Subsets(right)) => {
                let cases = self.join_all(left.iter().flat_map(|&l| right.iter().map(move |&r| (body, l, r))))?;
                self.types.subsets(connective, body, cases)
            }
            (&Clause::Count { arity, precision, body, .. }, TypeShape::Tuples(left), TypeShape::Tuples(right)) => {
                let mut tallies = Vec::new();
                for (l, r) in disjoint_pairs(left, right) {
                    self.types.spend(2)?;
                    let count = precision.reduce(u128::from(l.count) * u128::from(r.count));
                    tallies.push(PartialTuples {
                        placed: l.placed | r.placed,
                        body: self.join(body, l.body, r.body)?,
                        count,
                    });
                }
                self.types.tuples(arity, precision, body, tallies)
            }
            _ => Err(WRONG_SHAPE),
        }
    }

    /// The truth of a pending atom, or its ends by the classes of the joined part.
    fn ends(&mut self, atom: Atom, from: ClassHops, to: ClassHops) -> Result<TypeShape, DecodeError> {
        self.types.spend(from.len() + to.len())?;
        let placed = [!from.is_empty(), !to.is_empty()];
        let (from, to) = match (atom, &mut self.hop_search) {
            (Atom::Link { kinds, .. }, _) => {
                if let (Some(&(from, _)), Some(&(to, _))) = (from.first(), to.first()) {
                    return Ok(TypeShape::Value(self.spec.between(from, to).meets(kinds).into()));
                }
                let lift = |end: ClassHops| {
                    end.iter().filter_map(|&(class, _)| Some((self.spec.targets[class as usize]?, 0))).collect()
                };
                (lift(from), lift(to))
            }
            (Atom::Within { hops, .. }, Some(hop_search)) => {
                let forward = hop_search.spread(self.types, Direction::Forward, from)?;
                if forward.arrives(&to, hops) {
                    return Ok(TypeShape::Value(1));
                }
                let (from, to) =
                    (forward.below(hops), hop_search.spread(self.types, Direction::Backward, to)?.below(hops));
                // With both ends inside, a path through the outside needs a link out and a link in.
                let nearest = |end: &ClassHops| end.iter().map(|&(_, hops)| u64::from(hops)).min();
                if nearest(&from).zip(nearest(&to)).is_some_and(|(out, back)| out + 2 + back > hops.into()) {
                    return Ok(TypeShape::Value(0));
                }
                (from, to)
            }
            _ => return Err(WRONG_SHAPE),
        };
        let is_stranded = placed != [!from.is_empty(), !to.is_empty()];
        Ok(if is_stranded { TypeShape::Value(0) } else { TypeShape::Ends { from, to } })
    }
}

/// The pairs of partial tuples that place no variable on both sides.
fn disjoint_pairs<'a>(
    left: &'a [PartialTuples],
    right: &'a [PartialTuples],
) -> impl Iterator<Item = (&'a PartialTuples, &'a PartialTuples)> {
    let runs: Vec<&[PartialTuples]> = right.chunk_by(|one, other| one.placed == other.placed).collect();
    left.chunk_by(|one, other| one.placed == other.placed).flat_map(move |lefts| {
        let rights: Vec<&PartialTuples> =
            runs.iter().filter(|run| run[0].placed & lefts[0].placed == 0).copied().flatten().collect();
        (0..lefts.len() * rights.len()).map(move |pair| (&lefts[pair / rights.len()], rights[pair % rights.len()]))
    })
}
