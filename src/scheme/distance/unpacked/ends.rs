//! The hub lists of the ends of a matrix, worked out from the eliminated rows, so that they hold under its failures.

use super::super::kernels::{LANES, least_sum};
use super::climb::Climb;
use super::opened::Start;
use crate::label::DecodeError;

/// A node's lengths to its hubs, or from them.
pub(super) struct End<'s> {
    /// Each place round it from the root down, and where the lengths of that separator end.
    path: &'s [(u32, u32)],
    /// Each separator's are padded.
    lengths: &'s [f64],
}

impl<'s> End<'s> {
    /// A start for `way` 0, or an end for 1.
    pub fn new(climb: &mut Climb<'s>, start: Start<'s>, way: usize) -> Result<Self, DecodeError> {
        let opened = climb.opened;
        let padded = |place: usize| opened.places[place].region.parts.separator().len().next_multiple_of(LANES);
        let (mut depth, mut count) =
            opened.upward(start.place).fold((0, 0), |(depth, count), place| (depth + 1, count + padded(place)));
        opened.scratch.budget.spend(8 + 2 * count + depth)?;
        let path = opened.scratch.alloc_slice_fill_default(depth);
        let lengths = opened.scratch.alloc_slice_fill_copy(count, f64::INFINITY);
        climb.begin(start, way);
        for place in opened.upward(start.place) {
            let hubs = climb.pass(f64::INFINITY);
            depth -= 1;
            path[depth] = (place as u32, count as u32);
            count -= padded(place);
            lengths[count..][..hubs.len()].copy_from_slice(hubs);
        }
        Ok(Self { path, lengths })
    }

    /// The length from this start to `end`, which is infinite if there is no path.
    #[inline]
    pub fn length_to(&self, end: &Self) -> f64 {
        let shared = self.path.iter().zip(end.path).take_while(|(one, other)| one == other).last();
        least_sum(&self.lengths[..shared.map_or(0, |(&(_, count), _)| count as usize)], end.lengths)
    }
}
