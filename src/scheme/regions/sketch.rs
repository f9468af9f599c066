//! The part of the separator tree that some labels show.
//!
//! Marking a label *opens* the regions round its node. A child that stays *closed* holds no
//! marked node, so whatever fails, its summary is still true. The open regions' links and the
//! closed regions' summaries together stand for the whole graph.

use crate::label::{BitReader, CacheEntry, DecodeError, Label, Piece, Pieces, require};
use crate::scheme::LinkChange;
use crate::scheme::failures::{Failures, unordered};
use crate::scheme::overrides::{Marked, Overrides};
use crate::scheme::scratch::{List, Scratch, Set, try_list};

/// The steps that a slot, a link and a block cost, for what a decoder keeps of each.
const ITEM_STEPS: usize = 16;

pub(in crate::scheme) const MISFIT: &str = "its pieces do not fit together";

/// A node of an open region's bag, counting from 0 in the order in which the sketch met them.
pub(in crate::scheme) type Slot = u32;

/// The number of the node that has `label`, and the rest of the label's own bytes.
pub(in crate::scheme) fn number_of<'a>(label: &Label<'a>) -> Result<(u32, BitReader<'a>), DecodeError> {
    let mut own = BitReader::new(label.own);
    Ok((own.number()?, own))
}

/// The number by which a distance or connectivity labeling knows the node of `label`.
pub(crate) fn node_number(label: &Label<'_>) -> Result<u32, DecodeError> {
    Ok(number_of(label)?.0)
}

/// A region that holds a marked node.
pub(in crate::scheme) struct Open<'a> {
    /// Each link's deeper and higher end.
    pub links: &'a [(Slot, Slot)],
    /// The scheme's data on those links.
    pub link_data: BitReader<'a>,
    piece: &'a [u8],
    depth: usize,
    /// The number of the region's first node.
    pub first: u32,
    /// Its boundary, then its separator, in rising order.
    pub bag: &'a [Slot],
    pub boundary: usize,
    children: List<'a, Child<'a>>,
}

struct Child<'a> {
    /// The number of its first node.
    first: u32,
    open: Option<usize>,
    summary: Option<Piece<'a>>,
}

impl<'a> Open<'a> {
    /// The first number of each child, and the child if it is closed.
    pub fn children(&self) -> impl Iterator<Item = (u32, Option<Result<Closed<'a>, DecodeError>>)> {
        let closed = |child: &Child<'a>| {
            let Piece { bytes, cache_entry } = child.summary.ok_or(DecodeError::Damaged(MISFIT))?;
            let mut blocks = BitReader::new(bytes);
            blocks.skip(2)?;
            Ok(Closed { parent_bag: self.bag, first: child.first, depth: self.depth + 1, cache_entry, blocks })
        };
        self.children.iter().map(move |child| (child.first, child.open.is_none().then(|| closed(child))))
    }

    pub fn separator(&self) -> &[Slot] {
        &self.bag[self.boundary..]
    }
}

/// A region that holds no marked node, though its parent does.
#[derive(Clone, Copy)]
pub(in crate::scheme) struct Closed<'a> {
    pub parent_bag: &'a [Slot],
    /// The number of its first node.
    pub first: u32,
    /// How many regions lie round it.
    pub depth: usize,
    /// Its summary's place in the cache.
    pub cache_entry: Option<CacheEntry<'a>>,
    blocks: BitReader<'a>,
}

impl<'a> Closed<'a> {
    /// Calls `read` with each block's boundary. It must read the block's data.
    pub fn blocks(
        mut self,
        scratch: &'a Scratch<'a>,
        mut read: impl FnMut(&'a [Slot], &mut BitReader<'a>) -> Result<(), DecodeError>,
    ) -> Result<(), DecodeError> {
        (0..self.blocks.count()?).try_for_each(|_| {
            read(subset(scratch, &mut self.blocks, self.parent_bag)?.into_bump_slice(), &mut self.blocks)
        })
    }
}

