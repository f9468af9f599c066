//! The labels of all nodes, with each piece held once.

use std::sync::Arc;

use super::bytes::ByteReader;
use super::cache::Cache;
use super::error::{DecodeError, require};
use super::frame::{Fingerprint, Frame, Scheme};
use super::view::{Label, Piece, Pieces, Source};
use crate::ids::{Ids, Node};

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

/// The labels of all nodes of a graph, in one scheme.
#[derive(Debug, PartialEq)]
pub struct Labeling {
    pub(super) ids: Arc<Ids>,
    pub(super) scheme: Scheme,
    pub(super) fingerprint: Fingerprint,
    /// The header without its frame; empty where the scheme has none.
    pub(super) header: Vec<u8>,
    pub(super) pieces: Slices<u8>,
    pub(super) steps: Vec<Step>,
    /// For each node, the paths that its label holds, and the bytes that are its own.
    pub(super) paths: Slices<Path>,
    pub(super) owns: Slices<u8>,
    pub(super) cache: Cache,
}

impl Labeling {
    /// The kind of question that these labels answer.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The ids of all nodes, in the order of the graph's file.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.ids.iter()
    }

    /// The label of the node `id`, if there is such a node.
    pub fn label(&self, id: &str) -> Option<Label<'_>> {
        self.ids.node(id).map(|node| self.label_of(node))
    }

    /// The bytes of a formula labeling's [`Header`](crate::Header).
    pub fn header(&self) -> Option<Vec<u8>> {
        let frame = Frame { kind: Frame::HEADER, fingerprint: self.fingerprint, body: &self.header };
        (!self.header.is_empty()).then(|| frame.to_bytes())
    }

    pub(crate) fn label_of(&self, node: Node) -> Label<'_> {
        let source = Source::Stored(self, self.paths.get(node as usize));
        Label { scheme: self.scheme, fingerprint: self.fingerprint, source, own: self.owns.get(node as usize) }
    }

    /// Adds the pieces of `paths`, from the last, until there are `most`.
    pub(super) fn pieces_backward<'a>(&'a self, paths: &[Path], most: usize, pieces: &mut Pieces<'a>) {
        for mut path in paths.iter().copied().rev() {
            while path != 0 && pieces.len() < most {
                let Step { before, piece } = self.steps[path as usize - 1];
                pieces.push(Piece { bytes: self.pieces.get(piece as usize), place: Some(self.cache.place(piece)) });
                path = before;
            }
        }
    }

    /// Reads what `to_bytes` wrote for a graph with these `ids`.
    pub(crate) fn from_bytes(bytes: &[u8], ids: Arc<Ids>) -> Result<Self, DecodeError> {
        const DANGLING: &str = "it names a piece that it does not hold";
        let mut reader = ByteReader(bytes);
        let [code, fingerprint @ ..] = reader.array::<6>()?;
        let header = reader.slice()?.to_vec();
        let mut pieces = Slices::default();
        for _ in 0..reader.count()? {
            pieces.push(reader.slice()?.iter().copied());
        }
        let (mut steps, mut lengths) = (Vec::new(), vec![0]);
        for earlier in 0..reader.count()? {
            let (back, piece) = (reader.number()?, reader.number()?);
            require(back <= earlier && piece < pieces.len(), DANGLING)?;
            steps.push(Step { before: (earlier - back) as Path, piece: piece as u32 });
            lengths.push(lengths[earlier - back] + 1);
        }
        let (mut paths, mut owns) = (Slices::default(), Slices::default());
        for _ in 0..ids.len() {
            let own_paths = (0..reader.count()?).map(|_| reader.number()).collect::<Result<Vec<_>, _>>()?;
            require(own_paths.iter().all(|&path| path <= steps.len()), DANGLING)?;
            // No real label walks a step twice, so none is longer than its labeling.
            require(own_paths.iter().map(|&path| lengths[path]).sum::<usize>() <= steps.len(), DANGLING)?;
            paths.push(own_paths.into_iter().map(|path| path as Path));
            owns.push(reader.slice()?.iter().copied());
        }
        require(reader.0.is_empty(), "it has more labels than nodes")?;
        let cache = Cache::new(pieces.len());
        Ok(Self { ids, scheme: Scheme::from_code(code)?, fingerprint, header, pieces, steps, paths, owns, cache })
    }
}

