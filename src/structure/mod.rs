//! The orders, hierarchies and covers that labels and analyses follow.

mod balance;
mod classes;
pub(crate) mod colouring;
pub(crate) mod cover;
mod cut_node;
pub(crate) mod decomposition;
mod degeneracy;
mod disjoint_paths;
mod elimination_tree;
mod layering;
mod metis;
mod part;
mod partition_tree;
mod pruning;
mod separator;
mod separator_tree;
mod shape;
mod subgraph;

pub(crate) use classes::Classes;
pub(crate) use cover::Cluster;
pub(crate) use degeneracy::degeneracy_ranks;
pub(crate) use disjoint_paths::DisjointPaths;
pub(crate) use elimination_tree::{EliminationTree, Step, TerminalPart};
pub(crate) use part::Part;
pub(crate) use partition_tree::PartitionTree;
pub(crate) use separator_tree::Region;
pub(crate) use shape::{NodeTree, Shape};

use crate::graph::Neighbours;
use crate::logic::LinksWithKinds;
use crate::nodes::Node;

/// Which nodes are neighbours, whichever way the links lead.
pub(crate) trait Topology: Sync {
    fn node_count(&self) -> usize;

    /// The neighbours of `node`, in rising order.
    fn around(&self, node: Node) -> impl ExactSizeIterator<Item = Node>;

    fn are_linked(&self, one: Node, other: Node) -> bool {
        let [fewer, more] =
            if self.around(one).len() <= self.around(other).len() { [one, other] } else { [other, one] };
        self.around(fewer).any(|next| next == more)
    }
}

impl Topology for Neighbours {
    fn node_count(&self) -> usize {
        self.node_count()
    }

    fn around(&self, node: Node) -> impl ExactSizeIterator<Item = Node> {
        self.of(node).iter().map(|other| other.node)
    }
}

impl Topology for LinksWithKinds {
    fn node_count(&self) -> usize {
        self.node_count()
    }

    fn around(&self, node: Node) -> impl ExactSizeIterator<Item = Node> {
        self.around(node)
    }
}

/// For each node, its sorted neighbours.
impl Topology for Vec<Vec<Node>> {
    fn node_count(&self) -> usize {
        self.len()
    }

    fn around(&self, node: Node) -> impl ExactSizeIterator<Item = Node> {
        self[node as usize].iter().copied()
    }
}

/// The graph on the sorted `nodes` alone, which are renumbered by their positions in that list.
pub(crate) fn induced(graph: &impl Topology, nodes: &[Node]) -> Vec<Vec<Node>> {
    let row =
        |&node: &Node| graph.around(node).filter_map(|other| Some(nodes.binary_search(&other).ok()? as Node)).collect();
    nodes.iter().map(row).collect()
}

/// Each node's position in `order`, which lists every node once.
pub(crate) fn positions(order: &[Node]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    (0..).zip(order).for_each(|(position, &node)| positions[node as usize] = position);
    positions
}
