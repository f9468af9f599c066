//! `hops` without quantifiers, so that a large bound costs no more than a small one.
//!
//! A path that enters a part by one node of a class could enter by any other, and likewise leave. So it is enough to
//! know the fewest hops from class to class inside each part, and from each placed end to each class. A terminal's
//! class is entered by the links from it, and left by the links to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::join_spec::{Class, JoinSpec};
use super::types::{ClassHops, Types};
use crate::label::DecodeError;
use crate::logic::LinkKinds;

/// For each class of a part, the classes that it reaches inside the part. A class with a live node
/// reaches itself. Rows may be missing at the end.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(in super::super) struct HopTable(pub(super) Vec<ClassHops>);

impl HopTable {
    /// That of one node, which a path can enter by the classes `entries` and leave by the `exits`.
    pub(super) fn of_node(entries: &ClassHops, exits: &ClassHops) -> Self {
        let mut rows = vec![ClassHops::new(); entries.last().map_or(0, |&(last, _)| last as usize + 1)];
        entries.iter().for_each(|&(entry, _)| rows[entry as usize].clone_from(exits));
        Self(rows)
    }

    /// About how many words of memory it takes.
    pub fn words(&self) -> usize {
        self.0.iter().map(|row| 3 + row.len()).sum()
    }
}

/// `reach` with its classes numbered `by` higher.
pub(super) fn shifted(reach: &ClassHops, by: usize) -> impl Iterator<Item = (Class, u32)> {
    reach.iter().map(move |&(class, hops)| (class + by as Class, hops))
}

/// Whether a search follows the links, or goes against them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// The hops from one start to each class, within two joined parts.
pub(super) struct HopsReached {
    /// The join's classes that a path enters by a link across it, which it can do at any of their nodes.
    entered: FxHashMap<Class, u64>,
    /// The joined part's classes that a path reaches.
    reached: ClassHops,
}

impl HopsReached {
    /// Whether a path of at most `hops` links crosses the join and ends at the node that `to` describes.
    pub fn arrives(&self, to: &ClassHops, hops: u32) -> bool {
        to.iter()
            .any(|(class, rest)| self.entered.get(class).is_some_and(|so_far| so_far + u64::from(*rest) <= hops.into()))
    }

    pub fn below(&self, hops: u32) -> ClassHops {
        self.reached.iter().copied().filter(|&(_, so_far)| so_far < hops).collect()
    }
}

/// The searches across one join.
pub(super) struct HopSearch<'s> {
    spec: &'s JoinSpec,
    /// Both parts' hop tables by the join's classes, for each [`Direction`]. A row has its nearest classes first.
    hop_table: [Vec<ClassHops>; 2],
    known: FxHashMap<(Direction, ClassHops), Rc<HopsReached>>,
}

impl<'s> HopSearch<'s> {
    pub fn new(spec: &'s JoinSpec, sides: [&HopTable; 2]) -> Self {
        let mut hop_table = [(); 2].map(|()| vec![ClassHops::new(); spec.targets.len()]);
        for (side, offset) in sides.into_iter().zip([0, spec.sides[0]]) {
            for (from, row) in (offset..).zip(&side.0) {
                for (to, hops) in shifted(row, offset) {
                    hop_table[Direction::Forward as usize][from].push((to, hops));
                    hop_table[Direction::Backward as usize][to as usize].push((from as Class, hops));
                }
            }
        }
        hop_table.iter_mut().flatten().for_each(|row| row.sort_by_key(|&(_, hops)| hops));
        Self { spec, hop_table, known: FxHashMap::default() }
    }

    /// Dijkstra's search from `start`, which alternates between links across the join and paths within one side.
    pub fn spread(
        &mut self,
        types: &mut Types<'_>,
        direction: Direction,
        start: ClassHops,
    ) -> Result<Rc<HopsReached>, DecodeError> {
        let key = (direction, start);
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let limit = u64::from(types.program.reach);
        let followed = if direction == Direction::Forward { LinkKinds::out(0) } else { LinkKinds::out(0).reversed() };
        let mut queue: BinaryHeap<_> = key.1.iter().map(|&(class, hops)| Reverse((u64::from(hops), class))).collect();
        let (mut entered, mut left, mut reached) = (FxHashMap::default(), FxHashSet::default(), ClassHops::new());
        while let Some(Reverse((hops, class))) = queue.pop().filter(|next| next.0.0 < limit) {
            if !left.insert(class) {
                continue;
            }
            reached.extend(self.spec.targets[class as usize].map(|target| (target, hops as u32)));
            types.spend(4 + self.spec.links_of(class).len())?;
            for &(next, kinds) in self.spec.links_of(class) {
                if kinds.meets(followed) && !entered.contains_key(&next) {
                    entered.insert(next, hops + 1);
                    let row = &self.hop_table[direction as usize][next as usize];
                    let through = &row[..row.partition_point(|&(_, more)| hops + 1 + u64::from(more) < limit)];
                    types.spend(2 * through.len())?;
                    queue.extend(through.iter().map(|&(exit, more)| Reverse((hops + 1 + u64::from(more), exit))));
                }
            }
        }
        reached.sort_unstable();
        reached.dedup_by_key(|&mut (class, _)| class);
        let spread = Rc::new(HopsReached { entered, reached });
        self.known.insert(key, spread.clone());
        Ok(spread)
    }

    /// The hop table of the joined part. An entry is only ever used with a link before it and one after.
    pub fn joined(&mut self, types: &mut Types<'_>) -> Result<HopTable, DecodeError> {
        let mut starts = vec![ClassHops::new(); self.spec.joined()];
        for (row, target) in self.hop_table[Direction::Forward as usize].iter().zip(&self.spec.targets) {
            target.iter().for_each(|&target| starts[target as usize].extend(row));
        }
        let longest = types.program.reach - 1;
        let rows = starts.into_iter().map(|start| Ok(self.spread(types, Direction::Forward, start)?.below(longest)));
        rows.collect::<Result<_, _>>().map(HopTable)
    }
}

#[cfg(all(test, feature = "build"))]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::compiler::Query;
    use crate::scheme::formula::engine::SetRules;

    /// The core of a network with hubs: all classes are close to each other, so the hop table is full.
    #[test]
    fn a_search_does_not_pay_for_classes_beyond_the_bound() {
        const CLASSES: Class = 300;
        let graph = crate::testing::plain(2, [(0, 1)]);
        let program = Query::compile("hops(x, y) <= 3", &graph).unwrap().program;
        let spec = JoinSpec::new(
            1,
            Vec::from_iter((0..=CLASSES).map(Some)),
            (1..CLASSES).map(|class| (0, class, LinkKinds(u64::MAX))),
        );
        // The start has no link to the right side's class 0, which is one hop from its last class.
        let hops = |from, to| if from == to { 0 } else { 2 - u32::from((from, to) == (CLASSES - 1, 0)) };
        let core =
            HopTable(Vec::from_iter((0..CLASSES).map(|from| (0..CLASSES).map(|to| (to, hops(from, to))).collect())));
        let budget = Budget::default();
        let mut types = Types::new(&program, SetRules::NEWEST, &budget);

        let mut search = HopSearch::new(&spec, [&HopTable(vec![vec![(0, 0)]]), &core]);
        let found = search.spread(&mut types, Direction::Forward, vec![(0, 0)]).unwrap();

        let wanted = [(0, 0), (1, 2)].into_iter().chain((2..=CLASSES).map(|class| (class, 1)));
        assert_eq!(found.below(3), Vec::from_iter(wanted));
        assert!(budget.spent() < 10 * CLASSES as usize, "it took {} steps", budget.spent());
    }
}
