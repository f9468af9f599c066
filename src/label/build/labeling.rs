//! A labeling's bytes, and the lengths of its labels.

use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3;

use crate::label::bytes::{number_bytes, put_number, put_slice, slice_bytes};
use crate::label::{FRAME_BYTES, Labeling, LinkIndex, LinkTable};

impl Labeling {
    /// The mean and the greatest length of a label.
    pub(crate) fn label_bytes(&self) -> (f64, usize) {
        let (total, largest) =
            self.label_lengths().fold((0, 0), |(total, largest), bytes| (total + bytes, bytes.max(largest)));
        (total as f64 / self.ids.len().max(1) as f64, largest)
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

    /// The records are: the start, each piece, the count of steps, each step, each node, the values of links.
    pub(super) fn record_count(&self) -> usize {
        3 + self.tree.pieces.len() + self.tree.steps.len() + self.paths.len()
    }

    pub(super) fn write_record(&self, record: usize, out: &mut Vec<u8>) {
        match record.checked_sub(2 + self.tree.pieces.len()) {
            None if record == 0 => {
                out.push(self.format.to_byte());
                out.extend(self.fingerprint);
                put_slice(out, &self.header);
                put_number(out, self.tree.pieces.len());
            }
            None if record <= self.tree.pieces.len() => put_slice(out, self.tree.pieces.get(record - 1)),
            None => put_number(out, self.tree.steps.len()),
            Some(earlier) if earlier < self.tree.steps.len() => {
                put_number(out, earlier - self.tree.steps[earlier].before as usize);
                put_number(out, self.tree.steps[earlier].piece as usize);
            }
            Some(_) if record + 1 == self.record_count() => self.write_link_values(out),
            Some(after_pieces) => {
                let node = after_pieces - self.tree.steps.len();
                put_number(out, self.paths.get(node).len());
                self.paths.get(node).iter().for_each(|&path| put_number(out, path as usize));
                put_slice(out, self.owns.get(node));
            }
        }
    }

    fn write_link_values(&self, out: &mut Vec<u8>) {
        if !self.link_values.0.is_empty() {
            put_number(out, self.link_values.0.len());
        }
        for &(link, value) in &self.link_values.0 {
            put_number(out, link as usize);
            out.extend(value.to_le_bytes());
        }
    }

    /// Lets this labeling give the labels of `links`, with the `value` of each that is parallel to another.
    ///
    /// Parallel links change no node's label, so they must change the fingerprint here.
    pub(crate) fn add_links(&mut self, links: Arc<LinkTable>, value: impl Fn(LinkIndex) -> u64) {
        let mut hash = Xxh3::new();
        hash.update(&self.fingerprint);
        for link in links.runs().filter(|run| run.len() > 1).flatten() {
            let ([from, to], value) = (links.ends[link as usize], value(link));
            [from.into(), to.into(), value].into_iter().for_each(|field: u64| hash.update(&field.to_le_bytes()));
            self.link_values.0.extend((value != 0).then_some((link, value)));
        }
        if links.runs().any(|run| run.len() > 1) {
            self.fingerprint.copy_from_slice(&hash.digest().to_le_bytes()[..5]);
        }
        self.links = Some(links);
    }

    /// The length in bytes of each node's label, frame included.
    pub(crate) fn label_lengths(&self) -> impl Iterator<Item = usize> {
        let mut totals = vec![(0, 0)];
        for step in &self.tree.steps {
            let (pieces, bytes) = totals[step.before as usize];
            totals.push((pieces + 1, bytes + slice_bytes(self.tree.pieces.get(step.piece as usize))));
        }
        (0..self.paths.len()).map(move |node| {
            let each = self.paths.get(node).iter().map(|&path| totals[path as usize]);
            let (pieces, bytes) = each.fold((0, 0), |sums, each| (sums.0 + each.0, sums.1 + each.1));
            FRAME_BYTES + number_bytes(pieces) + bytes + self.owns.get(node).len()
        })
    }
}
