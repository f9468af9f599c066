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
        let links = || graph.lightest_links();
        let mut starts = vec![0; graph.node_count() + 1];
        links().flat_map(|(_, ends)| ends).for_each(|end| starts[end as usize] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        // Each node's links as their other end, whether they lead back, and their index. This takes less room than the result.
        let mut ends = vec![(0, 0); starts[graph.node_count()]];
        for (link, [from, to]) in links() {
            for (node, end) in [(from, to << 1), (to, from << 1 | 1)] {
                starts[node as usize] -= 1;
                ends[starts[node as usize]] = (end, link);
            }
        }
        let mut all = Vec::new();
        for node in 0..graph.node_count() {
            let own = &mut ends[starts[node]..starts[node + 1]];
            own.sort_unstable();
            starts[node] = all.len();
            all.extend(own.chunk_by(|one, other| one.0 >> 1 == other.0 >> 1).map(|ways| {
                let leads = |way| ways.iter().find(|(end, _)| end & 1 == way || !graph.directed).map(|&(_, link)| link);
                Neighbour { node: ways[0].0 >> 1, out: leads(0), back: leads(1) }
            }));
        }
        starts[graph.node_count()] = all.len();
        Self { starts, all }
    }

    pub fn of(&self, node: Node) -> &[Neighbour] {
        &self.all[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }
}
