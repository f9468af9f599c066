//! `hops`, `distance` and `reach` without quantifiers, so that their cost is polynomial in the width.
//!
//! A path that enters a part by one node of a class could enter by any other, and likewise leave. So it is enough to
//! know the shortest path from class to class inside each part, and from each placed end to each class. A terminal's
//! class is entered by the links from it, and left by the links to it. The weight of such a link counts as inside.
//!
//! A summary has one [`PathTable`] for each metric. Where `without` takes nodes from a part, the atom's type has its own.

mod reach;
mod shortest;
mod table;

use std::rc::Rc;
use std::sync::Arc;

use reach::ReachSearch;
use rustc_hash::FxHashMap;
use shortest::ShortestSearch;
pub(super) use table::PathTable;

use super::join_spec::{Class, JoinSpec};
use super::types::{Type, TypeResult, Types};
use crate::label::DecodeError;
use crate::logic::{Direction, Length, Measure};

/// Classes in rising order, each with the length of a shortest path to one of its nodes, or from one.
pub(super) type ClassLengths = Vec<(Class, Length)>;

/// `ends` with its classes numbered `by` higher.
pub(super) fn shifted(ends: &[(Class, Length)], by: usize) -> impl Iterator<Item = (Class, Length)> {
    ends.iter().map(move |&(class, length)| (class + by as Class, length))
}

/// Whether `ends` has each class that `other` has, at no greater length.
pub(super) fn reaches_all(ends: &[(Class, Length)], other: &[(Class, Length)]) -> bool {
    let mut own = ends.iter();
    other.iter().all(|&(class, length)| {
        own.find(|(next, _)| *next >= class).is_some_and(|&(next, shortest)| next == class && shortest <= length)
    })
}

/// The paths from one start, within two joined parts.
pub(super) struct Reached {
    /// The join's classes that a path enters by a link across it, which it can do at any of their nodes.
    entered: FxHashMap<Class, Length>,
    /// The joined part's classes that a path reaches.
    reached: ClassLengths,
}

impl Reached {
    /// Whether a path no longer than `bound` crosses the join and ends at the node that `to` describes.
    pub fn arrives(&self, to: &ClassLengths, bound: Length) -> bool {
        to.iter()
            .any(|&(class, rest)| self.entered.get(&class).is_some_and(|so_far| so_far.saturating_add(rest) <= bound))
    }

    pub fn within(&self, bound: Length) -> ClassLengths {
        self.reached.iter().copied().filter(|&(_, so_far)| so_far <= bound).collect()
    }
}

enum Method<'s> {
    Shortest(ShortestSearch<'s>),
    Reach(ReachSearch<'s>),
}

/// The searches of one metric across one join.
pub(super) struct PathSearch<'s> {
    spec: &'s JoinSpec,
    sides: [Arc<PathTable>; 2],
    /// A longer entry of a table is of no use, since a path has a link before it and one after.
    longest_entry: Length,
    method: Method<'s>,
    known: FxHashMap<(Direction, ClassLengths), Rc<Reached>>,
    joined: Option<Type>,
}

impl<'s> PathSearch<'s> {
    /// For the program's metric at `position`, given the tables of both `sides`.
    pub fn new(types: &Types<'_>, spec: &'s JoinSpec, position: usize, sides: [Type; 2]) -> Result<Self, DecodeError> {
        let ((metric, most), sides) = (types.program.metrics[position], sides.map(|side| types.path_table(side)));
        types.spend(32 + 2 * spec.targets.len())?;
        let method = match metric.measure {
            Measure::Reach => Method::Reach(ReachSearch::new(spec, metric, &sides)),
            _ => {
                // It copies a row for each class that has it.
                sides.iter().try_for_each(|side| types.spend(4 * side.repeated_entries()))?;
                Method::Shortest(ShortestSearch::new(spec, (metric, most), &sides))
            }
        };
        let longest_entry = most - 2 * metric.measure.least_link();
        Ok(Self { spec, sides, longest_entry, method, known: FxHashMap::default(), joined: None })
    }

    /// Where the paths lead that can leave their own side by the classes of `start`.
    pub fn spread(
        &mut self,
        types: &Types<'_>,
        direction: Direction,
        start: ClassLengths,
    ) -> Result<Rc<Reached>, DecodeError> {
        let key = (direction, start);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let reached = match &mut self.method {
            Method::Shortest(search) => Rc::new(search.spread(types, direction, &key.1)?),
            Method::Reach(search) => search.spread(types, direction, &key.1)?,
        };
        self.known.insert(key, reached.clone());
        Ok(reached)
    }

    /// The table of the joined part. It takes one search for each distinct set of rows that a class is made of.
    pub fn joined(&mut self, types: &mut Types<'_>) -> TypeResult {
        if let Some(known) = self.joined {
            return Ok(known);
        }
        let (sides, offsets) = (self.sides.clone(), [0, self.spec.sides[0]]);
        let mut made_of = vec![Vec::new(); self.spec.joined()];
        for side in [0, 1] {
            for (target, &row) in self.spec.targets[offsets[side]..].iter().zip(&sides[side].row_of) {
                target.iter().for_each(|&target| made_of[target as usize].push((side, row)));
            }
        }
        let table = PathTable::by_key(made_of, |rows| {
            let start = rows.iter().flat_map(|&(side, row)| shifted(&sides[side].rows[row], offsets[side]));
            Ok(self.spread(types, Direction::Forward, start.collect())?.within(self.longest_entry))
        })?;
        Ok(*self.joined.insert(types.table_type(table)?))
    }
}
