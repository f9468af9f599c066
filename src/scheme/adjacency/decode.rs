//! Reads adjacency labels.

use bitvec::prelude::*;

use super::WIDTH_BITS;
use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::failures::{Failures, unordered};

/// Whether a link leads from `from` to `to` after `failures`. Takes O(d) time for each label.
///
/// # Errors
/// [`DecodeError::UnknownLink`] if a failed link is not in the graph, and the errors of labels
/// that are damaged or were not built together.
pub fn adjacent(from: &Label<'_>, to: &Label<'_>, failures: &Failures<'_>) -> Result<bool, DecodeError> {
    failures.check(Scheme::Adjacency, [from, to])?;
    let (from, to) = (Entry::read(from)?, Entry::read(to)?);
    let mut survives = true;
    for node in &failures.0.nodes {
        survives &= ![from.number, to.number].contains(&Entry::read(node)?.number);
    }
    for (position, [one, other]) in failures.0.pairs.iter().enumerate() {
        let (one, other) = (Entry::read(one)?, Entry::read(other)?);
        if !one.leads_to(&other) && !other.leads_to(&one) {
            return Err(DecodeError::UnknownLink(position));
        }
        survives &= unordered(one.number, other.number) != unordered(from.number, to.number);
    }
    Ok(survives && from.leads_to(&to))
}

/// A label's fields.
struct Entry<'a> {
    number: u32,
    width: usize,
    later: &'a BitSlice<u8, Lsb0>,
}

impl<'a> Entry<'a> {
    const OUT: usize = 0;
    const BACK: usize = 1;

    fn read(label: &Label<'a>) -> Result<Self, DecodeError> {
        let split = |bits: &'a BitSlice<u8, Lsb0>, width: usize| {
            let field = bits.get(..width).ok_or(DecodeError::Damaged("it ends before its node's number"))?;
            Ok::<_, DecodeError>((field.load_le::<u32>(), &bits[width..]))
        };
        let (width, rest) = split(label.own.view_bits(), WIDTH_BITS as usize)?;
        let width = width as usize + 1;
        let (number, later) = split(rest, width)?;
        Ok(Self { number, width, later })
    }

    fn lists(&self, other: &Self, direction: usize) -> bool {
        let mut neighbours = self.later.chunks_exact(2 + self.width);
        neighbours.any(|neighbour| neighbour[direction] && neighbour[2..].load_le::<u32>() == other.number)
    }

    fn leads_to(&self, other: &Self) -> bool {
        self.lists(other, Self::OUT) || other.lists(self, Self::BACK)
    }
}
