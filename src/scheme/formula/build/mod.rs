//! Builds a formula's labels on the cover that was asked for, or on the one with the smallest estimate.

mod balls;
mod balls_edit;
mod clusters;
mod cover;
mod edit;
mod estimate;
mod groups;
mod header;
mod joins;
mod plan;
mod quantifier_free;
mod summaries;
mod tiled;
mod tree;
mod trial;
mod whole;

use std::collections::VecDeque;

pub use cover::Cover;
pub(crate) use cover::{CoverStats, Estimate};
pub(crate) use edit::edit;
use plan::{Built, Plan};
pub(crate) use summaries::JOIN_SHARE;

use crate::budget::Phase;
use crate::compiler::Query;
use crate::error::{Code, Error};
use crate::graph::Graph;
use crate::label::{Labeling, LinkValues};
use crate::logic::Facts;
use crate::scheme::build::plain::Lengths;
use crate::scheme::build::{Arrangement, Job, Layout, Output};

/// An estimate is abandoned at the first number times the best one so far, but never below the second number of bytes.
const ESTIMATE_CUTOFF: (usize, usize) = (4, 1024);

/// Of the steps that a usual question takes, the first number are free. Each second number more weigh as a byte of label.
const WORK_AS_BYTES: (usize, usize) = (1 << 16, 16);

/// The user's options for a formula's labels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FormulaOptions {
    pub cover: Cover,
    /// Whether questions may have failures.
    pub failures: bool,
}

/// Fails if the cover in `options` cannot serve `query`.
pub(crate) fn check(graph: &Graph, query: &Query, options: FormulaOptions) -> Result<(), Error> {
    Plan::new(options.cover, query, graph, options.failures).map(drop)
}

/// What is said of a formula's labels once their pages are written.
pub(crate) struct FormulaLabels {
    /// Without its frame.
    pub header: Vec<u8>,
    pub layout: Layout,
    pub stats: CoverStats,
}

/// Builds the labels, and writes their pages.
pub(crate) fn write(
    job: Job<'_>,
    query: &Query,
    options: FormulaOptions,
    output: &Output<'_>,
) -> Result<FormulaLabels, Error> {
    let Built { labeling, cover_stats: stats, tiled, .. } = choose_and_build(job, query, options)?;
    let (head, part) = labeling.into_part();
    let layout = match tiled {
        Some(paths) => paths.write(output)?,
        None if part.set.piece_count() == 0 => {
            let mut lengths = Lengths::default();
            lengths.write(&part, output)?;
            lengths.into_layout(job.graph.highest_degree())
        }
        None => output.add_part(&part).map(|()| Layout::new(part.set.label_lengths().collect(), Arrangement::Fixed))?,
    };
    Ok(FormulaLabels { header: head.header, layout, stats })
}

/// Builds labels that answer only here: they have no fingerprint.
pub(crate) fn build(job: Job<'_>, query: &Query, options: FormulaOptions) -> Result<(Labeling, CoverStats), Error> {
    let Built { mut labeling, cover_stats, .. } = choose_and_build(job, query, options)?;
    labeling.link_values = LinkValues::of_parallel(&job.graph.table, query.link_values(job.graph));
    labeling.links = Some(job.graph.table.clone());
    Ok((labeling, cover_stats))
}

fn choose_and_build(job: Job<'_>, query: &Query, options: FormulaOptions) -> Result<Built, Error> {
    let facts = Facts::new(job.graph, query);
    let plan = |cover| Plan::new(cover, query, job.graph, options.failures);
    if options.cover != Cover::Auto {
        return plan(options.cover)?.build(job, &facts);
    }
    // On `whole`, a formula without quantifiers gets adjacency labels, which decode fastest and are nearly always
    // shortest. One with a search takes far longer on any cover but `balls`.
    let first = if query.program.is_quantifier_free() {
        plan(Cover::Whole).ok()
    } else {
        plan(Cover::Balls).ok().filter(Plan::has_search)
    };
    if let Some(first) = first {
        match first.build(job, &facts) {
            Err(error) if error.code() == Code::OverBudget => {}
            done => return done,
        }
    }
    let plans = Cover::ALL.map(|cover| (cover, plan(cover)));
    if plans.iter().filter(|(_, plan)| plan.is_ok()).count() == 1 {
        return plan(Cover::Whole)?.build(job, &facts);
    }

    let mut planner = Planner::default();
    job.progress.begin(Phase::Planning, plans.len());
    for (cover, plan) in plans {
        planner.estimate(job, &facts, cover, plan)?;
        job.progress.advance(1)?;
    }
    planner.finish(job, &facts)
}

