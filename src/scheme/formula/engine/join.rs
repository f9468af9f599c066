//! The summary of two parts together, from theirs.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::join_spec::{JoinKind, JoinSpec};
use super::merge::Merger;
use super::paths::{ClassLengths, PathSearch, shifted};
use super::types::{JoinKey, PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId, Direction, Length, LinkKinds, Measure, Metric};

/// All that the rest of the graph needs to know of a part.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Summary {
    /// A type for each of the program's subjects.
    pub(super) of: Vec<Type>,
    /// What stands for its [paths](super::paths) in each of the program's metrics.
    pub(in super::super) tables: Vec<Type>,
}

impl Summary {
    /// The summary of the part that `left` and `right` make across `spec`.
    ///
    /// The `types` remember this work under `number`. Give the same one again only with the same spec and tables of paths.
    pub fn join(
        types: &mut Types<'_>,
        number: u32,
        spec: &JoinSpec,
        [left, right]: [&Self; 2],
    ) -> Result<Self, DecodeError> {
        let program = types.program;
        let mut joiner = Joiner::new(types, number, spec, [&left.tables, &right.tables])?;
        let pairs = program.subjects().zip(&left.of).zip(&right.of).map(|((subject, &l), &r)| (subject, l, r));
        Ok(Self { of: joiner.join_all(pairs)?, tables: joiner.joined_tables })
    }

    /// About how many words of memory it takes beside its types.
    pub fn words(&self) -> usize {
        12 + self.of.len() + self.tables.len()
    }
}

pub(super) struct Joiner<'t, 'p> {
    pub types: &'t mut Types<'p>,
    pub number: u32,
    pub spec: &'t JoinSpec,
    /// For each metric: the tables of the two sides' summaries, and of both together.
    tables: [&'t [Type]; 2],
    pub joined_tables: Vec<Type>,
    /// By the position of the metric, and the tables of the two sides.
    searches: FxHashMap<(usize, [Type; 2]), PathSearch<'t>>,
}

impl<'t, 'p> Joiner<'t, 'p> {
    pub fn new(
        types: &'t mut Types<'p>,
        number: u32,
        spec: &'t JoinSpec,
        tables: [&'t [Type]; 2],
    ) -> Result<Self, DecodeError> {
        let mut joiner =
            Self { types, number, spec, tables, joined_tables: Vec::new(), searches: FxHashMap::default() };
        for metric in 0..tables[0].len() {
            let (search, types) = joiner.search(metric, [None; 2])?;
            let joined = search.joined(types)?;
            joiner.joined_tables.push(joined);
        }
        Ok(joiner)
    }

    /// The search by the metric at `position`, where a side may have its `own` table.
    fn search(
        &mut self,
        position: usize,
        own: [Option<Type>; 2],
    ) -> Result<(&mut PathSearch<'t>, &mut Types<'p>), DecodeError> {
        let sides = [0, 1].map(|side| own[side].unwrap_or(self.tables[side][position]));
        let search = match self.searches.entry((position, sides)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(PathSearch::new(self.types, self.spec, position, sides)?),
        };
        Ok((search, self.types))
    }

    pub fn join(&mut self, clause: ClauseId, left: Type, right: Type) -> TypeResult {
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
                TypeShape::Ends { from, to, table },
                TypeShape::Ends { from: right_from, to: right_to, table: right_table },
            ) => {
                let both = |left: &ClassLengths, right| {
                    Vec::from_iter(left.iter().copied().chain(shifted(right, self.spec.sides[0])))
                };
                let ends = [both(from, right_from), both(to, right_to)];
                self.types.spend(ends[0].len() + ends[1].len())?;
                let was_placed = ends.each_ref().map(|end| !end.is_empty());
                let joined = match atom {
                    Atom::Link { kinds, .. } => self.link(kinds, ends),
                    Atom::Path { metric, bound, .. } => self.path((metric, bound), ends, [*table, *right_table])?,
                    _ => return Err(WRONG_SHAPE),
                };
                match joined {
                    JoinedAtom::Settled(truth) => Ok(Type::truth(truth == holds)),
                    // An end that has lost all its classes is stranded.
                    JoinedAtom::Pending(ends, _) if was_placed != ends.each_ref().map(|end| !end.is_empty()) => {
                        Ok(Type::truth(!holds))
                    }
                    JoinedAtom::Pending([from, to], table) => self.types.ends(from, to, table),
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
                if inside.len() > 1 && (has_terminals || !self.joined_tables.is_empty()) {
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

    fn link(&self, kinds: LinkKinds, ends: [ClassLengths; 2]) -> JoinedAtom {
        // Of several classes, only the last can have a link across the join.
        if let (Some(&(from, _)), Some(&(to, _))) = (ends[0].last(), ends[1].last()) {
            return JoinedAtom::Settled(self.spec.between(from, to).meets(kinds));
        }
        let lift = |end: ClassLengths| {
            end.iter().filter_map(|&(class, _)| Some((self.spec.targets[class as usize]?, 0))).collect()
        };
        JoinedAtom::Pending(ends.map(lift), None)
    }

    fn path(
        &mut self,
        (metric, bound): (Metric, Length),
        [from, to]: [ClassLengths; 2],
        own: [Option<Type>; 2],
    ) -> Result<JoinedAtom, DecodeError> {
        let (position, link) = (self.types.program.metric(metric), metric.measure.least_link());
        let (usual, has_terminals) = (self.joined_tables[position], self.spec.kind != JoinKind::Classes);
        let is_inside = !from.is_empty() && !to.is_empty();
        let (search, types) = self.search(position, own)?;
        let forward = search.spread(types, Direction::Forward, from)?;
        if forward.arrives(&to, bound) {
            return Ok(JoinedAtom::Settled(true));
        }
        let (mut from, mut to) =
            (forward.within(bound - link), search.spread(types, Direction::Backward, to)?.within(bound - link));
        // With both ends inside, a path through the outside needs a link out and a link in.
        // Between two different terminals it needs one more.
        let trim = |end: &mut ClassLengths, other: &ClassLengths| {
            let nearest = other.iter().map(|&(_, length)| length + if has_terminals { link } else { 0 }).min();
            end.retain(|&(class, own)| {
                let same = other.binary_search_by_key(&class, |other| other.0).ok().map(|found| other[found].1);
                same.into_iter().chain(nearest).min().is_some_and(|rest| own + 2 * link + rest <= bound)
            });
        };
        if is_inside && metric.measure != Measure::Reach {
            trim(&mut from, &to);
            trim(&mut to, &from);
        }
        Ok(JoinedAtom::Pending([from, to], Some(search.joined(types)?).filter(|&table| table != usual)))
    }
}

enum JoinedAtom {
    Settled(bool),
    /// Its two ends by the classes of the joined part, and any table of its own.
    Pending([ClassLengths; 2], Option<Type>),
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
