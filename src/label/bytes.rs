//! Byte-aligned fields: LEB128 numbers, and slices that follow their length.

use super::error::{DecodeError, require};
use crate::nodes::Ids;

const CUT_OFF: &str = "a field runs past the end";

/// Reads fields from the front of a slice.
pub(crate) struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], DecodeError> {
        let (array, rest) = self.0.split_first_chunk().ok_or(DecodeError::Damaged(CUT_OFF))?;
        self.0 = rest;
        Ok(*array)
    }

    pub fn number(&mut self) -> Result<usize, DecodeError> {
        let mut number = 0;
        for shift in (0..35).step_by(7) {
            let [byte] = self.array()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return usize::try_from(number).map_err(|_| DecodeError::Damaged(CUT_OFF));
            }
        }
        Err(DecodeError::Damaged("a number is too long"))
    }

    /// The length of a list whose items take a byte or more each, so it is safe to allocate.
    pub fn count(&mut self) -> Result<usize, DecodeError> {
        let count = self.number()?;
        require(count <= self.0.len(), CUT_OFF)?;
        Ok(count)
    }

    pub fn slice(&mut self) -> Result<&'a [u8], DecodeError> {
        let length = self.count()?;
        let (slice, rest) = self.0.split_at(length);
        self.0 = rest;
        Ok(slice)
    }

    /// So many distinct ids.
    pub fn ids(&mut self, count: usize) -> Result<Ids, DecodeError> {
        let mut ids = Ids::default();
        for position in 0..count {
            require(ids.intern(self.text()?) as usize == position, "an id stands in it twice")?;
        }
        Ok(ids)
    }

    pub fn text(&mut self) -> Result<&'a str, DecodeError> {
        str::from_utf8(self.slice()?).map_err(|_| DecodeError::Damaged("a name is not UTF-8"))
    }
}

pub(crate) fn put_number(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(crate) fn put_slice(out: &mut Vec<u8>, slice: &[u8]) {
    put_number(out, slice.len());
    out.extend(slice);
}

/// How many bytes [`put_number`] writes.
pub(crate) fn number_bytes(number: usize) -> usize {
    (number | 1).ilog2() as usize / 7 + 1
}

/// How many bytes [`put_slice`] writes.
pub(crate) fn slice_bytes(slice: &[u8]) -> usize {
    number_bytes(slice.len()) + slice.len()
}
