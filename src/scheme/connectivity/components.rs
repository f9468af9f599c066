//! Joins what survives of a sketch, by union-find.

use super::format::{Amount, Block, Contents};
use crate::label::{DecodeError, Label};
use crate::nodes::UnionFind;
use crate::scheme::Failures;
use crate::scheme::regions::{Sketch, Slot};

/// What one component, or one failed node, holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub amount: Amount,
    pub has_source: bool,
}

/// The components that lie wholly inside closed regions.
#[derive(Default)]
struct Hidden {
    count: u64,
    largest: u64,
    sourceless: Amount,
}

/// The components of what survives, as disjoint sets of slots.
pub(super) struct Components {
    pub contents: Contents,
    sets: UnionFind,
    is_live: Vec<bool>,
    /// For each root. A failed slot is a root that nothing joins.
    totals: Vec<Totals>,
    hidden: Hidden,
}

impl Components {
    /// Marks the `failures` in `sketch`, and joins what survives them. `marked` are the labels that it has already.
    pub fn surviving<'s>(
        sketch: &mut Sketch<'s>,
        marked: &[Label<'s>],
        failures: &Failures<'s>,
    ) -> Result<Self, DecodeError> {
        Self::surviving_without(sketch, marked, failures, &[])
    }

    /// The same, where some `more` slots have failed.
    pub fn surviving_without<'s>(
        sketch: &mut Sketch<'s>,
        marked: &[Label<'s>],
        failures: &Failures<'s>,
        more: &[Slot],
    ) -> Result<Self, DecodeError> {
        let missing = || DecodeError::BadArgument("give at least one label, asked or failed, to decode from".into());
        let contents = Contents::of(marked.iter().chain(failures.labels()).next().ok_or_else(missing)?)?;
        if contents.is_version_1 && failures.0.changes.iter().any(|change| change.one_way && change.weight.is_none()) {
            return Err(too_old("the directions of links"));
        }
        let (failed, count) = (sketch.mark_failures(failures, &[])?, sketch.slot_count());
        let (is_live, totals) = (vec![true; count], vec![Totals::default(); count]);
        let mut components = Self { contents, sets: UnionFind::new(count), is_live, totals, hidden: Hidden::default() };
        failed.nodes.iter().chain(more).for_each(|&slot| components.is_live[slot as usize] = false);

        for region in sketch.open() {
            let mut data = region.link_data;
            let has_ways = contents.directed && !region.links.is_empty() && !data.bit()?;
            for &(deeper, higher) in region.links {
                let ways = if has_ways { [data.bit()?, data.bit()?] } else { [true; 2] };
                let is_stored = |way: (Slot, Slot)| failed.overrides.is_empty() || !failed.overrides.contains_key(&way);
                if ways[0] && is_stored((deeper, higher)) || ways[1] && is_stored((higher, deeper)) {
                    components.join(deeper, higher);
                }
            }
            for &slot in region.separator() {
                components.add_at(slot, contents.node(&mut data)?);
            }
        }
        failed
            .overrides
            .iter()
            .filter(|(_, weight)| weight.is_some())
            .for_each(|(&(from, to), _)| components.join(from, to));
        for region in sketch.closed() {
            region?.blocks(sketch.scratch, |boundary, data| {
                contents.block(data).map(|block| components.add(boundary, block))
            })?;
        }
        Ok(components)
    }

    fn add(&mut self, boundary: &[Slot], block: Block) {
        let Some(first) = self.first_live(boundary) else {
            self.hidden.count += block.regions;
            self.hidden.largest = self.hidden.largest.max(block.largest);
            self.hidden.sourceless += block.sourceless;
            return;
        };
        self.add_at(first, block);
        boundary.iter().for_each(|&slot| self.join(first, slot));
    }

    fn add_at(&mut self, slot: Slot, block: Block) {
        let root = self.root(slot);
        self.grow(root, Totals { amount: block.all, has_source: block.has_source() });
    }

    fn grow(&mut self, root: Slot, more: Totals) {
        self.totals[root as usize].amount += more.amount;
        self.totals[root as usize].has_source |= more.has_source;
    }

    /// Does nothing if either has failed.
    fn join(&mut self, one: Slot, other: Slot) {
        if self.is_live(one)
            && self.is_live(other)
            && let Some([kept, merged]) = self.sets.join(one, other)
        {
            self.grow(kept, self.totals[merged as usize]);
        }
    }

    pub fn add_source(&mut self, slot: Slot) {
        let root = self.root(slot);
        self.totals[root as usize].has_source = true;
    }

    pub fn is_live(&self, slot: Slot) -> bool {
        self.is_live[slot as usize]
    }

    pub fn first_live(&self, slots: &[Slot]) -> Option<Slot> {
        slots.iter().copied().find(|&slot| self.is_live(slot))
    }

    pub fn root(&mut self, slot: Slot) -> Slot {
        self.sets.root(slot)
    }

    pub fn totals(&self, root: Slot) -> Totals {
        self.totals[root as usize]
    }

    pub fn size(&self, root: Slot) -> u64 {
        self.totals[root as usize].amount.nodes
    }

    pub fn is_supplied(&mut self, slot: Slot) -> bool {
        let root = self.root(slot);
        self.totals[root as usize].has_source
    }

    /// One for each component that has a slot.
    pub fn roots(&self) -> impl Iterator<Item = Slot> {
        self.sets.roots().filter(|&root| self.is_live(root))
    }

    /// How many components there are, and the size of the largest.
    pub fn count_and_largest(&self) -> (u64, u64) {
        let hidden = (self.hidden.count, self.hidden.largest);
        self.roots().fold(hidden, |(count, largest), root| (count + 1, largest.max(self.size(root))))
    }

    /// What survives in components without a source, and what has failed.
    pub fn unsupplied_and_failed(&self) -> [Amount; 2] {
        let [mut unsupplied, mut failed] = [self.hidden.sourceless, Amount::default()];
        for root in self.sets.roots() {
            match self.totals[root as usize] {
                Totals { amount, .. } if !self.is_live(root) => failed += amount,
                Totals { amount, has_source: false } => unsupplied += amount,
                _ => {}
            }
        }
        [unsupplied, failed]
    }
}

/// The error for a question that needs `what` version 1 lacks.
pub(super) fn too_old(what: &str) -> DecodeError {
    DecodeError::BadArgument(format!(
        "this connectivity labeling was built by an earlier release, and does not know {what}; \
         upload the graph again, or build the labeling again"
    ))
}
