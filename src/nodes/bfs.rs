//! Breadth-first search to a radius, in time about linear in what it finds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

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

    /// Dijkstra's search, where `around` gives each neighbour with the length of the link to it.
    pub fn run_weighted<I: IntoIterator<Item = (Node, u64)>>(
        &mut self,
        starts: impl IntoIterator<Item = Node>,
        radius: u64,
        mut around: impl FnMut(Node) -> I,
    ) -> &[Node] {
        let sources = self.run(starts, 0, |_| []).iter();
        let mut queue = BinaryHeap::from_iter(sources.map(|&start| Reverse((0_u64, start, true))));
        while let Some(Reverse((distance, node, is_start))) = queue.pop() {
            if is_start || self.position(node).is_none() {
                self.visit(node, distance.try_into().unwrap_or(u32::MAX));
                let onward = around(node).into_iter().filter(|&(other, _)| self.position(other).is_none());
                let onward = onward.map(|(other, length)| (distance.saturating_add(length), other, false));
                queue.extend(onward.filter(|&(distance, ..)| distance <= radius).map(Reverse));
            }
        }
        &self.found
    }

    /// How many links the last search has looked at, if a node has so many as `degree` says. Those of its rim do not count.
    pub fn scanned(&self, radius: u64, degree: impl Fn(Node) -> usize) -> usize {
        let inner = self.distances.partition_point(|&distance| u64::from(distance) < radius);
        self.found[..inner].iter().map(|&node| degree(node)).sum()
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
