//! Layers of a breadth-first search from one end of a graph.

use crate::logic::LinksWithKinds;
use crate::nodes::{Bfs, Node};

/// Calls `visit` for each component with a search of it, from a node at one of its ends: one of
/// least degree among the farthest from any.
pub(super) fn from_far_ends(links: &LinksWithKinds, mut visit: impl FnMut(&Bfs)) {
    let (mut search, mut seen) = (Bfs::new(links.node_count()), vec![false; links.node_count()]);
    for seed in 0..links.node_count() as Node {
        if seen[seed as usize] {
            continue;
        }
        search.run([seed], u32::MAX, |node| links.around(node));
        let rim = |&node: &Node| (search.distance(node), std::cmp::Reverse(links.of(node).len()));
        let end = search.found().iter().copied().max_by_key(rim);
        search.run(end, u32::MAX, |node| links.around(node)).iter().for_each(|&node| seen[node as usize] = true);
        visit(&search);
    }
}

/// All nodes, each just before its parent in the Cuthill–McKee search.
///
/// In a unit-interval graph each layer is a clique, and a node is linked with just those of the
/// layer before that follow it in this order. So any run of the order has one class a layer.
pub(super) fn interleaved(links: &LinksWithKinds) -> Vec<Node> {
    let (mut children, mut order) = (vec![Vec::new(); links.node_count()], Vec::with_capacity(links.node_count()));
    let mut is_placed = vec![false; links.node_count()];
    from_far_ends(links, |search| {
        let root = search.found()[0];
        is_placed[root as usize] = true;
        let mut queue = std::collections::VecDeque::from([root]);
        while let Some(parent) = queue.pop_front() {
            let own = &mut children[parent as usize];
            own.extend(links.around(parent).filter(|&node| !std::mem::replace(&mut is_placed[node as usize], true)));
            own.sort_by_key(|&node| links.of(node).len());
            queue.extend(own.iter());
        }
        // Parents first and the last child first, which is the wanted order backward.
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            order.push(node);
            stack.extend(&children[node as usize]);
        }
    });
    order.reverse();
    order
}
