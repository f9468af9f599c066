//! Builds and edits adjacency labels.

use rayon::prelude::*;

use super::WIDTH_BITS;
use super::decode::recorded_neighbours;
use crate::budget::Phase;
use crate::error::Error;
use crate::graph::{GraphView, Neighbours};
use crate::label::build::{BitWriter, Branch, LabelingBuilder};
use crate::label::index_width;
use crate::nodes::Node;
use crate::scheme::build::plain::{Lengths, PlainEdit};
use crate::scheme::build::{Editing, Job, Layout, Output};
use crate::structure::degeneracy_ranks;

/// The labels of at most so many nodes are in memory before they are written.
const PART_NODES: usize = 1 << 14;

/// The own bytes of `node`, one of so many, which records some neighbours with the ways to them and back.
fn label(node: Node, count: usize, recorded: impl Iterator<Item = (Node, [bool; 2])>) -> Vec<u8> {
    let (mut own, width) = (BitWriter::default(), index_width(count).max(1));
    own.field((width - 1).into(), WIDTH_BITS);
    own.field(node.into(), width);
    for (other, ways) in recorded {
        own.bits(&ways);
        own.field(other.into(), width);
    }
    own.finish()
}

/// Labels of O(d log n) bits at degeneracy d, in O(n + m) time after sorting the links.
pub(crate) fn build(job: Job<'_>, output: &Output<'_>) -> Result<Layout, Error> {
    let count = job.graph.node_count();
    job.progress.begin(Phase::Labeling, count);
    let neighbours = Neighbours::new(job.graph);
    let ranks = degeneracy_ranks(&neighbours);
    let later = |node: Node| {
        let (rank, ranks) = (ranks[node as usize], &ranks);
        let later = neighbours.of(node).iter().filter(move |other| ranks[other.node as usize] > rank);
        later.map(|other| (other.node, [other.out.is_some(), other.back.is_some()]))
    };
    let cause = || {
        let degeneracy = (0..count as Node).map(|node| later(node).count()).max().unwrap_or(0);
        format!("the graph's degeneracy is {degeneracy}, so some label lists that many neighbours")
    };
    let mut lengths = Lengths::default();
    for first in (0..count).step_by(PART_NODES) {
        let nodes = first as Node..count.min(first + PART_NODES) as Node;
        job.progress.advance(nodes.len())?;
        let labels =
            Branch::of_nodes(nodes.into_par_iter().map(|node| (node, label(node, count, later(node)))).collect());
        job.check_length(labels.longest_label(), cause)?;
        lengths.write(&LabelingBuilder::of([labels]).into_part(), output)?;
    }
    Ok(lengths.into_layout(0))
}

/// `None` if the labeling must be built again.
pub(crate) fn edit(editing: Editing<'_, '_>) -> Result<Option<Layout>, Error> {
    let (Some(mut plain), graph) = (PlainEdit::new(editing), editing.after) else { return Ok(None) };
    let lists = plain.reorient(&editing.difference(GraphView::ways, |_, _| ()), recorded_neighbours)?;
    let most = lists.values().map(Vec::len).max().unwrap_or(0);
    let labels = lists.into_iter().map(|(node, list)| {
        (node, label(node, graph.node_count(), list.into_iter().map(|other| (other, graph.ways([node, other])))))
    });
    plain.finish(labels, || format!("some label lists {most} neighbours")).map(Some)
}
