//! A question's failures and changed links, laid over the sketch of its labels.

use super::in_units;
use super::search_graph::{Exit, SearchGraph};
use crate::label::{DecodeError, Label};
use crate::scheme::overrides::Overrides;
use crate::scheme::regions::{Sketch, Slot};
use crate::scheme::scratch::{List, Scratch};
use crate::scheme::{Failures, LinkChange};

/// A question with all its nodes marked.
pub(super) struct MarkedQuestion<'a> {
    pub sketch: Sketch<'a>,
    pub sources: List<'a, Slot>,
    pub targets: List<'a, Slot>,
    pub failed_nodes: List<'a, Slot>,
    overrides: Overrides<'a>,
    scale: f64,
}

impl<'a> MarkedQuestion<'a> {
    /// `scale` units of length make a weight of 1.
    pub fn new(
        scratch: &'a Scratch<'a>,
        scale: f64,
        from: &[Label<'a>],
        to: &[Label<'a>],
        failures: &Failures<'a>,
        changes: &[LinkChange<'a>],
    ) -> Result<Self, DecodeError> {
        let mut sketch = Sketch::new(scratch);
        let (sources, targets) = (sketch.mark_all(from)?, sketch.mark_all(to)?);
        let failed = sketch.mark_failures(failures, changes)?;
        Ok(Self { sketch, sources, targets, failed_nodes: failed.nodes, overrides: failed.overrides, scale })
    }

    pub fn search_graph(&'a self) -> Result<SearchGraph<'a>, DecodeError> {
        let mut search_graph = SearchGraph::new(&self.sketch, |from, to| {
            self.overrides.is_empty() || !self.overrides.contains_key(&(from, to))
        })?;
        for (&(from, to), weight) in self.overrides.iter().filter_map(|(way, weight)| Some((way, (*weight)?))) {
            search_graph.add(from, Exit::Link { to, length: in_units(weight, self.scale) });
        }
        Ok(search_graph)
    }
}
