//! What an edit has changed, as far as one scheme can see it.

use std::collections::BTreeSet;

use super::{Job, Output, Pages};
use crate::graph::{GraphView, Touched};
use crate::nodes::Node;
use crate::scheme::failures::unordered;

/// One labeling's edit.
#[derive(Clone, Copy)]
pub(crate) struct Editing<'a, 'o> {
    pub job: Job<'a>,
    pub before: GraphView<'a>,
    pub after: GraphView<'a>,
    pub touched: &'a Touched,
    pub earlier: &'a dyn Pages,
    pub output: &'a Output<'o>,
}

/// A node is *kept* if its number stands for the same node before and after.
#[derive(Default)]
pub(crate) struct Difference {
    /// By their numbers before, and after.
    pub removed: BTreeSet<Node>,
    pub added: BTreeSet<Node>,
    /// The kept nodes that have changed, or whose links have.
    pub changed: BTreeSet<Node>,
    /// The two ends of links that have changed, the lower first.
    pub pairs: BTreeSet<[Node; 2]>,
}

impl Difference {
    pub fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.added.is_empty() && self.changed.is_empty()
    }

    pub fn is_kept(&self, node: Node) -> bool {
        !self.removed.contains(&node) && !self.added.contains(&node)
    }
}

impl<'a> Editing<'a, '_> {
    /// The difference for a scheme that knows just so much `of_links` between two nodes, and `of_node`.
    pub fn difference<L: PartialEq, N: PartialEq>(
        &self,
        of_links: impl Fn(GraphView<'a>, [Node; 2]) -> L,
        of_node: impl Fn(GraphView<'a>, Node) -> N,
    ) -> Difference {
        let Self { before, after, touched: Touched { nodes, replaced, pairs, .. }, .. } = *self;
        let [removed, added] =
            [before, after].map(|graph| replaced.range(..graph.node_count() as Node).copied().collect());
        let is_kept = |node: &Node| !replaced.contains(node);
        let pairs = pairs.iter().map(|&[one, other]| unordered(one, other).into());
        let differs = |&pair: &[Node; 2]| match pair.iter().all(is_kept) {
            true => of_links(before, pair) != of_links(after, pair),
            false => before.ways(pair).contains(&true) || after.ways(pair).contains(&true),
        };
        let pairs = BTreeSet::from_iter(pairs.filter(differs));
        let nodes =
            nodes.iter().copied().filter(|node| is_kept(node) && of_node(before, *node) != of_node(after, *node));
        let changed = nodes.chain(pairs.iter().flatten().copied().filter(is_kept)).collect();
        Difference { removed, added, changed, pairs }
    }
}
