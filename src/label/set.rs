//! The labels of some nodes, with each piece held once: those of a whole labeling, or of one page of it.
//!
//! ```text
//! pieces:  their count, then each after its length
//! steps:   their count, then for each how far back the path before it is, and its piece
//! nodes:   for each, its count of paths, each path, and its own bytes after their length
//! ```

use std::sync::Arc;

use super::bytes::ByteReader;
use super::cache::LabelingCache;
use super::error::{DecodeError, require};
use super::pieces::{Path, PieceTree, SharedPiece, Slices, Step};

pub(super) const DANGLING: &str = "it names a piece that it does not hold";

/// Its nodes are known by their *slots*, from 0. In a whole labeling a node's slot is the node.
#[derive(Debug, PartialEq)]
pub(crate) struct LabelSet {
    pub(super) tree: PieceTree,
    /// For each slot, the paths that its label holds, and the bytes that are its own.
    pub(super) paths: Slices<Path>,
    pub(super) owns: Slices<u8>,
}

impl LabelSet {
    /// Reads the labels of so many `nodes`, whose steps may name the `shared` pieces too.
    pub(super) fn read(
        reader: &mut ByteReader<'_>,
        nodes: usize,
        shared: Vec<SharedPiece>,
        cache: Arc<LabelingCache>,
    ) -> Result<Self, DecodeError> {
        // Each list is measured first. Lists that grow would leave the heap full of gaps, where pages come and go.
        let (count, mut ahead) = (reader.count()?, ByteReader(reader.0));
        let bytes = (0..count).map(|_| ahead.slice().map(<[u8]>::len)).sum::<Result<_, _>>()?;
        let mut pieces = Slices::with_capacity(count, bytes);
        for _ in 0..count {
            pieces.push(reader.slice()?.iter().copied());
        }
        let count = reader.count()?;
        let (mut steps, mut lengths) = (Vec::with_capacity(count), vec![0; count + 1]);
        for earlier in 0..count {
            let (back, piece) = (reader.number()?, reader.number()?);
            require(back <= earlier && piece < pieces.len() + shared.len(), DANGLING)?;
            steps.push(Step { before: (earlier - back) as Path, piece: piece as u32 });
            lengths[earlier + 1] = lengths[earlier - back] + 1;
        }
        let (mut ahead, mut path_count, mut own_bytes) = (ByteReader(reader.0), 0, 0);
        for _ in 0..nodes {
            path_count += (0..ahead.count()?).map(|_| ahead.number().map(|_| 1)).sum::<Result<usize, _>>()?;
            own_bytes += ahead.slice()?.len();
        }
        let (mut paths, mut owns) = (Slices::with_capacity(nodes, path_count), Slices::with_capacity(nodes, own_bytes));
        let mut own_paths = Vec::new();
        for _ in 0..nodes {
            (0..reader.count()?).try_for_each(|_| reader.number().map(|path| own_paths.push(path)))?;
            require(own_paths.iter().all(|&path| path <= steps.len()), DANGLING)?;
            // No real label walks a step twice, so none is longer than its labeling.
            require(own_paths.iter().map(|&path| lengths[path]).sum::<usize>() <= steps.len(), DANGLING)?;
            paths.push(own_paths.drain(..).map(|path| path as Path));
            owns.push(reader.slice()?.iter().copied());
        }
        Ok(Self { tree: PieceTree::new(pieces, shared, steps, cache), paths, owns })
    }

    /// The set of the one label that has these `pieces` and `own` bytes.
    pub fn of_one(pieces: Vec<Vec<u8>>, own: &[u8], cache: Arc<LabelingCache>) -> Self {
        let (count, (mut all, mut paths, mut owns)) =
            (pieces.len() as u32, <(Slices<_>, Slices<_>, Slices<_>)>::default());
        pieces.into_iter().for_each(|piece| all.push(piece));
        paths.push([count]);
        owns.push(own.iter().copied());
        let steps = (0..count).map(|piece| Step { before: piece, piece }).collect();
        Self { tree: PieceTree::new(all, Vec::new(), steps, cache), paths, owns }
    }

    /// A copy that shares the same positions of other pages. `page` gives each by its number.
    pub fn relinked(&self, page: impl Fn(u32) -> Arc<Self>) -> Result<Self, DecodeError> {
        let PieceTree { pieces, shared, steps, cache } = &self.tree;
        let shared = SharedPiece::all(shared.iter().map(|piece| piece.address), page)?;
        let tree = PieceTree::new(pieces.clone(), shared, steps.clone(), cache.labeling.clone());
        Ok(Self { tree, paths: self.paths.clone(), owns: self.owns.clone() })
    }

    /// For each piece that it shares, the number of the page that holds it.
    pub fn holders(&self) -> impl Iterator<Item = u32> {
        self.tree.shared.iter().map(|piece| piece.address.0)
    }

    /// A piece that it holds itself.
    pub fn piece(&self, position: usize) -> Option<&[u8]> {
        (position < self.piece_count()).then(|| self.tree.pieces.get(position))
    }

    /// The own bytes of each label.
    pub fn owns(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.node_count()).map(|slot| self.owns.get(slot))
    }

    pub fn node_count(&self) -> usize {
        self.paths.len()
    }

    /// Those that it holds itself.
    pub fn piece_count(&self) -> usize {
        self.tree.pieces.len()
    }

    pub fn step_count(&self) -> usize {
        self.tree.steps.len()
    }

    /// The memory that it takes, without that of the pages whose pieces it shares.
    pub fn bytes(&self) -> usize {
        let PieceTree { pieces, shared, steps, .. } = &self.tree;
        let lists = size_of_val(shared.as_slice()) + size_of_val(steps.as_slice());
        size_of::<Self>() + pieces.bytes() + lists + self.paths.bytes() + self.owns.bytes()
    }
}
