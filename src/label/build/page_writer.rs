//! Writes one [page](super::pager), and measures its labels.

use super::{LabelSizes, PieceAddress};
use crate::label::bytes::{number_bytes, put_number, put_slice, slice_bytes};
use crate::label::{DecodeError, FRAME_BYTES, Path};

/// A piece that the steps of one page can take.
#[derive(Clone, Copy)]
pub(crate) struct PieceInPage {
    is_shared: bool,
    /// Among the page's own pieces, or among those that it shares.
    position: u32,
    /// What it adds to the measured length of a label.
    bytes: u32,
}

/// A step, with the pieces and the measured bytes of the path that it ends.
struct MeasuredStep {
    before: Path,
    piece: PieceInPage,
    pieces: u32,
    bytes: usize,
}

#[derive(Default)]
pub(crate) struct PageWriter {
    shared: Vec<PieceAddress>,
    /// Each list as the page has it, after its count.
    pieces: (u32, Vec<u8>),
    nodes: (usize, Vec<u8>),
    steps: Vec<MeasuredStep>,
    pub sizes: LabelSizes,
}

impl PageWriter {
    /// Adds a piece that this page holds.
    pub fn own(&mut self, piece: &[u8]) -> PieceInPage {
        put_slice(&mut self.pieces.1, piece);
        self.pieces.0 += 1;
        PieceInPage { is_shared: false, position: self.pieces.0 - 1, bytes: slice_bytes(piece) as u32 }
    }

    /// Names a piece of another page, which counts as so many `bytes` in the sizes.
    pub fn shared(&mut self, address: PieceAddress, bytes: usize) -> PieceInPage {
        self.shared.push(address);
        PieceInPage { is_shared: true, position: self.shared.len() as u32 - 1, bytes: bytes as u32 }
    }

    pub fn piece_bytes(&self) -> usize {
        self.pieces.1.len()
    }

    fn measures(&self, path: Path) -> (u32, usize) {
        path.checked_sub(1).map_or((0, 0), |step| (self.steps[step as usize].pieces, self.steps[step as usize].bytes))
    }

    /// The path that is `piece` longer than the one `before`.
    pub fn step(&mut self, before: Path, piece: PieceInPage) -> Path {
        let (pieces, bytes) = self.measures(before);
        self.steps.push(MeasuredStep { before, piece, pieces: pieces + 1, bytes: bytes + piece.bytes as usize });
        self.steps.len() as Path
    }

    /// The path that is longer than the one `before` by the pieces at some `addresses`. They are left out of the sizes.
    pub fn shared_steps(&mut self, before: Path, addresses: impl IntoIterator<Item = PieceAddress>) -> Path {
        addresses.into_iter().fold(before, |path, address| {
            let piece = self.shared(address, 0);
            self.step(path, piece)
        })
    }

    /// Adds the label of the next slot.
    pub fn node(&mut self, paths: impl IntoIterator<Item = Path, IntoIter: Clone>, own: &[u8]) {
        let paths = paths.into_iter().filter(|&path| path != 0);
        let (pieces, bytes) =
            paths.clone().map(|path| self.measures(path)).fold((0, 0), |sums, each| (sums.0 + each.0, sums.1 + each.1));
        self.sizes.add(FRAME_BYTES + number_bytes(pieces as usize) + bytes + own.len(), 1);
        let (count, out) = &mut self.nodes;
        *count += 1;
        put_number(out, paths.clone().count());
        paths.for_each(|path| put_number(out, path as usize));
        put_slice(out, own);
    }

    pub fn finish(self) -> Vec<u8> {
        self.finish_before(0)
    }

    /// The page, followed by `notes`.
    pub fn finish_with(self, notes: &[u8]) -> Vec<u8> {
        let mut page = self.finish_before(notes.len() + 4);
        page.extend_from_slice(notes);
        page.extend((notes.len() as u32).to_le_bytes());
        page
    }

    /// The page, with room for so many `more` bytes.
    fn finish_before(self, more: usize) -> Vec<u8> {
        let Self { shared, pieces, nodes, steps, .. } = self;
        let mut page =
            Vec::with_capacity(16 + 6 * shared.len() + pieces.1.len() + 4 * steps.len() + nodes.1.len() + more);
        put_number(&mut page, shared.len());
        shared.into_iter().flat_map(<[u32; 2]>::from).for_each(|field| put_number(&mut page, field as usize));
        [nodes.0, pieces.0 as usize].into_iter().for_each(|count| put_number(&mut page, count));
        page.extend_from_slice(&pieces.1);
        put_number(&mut page, steps.len());
        for (earlier, MeasuredStep { before, piece, .. }) in steps.into_iter().enumerate() {
            put_number(&mut page, earlier - before as usize);
            put_number(&mut page, (piece.position + if piece.is_shared { pieces.0 } else { 0 }) as usize);
        }
        page.extend_from_slice(&nodes.1);
        page
    }
}

/// The notes at the end of a `page` that has some.
pub(crate) fn notes_of(page: &[u8]) -> Result<&[u8], DecodeError> {
    let notes = page
        .split_last_chunk()
        .and_then(|(rest, &length)| rest.get(rest.len().checked_sub(u32::from_le_bytes(length) as usize)?..));
    notes.ok_or(DecodeError::Damaged("a page lacks its notes"))
}
