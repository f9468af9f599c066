//! Counts the components, and finds those of the asked nodes.

use std::collections::HashMap;

use super::components::Components;
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::failures::Failures;
use crate::scheme::regions::Sketch;
use crate::scheme::scratch::{Scratch, with_scratch};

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
    with_scratch(budget, |scratch| components(scratch, nodes, failures))
}

fn components<'s>(
    scratch: &'s Scratch<'s>,
    nodes: &[Label<'s>],
    failures: &Failures<'s>,
) -> Result<Connectivity, DecodeError> {
    let mut sketch = Sketch::new(scratch);
    let asked = sketch.mark_all(nodes)?;
    let mut components = Components::surviving(&mut sketch, nodes, failures)?;
    let (count, largest) = components.count_and_largest();
    let mut met = HashMap::new();
    let nodes = asked.into_iter().map(|slot| {
        components.is_live(slot).then(|| {
            let (root, next) = (components.root(slot), met.len());
            Membership { component: *met.entry(root).or_insert(next), size: components.size(root) }
        })
    });
    Ok(Connectivity { components: count, largest, nodes: nodes.collect() })
}
