//! The labels of all nodes, with each piece held once.

use std::sync::Arc;

use super::bytes::ByteReader;
use super::error::{DecodeError, require};
use super::format::{Format, Scheme};
use super::frame::{Fingerprint, Frame, Kind};
use super::pieces::{Path, PieceTree, Slices, Step};
use super::view::{Label, Storage};
use crate::nodes::{Ids, Node};

/// The labels of all nodes of a graph, in one scheme.
#[derive(Debug, PartialEq)]
pub struct Labeling {
    pub(crate) ids: Arc<Ids>,
    pub(crate) format: Format,
    pub(crate) fingerprint: Fingerprint,
    /// The header without its frame; empty where the scheme has none.
    pub(super) header: Vec<u8>,
    pub(super) tree: PieceTree,
    /// For each node, the paths that its label holds, and the bytes that are its own.
    pub(super) paths: Slices<Path>,
    pub(super) owns: Slices<u8>,
}

impl Labeling {
    /// The kind of question that these labels answer.
    pub fn scheme(&self) -> Scheme {
        self.format.scheme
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
        let frame =
            Frame { kind: Kind::Header, format: self.format, fingerprint: self.fingerprint, body: &self.header };
        (!self.header.is_empty()).then(|| frame.to_bytes())
    }

    pub(crate) fn label_of(&self, node: Node) -> Label<'_> {
        let storage = Storage::Stored(&self.tree, self.paths.get(node as usize));
        Label { format: self.format, fingerprint: self.fingerprint, storage, own: self.owns.get(node as usize) }
    }

    /// Reads what `to_bytes` wrote for a graph with these `ids`.
    pub(crate) fn from_bytes(bytes: &[u8], ids: Arc<Ids>) -> Result<Self, DecodeError> {
        const DANGLING: &str = "it names a piece that it does not hold";
        let mut reader = ByteReader(bytes);
        let [format, fingerprint @ ..] = reader.array::<6>()?;
        let format = Format::from_byte(format)?;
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
        Ok(Self { ids, format, fingerprint, header, tree: PieceTree::new(pieces, steps), paths, owns })
    }
}
