//! What a question is answered with: a network, the failures, and the limits on its work.

use super::Question;
use super::lookup::LabelLookup;
use super::what_if::WhatIf;
use crate::budget::{Budget, DEFAULT_STEPS, Progress};
use crate::compiler::Bounds;
use crate::error::Error;
use crate::graph::{Element, Graph};
use crate::label::report_cache_counts;
use crate::network::{Network, thread_pool};

/// How large one question may be.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub max_steps: usize,
    /// Failures and changes.
    pub max_failures: usize,
    /// Distances in a reply.
    pub max_cells: usize,
    /// The bytes of the labels that are copied for it.
    pub max_body: u64,
    pub formula: Bounds,
}

impl Limits {
    /// For the library and the command line, whose user may ask as much as they will wait for.
    pub const LOCAL: Self = Self {
        max_steps: DEFAULT_STEPS,
        max_failures: usize::MAX,
        max_cells: usize::MAX,
        max_body: u64::MAX,
        formula: Bounds::WIDEST,
    };
}

/// It is `pub` because [`Question`] mentions it. No other crate can name it, so none can implement that trait.
pub struct Context<'a> {
    /// `None` if the question has a label wherever an id would stand.
    network: Option<&'a Network>,
    pub(crate) what_if: &'a WhatIf,
    pub(crate) limits: &'a Limits,
    pub(crate) budget: Budget<'a>,
}

impl<'a> Context<'a> {
    /// Cancelling `progress` stops the work.
    pub(crate) fn new(
        network: Option<&'a Network>,
        what_if: &'a WhatIf,
        limits: &'a Limits,
        progress: &'a Progress,
    ) -> Self {
        Self { network, what_if, limits, budget: Budget::new(limits.max_steps, progress) }
    }

    pub(crate) fn answer<Q: Question>(&self, question: &Q) -> Result<Q::Reply, Error> {
        self.budget.check()?;
        let reply = question.answer(self);
        report_cache_counts();
        reply
    }

    pub(crate) fn graph(&self) -> Result<&'a Graph, Error> {
        self.network.ok_or_else(|| Error::bad_request("labels alone cannot answer this; ask by id"))?.graph()
    }

    /// The failed nodes and links of the graph.
    pub(super) fn failed(&self) -> Result<Vec<Element>, Error> {
        self.what_if.refuse_changes()?;
        let graph = self.graph()?;
        graph.elements(&self.what_if.resolve(graph, self.limits)?).map_err(|error| self.what_if.explain(error))
    }

    /// A copy of the graph without what has failed.
    pub(super) fn surviving(&self) -> Result<Graph, Error> {
        Ok(self.graph()?.without(&self.failed()?))
    }

    /// Finds labels in the labeling `name`, or in the question itself.
    pub(crate) fn labels(&self, name: &str) -> Result<LabelLookup<'_>, Error> {
        Ok(LabelLookup::new(self.network.map(|network| network.labels(name)).transpose()?, self))
    }

    /// Runs long parallel `work` on threads of its own, so that no batch waits behind it.
    pub(super) fn on_own_threads<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        thread_pool(rayon::current_num_threads())?.install(work)
    }
}