/// The slots of `bag` that a subset picks, in their order.
fn subset<'a>(
    scratch: &'a Scratch<'a>,
    reader: &mut BitReader<'_>,
    bag: &[Slot],
) -> Result<List<'a, Slot>, DecodeError> {
    let mut picked = List::with_capacity_in(bag.len().min(64), scratch);
    reader.members(bag.len(), |index| picked.push(bag[index]))?;
    scratch.budget.spend(4 * ITEM_STEPS + picked.len())?;
    Ok(picked)
}

/// What has failed or changed, by slot.
pub(in crate::scheme) struct Failed<'a> {
    pub nodes: List<'a, Slot>,
    pub overrides: Overrides<'a>,
}

/// The open regions, each after its parent.
pub(in crate::scheme) struct Sketch<'a> {
    pub scratch: &'a Scratch<'a>,
    regions: List<'a, Open<'a>>,
    /// The number of each slot's node.
    numbers: List<'a, u32>,
    /// The depth and the first node of the outermost region.
    top: (usize, u32),
}

impl<'a> Sketch<'a> {
    pub fn new(scratch: &'a Scratch<'a>) -> Self {
        Self {
            scratch,
            regions: List::with_capacity_in(64, scratch),
            numbers: List::with_capacity_in(512, scratch),
            top: (0, 0),
        }
    }

