//! Shortest paths across a join, for `hops` and `distance`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::{JoinSpec, Types};
use super::{ClassLengths, PathTable, Reached, shifted};
use crate::label::DecodeError;
use crate::logic::{Direction, Length, Metric};
use crate::scheme::formula::engine::Class;

pub(super) struct ShortestSearch<'s> {
    spec: &'s JoinSpec,
    metric: Metric,
    most: Length,
    /// Both parts' rows by the join's classes, for each [`Direction`]. A row has its nearest classes first.
    rows: [Vec<ClassLengths>; 2],
}

impl<'s> ShortestSearch<'s> {
    pub fn new(spec: &'s JoinSpec, (metric, most): (Metric, Length), sides: &[Arc<PathTable>; 2]) -> Self {
        let mut rows = [(); 2].map(|()| vec![ClassLengths::new(); spec.targets.len()]);
        for (side, offset) in sides.iter().zip([0, spec.sides[0]]) {
            for from in 0..side.row_of.len() {
                for (to, length) in shifted(side.row(from), offset) {
                    rows[Direction::Forward as usize][offset + from].push((to, length));
                    rows[Direction::Backward as usize][to as usize].push(((offset + from) as Class, length));
                }
            }
        }
        rows.iter_mut().flatten().for_each(|row| row.sort_by_key(|&(_, length)| length));
        Self { spec, metric, most, rows }
    }

    /// Dijkstra's search from `start`, which alternates between links across the join and paths within one side.
    pub fn spread(
        &self,
        types: &Types<'_>,
        direction: Direction,
        start: &ClassLengths,
    ) -> Result<Reached, DecodeError> {
        // A path that is at a class needs one more link.
        let farthest = self.most - self.metric.measure.least_link();
        let mut queue: BinaryHeap<_> = start.iter().map(|&(class, length)| Reverse((length, class))).collect();
        let (mut entered, mut left, mut reached) = (FxHashMap::default(), FxHashSet::default(), ClassLengths::new());
        while let Some(Reverse((so_far, class))) = queue.pop().filter(|next| next.0.0 <= farthest) {
            if !left.insert(class) {
                continue;
            }
            reached.extend(self.spec.targets[class as usize].map(|target| (target, so_far)));
            types.spend(4 + self.spec.links_of(class).len())?;
            for (next, link) in self.spec.links_of(class) {
                if let Some(there) = link.length(self.metric, direction).map(|length| so_far.saturating_add(length))
                    && entered.get(next).is_none_or(|&known| there < known)
                {
                    entered.insert(*next, there);
                    let row = &self.rows[direction as usize][*next as usize];
                    let through = &row[..row.partition_point(|&(_, more)| there.saturating_add(more) <= farthest)];
                    types.spend(2 * through.len())?;
                    queue.extend(through.iter().map(|&(exit, more)| Reverse((there + more, exit))));
                }
            }
        }
        reached.sort_unstable();
        reached.dedup_by_key(|&mut (class, _)| class);
        Ok(Reached { entered, reached })
    }
}

#[cfg(all(test, feature = "build"))]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::compiler::Query;
    use crate::logic::LinkKinds;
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
            (1..CLASSES).map(|class| (0, class, LinkKinds(u64::MAX).into())),
        );
        // The start has no link to the right side's class 0, which is one hop from its last class.
        let hops = |from, to| if from == to { 0 } else { 2 - Length::from((from, to) == (CLASSES - 1, 0)) };
        let core = PathTable::by_key(0..CLASSES, |&from| Ok((0..CLASSES).map(|to| (to, hops(from, to))).collect()));
        let (alone, budget) = (PathTable::by_key([()], |()| Ok(vec![(0, 0)])), Budget::default());
        let types = Types::new(&program, SetRules::NEWEST, &budget);

        let search = ShortestSearch::new(&spec, program.metrics[0], &[alone, core].map(|table| table.unwrap().into()));
        let found = search.spread(&types, Direction::Forward, &vec![(0, 0)]).unwrap();

        let wanted = [(0, 0), (1, 2)].into_iter().chain((2..=CLASSES).map(|class| (class, 1)));
        assert_eq!(found.within(2), Vec::from_iter(wanted));
        assert!(budget.spent() < 10 * CLASSES as usize, "it took {} steps", budget.spent());
    }
}
