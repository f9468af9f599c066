//! What every scheme's build works with: the graph, a budget and a progress report.

use crate::graph::Graph;
use crate::label::{Forest, Labeling, Scheme};
use crate::progress::{Cancelled, Progress};

/// Why a build gave no labeling.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum BuildError {
    /// The labels or the memory would pass their budget, for this reason.
    OverBudget(String),
    /// The cover that was asked for cannot serve the formula, for this reason.
    Unsuitable(String),
    Cancelled,
}

impl From<Cancelled> for BuildError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// One labeling's build.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub graph: &'a Graph,
    pub max_label_bytes: usize,
    /// What a formula's build may take for one step, and for all balls, are in proportion to this.
    pub steps: usize,
    pub progress: &'a Progress,
}

impl<'a> Job<'a> {
    pub fn new(graph: &'a Graph, max_label_bytes: usize, progress: &'a Progress) -> Self {
        Self { graph, max_label_bytes, steps: super::DEFAULT_STEPS, progress }
    }

    /// Stops the build as soon as some label, whole or not, is `bytes` long and that is too long.
    pub(super) fn afford(&self, bytes: usize, cause: impl FnOnce() -> String) -> Result<(), BuildError> {
        if bytes <= self.max_label_bytes {
            return Ok(());
        }
        Err(BuildError::OverBudget(format!(
            "a label needs {bytes} bytes or more, and `max_label_bytes` is {}: {}. Raise `max_label_bytes`",
            self.max_label_bytes,
            cause(),
        )))
    }

    /// The labeling of `forest`, if its finished labels are within the budget.
    pub(super) fn finish(
        &self,
        forest: Forest,
        scheme: Scheme,
        header: Vec<u8>,
        cause: impl FnOnce() -> String,
    ) -> Result<Labeling, BuildError> {
        let labeling = forest.into_labeling(self.graph.ids.clone(), scheme, header);
        self.afford(labeling.label_lengths().max().unwrap_or(0), cause)?;
        Ok(labeling)
    }
}
