//! Joins what survives of a sketch, by union-find.

use std::collections::{BTreeSet, HashMap};

use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::Allowance;
use crate::scheme::failures::{Failures, unordered};
use crate::scheme::regions::{Sketch, Slot};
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
/// # Errors
/// [`DecodeError::BadArgument`] if no label at all is given, [`DecodeError::UnknownLink`] if a
/// failed link is not in the graph, [`DecodeError::OverBudget`], and the errors of labels that are
/// damaged or were not built together.
pub fn connectivity(nodes: &[Label<'_>], failures: &Failures<'_>) -> Result<Connectivity, DecodeError> {
    connectivity_within(&Allowance::default(), nodes, failures)
}

pub(crate) fn connectivity_within(
    allowance: &Allowance<'_>,
    nodes: &[Label<'_>],
    failures: &Failures<'_>,
) -> Result<Connectivity, DecodeError> {
    failures.check(Scheme::Connectivity, nodes)?;
    with_scratch(allowance, |scratch| components(scratch, nodes, failures))
}

fn components<'s>(
    scratch: &'s Scratch<'s>,
    nodes: &[Label<'s>],
    failures: &Failures<'s>,
) -> Result<Connectivity, DecodeError> {
    let mut sketch = Sketch::new(scratch);
    let (asked, failed) = (sketch.mark_all(nodes)?, sketch.mark_failures(failures)?);
    if sketch.slot_count() == 0 {
        return Err(DecodeError::BadArgument("give at least one label, asked or failed, to decode from".into()));
    }
    failed.check_links(&sketch.unlinked(failed.links.iter().copied()))?;
    let failed_links = BTreeSet::from_iter(failed.links);

    let mut forest = Forest::new(sketch.slot_count(), &failed.nodes);
    for &(one, other) in sketch.open().iter().flat_map(|region| region.links) {
        if forest.is_live(one) && forest.is_live(other) && !failed_links.contains(&unordered(one, other)) {
            forest.join(one, other);
        }
    }
    let (mut components, mut largest) = (0, 0);
    for region in sketch.closed() {
        region?.blocks(scratch, |boundary, data| {
            let [more, above_one, others] = [data.number()?, data.number()?, data.number()?].map(u64::from);
            match boundary.iter().find(|&&slot| forest.is_live(slot)) {
                Some(&first) => {
                    forest.grow(first, 1 + above_one + others);
                    for &slot in boundary {
                        if forest.is_live(slot) {
                            forest.join(first, slot);
                        }
                    }
                }
                None => (components, largest) = (components + 1 + more, largest.max(1 + above_one)),
            }
            Ok(())
        })?;
    }
    for size in forest.component_sizes() {
        (components, largest) = (components + 1, largest.max(size));
    }

    let mut met = HashMap::new();
    let nodes = asked.into_iter().map(|slot| {
        forest.is_live(slot).then(|| {
            let (root, next) = (forest.root(slot), met.len());
            Membership { component: *met.entry(root).or_insert(next), size: forest.sizes[root] }
        })
    });
    Ok(Connectivity { components, largest, nodes: nodes.collect() })
}

/// Disjoint sets of slots. A root's size counts the graph's nodes, and a failed slot's is 0.
struct Forest {
    parents: Vec<usize>,
    sizes: Vec<u64>,
}

impl Forest {
    fn new(count: usize, failed: &[Slot]) -> Self {
        let mut sizes = vec![1; count];
        failed.iter().for_each(|&slot| sizes[slot as usize] = 0);
        Self { parents: (0..count).collect(), sizes }
    }

    fn is_live(&self, slot: Slot) -> bool {
        self.sizes[slot as usize] > 0
    }

    fn root(&mut self, slot: Slot) -> usize {
        let mut at = slot as usize;
        while self.parents[at] != at {
            self.parents[at] = self.parents[self.parents[at]];
            at = self.parents[at];
        }
        at
    }

    fn grow(&mut self, slot: Slot, nodes: u64) {
        let root = self.root(slot);
        self.sizes[root] += nodes;
    }

    fn join(&mut self, one: Slot, other: Slot) {
        let (one, other) = (self.root(one), self.root(other));
        if one != other {
            let (small, large) = if self.sizes[one] < self.sizes[other] { (one, other) } else { (other, one) };
            self.parents[small] = large;
            self.sizes[large] += self.sizes[small];
        }
    }

    fn component_sizes(&self) -> impl Iterator<Item = u64> {
        let roots = (0..self.parents.len()).filter(|&slot| self.parents[slot] == slot);
        roots.map(|root| self.sizes[root]).filter(|&size| size > 0)
    }
}
