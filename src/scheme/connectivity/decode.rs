//! Counts the components, and finds those of the asked nodes.

use std::collections::HashMap;

use super::components::Components;
use super::settled::Settled;
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::failures::Failures;
use crate::scheme::regions::Sketch;
use crate::scheme::scratch::with_scratch;

/// The components of what survives. Links count whichever way they lead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Connectivity {
    /// How many components there are.
    pub components: u64,
    /// How many nodes the largest has.
    pub largest: u64,
    /// Where each asked node lies; `None` for one that has failed.
    pub nodes: Vec<Option<Membership>>,
}

/// The component of one asked node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Membership {
    /// Components count from 0, in the order in which the asked nodes meet them.
    pub component: usize,
    /// How many nodes the component has.
    pub size: u64,
}

/// The components of the whole graph after `failures`, and those of `nodes`.
/// Takes time about linear in the labels' length.
///
/// ```
/// use lacuna::{Failures, Network, Scheme};
///
/// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
/// network.build([Scheme::Connectivity])?;
/// let labeling = network.labeling("connectivity")?;
/// let [a, b, c] = ["a", "b", "c"].map(|id| labeling.label(id).unwrap());
/// let found = lacuna::connectivity(&[a, c], &Failures::new().node(b))?;
/// assert_eq!((found.components, found.largest), (2, 1));
/// assert_ne!(found.nodes[0], found.nodes[1]);
/// # Ok::<(), lacuna::Error>(())
/// ```
///
/// # Errors
/// [`DecodeError::BadArgument`] if no label at all is given, [`DecodeError::UnknownLink`] if a
/// failed link is not in the graph, [`DecodeError::OverBudget`], and the errors of labels that are
/// damaged or were not built together.
pub fn connectivity(nodes: &[Label<'_>], failures: &Failures<'_>) -> Result<Connectivity, DecodeError> {
    connectivity_within(&Budget::default(), nodes, failures)
}

pub(crate) fn connectivity_within(
    budget: &Budget<'_>,
    nodes: &[Label<'_>],
    failures: &Failures<'_>,
) -> Result<Connectivity, DecodeError> {
    failures.check(Scheme::Connectivity, nodes)?;
    if let Some(settled) = Settled::of(budget, failures) {
        let found = settled.components(budget, nodes)?.into_iter();
        return Ok(reply(
            settled.count_and_largest,
            found.map(|found| found.map(|(key, totals)| (key, totals.amount.nodes))),
        ));
    }
    with_scratch(budget, |scratch| {
        let mut sketch = Sketch::new(scratch);
        let asked = sketch.mark_all(nodes)?;
        let mut components = Components::surviving(&mut sketch, nodes, &failures.all())?;
        let count_and_largest = components.count_and_largest();
        let found = asked.into_iter().map(|slot| {
            let root = components.root(slot);
            components.is_live(slot).then(|| (root, components.size(root)))
        });
        Ok(reply(count_and_largest, found))
    })
}

/// `found` has a key and the size of each asked node's component.
fn reply((components, largest): (u64, u64), found: impl Iterator<Item = Option<(u32, u64)>>) -> Connectivity {
    let mut met = HashMap::new();
    let mut membership = |(key, size)| {
        let next = met.len();
        Membership { component: *met.entry(key).or_insert(next), size }
    };
    Connectivity { components, largest, nodes: found.map(|found| found.map(&mut membership)).collect() }
}
