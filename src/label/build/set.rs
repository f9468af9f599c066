//! Writes the fields of a [`LabelSet`], and measures its labels.

use bincode::{Decode, Encode};

use crate::label::bytes::{number_bytes, put_number, put_slice, slice_bytes};
use crate::label::pieces::Step;
use crate::label::{FRAME_BYTES, LabelSet};

impl LabelSet {
    pub(super) fn write_piece(&self, piece: usize, out: &mut Vec<u8>) {
        put_slice(out, self.tree.pieces.get(piece));
    }

    /// Writes the step that has so many `earlier` ones. What is written has so many steps `before_set`, and knows a
    /// piece by its `new_number`.
    pub(super) fn write_step(
        &self,
        earlier: usize,
        before_set: usize,
        new_number: impl Fn(u32) -> usize,
        out: &mut Vec<u8>,
    ) {
        let Step { before, piece } = self.tree.steps[earlier];
        put_number(out, if before == 0 { before_set + earlier } else { earlier - before as usize });
        put_number(out, new_number(piece));
    }

    /// Writes the node in `slot`, with each path by its `new_number`.
    pub(super) fn write_node(&self, slot: usize, new_number: impl Fn(u32) -> usize, out: &mut Vec<u8>) {
        put_number(out, self.paths.get(slot).len());
        self.paths.get(slot).iter().for_each(|&path| put_number(out, new_number(path)));
        put_slice(out, self.owns.get(slot));
    }

    /// The length in bytes of each label, frame included. The set must share no pieces.
    pub(crate) fn label_lengths(&self) -> impl Iterator<Item = usize> {
        let mut totals = vec![(0, 0)];
        for step in &self.tree.steps {
            let (pieces, bytes) = totals[step.before as usize];
            totals.push((pieces + 1, bytes + slice_bytes(self.tree.pieces.get(step.piece as usize))));
        }
        (0..self.node_count()).map(move |slot| {
            let each = self.paths.get(slot).iter().map(|&path| totals[path as usize]);
            let (pieces, bytes) = each.fold((0, 0), |sums, each| (sums.0 + each.0, sums.1 + each.1));
            FRAME_BYTES + number_bytes(pieces) + bytes + self.owns.get(slot).len()
        })
    }
}

/// The lengths of some labels. A store holds it in bincode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Encode, Decode)]
pub(crate) struct LabelSizes {
    count: u64,
    total: u64,
    pub largest: usize,
}

impl LabelSizes {
    /// Counts so many labels of one `length`.
    pub fn add(&mut self, length: usize, count: u64) {
        self.merge(Self { count, total: count * length as u64, largest: length });
    }

    pub fn merge(&mut self, other: Self) {
        *self = Self {
            count: self.count + other.count,
            total: self.total + other.total,
            largest: self.largest.max(other.largest),
        };
    }

    /// The same labels, each longer by so many `bytes`.
    pub fn longer_by(self, bytes: usize) -> Self {
        let largest = if self.count == 0 { 0 } else { self.largest + bytes };
        Self { total: self.total + self.count * bytes as u64, largest, ..self }
    }

    pub fn mean(self) -> f64 {
        self.total as f64 / self.count.max(1) as f64
    }

    /// The mean and the greatest.
    pub fn summary(self) -> (f64, usize) {
        (self.mean(), self.largest)
    }
}

impl FromIterator<usize> for LabelSizes {
    fn from_iter<I: IntoIterator<Item = usize>>(lengths: I) -> Self {
        let mut sizes = Self::default();
        lengths.into_iter().for_each(|length| sizes.add(length, 1));
        sizes
    }
}
