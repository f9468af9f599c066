//! A graph's separator tree, and a new one for some of its nodes.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::budget::{Cancelled, Progress};
use crate::graph::{Changes, Graph, GraphIndex, GraphView, Neighbours};
use crate::nodes::Node;
use crate::structure::{NodeTree, Region};

/// Below this size a region's links take less room than the summaries of its children would.
const LEAF_SIZE: usize = 8;

/// A graph's separator tree. One serves both schemes.
pub(crate) struct Hierarchy {
    pub(super) tree: NodeTree,
    /// The most nodes that one region has in its separator and boundary together.
    pub width: usize,
    index: GraphIndex,
    no_changes: Changes,
}

impl Hierarchy {
    pub fn new(graph: &Graph, progress: &Progress) -> Result<Self, Cancelled> {
        let root = Region::dissect(&Neighbours::new(graph), LEAF_SIZE, progress)?;
        Ok(Self {
            tree: (&root).into(),
            width: root.width(),
            index: GraphIndex::new(graph),
            no_changes: Changes::default(),
        })
    }

    /// `graph` must be the one that it was made for.
    pub(in crate::scheme) fn view<'a>(&'a self, graph: &'a Graph) -> GraphView<'a> {
        GraphView { base: graph, index: &self.index, changes: &self.no_changes }
    }
}

/// A separator tree for some `nodes` of `graph`.
pub(super) fn dissect(graph: GraphView<'_>, nodes: &[Node], progress: &Progress) -> Result<NodeTree, Cancelled> {
    let mut known = IndexSet::<Node, FxBuildHasher>::from_iter(nodes.iter().copied());
    let mut rows = Vec::from_iter(nodes.iter().map(|&node| {
        let mut row =
            Vec::from_iter(graph.neighbours(node).iter().map(|&(other, _)| known.insert_full(other).0 as Node));
        row.sort_unstable();
        row
    }));
    rows.resize(known.len(), Vec::new());
    let outside = Vec::from_iter(nodes.len()..known.len());
    Ok(NodeTree::from(&Region::dissect_without(&rows, &outside, LEAF_SIZE, progress)?).among(nodes))
}
