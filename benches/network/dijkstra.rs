//! The peer: bidirectional Dijkstra on flat arrays, with scratch space that is kept between
//! searches and reset only where it was touched.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Graph;

/// The search from one end.
struct Side {
    starts: Vec<u32>,
    arcs: Vec<(u32, f64)>,
    /// Each node's best length so far and the node before it. A failed node has −∞.
    reached: Vec<(f64, u32)>,
    touched: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Side {
    fn new(nodes: usize, arcs: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut arcs: Vec<_> = arcs.collect();
        arcs.sort_by_key(|arc| arc.0);
        Self {
            starts: (0..=nodes).map(|node| arcs.partition_point(|arc| arc.0 < node) as u32).collect(),
            arcs: arcs.into_iter().map(|(_, to, weight)| (to as u32, weight)).collect(),
            reached: vec![(f64::INFINITY, 0); nodes],
            touched: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    fn reset(&mut self, end: u32, failed: &[u32]) {
        self.touched.drain(..).for_each(|node| self.reached[node as usize].0 = f64::INFINITY);
        self.queue.clear();
        failed.iter().for_each(|&node| self.reached[node as usize].0 = f64::NEG_INFINITY);
        self.touched.extend(failed);
        self.offer(end, 0.0, end);
    }

    fn offer(&mut self, node: u32, length: f64, before: u32) {
        let known = &mut self.reached[node as usize];
        if length < known.0 {
            *known = (length, before);
            self.touched.push(node);
            self.queue.push(Reverse((length.to_bits(), node)));
        }
    }

    fn radius(&self) -> f64 {
        self.queue.peek().map_or(f64::INFINITY, |&Reverse((bits, _))| f64::from_bits(bits))
    }

    /// The nodes from `node` back to this side's end.
    fn way_back(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(node), |&node| Some(self.reached[node as usize].1).filter(|&before| before != node))
    }
}

pub struct Dijkstra {
    sides: [Side; 2],
    meeting: u32,
}

impl Dijkstra {
    pub fn new(graph: &Graph) -> Self {
        let (nodes, reversed) = (graph.ids().len(), graph.arcs().map(|(from, to, weight)| (to, from, weight)));
        Self { sides: [Side::new(nodes, graph.arcs()), Side::new(nodes, reversed)], meeting: 0 }
    }

    /// The distance between two different nodes without those `failed`.
    pub fn distance(&mut self, from: u32, to: u32, failed: &[u32]) -> Option<f64> {
        let [forward, backward] = &mut self.sides;
        forward.reset(from, failed);
        backward.reset(to, failed);
        let mut best = f64::INFINITY;
        while forward.radius() + backward.radius() < best {
            let (side, other) = match forward.queue.len() <= backward.queue.len() {
                true => (&mut *forward, &*backward),
                false => (&mut *backward, &*forward),
            };
            let Reverse((bits, node)) = side.queue.pop()?;
            let so_far = f64::from_bits(bits);
            if so_far > side.reached[node as usize].0 {
                continue;
            }
            for arc in side.starts[node as usize]..side.starts[node as usize + 1] {
                let (next, weight) = side.arcs[arc as usize];
                if so_far + weight < side.reached[next as usize].0 {
                    side.offer(next, so_far + weight, node);
                    let through = so_far + weight + other.reached[next as usize].0;
                    if through < best {
                        (best, self.meeting) = (through, next);
                    }
                }
            }
        }
        best.is_finite().then_some(best)
    }

    /// The nodes of the route that the latest search found, in no order.
    pub fn route(&self) -> Vec<u32> {
        self.sides[0].way_back(self.meeting).chain(self.sides[1].way_back(self.meeting).skip(1)).collect()
    }
}
