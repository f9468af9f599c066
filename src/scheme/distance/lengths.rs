//! Arrays of lengths, packed to the width of their largest and read in place.
//!
//! A 6-bit field gives the width. The value with all bits set stands for "no path". Width 0 says that the lengths are
//! not all whole, and follow as 64-bit floats.

use super::kernels::{Packed, lower_packed};
use crate::label::{BitReader, DecodeError, WIDEST, require};

pub(super) const WIDTH_BITS: u32 = 6;

/// A view of packed lengths.
#[derive(Clone, Copy)]
pub(super) struct Lengths<'a> {
    start: BitReader<'a>,
    width: u32,
}

impl<'a> Lengths<'a> {
    #[inline]
    pub fn read(reader: &mut BitReader<'a>, count: usize) -> Result<Self, DecodeError> {
        let width = reader.field(WIDTH_BITS)? as u32;
        require(width <= WIDEST, "its lengths are too wide")?;
        let start = *reader;
        reader.skip(count.saturating_mul(if width == 0 { 64 } else { width as usize }))?;
        Ok(Self { start, width })
    }

    /// The lengths from position `first` on. Past the last the values are invalid.
    #[inline]
    pub fn from(self, first: usize) -> impl Iterator<Item = f64> {
        (first..).map(move |index| self.get(index))
    }

    /// The length at `index`: never negative, and infinite where there is no path.
    #[inline]
    fn get(&self, index: usize) -> f64 {
        if self.width == 0 {
            let bits = self.start.peek(64 * index, 32) | self.start.peek(64 * index + 32, 32) << 32;
            return f64::from_bits(bits).abs().min(f64::INFINITY);
        }
        let units = self.start.peek(self.width as usize * index, self.width);
        if units == (1 << self.width) - 1 { f64::INFINITY } else { units as i64 as f64 }
    }
}

/// Lengths to some nodes and from them: their count, whether both are the same, then one array.
#[derive(Clone, Copy)]
pub(super) struct TwoWay<'a> {
    pub count: usize,
    /// Where the lengths of the second direction start.
    back: usize,
    lengths: Lengths<'a>,
}

impl<'a> TwoWay<'a> {
    #[inline]
    pub fn read(reader: &mut BitReader<'a>) -> Result<Self, DecodeError> {
        let count = reader.count()?;
        let back = if reader.bit()? { 0 } else { count };
        Ok(Self { count, back, lengths: Lengths::read(reader, count + back)? })
    }

    /// The lengths to the nodes for 0, or from them for 1.
    #[inline]
    pub fn way(self, way: usize) -> impl Iterator<Item = f64> {
        self.lengths.from(way * self.back)
    }

    /// Lowers the first `count` of `known` to `first` plus the lengths of one [way](Self::way), as far as there are any.
    /// `known` is as [`lower_packed`] needs it.
    #[inline]
    pub fn lower(self, way: usize, first: f64, known: &mut [f64], count: usize) -> Result<(), DecodeError> {
        let (Lengths { mut start, width }, count) = (self.lengths, count.min(self.count));
        if width == 0 {
            known[..count].iter_mut().zip(self.way(way)).for_each(|(known, length)| *known = known.min(first + length));
        } else {
            start.skip(way * self.back * width as usize)?;
            lower_packed(known, first, Packed { start, width, count });
        }
        Ok(())
    }
}