    /// A sketch of the inside of `closed` alone. Its first slots are the bag of the parent.
    pub fn inside<'b>(&self, scratch: &'b Scratch<'b>, closed: &Closed<'_>) -> Sketch<'b> {
        Sketch::below(scratch, (closed.depth, closed.first), closed.parent_bag.iter().map(|&slot| self.number(slot)))
    }

    /// A sketch of the region that has this depth and first node. Its first slots are the numbers of the `parent_bag`.
    pub fn below(scratch: &'a Scratch<'a>, top: (usize, u32), parent_bag: impl Iterator<Item = u32>) -> Self {
        Self { scratch, regions: List::new_in(scratch), numbers: List::from_iter_in(parent_bag, scratch), top }
    }

    pub fn number(&self, slot: Slot) -> u32 {
        self.numbers[slot as usize]
    }

    pub fn slot_count(&self) -> usize {
        self.numbers.len()
    }

    /// Opens the regions round the node of `label`, and returns that node's slot.
    pub fn mark(&mut self, label: &Label<'a>) -> Result<Slot, DecodeError> {
        let ((number, _), mut pieces) = (number_of(label)?, Pieces::new());
        label.last_pieces(usize::MAX, &mut pieces);
        self.scratch.budget.spend(pieces.len())?;
        let (mut current, mut depth) = (None, 0);
        // The node's slot and how many summaries are still to come, once its own region is reached.
        let mut home = None;
        for &piece in &pieces {
            // What follows the path is the scheme's own business.
            if let Some((_, 0)) = home {
                break;
            }
            let mut reader = BitReader::new(piece.bytes);
            let (is_summary, side) = (reader.bit()?, reader.index(2)?);
            depth += usize::from(!is_summary);
            if depth <= self.top.0 {
                continue;
            }
            if is_summary {
                let region = current.ok_or(DecodeError::Damaged(MISFIT))?;
                self.child(region, side)?.summary = Some(piece);
                home = home.map(|(slot, summaries)| (slot, summaries - 1));
            } else {
                let entered = self.enter(current, side, piece.bytes, reader)?;
                let region = &self.regions[entered];
                let slot = region.separator().get(number.wrapping_sub(region.first) as usize);
                (current, home) = (Some(entered), slot.map(|&slot| (slot, region.children.len())));
            }
        }
        home.map(|(slot, _)| slot).ok_or(DecodeError::Damaged(MISFIT))
    }

    pub fn mark_all(&mut self, labels: &[Label<'a>]) -> Result<List<'a, Slot>, DecodeError> {
        try_list(self.scratch, labels.iter().map(|label| self.mark(label)))
    }

    /// Marks the nodes that `failures` and `more` changes name.
    pub fn mark_failures(
        &mut self,
        failures: &Failures<'a>,
        more: &[LinkChange<'a>],
    ) -> Result<Failed<'a>, DecodeError> {
        let marked = Marked::new(self.scratch, failures, more, |label| self.mark(label))?;
        let unlinked = self.unlinked(marked.named_pairs());
        let overrides = marked.overrides(|one, other| !unlinked.contains(&unordered(one, other)))?;
        Ok(Failed { nodes: marked.nodes, overrides })
    }

    pub fn open(&self) -> &[Open<'a>] {
        &self.regions
    }

    pub fn closed(&self) -> impl Iterator<Item = Result<Closed<'a>, DecodeError>> {
        self.regions.iter().flat_map(Open::children).filter_map(|(_, closed)| closed)
    }

    /// Those of the [`unordered`] `pairs` of marked nodes that have no link.
    ///
    /// A link lives in the piece of its deeper end, which is open because that end is marked.
    fn unlinked(&self, pairs: impl Iterator<Item = (Slot, Slot)>) -> Set<'a, (Slot, Slot)> {
        let mut unlinked = Set::with_hasher_in(Default::default(), &self.scratch.room);
        unlinked.extend(pairs);
        if !unlinked.is_empty() {
            for &(deeper, higher) in self.regions.iter().flat_map(|region| region.links) {
                unlinked.remove(&unordered(deeper, higher));
            }
        }
        unlinked
    }

    fn child(&mut self, region: usize, side: usize) -> Result<&mut Child<'a>, DecodeError> {
        self.regions[region].children.get_mut(side).ok_or(DecodeError::Damaged(MISFIT))
    }

    /// The region of `piece`, opened now unless an earlier label did that.
    fn enter(
        &mut self,
        parent: Option<usize>,
        side: usize,
        piece: &'a [u8],
        mut reader: BitReader<'a>,
    ) -> Result<usize, DecodeError> {
        let next = self.regions.len();
        let region = match parent {
            Some(parent) => *self.child(parent, side)?.open.get_or_insert(next),
            None => 0,
        };
        if let Some(known) = self.regions.get(region) {
            require(
                std::ptr::eq(known.piece, piece) || known.piece == piece,
                "it disagrees with another label of its labeling",
            )?;
            return Ok(region);
        }

        let (mut bag, (depth, first)) = match parent.map(|parent| &self.regions[parent]) {
            Some(parent) => {
                (subset(self.scratch, &mut reader, parent.bag)?, (parent.depth + 1, parent.children[side].first))
            }
            None => {
                let outer = List::from_iter_in(0..self.numbers.len() as Slot, self.scratch);
                (subset(self.scratch, &mut reader, &outer)?, self.top)
            }
        };
        let (boundary, child_count) = (bag.len(), reader.index(3)?);
        let offsets = [0, if child_count == 2 { reader.number()? } else { 0 }];
        let separator = reader.count()?;
        self.scratch.budget.spend(ITEM_STEPS * separator)?;
        let mut links = List::with_capacity_in(2 * separator, self.scratch);
        bag.reserve(separator);
        for offset in 0..separator {
            let (slot, earlier) = (self.numbers.len() as Slot, links.len());
            self.numbers.push(first.wrapping_add(offset as u32));
            reader.members(bag.len(), |higher| links.push((slot, bag[higher])))?;
            self.scratch.budget.spend(ITEM_STEPS * (links.len() - earlier))?;
            bag.push(slot);
        }
        let after_separator = first.wrapping_add((bag.len() - boundary) as u32);
        let child = |&offset| Child { first: after_separator.wrapping_add(offset), open: None, summary: None };
        let children = List::from_iter_in(offsets[..child_count].iter().map(child), self.scratch);
        let (links, bag) = (links.into_bump_slice(), bag.into_bump_slice());
        self.regions.push(Open { links, link_data: reader, piece, depth, first, bag, boundary, children });
        Ok(region)
    }
}
