//! The components under a scenario, worked out once.
//!
//! An asked node is in one of the scenario's open regions, or in a closed one, which holds nothing failed. There it reaches a
//! live node of the boundary and is in that one's component, or its component lies inside.

use std::slice::from_ref;

use rustc_hash::FxHashMap;

use super::components::{Components, Totals};
use super::format::{Amount, Contents};
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Prepared, Scheme};
use crate::scheme::Failures;
use crate::scheme::regions::{MISFIT, Sketch, Slot, node_number};
use crate::scheme::scratch::{Scratch, with_scratch};

/// A component, known by the number of one of its nodes.
pub(super) type Component = (u32, Totals);

pub(super) struct Settled {
    pub contents: Contents,
    pub count_and_largest: (u64, u64),
    pub unsupplied_and_failed: [Amount; 2],
    /// That of each node of an open region, by its number. `None` for one that has failed.
    components: FxHashMap<u32, Option<Component>>,
}

impl Prepared for Settled {
    fn bytes(&self) -> usize {
        self.components.capacity() * size_of::<(u32, Option<Component>)>()
    }
}

impl Settled {
    /// The scenario of `failures`, if it is prepared and they add nothing to it.
    pub fn of<'a>(budget: &Budget<'_>, failures: &Failures<'a>) -> Option<&'a Self> {
        failures.0.is_empty().then(|| failures.prepared(budget, Scheme::Connectivity, 1, Self::new))?
    }

    fn new(budget: &Budget<'_>, failures: &Failures<'_>) -> Result<Self, DecodeError> {
        with_scratch(budget, |scratch| {
            let mut sketch = Sketch::new(scratch);
            let mut found = Components::surviving(&mut sketch, &[], failures)?;
            let components = (0..sketch.slot_count() as Slot).map(|slot| {
                let root = found.root(slot);
                (sketch.number(slot), found.is_live(slot).then(|| (sketch.number(root), found.totals(root))))
            });
            Ok(Self {
                components: components.collect(),
                contents: found.contents,
                count_and_largest: found.count_and_largest(),
                unsupplied_and_failed: found.unsupplied_and_failed(),
            })
        })
    }

    /// The component of each of `nodes`; `None` for one that has failed.
    pub fn components(&self, budget: &Budget<'_>, nodes: &[Label<'_>]) -> Result<Vec<Option<Component>>, DecodeError> {
        nodes.iter().map(|node| with_scratch(budget, |scratch| self.component(scratch, node))).collect()
    }

    fn component<'s>(&self, scratch: &'s Scratch<'s>, node: &Label<'s>) -> Result<Option<Component>, DecodeError> {
        if let Some(&known) = self.components.get(&node_number(node)?) {
            return Ok(known);
        }
        let mut sketch = Sketch::new(scratch);
        sketch.mark(node)?;
        let mut path = sketch.open().iter().enumerate();
        let closed =
            path.find(|(_, region)| !region.separator().is_empty() && !self.components.contains_key(&region.first));
        let (depth, region) = closed.ok_or(DecodeError::Damaged(MISFIT))?;
        let parent_bag = depth.checked_sub(1).map_or(&[][..], |parent| sketch.open()[parent].bag);
        let settled = |number| self.components.get(&number);
        let mut inside =
            Sketch::below(scratch, (depth, region.first), parent_bag.iter().map(|&slot| sketch.number(slot)));
        let failed = Vec::from_iter(
            (0..parent_bag.len() as Slot).filter(|&slot| matches!(settled(inside.number(slot)), Some(None))),
        );
        let slot = inside.mark(node)?;
        let mut found = Components::surviving_without(&mut inside, from_ref(node), &Failures::new(), &failed)?;
        // The first node of a component is in a separator round all its others, so each of them finds the same one.
        let root = found.root(slot);
        let first = inside.number((0..slot).find(|&other| found.root(other) == root).unwrap_or(slot));
        Ok(settled(first).copied().unwrap_or(Some((first, found.totals(root)))))
    }
}
