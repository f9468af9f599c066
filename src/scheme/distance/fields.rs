//! Reads the lengths in a region's piece and in a summary.

use super::lengths::Lengths;
use crate::label::{BitReader, DecodeError};
use crate::scheme::regions::{Open, Slot};

/// Calls `visit` with the start, the end and the length of each link of `region`, in both directions.
#[inline]
pub(super) fn read_links(region: &Open<'_>, mut visit: impl FnMut(Slot, Slot, f64)) -> Result<(), DecodeError> {
    if region.links.is_empty() {
        return Ok(());
    }
    let mut data = region.link_data;
    let back = if data.bit()? { 0 } else { region.links.len() };
    let lengths = Lengths::read(&mut data, back + region.links.len())?;
    for (&(deeper, higher), (out, back)) in region.links.iter().zip(lengths.from(0).zip(lengths.from(back))) {
        visit(deeper, higher, out);
        visit(higher, deeper, back);
    }
    Ok(())
}

/// A table as a summary holds it.
#[derive(Clone, Copy)]
pub(super) struct PackedTable<'a> {
    side: usize,
    symmetric: bool,
    lengths: Lengths<'a>,
}

impl<'a> PackedTable<'a> {
    /// The table of a block with a boundary of `side` nodes, at least two.
    pub fn read(data: &mut BitReader<'a>, side: usize) -> Result<Self, DecodeError> {
        let symmetric = data.bit()?;
        let lengths = Lengths::read(data, side.saturating_mul(side - 1) >> usize::from(symmetric))?;
        Ok(Self { side, symmetric, lengths })
    }

    /// Calls `visit` with the row, the column and the length of each cell off the diagonal.
    #[inline]
    pub fn cells(self, mut visit: impl FnMut(usize, usize, f64)) {
        let mut lengths = self.lengths.from(0);
        for row in 0..self.side {
            for (column, length) in (0..row).zip(&mut lengths) {
                visit(row, column, length);
                if self.symmetric {
                    visit(column, row, length);
                }
            }
            if !self.symmetric {
                (row + 1..self.side).zip(&mut lengths).for_each(|(column, length)| visit(row, column, length));
            }
        }
    }
}
