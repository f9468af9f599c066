//! Reads a label's tails.

use super::super::kernels::lower;
use super::super::lengths::TwoWay;
use crate::label::{BitReader, DecodeError, Label, Pieces, require};
use crate::scheme::regions::number_of;
use crate::scheme::scratch::{Scratch, try_list};

/// Whether a node is surely on no way of the shortest `length`, given the distances `there` and
/// `onward` if they are known. A way by it must be longer by more than rounding could make it.
pub(in super::super) fn is_off_the_way(there: Option<f64>, onward: Option<f64>, length: f64) -> bool {
    length.is_infinite() || there.zip(onward).is_some_and(|(there, onward)| there + onward > length * (1.0 + 1e-9))
}

/// One of a node's tails, and the way to the node that it belongs to.
struct Tail<'s> {
    lengths: TwoWay<'s>,
    /// To there, and from there.
    offsets: [f64; 2],
}

/// What a label says of its node's ancestors.
pub(in super::super) struct Tails<'s> {
    spine: &'s [u8],
    is_sheltered: bool,
    all: &'s [Tail<'s>],
    /// The most ancestors in one of them.
    count: usize,
}

impl<'s> Tails<'s> {
    pub fn read(scratch: &'s Scratch<'s>, label: &Label<'s>) -> Result<Self, DecodeError> {
        let (_, mut own) = number_of(label)?;
        let _places = own.number()?;
        own.next_byte();
        let offsets = own.bit()?.then(|| TwoWay::read(&mut own)).transpose()?;
        let count = offsets.map_or(1, |offsets| offsets.count);
        let mut pieces = Pieces::new();
        label.last_pieces(count + 1, &mut pieces);
        require(pieces.len() == count + 1, "it lacks a tail")?;
        scratch.allowance.spend(8 * count)?;
        let mut ways = [0, 1].map(|way| offsets.map(|all| all.way(way)));
        let tails = pieces[..count].iter().map(|piece| {
            let offsets = ways.each_mut().map(|way| way.as_mut().and_then(Iterator::next).unwrap_or(0.0));
            Ok(Tail { lengths: TwoWay::read(&mut BitReader::new(piece.bytes))?, offsets })
        });
        let all = try_list(scratch, tails)?.into_bump_slice();
        let longest = all.iter().map(|tail| tail.lengths.count).max().unwrap_or(0);
        Ok(Self { spine: pieces[count].bytes, is_sheltered: offsets.is_some(), all, count: longest })
    }

    /// How many ancestors the two nodes have in common, as far as both have lengths for them. `None`
    /// if they share a shelter, where a way need not touch any.
    pub fn shared(&self, other: &Self) -> Result<Option<usize>, DecodeError> {
        if self.is_sheltered && self.spine == other.spine {
            return Ok(None);
        }
        let (mut one, mut two, mut shared) = (BitReader::new(self.spine), BitReader::new(other.spine), 0_usize);
        for _ in 0..one.count()?.min(two.count()?) {
            if one.bit()? != two.bit()? {
                break;
            }
            shared = shared.saturating_add(one.number()?.min(two.number()?) as usize);
        }
        Ok(Some(shared.min(self.count).min(other.count)))
    }

    /// The distances to the first `count` ancestors for `way` 0, or from them for 1.
    pub fn lengths(&self, scratch: &'s Scratch<'s>, way: usize, count: usize) -> Result<&'s [f64], DecodeError> {
        let count = count.min(self.count);
        scratch.allowance.spend(2 * count)?;
        let (best, row) =
            (scratch.alloc_slice_fill_copy(count, f64::INFINITY), scratch.alloc_slice_fill_default(count));
        for tail in self.all {
            let row = &mut row[..count.min(tail.lengths.count)];
            row.iter_mut().zip(tail.lengths.way(way)).for_each(|(cell, length)| *cell = length);
            lower(best, tail.offsets[way], row);
        }
        Ok(best)
    }

    /// The distance to the `other` node with no failures, unless they share a shelter.
    pub fn distance(&self, scratch: &'s Scratch<'s>, other: &Self) -> Result<Option<f64>, DecodeError> {
        let Some(shared) = self.shared(other)? else { return Ok(None) };
        Ok(Some(match (self.all, other.all) {
            ([up], [down]) => {
                up.offsets[0] + least_sum(up.lengths.way(0).take(shared), down.lengths.way(1)) + down.offsets[1]
            }
            _ => Self::meet(self.lengths(scratch, 0, shared)?, other.lengths(scratch, 1, shared)?),
        }))
    }

    /// The least sum of a length to an ancestor and one from it.
    pub fn meet(up: &[f64], down: &[f64]) -> f64 {
        least_sum(up.iter().copied(), down.iter().copied())
    }
}

fn least_sum(up: impl Iterator<Item = f64>, down: impl Iterator<Item = f64>) -> f64 {
    up.zip(down).map(|(up, down)| up + down).fold(f64::INFINITY, |best, sum| if sum < best { sum } else { best })
}
