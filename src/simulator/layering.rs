//! A network's breadth-first layers as seen from outside, for deciding what its nodes are granted.

use crate::nodes::{Bfs, Node, UnionFind};
use crate::structure::Topology;

pub(super) struct Layering {
    /// By depth.
    order: Vec<Node>,
    depths: Vec<u32>,
}

impl Layering {
    /// Or a node that node 0 does not reach.
    pub fn new(graph: &impl Topology) -> Result<Self, Node> {
        let mut search = Bfs::new(graph.node_count());
        let order = search.run([0], u32::MAX, |node| graph.around(node)).to_vec();
        let depths = (0..graph.node_count() as Node).map(|node| search.distance(node).ok_or(node));
        Ok(Self { order, depths: depths.collect::<Result<_, _>>()? })
    }

    fn depth(&self, node: Node) -> u32 {
        self.depths[node as usize]
    }

    pub fn height(&self) -> u32 {
        self.order.last().map_or(0, |&node| self.depth(node))
    }

    pub fn parents(&self, graph: &impl Topology) -> Vec<Option<Node>> {
        let parent = |node| graph.around(node).find(|&other| self.depth(other) < self.depth(node));
        (0..graph.node_count() as Node).map(parent).collect()
    }

    /// The most nodes in a cluster, and the longest shortest path from a cluster's first node to another that stays at
    /// or below its layer. Both are bounded where degree and tree-length are. `None` if either is above `most`.
    pub fn clusters(&self, graph: &impl Topology, most: usize) -> Option<(usize, u32)> {
        let (mut sets, mut search) = (UnionFind::new(graph.node_count()), Bfs::new(graph.node_count()));
        let (mut size, mut length) = (1, 0);
        for layer in self.order.chunk_by(|&one, &other| self.depth(one) == self.depth(other)).rev() {
            let below = |node| graph.around(node).filter(|&other| self.depth(other) >= self.depth(layer[0]));
            for (node, other) in layer.iter().flat_map(|&node| below(node).map(move |other| (node, other))) {
                sets.join(node, other);
            }
            let mut members = Vec::from_iter(layer.iter().map(|&node| (sets.root(node), node)));
            members.sort_unstable();
            for cluster in members.chunk_by(|one, other| one.0 == other.0) {
                size = Some(size.max(cluster.len())).filter(|&size| size <= most)?;
                let spans = |&radius: &u32| {
                    search.run([cluster[0].1], radius, below);
                    cluster.iter().all(|&(_, node)| search.position(node).is_some())
                };
                length = length.max((0..=most as u32).find(spans)?);
            }
        }
        Some((size, length))
    }
}
