//! The summary of two parts together, from theirs.

use super::hops::{Direction, HopSearch, HopTable, shifted};
use super::join_spec::{JoinKind, JoinSpec};
use super::merge::Merger;
use super::types::{ClassHops, JoinKey, PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId};

/// All that the rest of the graph needs to know of a part.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Summary {
    /// A type for each of the program's subjects.
    pub(super) of: Vec<Type>,
    pub(in super::super) hop_table: HopTable,
}

impl Summary {
    /// The summary of the part that `left` and `right` make across `spec`.
    ///
    /// The `types` remember this work under `number`. Give the same one again only with the same spec and hop tables.
    pub fn join(
        types: &mut Types<'_>,
        number: u32,
        spec: &JoinSpec,
        [left, right]: [&Self; 2],
    ) -> Result<Self, DecodeError> {
        let program = types.program;
        let mut hop_search = (program.reach > 0).then(|| HopSearch::new(spec, [&left.hop_table, &right.hop_table]));
        let hop_table = hop_search.as_mut().map(|hop_search| hop_search.joined(types)).transpose()?.unwrap_or_default();
        let mut joiner = Joiner { types, number, spec, hop_search };
        let pairs = program.subjects().zip(&left.of).zip(&right.of).map(|((subject, &l), &r)| (subject, l, r));
        Ok(Self { of: joiner.join_all(pairs)?, hop_table })
    }

    /// About how many words of memory it takes beside its types.
    pub fn words(&self) -> usize {
        12 + self.of.len() + self.hop_table.words()
    }
}

pub(super) struct Joiner<'t, 'p> {
    pub types: &'t mut Types<'p>,
    pub number: u32,
    pub spec: &'t JoinSpec,
    hop_search: Option<HopSearch<'t>>,
}

impl Joiner<'_, '_> {
    fn join(&mut self, clause: ClauseId, left: Type, right: Type) -> TypeResult {
        let key = (self.number, clause as u32, left, right);
        if let Some(known) = self.known(clause, key)? {
            return Ok(known);
        }
        let joined = match self.types.program.clauses[clause] {
            Clause::OverSets { .. } => self.join_sets(clause, left, right)?,
            _ => self.join_shapes(clause, &self.types.shape(clause, left), &self.types.shape(clause, right))?,
        };
        self.remember(key, joined)
    }

    /// The joined type, if it takes no work.
    #[inline]
    pub fn known(&self, clause: ClauseId, key: JoinKey) -> Result<Option<Type>, DecodeError> {
        let (.., left, right) = key;
        self.types.spend(1)?;
        if right == Type::EMPTY_PART && left == right || self.types.settled(clause, left).is_some() {
            return Ok(Some(left));
        }
        if self.types.settled(clause, right).is_some() {
            return Ok(Some(right));
        }
        Ok(self.types.table.joins.get(&key).copied())
    }

    pub fn remember(&mut self, key: JoinKey, joined: Type) -> TypeResult {
        self.types.keep(4)?;
        self.types.table.joins.insert(key, joined);
        Ok(joined)
    }

    pub fn join_all(&mut self, pairs: impl Iterator<Item = (ClauseId, Type, Type)>) -> Result<Vec<Type>, DecodeError> {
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
                let mut inside = self.join_all(on_left.chain(on_right.iter().map(|&case| (body, off_left, case))))?;
                let has_terminals = self.spec.kind != JoinKind::Classes;
                if inside.len() > 1 && (has_terminals || self.hop_search.is_some()) {
                    inside = Merger::new(self.types, has_terminals).reduce(connective, body, inside)?;
                }
                let outside = self.join(body, off_left, off_right)?;
                self.types.nodes(connective, body, inside, outside)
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
                // Of several classes, only the last can have a link across the join.
                if let (Some(&(from, _)), Some(&(to, _))) = (from.last(), to.last()) {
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
                let (mut from, mut to) =
                    (forward.below(hops), hop_search.spread(self.types, Direction::Backward, to)?.below(hops));
                // With both ends inside, a path through the outside needs a link out and a link in.
                // Between two different terminals it needs one more.
                let between = u64::from(self.spec.kind != JoinKind::Classes);
                let trim = |end: &mut ClassHops, other: &ClassHops| {
                    let nearest = other.iter().map(|&(_, hops)| u64::from(hops) + between).min();
                    end.retain(|&(class, own)| {
                        let same =
                            other.binary_search_by_key(&class, |other| other.0).ok().map(|found| other[found].1.into());
                        same.into_iter()
                            .chain(nearest)
                            .min()
                            .is_some_and(|rest| u64::from(own) + 2 + rest <= hops.into())
                    });
                };
                if placed == [true; 2] {
                    trim(&mut from, &to);
                    trim(&mut to, &from);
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
