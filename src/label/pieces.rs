//! The pieces of a labeling, each held once, and the paths through them that labels follow.

use smallvec::SmallVec;

use super::cache::{Cache, CacheEntry};

/// Lists, end to end.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Slices<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Slices<T> {
    pub fn push(&mut self, slice: impl IntoIterator<Item = T>) {
        self.items.extend(slice);
        self.ends.push(self.items.len());
    }

    pub fn get(&self, index: usize) -> &[T] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start..self.ends[index]]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }
}

/// A path of pieces, named by its last [`Step`] counting from 1. The empty path is 0.
pub(super) type Path = u32;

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

/// All pieces and paths of one labeling.
#[derive(Debug, PartialEq)]
pub(super) struct PieceTree {
    pub pieces: Slices<u8>,
    pub steps: Vec<Step>,
    pub cache: Cache,
}

impl PieceTree {
    pub fn new(pieces: Slices<u8>, steps: Vec<Step>) -> Self {
        Self { cache: Cache::new(pieces.len()), pieces, steps }
    }

    /// Adds the pieces of `paths`, from the last, until there are `most`.
    pub fn pieces_backward<'a>(&'a self, paths: &[Path], most: usize, pieces: &mut Pieces<'a>) {
        for mut path in paths.iter().copied().rev() {
            while path != 0 && pieces.len() < most {
                let Step { before, piece } = self.steps[path as usize - 1];
                pieces
                    .push(Piece { bytes: self.pieces.get(piece as usize), cache_entry: Some(self.cache.entry(piece)) });
                path = before;
            }
        }
    }
}
