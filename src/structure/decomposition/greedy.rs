//! Takes a node of least degree out of the graph, again and again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::Decomposition;
use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;
use crate::structure::Topology;

/// Only this many neighbours are compared for one contraction.
const MAX_COMPARED: usize = 32;

/// Eliminates nodes while their degree is below `degree`. The others share one bag.
pub(super) fn by_least_degree(
    graph: &impl Topology,
    degree: usize,
    progress: &Progress,
) -> Result<Decomposition, Cancelled> {
    let (mut left, mut steps, mut rest) = (DegreeQueue::new(graph), Vec::new(), Vec::new());
    while let Some((node, around)) = left.take_least() {
        progress.check()?;
        if around.len() < degree && rest.is_empty() {
            left.make_clique(&around);
            steps.push((node, around));
        } else {
            left.requeue(&around);
            rest.push(node);
        }
    }
    Ok(Decomposition::by_elimination(graph.node_count(), steps, rest).0)
}

/// The nodes as they are eliminated, unless one has more than `width` neighbours by then.
pub(in super::super) fn elimination_order(
    graph: &impl Topology,
    width: usize,
    progress: &Progress,
) -> Result<Option<Vec<Node>>, Cancelled> {
    let (mut left, mut order) = (DegreeQueue::new(graph), Vec::new());
    while let Some((node, around)) = left.take_least() {
        progress.check()?;
        if around.len() > width {
            return Ok(None);
        }
        left.make_clique(&around);
        order.push(node);
    }
    Ok(Some(order))
}

/// The treewidth is at least the least degree of any minor. These minors come from contracting a node
/// into the neighbour that it shares fewest others with.
pub(super) fn minor_bound(graph: &impl Topology, progress: &Progress) -> Result<usize, Cancelled> {
    let (mut left, mut bound) = (DegreeQueue::new(graph), 0);
    while let Some((_, around)) = left.take_least() {
        progress.check()?;
        bound = bound.max(around.len());
        let shared = |&&one: &&Node| around.iter().filter(|other| left.around[one as usize].contains(other)).count();
        if let Some(&heir) = around.iter().take(MAX_COMPARED).min_by_key(shared) {
            around.iter().filter(|&&other| other != heir).for_each(|&other| left.link(heir, other));
        }
        left.requeue(&around);
    }
    Ok(bound)
}

struct DegreeQueue {
    around: Vec<FxHashSet<Node>>,
    is_gone: Vec<bool>,
    /// By degree. A node is queued again whenever that changes; the stale entries are skipped.
    line: BinaryHeap<Reverse<(u32, Node)>>,
}

impl DegreeQueue {
    fn new(graph: &impl Topology) -> Self {
        let nodes = 0..graph.node_count() as Node;
        Self {
            around: nodes.clone().map(|node| graph.around(node).collect()).collect(),
            is_gone: vec![false; graph.node_count()],
            line: nodes.map(|node| Reverse((graph.around(node).len() as u32, node))).collect(),
        }
    }

    /// Removes a node of least degree, and gives it with its neighbours, which must then be [queued
    /// again](Self::requeue).
    fn take_least(&mut self) -> Option<(Node, Vec<Node>)> {
        let is_current = |&(degree, node): &(u32, Node)| {
            !self.is_gone[node as usize] && self.around[node as usize].len() == degree as usize
        };
        let (_, node) = std::iter::from_fn(|| self.line.pop().map(|entry| entry.0)).find(is_current)?;
        self.is_gone[node as usize] = true;
        let around = Vec::from_iter(std::mem::take(&mut self.around[node as usize]));
        around.iter().for_each(|&other| _ = self.around[other as usize].remove(&node));
        Some((node, around))
    }

    fn link(&mut self, one: Node, other: Node) {
        if self.around[one as usize].insert(other) {
            self.around[other as usize].insert(one);
        }
    }

    /// Links all `nodes` to each other, and queues them again.
    fn make_clique(&mut self, nodes: &[Node]) {
        (0..nodes.len()).for_each(|later| nodes[..later].iter().for_each(|&other| self.link(nodes[later], other)));
        self.requeue(nodes);
    }

    fn requeue(&mut self, nodes: &[Node]) {
        self.line.extend(nodes.iter().map(|&node| Reverse((self.around[node as usize].len() as u32, node))));
    }
}
