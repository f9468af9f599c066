//! The degeneracy order, which repeatedly removes a node of least degree.

use super::Topology;
use crate::nodes::Node;

/// Each node's rank in that order. No node has more neighbours of higher rank than the graph's
/// degeneracy. Takes O(n + m) time.
pub(crate) fn degeneracy_ranks(neighbours: &impl Topology) -> Vec<u32> {
    let count = neighbours.node_count();
    let mut degrees: Vec<usize> = (0..count as Node).map(|node| neighbours.around(node).len()).collect();
    // A node is queued again whenever its degree falls; the stale entries are skipped.
    let mut by_degree = vec![Vec::new(); degrees.iter().max().map_or(0, |most| most + 1)];
    (0..).zip(&degrees).for_each(|(node, &degree)| by_degree[degree].push(node));

    let mut ranks = vec![None; count];
    let (mut rank, mut least) = (0, 0);
    while rank < count as u32 {
        let Some(node) = by_degree[least].pop() else {
            least += 1;
            continue;
        };
        if ranks[node as usize].is_some() {
            continue;
        }
        ranks[node as usize] = Some(rank);
        rank += 1;
        for other in neighbours.around(node).filter(|&other| ranks[other as usize].is_none()) {
            let degree = &mut degrees[other as usize];
            *degree -= 1;
            by_degree[*degree].push(other);
            least = least.min(*degree);
        }
    }
    ranks.into_iter().flatten().collect()
}
