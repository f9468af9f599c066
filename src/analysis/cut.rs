//! How many failures a pair of nodes survives.

use crate::budget::{Cancelled, Progress};
use crate::graph::{Graph, Neighbours};
use crate::nodes::Node;
use crate::structure::DisjointPaths;

/// The most paths from `from` to `to` that share only their ends, shortest first, and a smallest set of other
/// nodes that leaves none. `None` if the two are one or a link leads from the one to the other.
pub(crate) fn cut(
    graph: &Graph,
    [from, to]: [Node; 2],
    progress: &Progress,
) -> Result<Option<DisjointPaths>, Cancelled> {
    let neighbours = Neighbours::new(graph);
    let onward = |node| neighbours.of(node).iter().filter(|next| next.out.is_some()).map(|next| next.node);
    if from == to || onward(from).any(|next| next == to) {
        return Ok(None);
    }
    let mut is_last = vec![false; graph.node_count()];
    neighbours.of(to).iter().for_each(|last| is_last[last.node as usize] = last.back.is_some());
    let (between, firsts) = (|node| onward(node).filter(|&next| next != from), Vec::from_iter(onward(from)));
    let mut found = DisjointPaths::find(graph.node_count(), between, &firsts, |node| is_last[node as usize], progress)?;
    found.paths.iter_mut().for_each(|path| *path = [&[from], &path[..], &[to]].concat());
    found.paths.sort_by_key(Vec::len);
    Ok(Some(found))
}
