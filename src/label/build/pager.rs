//! Cuts a labeling into pages, so that a label is read without the rest.
//!
//! A *node page* has the labels of nodes that are close in the tree, with all their steps. A piece that several node
//! pages need is in a *piece page*, which has no steps and no nodes. So a label takes two rounds of reads: its node page,
//! and then all piece pages that this names.
//!
//! ```text
//! shared:  their count, then for each piece its page and its position there
//! labels:  the count of nodes, then a set
//! notes:   in the node page of a tile: what an edit needs, and then its length in 4 little-endian bytes
//! ```

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use xxhash_rust::xxh3::xxh3_128;

use super::{PageWriter, Part};
use crate::error::Error;
use crate::label::bytes::ByteReader;
use crate::label::pieces::{Path, SharedPiece, Step};
use crate::label::{DecodeError, LabelSet, LabelingCache};
use crate::nodes::Node;

/// A page ends once it has about so many bytes.
pub(crate) const PAGE_BYTES: usize = 16 << 10;

/// A shorter piece is copied into each page that needs it, which costs less than naming it.
const SHARED_BYTES: usize = 48;

const SLOT_BITS: u32 = 8;

/// The most labels in a page.
pub(crate) const PAGE_NODES: usize = 1 << SLOT_BITS;

/// The number of a page, and a position in it.
pub(crate) type PieceAddress = (u32, u32);

/// Where a node's label is: the number of its page, and its slot there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Address(pub u32);

impl Address {
    pub fn new(page: u32, slot: usize) -> Result<Self, Error> {
        // The last page would have the addresses that stand for none.
        let first = page.checked_mul(1 << SLOT_BITS).filter(|&first| first < u32::MAX << SLOT_BITS);
        let too_many = || Error::over_budget("the labeling has more pages than a store can number");
        first.map(|first| Self(first + slot as u32)).ok_or_else(too_many)
    }

    pub fn page(self) -> u32 {
        self.0 >> SLOT_BITS
    }

    pub fn slot(self) -> usize {
        self.0 as usize % (1 << SLOT_BITS)
    }
}

/// Stores a page that has the labels of some nodes, and gives its number.
type Write<'w> = &'w mut dyn FnMut(&[u8], &[Node]) -> Result<u32, Error>;

#[derive(Default)]
pub(crate) struct Pager {
    /// Where each piece in a piece page is, by its hash. The parts of a labeling may repeat some.
    shared: FxHashMap<u128, PieceAddress>,
}

impl Pager {
    /// Writes the pages of `part`.
    pub fn add(&mut self, Part { nodes, set }: &Part, write: Write<'_>) -> Result<(), Error> {
        let mut slots = Vec::from_iter(0..set.node_count() as u32);
        slots.sort_by_key(|&slot| set.paths.get(slot as usize).first());
        let (pages, users) = cut(set, &slots);
        let shared = self.share(set, &users, write)?;
        pages.into_iter().map(|page| &slots[page]).try_for_each(|slots| {
            write(&node_page(set, slots, &shared), &Vec::from_iter(slots.iter().map(|&slot| nodes[slot as usize])))
                .map(drop)
        })
    }

    /// Writes the pieces that several pages use, and gives the address of each piece that is in a piece page.
    fn share(
        &mut self,
        set: &LabelSet,
        users: &[Range<usize>],
        write: Write<'_>,
    ) -> Result<Vec<Option<PieceAddress>>, Error> {
        let (mut addresses, mut new) = (vec![None; users.len()], Vec::new());
        for piece in (0..users.len()).filter(|&piece| set.tree.pieces.get(piece).len() >= SHARED_BYTES) {
            let hash = xxh3_128(set.tree.pieces.get(piece));
            addresses[piece] = self.shared.get(&hash).copied();
            new.extend((addresses[piece].is_none() && users[piece].len() > 1).then_some((piece, hash)));
        }
        // Pieces from the same few levels of the tree stand together, so that a path passes few pages.
        new.sort_by_key(|&(piece, _)| (Reverse(users[piece].len().ilog(16)), users[piece].start));
        let (mut page, mut first) = (PageWriter::default(), 0);
        for (last, &(piece, _)) in new.iter().enumerate() {
            page.own(set.tree.pieces.get(piece));
            if page.piece_bytes() >= PAGE_BYTES || last + 1 == new.len() {
                let page = write(&std::mem::take(&mut page).finish(), &[])?;
                for (position, &(piece, hash)) in (0..).zip(&new[first..=last]) {
                    addresses[piece] = Some((page, position));
                    self.shared.insert(hash, (page, position));
                }
                first = last + 1;
            }
        }
        Ok(addresses)
    }
}

