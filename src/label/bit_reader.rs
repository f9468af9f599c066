//! Reads the bit-packed fields of a piece, least significant bit first.
//!
//! The bytes come from clients. Every list item costs at least one bit, and a list's length is
//! checked against the bits that are left, so no read allocates more than its input justifies.

use super::error::{DecodeError, require};

/// The widest field that one unaligned load is sure to hold.
pub(crate) const WIDEST: u32 = 56;

const CUT_OFF: &str = "a piece ends in the middle of a field";
const OUT_OF_RANGE: &str = "a number in it is out of range";

/// The bits that an index below `count` needs.
pub(crate) fn index_width(count: usize) -> u32 {
    usize::BITS - count.saturating_sub(1).leading_zeros()
}

/// A position in a piece.
#[derive(Clone, Copy)]
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The `width` bits that lie `offset` bits ahead, with zeros past the end.
    #[inline]
    pub fn peek(&self, offset: usize, width: u32) -> u64 {
        let position = self.position + offset;
        let rest = self.bytes.get(position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(chunk) => u64::from_le_bytes(*chunk),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (position % 8) & ((1 << width) - 1)
    }

    fn remaining(&self) -> usize {
        self.bytes.len() * 8 - self.position
    }

    /// The bytes from the current one on, and how many bits of that one are read.
    #[cfg(target_arch = "x86_64")]
    pub fn rest(&self) -> (&'a [u8], usize) {
        (&self.bytes[self.position / 8..], self.position % 8)
    }

    /// The bytes of which no bit is read yet.
    pub fn later_bytes(&self) -> &'a [u8] {
        &self.bytes[self.position.div_ceil(8)..]
    }

    /// Passes over the rest of the current byte, and says whether any byte is left.
    pub fn next_byte(&mut self) -> bool {
        self.position = self.position.next_multiple_of(8);
        self.remaining() > 0
    }

    #[inline]
    pub fn skip(&mut self, bits: usize) -> Result<(), DecodeError> {
        require(bits <= self.remaining(), CUT_OFF)?;
        self.position += bits;
        Ok(())
    }

    /// A field of `width` bits, at most [`WIDEST`].
    #[inline]
    pub fn field(&mut self, width: u32) -> Result<u64, DecodeError> {
        let value = self.peek(0, width);
        self.skip(width as usize)?;
        Ok(value)
    }

    #[inline]
    pub fn bit(&mut self) -> Result<bool, DecodeError> {
        Ok(self.field(1)? == 1)
    }

    /// One of `count` things, in as few bits as tell them apart.
    #[inline]
    pub fn index(&mut self, count: usize) -> Result<usize, DecodeError> {
        let index = self.field(index_width(count))? as usize;
        require(index < count, OUT_OF_RANGE)?;
        Ok(index)
    }

    /// A number in Elias's gamma code, which spends few bits on small ones.
    #[inline]
    pub fn number(&mut self) -> Result<u32, DecodeError> {
        let word = self.peek(0, WIDEST);
        let width = word.trailing_zeros();
        require(width < 32, OUT_OF_RANGE)?;
        let rest = if 2 * width < WIDEST { word >> (width + 1) } else { self.peek(width as usize + 1, width) };
        self.skip(2 * width as usize + 1)?;
        Ok(((1 << width) + (rest & ((1 << width) - 1)) - 1) as u32)
    }

    /// A [number](Self::number) that must be less than `bound`.
    #[inline]
    pub fn number_below(&mut self, bound: usize) -> Result<usize, DecodeError> {
        let number = self.number()? as usize;
        require(number < bound, OUT_OF_RANGE)?;
        Ok(number)
    }

    /// Any 64-bit number, as its width and then its bits.
    pub fn wide(&mut self) -> Result<u64, DecodeError> {
        let width = self.number_below(65)? as u32;
        Ok(self.field(width.min(32))? | self.field(width.saturating_sub(32))? << 32)
    }

    /// A [wide](Self::wide) number with its sign in the lowest bit.
    pub fn signed(&mut self) -> Result<i64, DecodeError> {
        let coded = self.wide()?;
        Ok((coded >> 1) as i64 ^ -((coded & 1) as i64))
    }

    /// The length of a list whose items take a bit or more each.
    #[inline]
    pub fn count(&mut self) -> Result<usize, DecodeError> {
        self.number_below(self.remaining())
    }

    /// A [count](Self::count), and that many items.
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<Vec<T>, DecodeError> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    /// Visits the members of a subset of `0..universe` in rising order.
    #[inline]
    pub fn members(&mut self, universe: usize, mut visit: impl FnMut(usize)) -> Result<(), DecodeError> {
        let sparse = self.bit()?;
        if sparse {
            let mut next = 0;
            for _ in 0..self.count()? {
                let gap = self.number_below(universe - next)?;
                visit(next + gap);
                next += gap + 1;
            }
            return Ok(());
        }
        for start in (0..universe).step_by(WIDEST as usize) {
            let mut word = self.field((universe - start).min(WIDEST as usize) as u32)?;
            while word != 0 {
                visit(start + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        Ok(())
    }
}
