//! The graph on some of the nodes, renumbered from 0.

use super::Topology;
use crate::nodes::Node;

/// An induced subgraph in compressed rows. Its *vertices* are positions in `nodes`.
pub(super) struct Subgraph {
    /// Sorted.
    pub nodes: Vec<Node>,
    pub starts: Vec<u32>,
    pub targets: Vec<u32>,
}

impl Subgraph {
    fn empty() -> Self {
        Self { nodes: Vec::new(), starts: vec![0], targets: Vec::new() }
    }

    pub fn whole(neighbours: &impl Topology) -> Self {
        let mut whole = Self::empty();
        for node in 0..neighbours.node_count() as Node {
            whole.push(node, neighbours.around(node));
        }
        whole
    }

    fn push(&mut self, node: Node, targets: impl Iterator<Item = u32>) {
        self.nodes.push(node);
        self.targets.extend(targets);
        self.starts.push(self.targets.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn around(&self, vertex: usize) -> &[u32] {
        &self.targets[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The links that leave this subgraph, as a vertex inside and a node outside.
    pub fn exits<'a>(&'a self, neighbours: &'a impl Topology) -> impl Iterator<Item = (usize, Node)> + 'a {
        let rim =
            (0..self.len()).filter(|&vertex| self.around(vertex).len() < neighbours.around(self.nodes[vertex]).len());
        rim.flat_map(move |vertex| {
            let others = neighbours.around(self.nodes[vertex]);
            others.filter(|other| self.nodes.binary_search(other).is_err()).map(move |other| (vertex, other))
        })
    }

    /// The components that are left without the vertices `removed`. Takes O(n + m) time.
    pub fn components_without(&self, removed: &[usize]) -> Vec<Self> {
        const UNSEEN: u32 = u32::MAX;
        const REMOVED: u32 = u32::MAX - 1;
        let mut homes = vec![UNSEEN; self.len()];
        removed.iter().for_each(|&vertex| homes[vertex] = REMOVED);
        let (mut count, mut stack) = (0, Vec::new());
        for seed in 0..self.len() {
            if homes[seed] != UNSEEN {
                continue;
            }
            homes[seed] = count;
            stack.push(seed as u32);
            while let Some(vertex) = stack.pop() {
                for &other in self.around(vertex as usize) {
                    if homes[other as usize] == UNSEEN {
                        homes[other as usize] = count;
                        stack.push(other);
                    }
                }
            }
            count += 1;
        }

        let kept = || homes.iter().enumerate().filter(|&(_, &home)| home != REMOVED);
        let (mut sizes, mut places) = (vec![0; count as usize], vec![REMOVED; self.len()]);
        for (vertex, &home) in kept() {
            places[vertex] = sizes[home as usize];
            sizes[home as usize] += 1;
        }
        let mut components: Vec<Self> = (0..count).map(|_| Self::empty()).collect();
        for (vertex, &home) in kept() {
            let targets = self.around(vertex).iter().map(|&other| places[other as usize]);
            components[home as usize].push(self.nodes[vertex], targets.filter(|&place| place != REMOVED));
        }
        components
    }
}
