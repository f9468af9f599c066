//! Writes the balls near an edit again, and corrects the counters by the shares of their nodes.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::balls::{BallWriter, shares};
use super::cover::CoverStats;
use crate::compiler::{GraphBounds, LocalForm, Query};
use crate::error::Error;
use crate::graph::{GraphView, ball_bound};
use crate::label::build::BitWriter;
use crate::logic::{Facts, Residual, ResidualSum};
use crate::nodes::{Bfs, Node};
use crate::scheme::build::plain::PlainEdit;
use crate::scheme::build::{Difference, Editing, Layout};
use crate::scheme::formula::header::Header;

/// New balls that are not yet written.
pub(super) struct NewBalls<'a, 'o> {
    plain: PlainEdit<'a, 'o>,
    labels: Vec<(Node, Vec<u8>)>,
}

impl NewBalls<'_, '_> {
    pub fn write(self) -> Result<Layout, Error> {
        // Each ball was measured as it was made.
        self.plain.finish(self.labels, String::new)
    }
}

/// The part of a graph near some changed nodes.
struct Vicinity {
    /// Sorted. The facts know a node by its position here.
    nodes: Vec<Node>,
    facts: Facts,
    /// The positions of those whose balls have a changed node.
    affected: Vec<Node>,
}

impl Vicinity {
    /// It holds the whole ball of this `radius` round each affected node, with the degrees of its nodes.
    fn new(graph: GraphView<'_>, query: &Query, changed: impl Iterator<Item = Node>, radius: u32) -> Self {
        let (mut found, mut done) = (IndexSet::<Node, FxBuildHasher>::from_iter(changed), 0);
        let mut spread = |hops: u32| {
            for _ in 0..hops {
                let layer = std::mem::replace(&mut done, found.len())..done;
                if layer.is_empty() {
                    break;
                }
                layer.for_each(|place| found.extend(graph.neighbours(found[place]).iter().map(|&(other, _)| other)));
            }
            let mut nodes = Vec::from_iter(found.iter().copied());
            nodes.sort_unstable();
            nodes
        };
        let (affected, nodes) = (spread(radius), spread(radius.saturating_add(1)));
        let position = |node| nodes.binary_search(&node).ok();
        let affected = affected.into_iter().filter_map(|node| Some(position(node)? as Node)).collect();
        Self { facts: Facts::of_some(graph, query, &nodes, position, |_| true), affected, nodes }
    }
}

/// The new baselines and balls. `None` if the labeling must be built again.
pub(super) fn edit<'a, 'o>(
    editing: Editing<'a, 'o>,
    (query, header): (&Query, &Header),
    difference: &Difference,
    stats: &mut CoverStats,
) -> Result<Option<(Vec<Residual>, NewBalls<'a, 'o>)>, Error> {
    let (Some(mut plain), Editing { job, before, after, .. }) = (PlainEdit::new(editing), editing) else {
        return Ok(None);
    };
    // A local form may have a case for each count that a ball can have, so a higher degree can call for another form.
    let degrees = difference.changed.union(&difference.added).map(|&node| after.neighbours(node).len() as u64);
    plain.degree = degrees.fold(plain.degree, u64::max);
    let nodes = after.node_count();
    let bounds = GraphBounds { nodes, is_directed: after.base.directed, ball: &ball_bound(nodes, plain.degree) };
    let local = LocalForm::within(&query.program, bounds, LocalForm::FEW_MEMBERS).ok();
    // The groups of a search are chosen over the whole graph.
    let is_same = |local: &LocalForm| local.0.clauses == header.program.clauses && local.0.searches().next().is_none();
    let Some(radii) = local.filter(is_same).map(|local| local.radii(header.failures)) else { return Ok(None) };

    let [old, new] = [(before, &difference.removed), (after, &difference.added)].map(|(graph, own)| {
        Vicinity::new(graph, query, difference.changed.union(own).copied(), radii.named.max(radii.counted))
    });
    let [taken, added] = [&old, &new].map(|near| shares(job, header, &near.facts, &near.affected));
    let mut baselines = Vec::new();
    for ((baseline, taken), added) in header.baselines.iter().zip(taken?).zip(added?) {
        let mut total = ResidualSum::default();
        [baseline.clone(), added].into_iter().for_each(|term| total.add(term, 1));
        total.subtract(taken);
        baselines.push(total.finish());
    }
    if baselines.contains(&Residual::Overflow) {
        return Ok(None);
    }

    let writer = BallWriter { job, header, facts: &new.facts, radius: radii.named, numbers: Some((&new.nodes, nodes)) };
    let (mut search, mut labels) = (Bfs::new(new.nodes.len()), Vec::new());
    for &centre in &new.affected {
        labels.push((new.nodes[centre as usize], writer.ball(&[centre], &mut search, BitWriter::default())?));
        stats.overlap = stats.overlap.max(search.found().len());
    }
    stats.clusters = nodes;
    Ok(Some((baselines, NewBalls { plain, labels })))
}
