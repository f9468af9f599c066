//! Robertson and Seymour's approximation, which either decomposes a graph or proves it wide.
//!
//! Take a connected piece with its boundary, and mark 3k + 4 of their nodes, the boundary first. At
//! treewidth k, the marks fall into two sides of k + 2 or more that k + 1 nodes separate. Those and the
//! marks are a bag, and each piece that is left has a boundary of 3k + 3 at most.

use super::Decomposition;
use crate::budget::{Cancelled, Progress};
use crate::nodes::{Bfs, Node};
use crate::structure::subgraph::Subgraph;
use crate::structure::{DisjointPaths, Topology, induced};

pub(super) fn decompose(
    graph: &impl Topology,
    width: usize,
    progress: &Progress,
) -> Result<Option<Decomposition>, Cancelled> {
    let (mut whole, mut search) = (Decomposition::default(), Bfs::new(graph.node_count()));
    let root = whole.add(Vec::new(), None);
    let mut pieces =
        Vec::from_iter(Subgraph::whole(graph).components_without(&[]).into_iter().map(|piece| (piece, root)));
    while let Some((piece, parent)) = pieces.pop() {
        let mut marks = Vec::from_iter(piece.exits(graph).map(|(_, outside)| outside));
        marks.sort_unstable();
        marks.dedup();
        let mut nodes = [&piece.nodes[..], &marks].concat();
        nodes.sort_unstable();
        if nodes.len() <= 4 * width + 5 {
            whole.add(nodes, Some(parent));
            continue;
        }
        let (near, place) = (induced(graph, &nodes), |node: &Node| nodes.partition_point(|other| other < node) as Node);
        let starts = if marks.is_empty() { vec![0] } else { marks.iter().map(place).collect() };
        let marks = search.run_up_to(3 * width + 4, starts, u32::MAX, |node| near.around(node));
        let Some(cut) = balanced_cut(&near, marks, width, progress)? else { return Ok(None) };

        let mut bag = Vec::from_iter(marks.iter().chain(&cut).map(|&node| nodes[node as usize]));
        bag.sort_unstable();
        bag.dedup();
        let taken = Vec::from_iter(bag.iter().filter_map(|node| piece.nodes.binary_search(node).ok()));
        let bag = whole.add(bag, Some(parent));
        pieces.extend(piece.components_without(&taken).into_iter().map(|piece| (piece, bag)));
    }
    Ok(Some(whole))
}

/// At most `width` + 1 nodes that separate some split of the `marks`, of which each side has more than that.
fn balanced_cut(
    graph: &impl Topology,
    marks: &[Node],
    width: usize,
    progress: &Progress,
) -> Result<Option<Vec<Node>>, Cancelled> {
    // The first mark stays a sink. The others count through all splits in binary.
    let mut is_source = vec![false; marks.len()];
    while let Some(carry) = (1..marks.len()).find(|&mark| !is_source[mark]) {
        is_source[..carry].fill(false);
        is_source[carry] = true;
        let side = |wanted| {
            Vec::from_iter(marks.iter().zip(&is_source).filter(|(_, is)| **is == wanted).map(|(&mark, _)| mark))
        };
        let (sources, sinks) = (side(true), side(false));
        progress.check()?;
        if sources.len().min(sinks.len()) > width + 1 {
            let found = DisjointPaths::find(
                graph.node_count(),
                |node| graph.around(node),
                &sources,
                |node| sinks.contains(&node),
                progress,
            )?;
            if found.cut.len() <= width + 1 {
                return Ok(Some(found.cut));
            }
        }
    }
    Ok(None)
}
