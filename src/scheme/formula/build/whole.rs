//! One partition tree; or adjacency labels, where those are enough and shorter.

use super::cover::{Cover, CoverStats};
use super::plan::Built;
use super::tiled::TiledPaths;
use super::{estimate, quantifier_free, tree};
use crate::error::{Code, Error};
use crate::label::build::{BitWriter, LabelingBuilder};
use crate::logic::Facts;
use crate::nodes::Node;
use crate::scheme::build::Job;
use crate::scheme::formula::header::{Header, Method};

/// Adjacency labels up to this long are kept without seeing whether types would be shorter.
const SHORT_ENOUGH: usize = 128;

pub(super) fn build(job: Job<'_>, header: &Header, facts: &Facts) -> Result<Built, Error> {
    if !header.program.is_quantifier_free() {
        return by_types(job, header, facts);
    }
    let labels = quantifier_free::labels(header, facts);
    if labels.longest_label() > SHORT_ENOUGH {
        // A dense graph has a high degeneracy, but may have a low clique-width.
        let max_label_bytes = job.max_label_bytes.min(labels.longest_label());
        match by_types(Job { max_label_bytes, ..job }, header, facts) {
            Err(error) if error.code() == Code::OverBudget => {}
            done => return done,
        }
    }
    let header = Header { method: Method::QuantifierFree, ..header.clone() };
    let cause = || "the graph's degeneracy is high, and labels on a partition tree are no shorter".to_owned();
    Ok(Built::new(header.finish(job, LabelingBuilder::of([labels]), cause)?, CoverStats::new(Cover::Whole, 1, 1)))
}

fn by_types(job: Job<'_>, header: &Header, facts: &Facts) -> Result<Built, Error> {
    let paths = tree::on_best_tree(job, header, facts, |tree| TiledPaths::build(job, header, facts, tree))?;
    let labeling = Header { baselines: paths.values.clone(), ..header.clone() }.labeling(job, paths.labels())?;
    let (width, depth) = Some(paths.width_and_depth()).unzip();
    Ok(Built {
        tiled: Some(paths),
        ..Built::new(labeling, CoverStats { width, depth, ..CoverStats::new(Cover::Whole, 1, 1) })
    })
}

/// Tiles would give each hidden node a label too. So these paths are in none, and an edit builds them again.
pub(super) fn build_with_hidden_nodes(job: Job<'_>, header: &Header, facts: &Facts) -> Result<Built, Error> {
    let tree::TreePaths { branch, width, depth, values } = tree::build_paths(job, header, facts, &|node, _| {
        let mut own = BitWriter::default();
        own.bits(facts.tests_of(node));
        ((node as usize) < job.graph.node_count()).then(|| (node, own.finish()))
    })?;
    let header = Header { baselines: values, ..header.clone() };
    let stats = CoverStats { width: Some(width), depth: Some(depth), ..CoverStats::new(Cover::Whole, 1, 1) };
    Ok(Built::new(header.finish(job, LabelingBuilder::of([branch]), || tree::cause(width))?, stats))
}

/// The bytes of the largest label, estimated from the graph near a few nodes.
pub(super) fn estimate(job: Job<'_>, header: &Header, facts: &Facts) -> Result<usize, Error> {
    let nodes = Vec::from_iter(0..facts.links.node_count() as Node);
    estimate::estimate(job, header, facts, &nodes, &estimate::sample_nodes(facts))
}
