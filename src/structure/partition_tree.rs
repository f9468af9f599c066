//! A balanced binary tree over the nodes, whose parts have few classes: a clique-width expression.

use super::balance::join_lightest;
use super::classes::Classes;
use super::layering::interleaved;
use super::part::Part;
use super::pruning::prune;
use super::separator_tree::Region;
use crate::budget::{Cancelled, Progress};
use crate::logic::LinksWithKinds;
use crate::nodes::Node;

/// A graph with this many links per node is dense.
const DENSE: usize = 4;

impl Part {
    /// A tree that follows `region`, with `leaf` giving the part of each node.
    ///
    /// A region's nodes differ from outside only in which nodes of its boundary they link to, so
    /// small separators give few classes.
    fn of_region(region: &Region, leaf: &mut impl FnMut(Node) -> Option<Self>) -> Option<Self> {
        let join = |parts| join_lightest(parts, Self::size, Self::pair);
        let separator = join(region.separator.iter().filter_map(|&node| leaf(node)).collect());
        join(region.children.iter().filter_map(|child| Self::of_region(child, leaf)).chain(separator).collect())
    }

    /// A balanced tree whose parts are runs of `order`.
    fn of_run(order: &[Node]) -> Self {
        match order.split_at(order.len() / 2) {
            ([], &[only]) => Self::Leaf(only),
            (left, right) => Self::of_run(left).pair(Self::of_run(right)),
        }
    }

    fn leaves(&self) -> Vec<Node> {
        let (mut leaves, mut stack) = (Vec::with_capacity(self.size()), vec![self]);
        while let Some(part) = stack.pop() {
            match part {
                Self::Leaf(node) => leaves.push(*node),
                Self::Pair { halves, .. } => stack.extend(halves.iter().rev()),
            }
        }
        leaves
    }

    fn measure(&self, first: Node, links: &LinksWithKinds) -> (Classes, TreeStats) {
        let Self::Pair { halves, .. } = self else {
            return (Classes::of_node(first), TreeStats { cost: 0, width: 1, depth: 0 });
        };
        let ((left, one), (right, other)) = rayon::join(
            || halves[0].measure(first, links),
            || halves[1].measure(first + halves[0].size() as Node, links),
        );
        let (classes, _) = left.unite(&right, links);
        let tree_stats = TreeStats {
            cost: one.cost.max(other.cost) + 2 + left.examples.len() + right.examples.len(),
            width: classes.examples.len().max(one.width).max(other.width),
            depth: 1 + one.depth.max(other.depth),
        };
        (classes, tree_stats)
    }
}

/// The figures by which partition trees are compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TreeStats {
    /// The levels and classes on the worst path from the root, which a label's length follows.
    cost: usize,
    /// The most classes in one part.
    pub width: usize,
    pub depth: usize,
}

/// The part of all nodes.
pub(crate) struct PartitionTree {
    pub root: Part,
    pub tree_stats: TreeStats,
}

impl PartitionTree {
    /// The best of up to three trees for a graph with at least one node: one that prunes twins and
    /// pendant nodes and separates only what is left, one of separators alone, and in a dense graph
    /// one that interleaves its layers.
    pub fn new(links: &LinksWithKinds, progress: &Progress) -> Result<Self, Cancelled> {
        let separated = |among: &LinksWithKinds, leaf: &mut dyn FnMut(Node) -> Option<Part>| {
            let root = Part::of_region(&Region::dissect(among, 1, progress)?, &mut |node| leaf(node));
            Ok(Self::measured(root.expect("a graph has a node"), links))
        };
        let mut folded = prune(links);
        let left = folded.iter().flatten().count();
        let core = links.retaining(|one, other| folded[one as usize].is_some() && folded[other as usize].is_some());
        let mut best = separated(&core, &mut |node| folded[node as usize].take())?;
        if left > 1 && left < folded.len() {
            best = separated(links, &mut |node| Some(Part::Leaf(node)))?.or_better(best);
        }
        if left > 1 && links.link_count() >= DENSE * links.node_count() {
            best = best.or_better(Self::measured(Part::of_run(&interleaved(links)), links));
        }
        Ok(best)
    }

    fn or_better(self, other: Self) -> Self {
        if other.tree_stats.cost < self.tree_stats.cost { other } else { self }
    }

    fn measured(root: Part, links: &LinksWithKinds) -> Self {
        let leaves = root.leaves();
        let positions = super::positions(&leaves);
        let links = links.among(&leaves, |node| Some(positions[node as usize] as usize));
        // Each part is a run of those positions.
        Self { tree_stats: root.measure(0, &links).1, root }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::Graph;
    use crate::testing::{self, cases};

    fn tree(graph: &Graph) -> PartitionTree {
        PartitionTree::new(&testing::links(graph), &Progress::default()).unwrap()
    }

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn every_node_is_one_leaf_of_a_shallow_tree(seed: u64, size in 1..200_usize) {
            let graph = testing::graph(&mut fastrand::Rng::with_seed(seed), size);
            let tree = tree(&graph);
            let mut leaves = tree.root.leaves();
            leaves.sort_unstable();
            prop_assert_eq!(leaves, Vec::from_iter(0..size as Node));
            prop_assert!(tree.tree_stats.depth <= 5 * size.ilog2() as usize + 2);
        }

        #[test]
        fn distance_hereditary_graphs_have_width_three(seed: u64, size in 2..400_usize, pendants in 0..=3_u32) {
            let links = testing::distance_hereditary(&mut fastrand::Rng::with_seed(seed), size, pendants);
            let TreeStats { width, depth, .. } = tree(&testing::plain(size, links)).tree_stats;
            prop_assert!(width <= 3, "width {}", width);
            prop_assert!(depth <= 3 * size.ilog2() as usize + 2, "depth {}", depth);
        }
    }

    #[test]
    fn cliques_and_complete_bipartite_graphs_are_as_narrow_as_paths() {
        let pairs = || (0..200).flat_map(|one| (0..one).map(move |other| (one, other)));
        assert_eq!(tree(&testing::plain(200, pairs())).tree_stats.width, 1);
        assert!(
            tree(&testing::plain(200, pairs().filter(|(one, other)| (one + other) % 2 == 1))).tree_stats.width <= 2
        );
        let mut tournament = testing::plain(200, pairs());
        tournament.directed = true;
        assert_eq!(tree(&tournament).tree_stats.width, 1);
    }

    #[test]
    fn a_unit_interval_graph_is_as_narrow_as_it_is_short() {
        let links = testing::unit_interval(&mut fastrand::Rng::with_seed(1), 600, 4);
        let width = tree(&testing::plain(600, links)).tree_stats.width;
        assert!(width <= 6, "width {width}");
    }

    #[test]
    fn series_parallel_graphs_stay_narrow() {
        let (mut rng, mut links) = (fastrand::Rng::with_seed(3), vec![(0, 1)]);
        for node in 2..20_000 {
            let position = rng.usize(..links.len());
            let (one, other) = if rng.bool() { links.swap_remove(position) } else { links[position] };
            links.extend([(one, node), (node, other)]);
        }
        let width = tree(&testing::plain(20_000, links)).tree_stats.width;
        assert!(width <= 16, "width {width}");
    }
}
