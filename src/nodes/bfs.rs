//! Breadth-first search to a radius, in time linear in what it finds.

use super::Node;

/// The nodes that the last search found, nearest first. It keeps its space for the next.
pub(crate) struct Bfs {
    found: Vec<Node>,
    distances: Vec<u32>,
    /// Each node's position in `found`. An entry counts only if `found` agrees, so none is cleared.
    positions: Vec<u32>,
}

impl Bfs {
    /// Allocates for searches in a graph with this number of `nodes`.
    pub fn new(nodes: usize) -> Self {
        Self { found: Vec::new(), distances: Vec::new(), positions: vec![0; nodes] }
    }

    /// Finds the nodes within `radius` of `starts`, where `around` gives a node's neighbours.
    pub fn run<I: IntoIterator<Item = Node>>(
        &mut self,
        starts: impl IntoIterator<Item = Node>,
        radius: u32,
        around: impl FnMut(Node) -> I,
    ) -> &[Node] {
        self.run_up_to(usize::MAX, starts, radius, around)
    }

    /// The same, but only until it has found `most` nodes.
    pub fn run_up_to<I: IntoIterator<Item = Node>>(
        &mut self,
        most: usize,
        starts: impl IntoIterator<Item = Node>,
        radius: u32,
        mut around: impl FnMut(Node) -> I,
    ) -> &[Node] {
        self.found.clear();
        self.distances.clear();
        starts.into_iter().for_each(|start| self.visit(start, 0));
        let mut next = 0;
        while let Some(&distance) = self.distances.get(next).filter(|&&distance| distance < radius) {
            for other in around(self.found[next]) {
                if self.found.len() >= most {
                    return &self.found;
                }
                self.visit(other, distance + 1);
            }
            next += 1;
        }
        &self.found
    }

    fn visit(&mut self, node: Node, distance: u32) {
        if self.position(node).is_none() {
            self.positions[node as usize] = self.found.len() as u32;
            self.found.push(node);
            self.distances.push(distance);
        }
    }
    pub fn found(&self) -> &[Node] {
        &self.found
    }

    /// The position of `node` among those found.
    pub fn position(&self, node: Node) -> Option<usize> {
        Some(self.positions[node as usize] as usize).filter(|&position| self.found.get(position) == Some(&node))
    }
    pub fn distance(&self, node: Node) -> Option<u32> {
        self.position(node).map(|position| self.distances[position])
    }
}
