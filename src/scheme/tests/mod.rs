//! Each scheme against brute force, and all of them against labels that lie.

mod covers;
mod formulas;
mod hostile;
mod networks;
mod paths;
mod scattered;
mod scenarios;
mod sizes;
mod terminals;

use std::sync::Arc;

use super::build::Job;
use super::formula::build::{Cover, CoverStats, FormulaOptions};
use crate::error::Error;
use crate::graph::Graph;
use crate::network::Labeler;
use crate::{Bundle, Header, Labeling, LabelingOptions, testing};

/// The labeling of `options`, as its bundle has it.
fn built(job: Job<'_>, options: &LabelingOptions) -> Result<(Labeling, Option<CoverStats>), Error> {
    let labels = Labeler::new(job.graph).label(options, job, Arc::new(Arc::new(job.graph.clone())))?;
    let file = Vec::from_iter(labels.source.bundle("name")?.flat_map(Result::unwrap));
    Ok((Bundle::parse(&file)?.labelings.remove(0).1, labels.stats.cover_stats))
}

/// The adjacency, connectivity and distance labelings.
fn labelings(graph: &Graph) -> [Labeling; 3] {
    LabelingOptions::USUAL.map(|scheme| testing::build(graph, |job| built(job, &scheme.into()).unwrap().0))
}

fn on(cover: Cover) -> FormulaOptions {
    FormulaOptions { cover, failures: true }
}

const REACHES: &str = "forall X: (x in X and forall u, v: u in X and edge(u, v) -> v in X) -> y in X";

fn build_formula(graph: &Graph, text: &str, options: FormulaOptions) -> Result<(Labeling, CoverStats), Error> {
    build_on_tree(graph, text, options, false)
}

fn build_on_tree(
    graph: &Graph,
    text: &str,
    options: FormulaOptions,
    prefers_terminals: bool,
) -> Result<(Labeling, CoverStats), Error> {
    let options =
        LabelingOptions { cover: options.cover, failures: options.failures, ..LabelingOptions::formula("f", text) };
    let (labeling, stats) = testing::build(graph, |job| built(Job { prefers_terminals, ..job }, &options))?;
    Ok((labeling, stats.unwrap()))
}

/// The labels on the cover `whole`.
fn formula_labeling(graph: &Graph, text: &str) -> (Labeling, Header) {
    let (labeling, _) =
        build_formula(graph, text, on(Cover::Whole)).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    let header = Header::parse(&labeling.header().unwrap()).unwrap();
    (labeling, header)
}
