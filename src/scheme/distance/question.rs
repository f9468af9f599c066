//! A question's failures and changed links, laid over the sketch of its labels.

use super::search_graph::{Exit, SearchGraph};
use super::whole_units;
use crate::MAX_WEIGHT;
use crate::label::{DecodeError, Label};
use crate::scheme::failures::{Failures, unordered};
use crate::scheme::regions::{Sketch, Slot};
use crate::scheme::scratch::{List, Map, Scratch, try_list};
use crate::scheme::{Change, LinkChange};

/// A question with all its nodes marked.
pub(super) struct MarkedQuestion<'a> {
    pub sketch: Sketch<'a>,
    pub sources: List<'a, Slot>,
    pub targets: List<'a, Slot>,
    pub failed_nodes: List<'a, Slot>,
    /// The length of each direction `(from, to)` that has changed or failed; infinite if it is gone.
    overrides: Map<'a, (Slot, Slot), f64>,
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
        let failed = sketch.mark_failures(failures)?;
        let changed =
            failures.changes(changes).map(|Change { ends: [from, to], .. }| Ok((sketch.mark(from)?, sketch.mark(to)?)));
        let changed = try_list::<_, DecodeError>(scratch, changed)?;

        let named = changed.iter().map(|&(from, to)| unordered(from, to)).chain(failed.links.iter().copied());
        let mut unlinked = sketch.unlinked(named);
        let mut overrides = Map::with_hasher_in(Default::default(), &scratch.room);
        for (position, (change, &(from, to))) in failures.changes(changes).zip(&changed).enumerate() {
            let bad = |fault: &str| Err(DecodeError::BadArgument(format!("changed_links[{position}] {fault}")));
            let length = match change.weight {
                _ if from == to => return bad("leads from a node to itself"),
                Some(weight) if !(0.0..=MAX_WEIGHT).contains(&weight) => {
                    return bad(&format!("has the weight {weight:?}, but weights lie between 0 and {MAX_WEIGHT:e}"));
                }
                Some(weight) => whole_units(weight, scale).unwrap_or(weight * scale),
                None if unlinked.contains(&unordered(from, to)) => {
                    return Err(DecodeError::UnknownChangedLink(position));
                }
                None => f64::INFINITY,
            };
            unlinked.remove(&unordered(from, to));
            overrides.insert((from, to), length);
            if !change.one_way {
                overrides.insert((to, from), length);
            }
        }
        failed.check_links(&unlinked)?;
        for &(one, other) in &failed.links {
            overrides.extend([((one, other), f64::INFINITY), ((other, one), f64::INFINITY)]);
        }
        Ok(Self { sketch, sources, targets, failed_nodes: failed.nodes, overrides })
    }

    pub fn search_graph(&'a self) -> Result<SearchGraph<'a>, DecodeError> {
        let mut search_graph = SearchGraph::new(&self.sketch, |from, to| {
            self.overrides.is_empty() || !self.overrides.contains_key(&(from, to))
        })?;
        for (&(from, to), &length) in &self.overrides {
            search_graph.add(from, Exit::Link { to, length });
        }
        Ok(search_graph)
    }
}
