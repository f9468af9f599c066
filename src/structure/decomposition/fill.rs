//! Eliminates the nodes of a small graph by least fill, with some noise.

use fastrand::Rng;

use super::Elimination;
use crate::nodes::Node;

pub(super) const MAX_NODES: usize = 512;

/// A graph with a row of bits for each node. A row holds its own node too.
pub(super) struct BitMatrix {
    nodes: usize,
    words: usize,
    bits: Vec<u64>,
}

fn members(row: &[u64]) -> impl Iterator<Item = usize> {
    row.iter().enumerate().flat_map(|(word, &bits)| crate::logic::variables(bits).map(move |bit| 64 * word + bit))
}

impl BitMatrix {
    pub fn new(nodes: usize) -> Self {
        let mut graph = Self { nodes, words: nodes.div_ceil(64), bits: vec![0; nodes * nodes.div_ceil(64)] };
        (0..nodes).for_each(|node| graph.link(node, node));
        graph
    }

    /// Adds one direction only; the caller adds the other.
    pub fn link(&mut self, from: usize, to: usize) {
        self.bits[from * self.words + to / 64] |= 1 << (to % 64);
    }

    fn row(&self, node: usize) -> &[u64] {
        &self.bits[node * self.words..][..self.words]
    }

    /// Twice the links that eliminating `node` would add, and its degree.
    fn fill(&self, node: usize) -> (u32, usize) {
        let (row, mut missing, mut degree) = (self.row(node), 0, 0);
        for other in members(row) {
            degree += 1;
            for (word, own) in row.iter().enumerate() {
                missing += (own & !self.bits[other * self.words + word]).count_ones();
            }
        }
        (missing, degree - 1)
    }

    /// An elimination of all nodes in which none has a degree above `width`, if this try finds one.
    pub fn eliminate(mut self, width: usize, rng: &mut Rng) -> Option<Vec<Elimination>> {
        let (noise, by_degree) = (rng.f32().powi(2), rng.f32() * 2.0);
        let luck = Vec::from_iter((0..self.nodes).map(|_| 1.0 + noise * rng.f32()));
        let score = |graph: &Self, node: usize| match graph.fill(node) {
            (_, degree) if degree > width => f32::INFINITY,
            (0, _) => 0.0,
            (fill, degree) => (fill as f32 + by_degree * degree as f32) * luck[node],
        };
        let mut scores = Vec::from_iter((0..self.nodes).map(|node| score(&self, node)));
        let (mut steps, mut row, mut changed) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..self.nodes {
            let node = (1..self.nodes).fold(0, |best, node| if scores[node] < scores[best] { node } else { best });
            let least = std::mem::replace(&mut scores[node], f32::INFINITY);
            if least.is_infinite() {
                return None;
            }
            self.row(node).clone_into(&mut row);
            row[node / 64] ^= 1 << (node % 64);
            changed.clone_from(&row);
            for other in members(&row) {
                let others = &mut self.bits[other * self.words..][..self.words];
                others[node / 64] ^= 1 << (node % 64);
                // A new link changes the fill of the nodes beside its ends too.
                if others.iter().zip(&row).any(|(known, added)| added & !known != 0) {
                    for word in 0..self.words {
                        others[word] |= row[word];
                        changed[word] |= others[word];
                    }
                }
            }
            members(&changed).for_each(|other| scores[other] = score(&self, other));
            steps.push((node as Node, members(&row).map(|other| other as Node).collect()));
        }
        Some(steps)
    }
}
