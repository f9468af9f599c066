//! Each node's neighbours, whichever way the links lead, in one flat array.

use super::Graph;
use crate::label::LinkIndex;
use crate::nodes::Node;

/// A node at the other end of some links.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbour {
    pub node: Node,
    /// The lightest link that leads to the neighbour.
    pub out: Option<LinkIndex>,
    /// The lightest link that leads back.
    pub back: Option<LinkIndex>,
}

/// The neighbours of each node, in rising order.
pub(crate) struct Neighbours {
    starts: Vec<usize>,
    all: Vec<Neighbour>,
}

impl Neighbours {
    pub fn new(graph: &Graph) -> Self {
        Self::renumbered(graph, |node| node)
    }

    /// The neighbours in `graph` when each node is renamed by `number`, which is a permutation.
    pub fn renumbered(graph: &Graph, number: impl Fn(Node) -> Node) -> Self {
        let mut ends = Vec::with_capacity(2 * graph.table.len());
        for (id, [from, to]) in graph.lightest_links() {
            let (from, to, reverse) = (number(from), number(to), (!graph.directed).then_some(id));
            ends.push((from, Neighbour { node: to, out: Some(id), back: reverse }));
            ends.push((to, Neighbour { node: from, out: reverse, back: Some(id) }));
        }
        ends.sort_unstable_by_key(|(node, neighbour)| (*node, neighbour.node));
        ends.dedup_by(|(node, neighbour), (kept_node, kept)| {
            let same_pair = (*node, neighbour.node) == (*kept_node, kept.node);
            if same_pair {
                (kept.out, kept.back) = (kept.out.or(neighbour.out), kept.back.or(neighbour.back));
            }
            same_pair
        });
        let mut starts = vec![0; graph.node_count() + 1];
        ends.iter().for_each(|&(node, _)| starts[node as usize + 1] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        Self { starts, all: ends.into_iter().map(|(_, neighbour)| neighbour).collect() }
    }

    pub fn of(&self, node: Node) -> &[Neighbour] {
        &self.all[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }
}
