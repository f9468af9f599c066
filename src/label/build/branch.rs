//! The tree of pieces that a build grows from the leaves up, and its flattening into a labeling.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{PageWriter, Part};
use crate::label::bytes::slice_bytes;
use crate::label::pieces::{Path, PieceTree, Slices, Step};
use crate::label::{FRAME_BYTES, LabelSet};
use crate::nodes::Node;

/// The frame, and the count of pieces.
pub(crate) const EMPTY_LABEL_BYTES: usize = FRAME_BYTES + 1;

/// Some pieces, and below them the nodes whose labels hold those pieces.
pub(crate) struct Branch {
    /// The last piece comes first in a label: a build adds them on its way up.
    pieces: Vec<Vec<u8>>,
    below: Below,
    longest: usize,
}

enum Below {
    /// Nodes, each with its own bytes.
    Nodes(Vec<(Node, Vec<u8>)>),
    Branches(Vec<Branch>),
}

impl Branch {
    /// Where the labels of `nodes` end, each with the bytes that are its own.
    pub fn of_nodes(nodes: Vec<(Node, Vec<u8>)>) -> Self {
        let longest = nodes.iter().map(|(_, own)| own.len()).max().unwrap_or(0);
        Self { pieces: Vec::new(), below: Below::Nodes(nodes), longest }
    }

    /// The common parent of `branches`.
    pub fn fork(branches: Vec<Self>) -> Self {
        let longest = branches.iter().map(|branch| branch.longest).max().unwrap_or(0);
        Self { pieces: Vec::new(), below: Below::Branches(branches), longest }
    }

    /// This branch, with `piece` at the front of each of its labels.
    pub fn under(mut self, piece: Vec<u8>) -> Self {
        self.longest += slice_bytes(&piece);
        self.pieces.push(piece);
        self
    }

    /// Writes its pieces and steps to `page`, after `path`. `end` gets each node with its path and its own bytes.
    pub fn write(self, page: &mut PageWriter, path: Path, end: &mut dyn FnMut(Node, Path, Vec<u8>)) {
        let (mut stack, mut known) = (vec![(self, path)], FxHashMap::default());
        while let Some((Self { pieces, below, .. }, mut path)) = stack.pop() {
            for piece in pieces.into_iter().rev() {
                let piece = *known.entry(piece).or_insert_with_key(|piece| page.own(piece));
                path = page.step(path, piece);
            }
            match below {
                Below::Branches(branches) => stack.extend(branches.into_iter().map(|branch| (branch, path))),
                Below::Nodes(nodes) => nodes.into_iter().for_each(|(node, own)| end(node, path, own)),
            }
        }
    }

    /// The length of the longest label so far. It only grows on the way up.
    pub fn longest_label(&self) -> usize {
        EMPTY_LABEL_BYTES + self.longest
    }
}

/// Branches, flattened as they are finished, so that they need not all be in memory at once.
///
/// A node that stands in several gets their paths one after another, and likewise its own bytes.
pub(crate) struct LabelingBuilder {
    pieces: IndexSet<Box<[u8]>>,
    steps: Vec<Step>,
    /// Where each path ends, with the position in `owns` of the bytes that follow it.
    ends: Vec<(Node, Path, u32)>,
    owns: Slices<u8>,
    /// For each node, the bytes of its paths and its own. It is empty if nobody asks for the longest.
    lengths: Vec<usize>,
    longest: usize,
}

impl LabelingBuilder {
    /// It tracks the longest label of so many `nodes`.
    pub fn new(nodes: usize) -> Self {
        let (pieces, steps, ends, owns) = Default::default();
        Self { pieces, steps, ends, owns, lengths: vec![0; nodes], longest: 0 }
    }

    /// The labels of the nodes in some trees.
    pub fn of(roots: impl IntoIterator<Item = Branch>) -> Self {
        let mut labels = Self::new(0);
        roots.into_iter().for_each(|root| labels.add_tree(root));
        labels
    }

    pub fn add_tree(&mut self, root: Branch) {
        self.add(root, 0, 0);
    }

    fn add(&mut self, branch: Branch, mut path: Path, mut bytes: usize) {
        for piece in branch.pieces.into_iter().rev() {
            bytes += slice_bytes(&piece);
            self.steps.push(Step { before: path, piece: self.pieces.insert_full(piece.into()).0 as u32 });
            path = self.steps.len() as Path;
        }
        match branch.below {
            Below::Branches(branches) => branches.into_iter().for_each(|below| self.add(below, path, bytes)),
            Below::Nodes(nodes) => {
                for (node, own) in nodes {
                    if let Some(length) = self.lengths.get_mut(node as usize) {
                        *length += bytes + own.len();
                        self.longest = self.longest.max(*length);
                    }
                    self.ends.push((node, path, self.owns.len() as u32));
                    self.owns.push(own);
                }
            }
        }
    }

    /// The length of the longest label so far.
    pub fn longest_label(&self) -> usize {
        EMPTY_LABEL_BYTES + self.longest
    }

    pub fn into_part(mut self) -> Part {
        let (mut pieces, mut paths, mut owns) = (Slices::default(), Slices::default(), Slices::default());
        self.pieces.into_iter().for_each(|piece| pieces.push(piece));
        self.ends.sort_by_key(|&(node, ..)| node);
        let mut nodes = Vec::new();
        for ends in self.ends.chunk_by(|one, other| one.0 == other.0) {
            nodes.push(ends[0].0);
            paths.push(ends.iter().map(|&(_, path, _)| path).filter(|&path| path != 0));
            owns.push(ends.iter().flat_map(|&(.., own)| self.owns.get(own as usize)).copied());
        }
        Part {
            nodes,
            set: LabelSet { tree: PieceTree::new(pieces, Vec::new(), self.steps, Arc::default()), paths, owns },
        }
    }
}
