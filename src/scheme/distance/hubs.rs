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

use super::kernels::{LANES, PACKED_LANES, least_sum, prefetch};
use super::lengths::TwoWay;
use crate::label::{BitReader, DecodeError, Label, Pieces, require};
use crate::scheme::regions::number_of;
use crate::scheme::scratch::Scratch;

/// Whether a node is certainly on no shortest path of this `length`, given its distances `there` and `onward` if they
/// are known. A path through it must be longer by more than any rounding error.
pub(super) fn is_off_the_route(there: Option<f64>, onward: Option<f64>, length: f64) -> bool {
    length.is_infinite() || there.zip(onward).is_some_and(|(there, onward)| there + onward > length * (1.0 + 1e-9))
}

/// The distances between the node of `label` and the boundary of its leaf cell, through the cell only, if it is in one.
#[inline]
pub(super) fn cell_offsets<'a>(label: &Label<'a>) -> Result<Option<TwoWay<'a>>, DecodeError> {
    let (_, mut own) = number_of(label)?;
    let _places = own.number()?;
    own.next_byte();
    own.bit()?.then(|| TwoWay::read(&mut own)).transpose()
}

/// How many regions lie round the node of `label`, down to its leaf cell if it has one.
pub(super) fn spine_length(label: &Label<'_>) -> Option<usize> {
    let mut pieces = Pieces::new();
    label.last_pieces(1, &mut pieces);
    BitReader::new(pieces.first()?.bytes).count().ok()
}

/// A node's distances to its hubs, as its label stores them.
pub(super) struct HubDistances<'s> {
    spine: &'s [u8],
    /// Its own hub list, or those of its leaf cell's boundary.
    lists: &'s [&'s [u8]],
    /// In a leaf cell, the distances to the boundary.
    offsets: Option<TwoWay<'s>>,
}

impl<'s> HubDistances<'s> {
    /// It only starts to fetch the lists, so read all labels of a question before using any.
    pub fn read(scratch: &'s Scratch<'s>, label: &Label<'s>) -> Result<Self, DecodeError> {
        let offsets = cell_offsets(label)?;
        let count = offsets.map_or(1, |offsets| offsets.count);
        let mut pieces = Pieces::new();
        label.last_pieces(count + 1, &mut pieces);
        require(pieces.len() == count + 1, "it lacks a hub list")?;
        scratch.budget.spend(8 * count)?;
        pieces.iter().for_each(|piece| prefetch(piece.bytes, 4));
        let lists = scratch.alloc_slice_fill_iter(pieces[..count].iter().map(|piece| piece.bytes));
        Ok(Self { spine: pieces[count].bytes, lists, offsets })
    }

    /// How many hubs the two nodes have in common. `None` if they share a leaf cell, where a path need not pass any hub.
    pub fn shared(&self, other: &Self) -> Result<Option<usize>, DecodeError> {
        if self.offsets.is_some() && self.spine == other.spine {
            return Ok(None);
        }
        let (mut one, mut two, mut shared) = (BitReader::new(self.spine), BitReader::new(other.spine), 0_usize);
        for _ in 0..one.count()?.min(two.count()?) {
            if one.bit()? != two.bit()? {
                break;
            }
            shared = shared.saturating_add(one.number()?.min(two.number()?) as usize);
        }
        Ok(Some(shared))
    }

    /// The distances to at most the first `count` hubs for `way` 0, or from them for 1. The list is padded.
    pub fn lengths(&self, scratch: &'s Scratch<'s>, way: usize, count: usize) -> Result<&'s [f64], DecodeError> {
        // A length takes a bit at least.
        let count = count.min(8 * self.lists.iter().map(|list| list.len()).max().unwrap_or(0));
        scratch.budget.spend(count)?;
        let best = scratch.alloc_slice_fill_copy(count.next_multiple_of(PACKED_LANES), f64::INFINITY);
        let mut offsets = self.offsets.map(|offsets| offsets.way(way));
        for list in self.lists {
            let offset = offsets.as_mut().and_then(Iterator::next).unwrap_or(0.0);
            TwoWay::read(&mut BitReader::new(list))?.lower(way, offset, best, count)?;
        }
        Ok(best)
    }

    /// The distances to all its hubs, or from them.
    pub fn all_lengths(&self, scratch: &'s Scratch<'s>, way: usize) -> Result<&'s [f64], DecodeError> {
        self.lengths(scratch, way, Self { offsets: None, ..*self }.shared(self)?.unwrap_or(0))
    }

    /// The distance to the `other` node with no failures, unless they share a leaf cell.
    pub fn distance(&self, scratch: &'s Scratch<'s>, other: &Self) -> Result<Option<f64>, DecodeError> {
        let Some(shared) = self.shared(other)? else { return Ok(None) };
        Ok(Some(least_sum(self.lengths(scratch, 0, shared)?, other.lengths(scratch, 1, shared)?)))
    }
}

/// The least sum of a length to one of the first `shared` hubs and the length from it.
pub(super) fn least_shared_sum(up: &[f64], down: &[f64], shared: usize) -> f64 {
    let shared = shared.min(up.len()).min(down.len());
    let whole = shared / LANES * LANES;
    (whole..shared).map(|hub| up[hub] + down[hub]).fold(least_sum(&up[..whole], down), f64::min)
}
