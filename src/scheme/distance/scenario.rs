//! A question's failures and changed links, laid over the sketch of its labels.

use super::network::{Exit, Network};
use super::whole_units;
use crate::MAX_WEIGHT;
use crate::label::{DecodeError, Label};
use crate::scheme::failures::{Failures, unordered};
use crate::scheme::regions::{Sketch, Slot};
use crate::scheme::scratch::{List, Map, Scratch, try_list};

/// A link that one question adds, removes or gives another weight. A failure wins over a change,
/// and a later change over an earlier one.
#[derive(Clone, Debug)]
pub struct LinkChange<'a> {
    pub(super) ends: [Label<'a>; 2],
    weight: Option<f64>,
    one_way: bool,
}

impl<'a> LinkChange<'a> {
    /// Gives the link between `from` and `to` this `weight` in both directions, adding it if it is
    /// new. `None` removes it.
    pub fn new(from: Label<'a>, to: Label<'a>, weight: Option<f64>) -> Self {
        Self { ends: [from, to], weight, one_way: false }
    }

    /// This change, from `from` to `to` only.
    #[must_use]
    pub fn one_way(self) -> Self {
        Self { one_way: true, ..self }
    }
}

/// A question with all its nodes marked.
pub(super) struct Scenario<'a> {
    pub sketch: Sketch<'a>,
    pub sources: List<'a, Slot>,
    pub targets: List<'a, Slot>,
    pub failed_nodes: List<'a, Slot>,
    /// The length of each direction `(from, to)` that has changed or failed; infinite if it is gone.
    overrides: Map<'a, (Slot, Slot), f64>,
}

impl<'a> Scenario<'a> {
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
            changes.iter().map(|LinkChange { ends: [from, to], .. }| Ok((sketch.mark(from)?, sketch.mark(to)?)));
        let changed = try_list::<_, DecodeError>(scratch, changed)?;

        let named = changed.iter().map(|&(from, to)| unordered(from, to)).chain(failed.links.iter().copied());
        let mut unlinked = sketch.unlinked(named);
        let mut overrides = Map::with_hasher_in(Default::default(), &scratch.room);
        for (position, (change, &(from, to))) in changes.iter().zip(&changed).enumerate() {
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

    pub fn network(&'a self) -> Result<Network<'a>, DecodeError> {
        let mut network = Network::new(&self.sketch, |from, to| {
            self.overrides.is_empty() || !self.overrides.contains_key(&(from, to))
        })?;
        for (&(from, to), &length) in &self.overrides {
            network.add(from, Exit::Link { to, length });
        }
        Ok(network)
    }
}