/// Calls `is_new` for the steps of the label in `slot`, on each path from its end back to a step that is not new.
fn walk(set: &LabelSet, slot: u32, mut is_new: impl FnMut(Path) -> bool) {
    for mut path in set.paths.get(slot as usize).iter().copied() {
        while path != 0 && is_new(path) {
            path = set.tree.steps[path as usize - 1].before;
        }
    }
}

/// The range of `slots` that each node page takes, and for each piece the pages from its first user to its last.
fn cut(set: &LabelSet, slots: &[u32]) -> (Vec<Range<usize>>, Vec<Range<usize>>) {
    let (mut pages, mut users) = (Vec::new(), vec![0..0; set.piece_count()]);
    let (mut walked_for, mut first, mut bytes) = (vec![usize::MAX; set.step_count() + 1], 0, 0);
    for (last, &slot) in slots.iter().enumerate() {
        let page = pages.len();
        bytes += set.owns.get(slot as usize).len();
        walk(set, slot, |path| {
            let piece = set.tree.steps[path as usize - 1].piece as usize;
            if users[piece].is_empty() {
                (users[piece].start, bytes) = (page, bytes + set.tree.pieces.get(piece).len() + 4);
            }
            users[piece].end = page + 1;
            std::mem::replace(&mut walked_for[path as usize], page) != page
        });
        if bytes >= PAGE_BYTES || last + 1 - first == PAGE_NODES || last + 1 == slots.len() {
            pages.push(first..last + 1);
            (first, bytes) = (last + 1, 0);
        }
    }
    (pages, users)
}

fn node_page(set: &LabelSet, slots: &[u32], addresses: &[Option<PieceAddress>]) -> Vec<u8> {
    let mut paths = IndexSet::<Path, FxBuildHasher>::from_iter([0]);
    slots.iter().for_each(|&slot| walk(set, slot, |path| paths.insert(path)));
    paths.sort_unstable();
    let (mut page, mut pieces) = (PageWriter::default(), FxHashMap::default());
    let new_path = |path: Path| paths.get_index_of(&path).expect("it was walked") as Path;
    for Step { before, piece } in paths.iter().skip(1).map(|&path| set.tree.steps[path as usize - 1]) {
        let piece = *pieces.entry(piece).or_insert_with(|| match addresses[piece as usize] {
            Some(address) => page.shared(address, 0),
            None => page.own(set.tree.pieces.get(piece as usize)),
        });
        page.step(new_path(before), piece);
    }
    for slot in slots.iter().map(|&slot| slot as usize) {
        page.node(set.paths.get(slot).iter().map(|&path| new_path(path)), set.owns.get(slot));
    }
    page.finish()
}

/// A page that was read, before the piece pages that it names are.
pub(crate) struct RawPage<'a> {
    pub shared: Vec<PieceAddress>,
    labels: ByteReader<'a>,
}

impl<'a> RawPage<'a> {
    /// A page that is not in use has no bytes.
    pub fn new(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = ByteReader(if bytes.is_empty() { &[0; 4] } else { bytes });
        let shared = (0..reader.count()?).map(|_| Ok((reader.number()? as u32, reader.number()? as u32)));
        Ok(Self { shared: shared.collect::<Result<_, DecodeError>>()?, labels: reader })
    }

    /// The pieces and labels of a page that names no other.
    pub fn alone(bytes: &'a [u8]) -> Result<LabelSet, DecodeError> {
        let mut page = Self::new(bytes)?;
        let nodes = page.labels.count()?;
        LabelSet::read(&mut page.labels, nodes, Vec::new(), Arc::default())
    }

    /// Its labels. `page` gives each page that it names.
    pub fn parse(
        mut self,
        page: impl Fn(u32) -> Arc<LabelSet>,
        cache: Arc<LabelingCache>,
    ) -> Result<LabelSet, DecodeError> {
        let shared = SharedPiece::all(self.shared.iter().copied(), page)?;
        let nodes = self.labels.count()?;
        LabelSet::read(&mut self.labels, nodes, shared, cache)
    }
}
