//! A scenario's failed nodes, joined once.
//!
//! A part that holds some of them, and no node that the question names, has the same summary in every question. The
//! summaries are kept in the header's [cache](super::cache), beside the joins that made them. A scenario's failed links
//! count as each question's own.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::cache::SummaryId;
use crate::budget::Budget;
use crate::label::{Label, Prepared, Scheme};
use crate::logic::Residual;
use crate::scheme::{Differences, Failures};

/// Tells one scenario from all others in a cache.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ScenarioId(u64);

impl Prepared for ScenarioId {
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}

/// The failed nodes of a scenario.
#[derive(Clone, Copy)]
pub(in super::super) struct StandingNodes<'a> {
    pub(super) id: ScenarioId,
    nodes: &'a [Label<'a>],
}

impl<'a> StandingNodes<'a> {
    /// Those of the scenario of `failures` once it is to be prepared, and all the other failures.
    pub fn split(budget: &Budget<'_>, failures: &Failures<'a>) -> Option<(Self, Failures<'a>)> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let Differences { nodes, pairs, links, changes } =
            &failures.standing().filter(|all| !all.0.nodes.is_empty())?.0;
        let &id = failures.prepared(budget, Scheme::Formula, 1, |_, _| Ok(ScenarioId(NEXT.fetch_add(1, Relaxed))))?;
        let rest =
            Differences { nodes: Vec::new(), pairs: pairs.clone(), links: links.clone(), changes: changes.clone() };
        Some((Self { id, nodes }, Failures::of(rest.and(failures.0.clone()))))
    }

    pub fn failures(self) -> Failures<'a> {
        Failures::of(Differences { nodes: self.nodes.to_vec(), ..Differences::default() })
    }
}

/// A part that holds a failed node.
#[derive(Clone, Copy)]
pub(super) struct StandingPart {
    /// The position of each half that holds one too.
    pub halves: [Option<usize>; 2],
    pub summary: SummaryId,
}

/// Those parts of one tree, with the root first.
pub(in super::super) struct StandingTree(pub(super) Vec<StandingPart>);

impl StandingTree {
    pub fn root(&self) -> SummaryId {
        self.0[0].summary
    }
}

/// What the failed nodes do to all trees.
#[derive(Default)]
pub(in super::super) struct Standing {
    /// By the number of the cluster, which is 0 for the whole graph.
    pub trees: BTreeMap<u64, StandingTree>,
    /// On clusters, what they add to each counter.
    pub changes: Vec<Residual>,
}
