//! A priority queue of the slots that a search has reached but not settled, nearest first.
//!
//! It is a tournament tree with a fan-out of 32. Lowering a length, the most frequent operation, touches one number on
//! each level. Taking the nearest scans dense rows on each level. Neither has a branch to mispredict.

use bumpalo::Bump;

use super::kernels::{least, least_sum};
use crate::scheme::regions::Slot;
use crate::scheme::scratch::List;

const FAN_OUT: usize = 32;

/// The first level has a length for each slot, and each later one the least of each row of the one before.
pub(super) struct Frontier<'s>(List<'s, &'s mut [f64]>);

impl<'s> Frontier<'s> {
    pub fn new(scratch: &'s Bump, slots: usize) -> Self {
        let sizes = std::iter::successors(Some(slots), |&size| (size > FAN_OUT).then(|| size.div_ceil(FAN_OUT)));
        let levels = sizes.map(|size| scratch.alloc_slice_fill_copy(size.next_multiple_of(FAN_OUT), f64::INFINITY));
        Self(List::from_iter_in(levels, scratch))
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|level| level.fill(f64::INFINITY));
    }

    /// Adds `slot`, or lowers its length. An infinite length changes nothing.
    #[inline]
    pub fn offer(&mut self, slot: Slot, length: f64) {
        let mut entry = slot as usize;
        for level in &mut self.0 {
            level[entry] = if length < level[entry] { length } else { level[entry] };
            entry /= FAN_OUT;
        }
    }

    /// Takes out the nearest slot, if it is nearer than `bound`.
    #[inline]
    pub fn take_below(&mut self, bound: f64) -> Option<(Slot, f64)> {
        let least_in =
            |level: &[f64], row: usize| Some(row * FAN_OUT + least(level.as_chunks::<FAN_OUT>().0.get(row)?));
        let slot = self.0.iter().rev().try_fold(0, |row, level| least_in(level, row))?;
        let nearest = Some((slot as Slot, self.0[0][slot])).filter(|&(_, length)| length < bound)?;
        let (mut entry, mut next) = (slot, f64::INFINITY);
        for level in &mut self.0 {
            level[entry] = next;
            entry /= FAN_OUT;
            next = least_sum(&level[entry * FAN_OUT..][..FAN_OUT], &[0.0; FAN_OUT]);
        }
        Some(nearest)
    }
}
