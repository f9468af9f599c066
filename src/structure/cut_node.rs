//! The single vertex that best splits a connected graph.

use super::subgraph::Subgraph;

/// The vertex whose removal leaves the lightest heaviest component, and that component's weight.
/// In a tree this is the centroid. Takes O(n + m) time, by Hopcroft and Tarjan's low points.
pub(super) fn best_cut_node(graph: &Subgraph, weights: &[usize]) -> (usize, usize) {
    /// A vertex on the search's stack.
    struct Visit {
        vertex: usize,
        next_link: usize,
        /// The earliest discovery that its subtree links to.
        low: u32,
        subtree: usize,
        /// The weight of all the components that its removal cuts off, and of the heaviest.
        cut_off: usize,
        heaviest: usize,
    }
    let visit = |vertex, low| Visit { vertex, next_link: 0, low, subtree: weights[vertex], cut_off: 0, heaviest: 0 };
    let total: usize = weights.iter().sum();
    let mut discovered = vec![0; graph.len()];
    let mut clock = 1;
    discovered[0] = clock;
    let mut stack = vec![visit(0, clock)];
    let mut best = (0, usize::MAX);
    while let Some(mut top) = stack.pop() {
        if let Some(&other) = graph.around(top.vertex).get(top.next_link) {
            top.next_link += 1;
            let seen = &mut discovered[other as usize];
            if *seen == 0 {
                clock += 1;
                *seen = clock;
                stack.extend([top, visit(other as usize, clock)]);
            } else {
                top.low = top.low.min(*seen);
                stack.push(top);
            }
            continue;
        }
        let heaviest = top.heaviest.max(total - weights[top.vertex] - top.cut_off);
        if heaviest < best.1 {
            best = (top.vertex, heaviest);
        }
        if let Some(parent) = stack.last_mut() {
            parent.low = parent.low.min(top.low);
            parent.subtree += top.subtree;
            if top.low >= discovered[parent.vertex] {
                parent.cut_off += top.subtree;
                parent.heaviest = parent.heaviest.max(top.subtree);
            }
        }
    }
    best
}