#[cfg(feature = "server")]
mod writing {
    use super::super::bytes::{number_bytes, put_number, put_slice, slice_bytes};
    use super::super::frame::FRAME_BYTES;
    use super::Labeling;

    impl Labeling {
        pub(crate) fn node(&self, id: &str) -> Option<crate::ids::Node> {
            self.ids.node(id)
        }

        pub(crate) fn fingerprint(&self) -> super::Fingerprint {
            self.fingerprint
        }

        pub(crate) fn shared_ids(&self) -> std::sync::Arc<crate::ids::Ids> {
            self.ids.clone()
        }

        /// The mean and the greatest length of a label.
        pub(crate) fn label_bytes(&self) -> (f64, usize) {
            let (total, largest) =
                self.label_lengths().fold((0, 0), |(total, largest), bytes| (total + bytes, bytes.max(largest)));
            (total as f64 / self.ids.len().max(1) as f64, largest)
        }

        pub(crate) fn id(&self, node: crate::ids::Node) -> &str {
            self.ids.id(node)
        }

        /// Everything but the ids, as a bundle and the store hold it.
        pub(crate) fn to_bytes(&self) -> Vec<u8> {
            let mut out = Vec::new();
            (0..self.record_count()).for_each(|record| self.write_record(record, &mut out));
            out
        }

        /// The length of [`Self::to_bytes`], without holding them.
        pub(crate) fn byte_count(&self) -> usize {
            let mut out = Vec::new();
            let lengths = (0..self.record_count()).map(|record| {
                out.clear();
                self.write_record(record, &mut out);
                out.len()
            });
            lengths.sum()
        }

        /// The records are: the start, each piece, the count of steps, each step, each node.
        pub(crate) fn record_count(&self) -> usize {
            2 + self.pieces.len() + self.steps.len() + self.paths.len()
        }

        pub(crate) fn write_record(&self, record: usize, out: &mut Vec<u8>) {
            match record.checked_sub(2 + self.pieces.len()) {
                None if record == 0 => {
                    out.push(self.scheme as u8);
                    out.extend(self.fingerprint);
                    put_slice(out, &self.header);
                    put_number(out, self.pieces.len());
                }
                None if record <= self.pieces.len() => put_slice(out, self.pieces.get(record - 1)),
                None => put_number(out, self.steps.len()),
                Some(earlier) if earlier < self.steps.len() => {
                    put_number(out, earlier - self.steps[earlier].before as usize);
                    put_number(out, self.steps[earlier].piece as usize);
                }
                Some(after_pieces) => {
                    let node = after_pieces - self.steps.len();
                    put_number(out, self.paths.get(node).len());
                    self.paths.get(node).iter().for_each(|&path| put_number(out, path as usize));
                    put_slice(out, self.owns.get(node));
                }
            }
        }

        /// The length in bytes of each node's label, frame included.
        pub(crate) fn label_lengths(&self) -> impl Iterator<Item = usize> {
            let mut totals = vec![(0, 0)];
            for step in &self.steps {
                let (pieces, bytes) = totals[step.before as usize];
                totals.push((pieces + 1, bytes + slice_bytes(self.pieces.get(step.piece as usize))));
            }
            (0..self.paths.len()).map(move |node| {
                let each = self.paths.get(node).iter().map(|&path| totals[path as usize]);
                let (pieces, bytes) = each.fold((0, 0), |sums, each| (sums.0 + each.0, sums.1 + each.1));
                FRAME_BYTES + number_bytes(pieces) + bytes + self.owns.get(node).len()
            })
        }
    }
}
