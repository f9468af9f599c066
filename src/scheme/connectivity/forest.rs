//! Joins what survives of a sketch, by union-find.

use std::collections::BTreeSet;

use crate::label::{BitReader, DecodeError};
use crate::scheme::failures::{Failures, unordered};
use crate::scheme::regions::{Sketch, Slot};

/// Connected regions that share a boundary.
pub(super) struct Block {
    regions: u64,
    pub largest: u64,
    pub nodes: u64,
}

impl Block {
    pub fn read(data: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        let [more, above_one, others] = [data.number()?, data.number()?, data.number()?].map(u64::from);
        Ok(Self { regions: 1 + more, largest: 1 + above_one, nodes: 1 + above_one + others })
    }
}

/// Disjoint sets of slots. A root's size counts the graph's nodes, and a failed slot's is 0.
pub(super) struct Forest {
    parents: Vec<usize>,
    sizes: Vec<u64>,
    /// How many components lie wholly inside closed regions, and the size of their largest.
    hidden: (u64, u64),
}

impl Forest {
    /// Marks the `failures` in `sketch`, and joins what survives them.
    pub fn surviving<'s>(sketch: &mut Sketch<'s>, failures: &Failures<'s>) -> Result<Self, DecodeError> {
        let failed = sketch.mark_failures(failures)?;
        if sketch.slot_count() == 0 {
            return Err(DecodeError::BadArgument("give at least one label, asked or failed, to decode from".into()));
        }
        failed.check_links(&sketch.unlinked(failed.links.iter().copied()))?;
        let failed_links = BTreeSet::from_iter(failed.links);

        let mut forest = Self::new(sketch.slot_count(), &failed.nodes);
        for &(one, other) in sketch.open().iter().flat_map(|region| region.links) {
            if forest.is_live(one) && forest.is_live(other) && !failed_links.contains(&unordered(one, other)) {
                forest.join(one, other);
            }
        }
        for region in sketch.closed() {
            region?
                .blocks(sketch.scratch, |boundary, data| Block::read(data).map(|block| forest.add(boundary, block)))?;
        }
        Ok(forest)
    }

    fn add(&mut self, boundary: &[Slot], block: Block) {
        let Some(&first) = boundary.iter().find(|&&slot| self.is_live(slot)) else {
            self.hidden = (self.hidden.0 + block.regions, self.hidden.1.max(block.largest));
            return;
        };
        self.grow(first, block.nodes);
        for &slot in boundary {
            if self.is_live(slot) {
                self.join(first, slot);
            }
        }
    }

    fn new(count: usize, failed: &[Slot]) -> Self {
        let mut sizes = vec![1; count];
        failed.iter().for_each(|&slot| sizes[slot as usize] = 0);
        Self { parents: (0..count).collect(), sizes, hidden: (0, 0) }
    }

    pub fn is_live(&self, slot: Slot) -> bool {
        self.sizes[slot as usize] > 0
    }

    pub fn root(&mut self, slot: Slot) -> usize {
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

    pub fn size(&self, root: usize) -> u64 {
        self.sizes[root]
    }

    /// One for each component that has a slot.
    pub fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.parents.len()).filter(|&slot| self.parents[slot] == slot && self.sizes[slot] > 0)
    }

    /// How many components there are, and the size of the largest.
    pub fn census(&self) -> (u64, u64) {
        self.roots().fold(self.hidden, |(count, largest), root| (count + 1, largest.max(self.sizes[root])))
    }
}
