//! The pieces of a labeling, each held once, and the paths through them that labels follow.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::cache::{Cache, CacheEntry, LabelingCache};
use super::error::DecodeError;
use super::set::{DANGLING, LabelSet};

/// Lists, end to end.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Slices<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Slices<T> {
    pub fn with_capacity(slices: usize, items: usize) -> Self {
        Self { items: Vec::with_capacity(items), ends: Vec::with_capacity(slices) }
    }

    pub fn push(&mut self, slice: impl IntoIterator<Item = T>) {
        self.items.extend(slice);
        self.ends.push(self.items.len());
    }

    fn range(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
    }

    pub fn get(&self, index: usize) -> &[T] {
        &self.items[self.range(index)]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.items.as_slice()) + size_of_val(self.ends.as_slice())
    }
}

/// A path of pieces, named by its last [`Step`] counting from 1. The empty path is 0.
pub(crate) type Path = u32;

/// An earlier path, longer by one piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step {
    pub before: Path,
    pub piece: u32,
}

/// What one step of a path adds to the labels below it.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub bytes: &'a [u8],
    /// Where what is unpacked from it may be kept for later questions.
    pub cache_entry: Option<CacheEntry<'a>>,
}

/// The labels of a road map have fewer pieces than this list holds without the heap.
pub(crate) type Pieces<'a> = SmallVec<[Piece<'a>; 80]>;

/// A piece that another page holds.
#[derive(Debug)]
pub(crate) struct SharedPiece {
    page: Arc<LabelSet>,
    /// The number of that page, and its position there.
    pub address: (u32, u32),
    /// Of its bytes among those of the page. Having it here spares a question a load from memory.
    range: Range<u32>,
}

impl SharedPiece {
    /// Those at some `addresses`. `page` gives each page by its number.
    pub fn all(
        addresses: impl ExactSizeIterator<Item = (u32, u32)>,
        page: impl Fn(u32) -> Arc<LabelSet>,
    ) -> Result<Vec<Self>, DecodeError> {
        let mut all = Vec::with_capacity(addresses.len());
        for address in addresses {
            all.push(Self::new(page(address.0), address).ok_or(DecodeError::Damaged(DANGLING))?);
        }
        Ok(all)
    }

    /// `None` if the page has no piece at that position.
    fn new(page: Arc<LabelSet>, address @ (_, position): (u32, u32)) -> Option<Self> {
        let Range { start, end } =
            ((position as usize) < page.piece_count()).then(|| page.tree.pieces.range(position as usize))?;
        Some(Self { page, address, range: start.try_into().ok()?..end.try_into().ok()? })
    }

    #[inline]
    fn piece(&self) -> Piece<'_> {
        let PieceTree { pieces, cache, .. } = &self.page.tree;
        let bytes = &pieces.items[self.range.start as usize..self.range.end as usize];
        Piece { bytes, cache_entry: Some(cache.entry(self.address.1)) }
    }
}

impl PartialEq for SharedPiece {
    fn eq(&self, other: &Self) -> bool {
        self.piece().bytes == other.piece().bytes
    }
}

/// All pieces and paths of some labels.
#[derive(Debug, PartialEq)]
pub(super) struct PieceTree {
    pub pieces: Slices<u8>,
    /// A step counts these on from the last of `pieces`.
    pub shared: Vec<SharedPiece>,
    pub steps: Vec<Step>,
    pub cache: Cache,
}

impl PieceTree {
    pub fn new(pieces: Slices<u8>, shared: Vec<SharedPiece>, steps: Vec<Step>, cache: Arc<LabelingCache>) -> Self {
        Self { cache: Cache::new(pieces.len(), cache), pieces, shared, steps }
    }

    #[inline]
    fn piece(&self, piece: u32) -> Piece<'_> {
        match (piece as usize).checked_sub(self.pieces.len()) {
            None => Piece { bytes: self.pieces.get(piece as usize), cache_entry: Some(self.cache.entry(piece)) },
            Some(shared) => self.shared[shared].piece(),
        }
    }

    /// Adds the pieces of `paths`, from the last, until there are `most`.
    pub fn pieces_backward<'a>(&'a self, paths: &[Path], most: usize, pieces: &mut Pieces<'a>) {
        for mut path in paths.iter().copied().rev() {
            while path != 0 && pieces.len() < most {
                let Step { before, piece } = self.steps[path as usize - 1];
                pieces.push(self.piece(piece));
                path = before;
            }
        }
    }
}
