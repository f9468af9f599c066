//! Distances without a search, which hold while no failure lies on a shortest path.
//!
//! A node's *hubs* are the separator nodes of the regions that contain it, from the root down to itself. Its *hub list*
//! has its distance to each of them within that hub's own region. A shortest path has a highest node, which is a hub of
//! both its ends, so a distance is the least sum over the common prefix of two hub lists.
//!
//! In a large graph most nodes lie in a *leaf cell*: a small region with a short boundary. Such a node has no hub list
//! of its own. Its label holds those of the boundary, and its distances to the boundary, so few lists are stored.
//!
//! ```text
//! hub list: count, symmetric, lengths: to each hub, then unless symmetric from each
//! spine:    for each region down to the node's own or its leaf cell: side, separator size (0 for a cell)
//! own:      from a new byte: whether it is in a leaf cell; if so, a list like a hub list for the cell's boundary
//! ```
//!
//! The hub lists and then the spine are a label's last pieces.

use super::kernels::lower;
use super::lengths::TwoWay;
use crate::label::{BitReader, DecodeError, Label, Pieces, require};
use crate::scheme::regions::number_of;
use crate::scheme::scratch::{Scratch, try_list};

/// Whether a node is certainly on no shortest path of this `length`, given its distances `there` and `onward` if they
/// are known. A path through it must be longer by more than any rounding error.
pub(super) fn is_off_the_route(there: Option<f64>, onward: Option<f64>, length: f64) -> bool {
    length.is_infinite() || there.zip(onward).is_some_and(|(there, onward)| there + onward > length * (1.0 + 1e-9))
}

/// One of the hub lists in a label.
struct HubList<'s> {
    lengths: TwoWay<'s>,
    /// The distances to and from the node that the list belongs to.
    offsets: [f64; 2],
}

/// A node's distances to its hubs, as its label stores them.
pub(super) struct HubDistances<'s> {
    spine: &'s [u8],
    is_in_cell: bool,
    all: &'s [HubList<'s>],
    /// The most hubs in one list.
    count: usize,
}

impl<'s> HubDistances<'s> {
    pub fn read(scratch: &'s Scratch<'s>, label: &Label<'s>) -> Result<Self, DecodeError> {
        let (_, mut own) = number_of(label)?;
        let _places = own.number()?;
        own.next_byte();
        let offsets = own.bit()?.then(|| TwoWay::read(&mut own)).transpose()?;
        let count = offsets.map_or(1, |offsets| offsets.count);
        let mut pieces = Pieces::new();
        label.last_pieces(count + 1, &mut pieces);
        require(pieces.len() == count + 1, "it lacks a hub list")?;
        scratch.budget.spend(8 * count)?;
        let mut ways = [0, 1].map(|way| offsets.map(|all| all.way(way)));
        let hubs = pieces[..count].iter().map(|piece| {
            let offsets = ways.each_mut().map(|way| way.as_mut().and_then(Iterator::next).unwrap_or(0.0));
            Ok::<_, DecodeError>(HubList { lengths: TwoWay::read(&mut BitReader::new(piece.bytes))?, offsets })
        });
        let all = try_list(scratch, hubs)?.into_bump_slice();
        let longest = all.iter().map(|hub_list| hub_list.lengths.count).max().unwrap_or(0);
        Ok(Self { spine: pieces[count].bytes, is_in_cell: offsets.is_some(), all, count: longest })
    }

    /// How many hubs the two nodes have in common, as far as both have lengths for them. `None` if they share a leaf
    /// cell, where a path need not pass any hub.
    pub fn shared(&self, other: &Self) -> Result<Option<usize>, DecodeError> {
        if self.is_in_cell && self.spine == other.spine {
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

    /// The distances to the first `count` hubs for `way` 0, or from them for 1.
    pub fn lengths(&self, scratch: &'s Scratch<'s>, way: usize, count: usize) -> Result<&'s [f64], DecodeError> {
        let count = count.min(self.count);
        scratch.budget.spend(2 * count)?;
        let (best, row) =
            (scratch.alloc_slice_fill_copy(count, f64::INFINITY), scratch.alloc_slice_fill_default(count));
        for hub_list in self.all {
            let row = &mut row[..count.min(hub_list.lengths.count)];
            row.iter_mut().zip(hub_list.lengths.way(way)).for_each(|(cell, length)| *cell = length);
            lower(best, hub_list.offsets[way], row);
        }
        Ok(best)
    }

    /// The distance to the `other` node with no failures, unless they share a leaf cell.
    pub fn distance(&self, scratch: &'s Scratch<'s>, other: &Self) -> Result<Option<f64>, DecodeError> {
        let Some(shared) = self.shared(other)? else { return Ok(None) };
        Ok(Some(match (self.all, other.all) {
            ([up], [down]) => {
                up.offsets[0] + least_sum(up.lengths.way(0).take(shared), down.lengths.way(1)) + down.offsets[1]
            }
            _ => Self::min_sum(self.lengths(scratch, 0, shared)?, other.lengths(scratch, 1, shared)?),
        }))
    }

    /// The least sum of a length to a hub and one from it.
    pub fn min_sum(up: &[f64], down: &[f64]) -> f64 {
        least_sum(up.iter().copied(), down.iter().copied())
    }
}

fn least_sum(up: impl Iterator<Item = f64>, down: impl Iterator<Item = f64>) -> f64 {
    up.zip(down).map(|(up, down)| up + down).fold(f64::INFINITY, |best, sum| if sum < best { sum } else { best })
}
