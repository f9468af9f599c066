//! What every scheme's build works with: the graph, its limits and a progress report.

use crate::budget::{Budget, DEFAULT_STEPS, Progress};
use crate::compiler::Query;
use crate::error::Error;
use crate::graph::Graph;
use crate::label::build::LabelingBuilder;
use crate::label::{Labeling, Scheme};

/// The longest label of a labeling that states no limit.
pub(crate) const DEFAULT_MAX_LABEL_BYTES: usize = 1 << 20;

/// One labeling's build.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub graph: &'a Graph,
    pub max_label_bytes: usize,
    /// What a formula's build may take for one join, and for all balls, are in proportion to this.
    pub steps: usize,
    pub progress: &'a Progress,
    /// Whether a formula's trees have terminals even where classes would do. Tests need that, since their graphs are small.
    pub prefers_terminals: bool,
}

impl<'a> Job<'a> {
    pub fn new(graph: &'a Graph, max_label_bytes: usize, progress: &'a Progress) -> Self {
        Self { graph, max_label_bytes, steps: DEFAULT_STEPS, progress, prefers_terminals: false }
    }

    /// `labeling`, able to give a label for each link too. `query` is its formula, if it has one.
    pub fn with_links(&self, mut labeling: Labeling, query: Option<&Query>) -> Labeling {
        let (kinds, scheme) = (query.map(|query| query.link_kinds(self.graph)), labeling.scheme());
        labeling.add_links(self.graph.table.clone(), |link| match &kinds {
            Some(kinds) => kinds[link as usize].0,
            None if scheme == Scheme::Distance => self.graph.weights[link as usize].to_bits(),
            None => 0,
        });
        labeling
    }

    /// A budget that is cancelled with this build.
    pub(super) fn budget(&self, steps: usize) -> Budget<'a> {
        Budget::new(steps, self.progress)
    }

    /// Fails if a label, whole or not, of so many `bytes` is too long.
    pub(super) fn check_length(&self, bytes: usize, cause: impl FnOnce() -> String) -> Result<(), Error> {
        if bytes <= self.max_label_bytes {
            return Ok(());
        }
        let cause = format!("a label needs {bytes} bytes or more, and may have {}: {}", self.max_label_bytes, cause());
        Err(Error::over_budget(cause).with_hint("raise {max_label_bytes}"))
    }

    /// The labeling of `labels`, if none of them is too long.
    pub(super) fn finish(
        &self,
        labels: LabelingBuilder,
        scheme: Scheme,
        header: Vec<u8>,
        cause: impl FnOnce() -> String,
    ) -> Result<Labeling, Error> {
        let labeling = labels.into_labeling(self.graph.ids.clone(), scheme, header);
        self.check_length(labeling.label_lengths().max().unwrap_or(0), cause)?;
        Ok(labeling)
    }
}
