//! What the builds and the edits of all schemes work with: the graph, the limits, and a place for the pages.

mod difference;
mod output;
pub(super) mod plain;
pub(super) mod tiles;

pub(crate) use difference::{Difference, Editing};
pub(crate) use output::{
    ARRAY_PAGE_ITEMS, Arrangement, ArrayChanges, Layout, NO_NODE, Output, Pages, Settings, Update, WritePage,
};
pub(crate) use tiles::MOST_ROOM;

use crate::budget::{Budget, DEFAULT_STEPS, Progress};
use crate::error::Error;
use crate::graph::Graph;
use crate::label::build::PAGE_NODES;

/// The longest label of a labeling that states no limit.
pub(crate) const DEFAULT_MAX_LABEL_BYTES: usize = 1 << 20;

/// One labeling's build or edit.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    /// In an edit this is the base, without the latest changes.
    pub graph: &'a Graph,
    pub max_label_bytes: usize,
    /// What a formula's build may take for one join, and for all balls, are in proportion to this.
    pub steps: usize,
    pub progress: &'a Progress,
    /// Whether a formula's trees have terminals even where classes would do. Tests need that, since their graphs are small.
    pub prefers_terminals: bool,
    /// The most nodes of a region that is one [tile](tiles). Tests take fewer.
    pub tile_nodes: usize,
    /// The most nodes in a distance labeling's leaf cell, unless that goes by the size of the graph. Tests choose it.
    pub cell_nodes: Option<usize>,
    /// With more nodes in the open tiles, the small ones are summed up again in the second pass, and not kept for it.
    pub kept_nodes: usize,
}

impl<'a> Job<'a> {
    pub fn new(graph: &'a Graph, max_label_bytes: usize, progress: &'a Progress) -> Self {
        let (steps, tile_nodes, kept_nodes) = (DEFAULT_STEPS, PAGE_NODES, 1 << 19);
        Self {
            graph,
            max_label_bytes,
            steps,
            progress,
            prefers_terminals: false,
            tile_nodes,
            cell_nodes: None,
            kept_nodes,
        }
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
}