/// The covers, as they are compared.
#[derive(Default)]
struct Planner {
    estimates: Vec<Estimate>,
    /// Those that may fit the budget, each with the bytes that it needs as far as is known.
    candidates: Vec<(usize, Cover, Plan)>,
    /// Why `whole`, which serves every formula, does not fit.
    refusal: Option<Error>,
}

impl Planner {
    fn estimate(&mut self, job: Job<'_>, facts: &Facts, cover: Cover, plan: Result<Plan, Error>) -> Result<(), Error> {
        let best = self.candidates.iter().map(|&(bytes, ..)| bytes).min().unwrap_or(usize::MAX);
        let max_label_bytes = best.saturating_mul(ESTIMATE_CUTOFF.0).max(ESTIMATE_CUTOFF.1).min(job.max_label_bytes);
        let trial = Job { max_label_bytes, progress: &job.progress.unwatched(), ..job };
        let bytes = match plan.map(|plan| (plan.estimate(trial, facts), plan)) {
            Ok((Ok(bytes), plan)) => {
                self.candidates.push((bytes, cover, plan));
                Ok(bytes)
            }
            Ok((Err(error), plan)) if error.code() == Code::OverBudget => {
                if max_label_bytes < job.max_label_bytes {
                    self.candidates.push((usize::MAX, cover, plan));
                } else if cover == Cover::Whole {
                    self.refusal = Some(error);
                }
                Err(abandoned("a sample", max_label_bytes))
            }
            Ok((Err(error), _)) => return Err(error),
            Err(unsuitable) => Err(unsuitable.to_string()),
        };
        self.estimates.push(Estimate { cover, bytes });
        Ok(())
    }

    /// Builds the cover with the smallest estimate. An estimate can be wrong, so a build whose labels get far longer
    /// than the next estimate is put off until last, and the others are tried while they may cost less.
    fn finish(mut self, job: Job<'_>, facts: &Facts) -> Result<Built, Error> {
        self.candidates.sort_by_key(|&(bytes, ..)| bytes);
        let mut line = VecDeque::from(std::mem::take(&mut self.candidates));
        let (mut best, mut to_beat) = (None, usize::MAX);
        while let Some((_, cover, plan)) =
            line.pop_front().filter(|&(bytes, ..)| bytes.saturating_add(bytes / 8) <= to_beat)
        {
            let next = line.front().map_or(usize::MAX, |&(bytes, ..)| bytes);
            let max_label_bytes =
                if best.is_some() { to_beat } else { next.saturating_mul(2) }.min(job.max_label_bytes);
            match plan.build(Job { max_label_bytes, ..job }, facts) {
                Ok(built) => {
                    let bytes = built.labeling.set.label_lengths().max().unwrap_or(0)
                        + built.labeling.header().map_or(0, |header| header.len());
                    let cost = bytes + built.steps.saturating_sub(WORK_AS_BYTES.0) / WORK_AS_BYTES.1;
                    if cost < to_beat {
                        (best, to_beat) = (Some(built), cost);
                    }
                    self.revise(cover, Ok(bytes));
                }
                Err(error) if error.code() == Code::OverBudget => {
                    if max_label_bytes < job.max_label_bytes {
                        line.push_back((usize::MAX, cover, plan));
                    } else if cover == Cover::Whole {
                        self.refusal = Some(error);
                    }
                    self.revise(cover, Err(abandoned("its build", max_label_bytes)));
                }
                Err(error) => return Err(error),
            }
        }
        let refusal = || match self.refusal {
            Some(error) => error.after("no cover fits the budget. On `whole` or a sample of it, "),
            None => Error::over_budget("no cover fits the budget"),
        };
        let mut best = best.ok_or_else(refusal)?;
        best.cover_stats.estimates = self.estimates;
        Ok(best)
    }

    /// Replaces a cover's estimate with the result of its build.
    fn revise(&mut self, cover: Cover, bytes: Result<usize, String>) {
        if let Some(estimate) = self.estimates.iter_mut().find(|estimate| estimate.cover == cover) {
            estimate.bytes = bytes;
        }
    }
}

fn abandoned(what: &str, bytes: usize) -> String {
    format!("{what} took more than {bytes} bytes a label, or too much memory or time")
}
