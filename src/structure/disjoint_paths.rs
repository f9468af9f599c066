//! Menger's theorem: as many node-disjoint paths as there are, and as few nodes that meet them all.
//!
//! This is a maximum flow in which each node is split into an in-half and an out-half, with capacity 1 between them.
//! One search grows a tree from each source, and each tree can carry a new path.

use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;

/// Paths from sources to sinks that share no node, not even an end.
pub(crate) struct DisjointPaths {
    pub paths: Vec<Vec<Node>>,
    /// One node of each path, without which no source reaches a sink.
    pub cut: Vec<Node>,
}

/// Twice a node's number for its in-half, and one more for its out-half.
type HalfNode = usize;

/// How a search reached a half.
#[derive(Clone, Copy)]
struct SearchEntry {
    /// At a source, the half itself.
    from: HalfNode,
    source: Node,
}

impl DisjointPaths {
    /// In a graph with this number of `nodes`, where links lead from a node to those `onward`. Takes O(n + m) time for
    /// each path at worst.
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
                let mut half = 2 * end as HalfNode + 1;
                while let Some(SearchEntry { from, .. }) = steps[half] {
                    if half.is_multiple_of(2) {
                        before[half / 2] = (from != half + 1).then_some((from / 2) as Node);
                    }
                    if std::mem::replace(&mut half, from) == from {
                        break;
                    }
                }
                ends.push(end);
            }
        }
    }
}

/// The entries of a search of the residual graph, and a sink for each tree that has reached one.
fn search<I: Iterator<Item = Node>>(
    before: &[Option<Node>],
    onward: impl Fn(Node) -> I,
    sources: &[Node],
    is_sink: impl Fn(Node) -> bool,
) -> (Vec<Option<SearchEntry>>, Vec<Node>) {
    let (mut steps, mut queue) =
        (vec![None; 2 * before.len()], Vec::from_iter(sources.iter().map(|&source| 2 * source as HalfNode)));
    queue.iter().for_each(|&half| steps[half] = Some(SearchEntry { from: half, source: (half / 2) as Node }));
    let (mut is_served, mut reached, mut next) = (vec![false; before.len()], Vec::new(), 0);
    while let Some((&half, Some(SearchEntry { source, .. }))) = queue.get(next).map(|half| (half, steps[*half])) {
        next += 1;
        let mut enter = |to: HalfNode| {
            if steps[to].is_none() {
                steps[to] = Some(SearchEntry { from: half, source });
                queue.push(to);
            }
        };
        match ((half / 2) as Node, half % 2, before[half / 2]) {
            _ if is_served[source as usize] => {}
            (_, 0, None) => enter(half + 1),
            (node, 0, Some(earlier)) if earlier == node => {}
            (_, 0, Some(earlier)) => enter(2 * earlier as HalfNode + 1),
            (node, ..) if is_sink(node) => {
                is_served[source as usize] = true;
                reached.push(node);
            }
            (node, _, earlier) => {
                onward(node).chain(earlier.map(|_| node)).for_each(|other| enter(2 * other as HalfNode))
            }
        }
    }
    (steps, reached)
}
