//! `hops` without quantifiers, so that a large bound costs no more than a small one.
//!
//! A way that enters a part by one node of a class could enter by any other, and likewise leave.
//! So it is enough to know the fewest hops from class to class inside each part, and from each
//! placed end to each class.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::join_spec::{Class, JoinSpec};
use super::types::{Reach, Types};
use crate::label::DecodeError;
use crate::logic::Kinds;

/// For each class of a part, the classes that it reaches inside the part. A class with a live node
/// reaches itself. Rows may be missing at the end.
#[derive(Default)]
pub(super) struct Crossings(pub Vec<Reach>);

impl Crossings {
    pub fn of_node(class: Class) -> Self {
        Self((0..=class).map(|row| Reach::from_iter((row == class).then_some((class, 0)))).collect())
    }
}

/// `reach` with its classes numbered `by` higher.
pub(super) fn shifted(reach: &Reach, by: usize) -> impl Iterator<Item = (Class, u32)> {
    reach.iter().map(move |&(class, hops)| (class + by as Class, hops))
}

/// Whether a search follows the links, or goes against them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// Where ways from some start lead within two joined parts.
pub(super) struct Spread {
    /// The join's classes that a way enters by a link across it, at any node it likes.
    entered: FxHashMap<Class, u64>,
    /// The joined part's classes that a way reaches.
    reached: Reach,
}

impl Spread {
    /// Whether a way of at most `hops` links crosses the join and ends at the node that `to` describes.
    pub fn arrives(&self, to: &Reach, hops: u32) -> bool {
        to.iter()
            .any(|(class, rest)| self.entered.get(class).is_some_and(|so_far| so_far + u64::from(*rest) <= hops.into()))
    }

    pub fn below(&self, hops: u32) -> Reach {
        self.reached.iter().copied().filter(|&(_, so_far)| so_far < hops).collect()
    }
}

/// The searches across one join.
pub(super) struct Ways<'s> {
    spec: &'s JoinSpec,
    /// Both parts' crossings by the join's classes, for each [`Direction`].
    crossings: [Vec<Reach>; 2],
    known: FxHashMap<(Direction, Reach), Rc<Spread>>,
}

impl<'s> Ways<'s> {
    pub fn new(spec: &'s JoinSpec, sides: [&Crossings; 2]) -> Self {
        let mut crossings = [(); 2].map(|()| vec![Reach::new(); spec.targets.len()]);
        for (side, offset) in sides.into_iter().zip([0, spec.sides[0]]) {
            for (from, row) in (offset..).zip(&side.0) {
                for (to, hops) in shifted(row, offset) {
                    crossings[Direction::Forward as usize][from].push((to, hops));
                    crossings[Direction::Backward as usize][to as usize].push((from as Class, hops));
                }
            }
        }
        Self { spec, crossings, known: FxHashMap::default() }
    }

    /// Dijkstra's search from `start`, by turns across the join and through one side.
    pub fn spread(
        &mut self,
        types: &mut Types<'_>,
        direction: Direction,
        start: Reach,
    ) -> Result<Rc<Spread>, DecodeError> {
        let key = (direction, start);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let limit = u64::from(types.program.reach);
        let followed = if direction == Direction::Forward { Kinds::out(0) } else { Kinds::out(0).reversed() };
        let mut queue: BinaryHeap<_> = key.1.iter().map(|&(class, hops)| Reverse((u64::from(hops), class))).collect();
        let (mut entered, mut left, mut reached) = (FxHashMap::default(), FxHashSet::default(), Reach::new());
        while let Some(Reverse((hops, class))) = queue.pop().filter(|next| next.0.0 < limit) {
            if !left.insert(class) {
                continue;
            }
            reached.extend(self.spec.targets[class as usize].map(|target| (target, hops as u32)));
            types.spend(4 + self.spec.links_of(class).len())?;
            for &(next, kinds) in self.spec.links_of(class) {
                if kinds.meets(followed) && !entered.contains_key(&next) {
                    entered.insert(next, hops + 1);
                    let through = &self.crossings[direction as usize][next as usize];
                    types.spend(2 * through.len())?;
                    queue.extend(through.iter().map(|&(exit, more)| Reverse((hops + 1 + u64::from(more), exit))));
                }
            }
        }
        reached.sort_unstable();
        reached.dedup_by_key(|&mut (class, _)| class);
        let spread = Rc::new(Spread { entered, reached });
        self.known.insert(key, spread.clone());
        Ok(spread)
    }

    /// The crossings of the joined part. One is of use only with a link before it and one after.
    pub fn joined(&mut self, types: &mut Types<'_>) -> Result<Crossings, DecodeError> {
        let mut starts = vec![Reach::new(); self.spec.joined()];
        for (row, target) in self.crossings[Direction::Forward as usize].iter().zip(&self.spec.targets) {
            target.iter().for_each(|&target| starts[target as usize].extend(row));
        }
        let longest = types.program.reach - 1;
        let rows = starts.into_iter().map(|start| Ok(self.spread(types, Direction::Forward, start)?.below(longest)));
        rows.collect::<Result<_, _>>().map(Crossings)
    }
}
