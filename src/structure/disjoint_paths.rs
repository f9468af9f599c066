//! Menger's theorem: as many node-disjoint paths as there are, and as few nodes that meet them all.
//!
//! This is a maximum flow in which a node has a way in and a way out, with room for one path between
//! them. One search grows a tree from each source, and each tree can carry a new path.

use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;

/// Paths from sources to sinks that share no node, not even an end.
pub(crate) struct DisjointPaths {
    pub paths: Vec<Vec<Node>>,
    /// One node of each path, without which no source reaches a sink.
    pub cut: Vec<Node>,
}

/// Twice a node for its way in, and one more for its way out.
type Gate = usize;

/// How a search reached a gate.
#[derive(Clone, Copy)]
struct Step {
    /// At a source, the gate itself.
    from: Gate,
    source: Node,
}

impl DisjointPaths {
    /// In a graph of so many `nodes`, where links lead from a node to those `onward`. Takes O(n + m)
    /// time for each path at worst.
    pub fn find<I: Iterator<Item = Node>>(
        nodes: usize,
        onward: impl Fn(Node) -> I,
        sources: &[Node],
        is_sink: impl Fn(Node) -> bool,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        // For each node on a path, the node before it; at the start, itself.
        let (mut before, mut ends) = (vec![None; nodes], Vec::new());
        loop {
            progress.check()?;
            let (steps, reached) = search(&before, &onward, sources, &is_sink);
            if reached.is_empty() {
                let path = |&end: &Node| {
                    let back = |&node: &Node| before[node as usize].filter(|&earlier| earlier != node);
                    Vec::from_iter(Vec::from_iter(std::iter::successors(Some(end), back)).into_iter().rev())
                };
                let cut = (0..nodes).filter(|node| steps[2 * node].is_some() && steps[2 * node + 1].is_none());
                return Ok(Self {
                    paths: ends.iter().map(path).collect(),
                    cut: cut.map(|node| node as Node).collect(),
                });
            }
            for end in reached {
                let mut gate = 2 * end as Gate + 1;
                while let Some(Step { from, .. }) = steps[gate] {
                    if gate.is_multiple_of(2) {
                        before[gate / 2] = (from != gate + 1).then_some((from / 2) as Node);
                    }
                    if std::mem::replace(&mut gate, from) == from {
                        break;
                    }
                }
                ends.push(end);
            }
        }
    }
}

/// The steps of a search along the room that is left, and a sink for each tree that has reached one.
fn search<I: Iterator<Item = Node>>(
    before: &[Option<Node>],
    onward: impl Fn(Node) -> I,
    sources: &[Node],
    is_sink: impl Fn(Node) -> bool,
) -> (Vec<Option<Step>>, Vec<Node>) {
    let (mut steps, mut queue) =
        (vec![None; 2 * before.len()], Vec::from_iter(sources.iter().map(|&source| 2 * source as Gate)));
    queue.iter().for_each(|&gate| steps[gate] = Some(Step { from: gate, source: (gate / 2) as Node }));
    let (mut is_served, mut reached, mut next) = (vec![false; before.len()], Vec::new(), 0);
    while let Some((&gate, Some(Step { source, .. }))) = queue.get(next).map(|gate| (gate, steps[*gate])) {
        next += 1;
        let mut enter = |to: Gate| {
            if steps[to].is_none() {
                steps[to] = Some(Step { from: gate, source });
                queue.push(to);
            }
        };
        match ((gate / 2) as Node, gate % 2, before[gate / 2]) {
            _ if is_served[source as usize] => {}
            (_, 0, None) => enter(gate + 1),
            (node, 0, Some(earlier)) if earlier == node => {}
            (_, 0, Some(earlier)) => enter(2 * earlier as Gate + 1),
            (node, ..) if is_sink(node) => {
                is_served[source as usize] = true;
                reached.push(node);
            }
            (node, _, earlier) => onward(node).chain(earlier.map(|_| node)).for_each(|other| enter(2 * other as Gate)),
        }
    }
    (steps, reached)
}
