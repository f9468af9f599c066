//! How long the paths in a partition tree would be, judged by the trees of small patches.

use super::tree::build_paths;
use crate::error::Error;
use crate::logic::Facts;
use crate::nodes::{Bfs, Node};
use crate::scheme::build::Job;
use crate::scheme::formula::header::Header;

/// The nodes in a patch. The smaller patch, which shows the trend, has a quarter of them.
const PATCH: usize = 1024;

/// The node of highest degree, and a few others.
pub(super) fn sample_nodes(facts: &Facts) -> [Node; 4] {
    let nodes = 0..facts.links.node_count() as Node;
    let busiest = nodes.clone().max_by_key(|&node| facts.links.of(node).len()).unwrap_or(0);
    [busiest, nodes.end / 5, nodes.end / 2, nodes.end - 1 - nodes.end / 5]
}

/// The bytes of the longest label on a tree of the sorted `nodes`, estimated from the patches round `centres`.
pub(super) fn estimate(
    job: Job<'_>,
    header: &Header,
    facts: &Facts,
    nodes: &[Node],
    centres: &[Node],
) -> Result<usize, Error> {
    let measure = |nodes: &[Node]| {
        let mut patch = facts.among(nodes);
        if patch.node_tests < header.program.node_tests {
            patch = patch.with_test(|_| true);
        }
        let own = vec![0; patch.node_tests.div_ceil(8)];
        let tree_paths = build_paths(job, header, &patch, &|node, _| Some((node, own.clone())))?;
        Ok::<_, Error>((tree_paths.branch.longest_label() as f64, tree_paths.width as f64))
    };
    if nodes.len() <= PATCH {
        return Ok(measure(nodes)?.0 as usize);
    }
    let (mut search, mut longest) = (Bfs::new(facts.links.node_count()), 0.0_f64);
    for &centre in centres {
        // A patch that went on through a node of high degree would be a star, whatever else the graph has.
        let around = |node| {
            let onward = if node == centre || facts.links.of(node).len() <= PATCH / 4 { usize::MAX } else { 0 };
            facts.links.around(node).take(onward).filter(|other| nodes.binary_search(other).is_ok())
        };
        let found = search.run_up_to(PATCH, [centre], u32::MAX, around);
        let [small, large] = [found.len().div_ceil(4), found.len()].map(|size| {
            let mut patch = found[..size].to_vec();
            patch.sort_unstable();
            measure(&patch)
        });
        let ((few_bytes, narrow), (bytes, wide)) = (small?, large?);
        // Each further quadrupling adds what the last one did, times the growth of the width.
        let rounds = (nodes.len() as f64 / found.len() as f64).log(4.0);
        let growth = if found.len() == PATCH { (wide / narrow).clamp(1.0, 4.0) } else { 1.0 };
        let steps = if growth > 1.0 { growth * (growth.powf(rounds) - 1.0) / (growth - 1.0) } else { rounds };
        longest = longest.max(bytes + (bytes - few_bytes).max(0.0) * steps);
    }
    Ok(longest as usize)
}
