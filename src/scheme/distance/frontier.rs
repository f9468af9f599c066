//! A priority queue of the slots that a search has reached but not settled, nearest first.
//!
//! It is a tournament tree with a fan-out of 32. Lowering a length, the most frequent operation, touches one number on
//! each level. Taking the nearest scans one dense row on each level, with no branch to mispredict.

use bumpalo::Bump;

use super::kernels::{LANES, least};
use crate::scheme::regions::Slot;
use crate::scheme::scratch::List;

const FAN_OUT: usize = 32;

/// Each entry's length, and the slot that has it. The first level has one entry for each slot.
struct Level<'s> {
    lengths: &'s mut [f64],
    slots: &'s mut [Slot],
}

pub(super) struct Frontier<'s>(List<'s, Level<'s>>);

impl<'s> Frontier<'s> {
    pub fn new(scratch: &'s Bump, slots: usize) -> Self {
        let sizes = std::iter::successors(Some(slots), |&size| (size > FAN_OUT).then(|| size.div_ceil(FAN_OUT)));
        let levels = sizes.map(|size| size.next_multiple_of(LANES)).map(|size| Level {
            lengths: scratch.alloc_slice_fill_copy(size, f64::INFINITY),
            slots: scratch.alloc_slice_fill_copy(size, 0),
        });
        Self(List::from_iter_in(levels, scratch))
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|level| level.lengths.fill(f64::INFINITY));
    }

    /// Adds `slot`, or lowers its length.
    #[inline]
    pub fn offer(&mut self, slot: Slot, length: f64) {
        let mut entry = slot as usize;
        for level in &mut self.0 {
            if length >= level.lengths[entry] {
                return;
            }
            (level.lengths[entry], level.slots[entry]) = (length, slot);
            entry /= FAN_OUT;
        }
    }

    /// Takes out the nearest slot, if it is nearer than `bound`.
    #[inline]
    pub fn take_below(&mut self, bound: f64) -> Option<(Slot, f64)> {
        let last = self.0.last()?;
        let best = least(last.lengths);
        let nearest = Some((last.slots[best], last.lengths[best])).filter(|&(_, length)| length < bound)?;
        let (mut entry, mut next) = (nearest.0 as usize, (0, f64::INFINITY));
        let levels = self.0.len();
        for (number, level) in self.0.iter_mut().enumerate() {
            (level.slots[entry], level.lengths[entry]) = next;
            entry /= FAN_OUT;
            if number + 1 < levels {
                let start = entry * FAN_OUT;
                let best = start + least(&level.lengths[start..level.lengths.len().min(start + FAN_OUT)]);
                next = (level.slots[best], level.lengths[best]);
            }
        }
        Some(nearest)
    }
}
