//! Joins what survives of a sketch, by union-find.

use std::collections::BTreeSet;

use crate::label::{BitReader, DecodeError};
use crate::nodes::UnionFind;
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
pub(super) struct Components {
    sets: UnionFind,
    sizes: Vec<u64>,
    /// How many components lie wholly inside closed regions, and the size of their largest.
    hidden: (u64, u64),
}

impl Components {
    /// Marks the `failures` in `sketch`, and joins what survives them.
    pub fn surviving<'s>(sketch: &mut Sketch<'s>, failures: &Failures<'s>) -> Result<Self, DecodeError> {
        let failed = sketch.mark_failures(failures)?;
        if sketch.slot_count() == 0 {
            return Err(DecodeError::BadArgument("give at least one label, asked or failed, to decode from".into()));
        }
        failed.check_links(&sketch.unlinked(failed.links.iter().copied()))?;
        let failed_links = BTreeSet::from_iter(failed.links);

        let mut components = Self::new(sketch.slot_count(), &failed.nodes);
        for &(one, other) in sketch.open().iter().flat_map(|region| region.links) {
            if components.is_live(one) && components.is_live(other) && !failed_links.contains(&unordered(one, other)) {
                components.join(one, other);
            }
        }
        for region in sketch.closed() {
            region?.blocks(sketch.scratch, |boundary, data| {
                Block::read(data).map(|block| components.add(boundary, block))
            })?;
        }
        Ok(components)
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
        Self { sets: UnionFind::new(count), sizes, hidden: (0, 0) }
    }

    pub fn is_live(&self, slot: Slot) -> bool {
        self.sizes[slot as usize] > 0
    }

    pub fn root(&mut self, slot: Slot) -> Slot {
        self.sets.root(slot)
    }

    fn grow(&mut self, slot: Slot, nodes: u64) {
        let root = self.root(slot);
        self.sizes[root as usize] += nodes;
    }

    fn join(&mut self, one: Slot, other: Slot) {
        if let Some([kept, merged]) = self.sets.join(one, other) {
            self.sizes[kept as usize] += self.sizes[merged as usize];
        }
    }

    pub fn size(&self, root: Slot) -> u64 {
        self.sizes[root as usize]
    }

    /// One for each component that has a slot.
    pub fn roots(&self) -> impl Iterator<Item = Slot> {
        self.sets.roots().filter(|&root| self.is_live(root))
    }

    /// How many components there are, and the size of the largest.
    pub fn count_and_largest(&self) -> (u64, u64) {
        self.roots().fold(self.hidden, |(count, largest), root| (count + 1, largest.max(self.size(root))))
    }
}
