//! A scenario for the schemes that look only at the links between the nodes named. All its other items can be left out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Differences, Failures};
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Prepared, Scheme};

/// The positions of a scenario's nodes, pairs, links and changes, under the own bytes of each one's first label. In these
/// schemes those bytes tell nodes apart.
struct Index(FxHashMap<Box<[u8]>, [Vec<usize>; 4]>);

impl Prepared for Index {
    fn bytes(&self) -> usize {
        self.0.iter().map(|(own, lists)| own.len() + 160 + 8 * lists.iter().map(Vec::len).sum::<usize>()).sum()
    }
}

impl Index {
    fn new(Failures(Differences { nodes, pairs, links, changes }, _): &Failures<'_>) -> Self {
        let mut index = FxHashMap::<_, [Vec<usize>; 4]>::default();
        let mut add = |list: usize, (position, label): (usize, &Label<'_>)| {
            index.entry(label.own.into()).or_default()[list].push(position)
        };
        nodes.iter().enumerate().for_each(|item| add(0, item));
        pairs.iter().map(|ends| &ends[0]).enumerate().for_each(|item| add(1, item));
        links.iter().map(|link| &link.ends[0]).enumerate().for_each(|item| add(2, item));
        changes.iter().map(|change| &change.ends[0]).enumerate().for_each(|item| add(3, item));
        Self(index)
    }
}

impl<'a> Failures<'a> {
    /// Its own, after the items of its scenario that lie among those and the nodes `asked`. `None` until the scenario has
    /// been prepared, for which it must pass `check`.
    pub(super) fn relevant<'b>(
        &'b self,
        budget: &Budget<'_>,
        scheme: Scheme,
        asked: impl Iterator<Item = &'b Label<'b>>,
        check: impl FnOnce(&Budget<'_>, &Failures<'a>) -> Result<(), DecodeError>,
    ) -> Option<Self> {
        let index = self.prepared(budget, scheme, 1, |budget, all| check(budget, all).map(|()| Index::new(all)))?;
        let (all, named) =
            (&self.standing()?.0, FxHashSet::from_iter(asked.chain(self.labels()).map(|label| label.own)));
        let positions = |list: usize| {
            let mut positions =
                Vec::from_iter(named.iter().filter_map(|&own| index.0.get(own)).flat_map(|lists| &lists[list]));
            positions.sort_unstable();
            positions.into_iter().copied()
        };
        let is_named = |ends: &[Label<'_>; 2]| named.contains(ends[1].own);
        let kept = Differences {
            nodes: positions(0).map(|at| all.nodes[at].clone()).collect(),
            pairs: positions(1).map(|at| &all.pairs[at]).filter(|ends| is_named(ends)).cloned().collect(),
            links: positions(2).map(|at| &all.links[at]).filter(|link| is_named(&link.ends)).cloned().collect(),
            changes: positions(3).map(|at| &all.changes[at]).filter(|change| is_named(&change.ends)).cloned().collect(),
        };
        Some(Self::of(kept.and(self.0.clone())))
    }
}
