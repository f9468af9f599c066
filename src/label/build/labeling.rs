//! A labeling from its one part and back, and as a bundle holds it.

use std::sync::Arc;

use super::{Head, Part};
use crate::label::bytes::{put_number, put_slice};
use crate::label::{Edition, Fingerprint, Format, LabelSet, Labeling, LinkTable};
use crate::nodes::{Ids, Node};

/// The first record of a labeling that has so many `pieces`.
pub(super) fn write_start(format: Format, fingerprint: Fingerprint, header: &[u8], pieces: usize, out: &mut Vec<u8>) {
    out.push(format.to_byte());
    out.extend(fingerprint);
    put_slice(out, header);
    put_number(out, pieces);
}

impl Labeling {
    /// The labeling whose `set` has all nodes of `ids`.
    pub(crate) fn new(ids: Arc<Ids>, links: Option<Arc<LinkTable>>, head: Head, set: LabelSet) -> Self {
        assert_eq!(set.node_count(), ids.len(), "every node has a label");
        let Head { format, fingerprint, header, link_values } = head;
        Self { ids, edition: Edition::new(format, fingerprint), header, set, links, link_values }
    }

    pub(crate) fn into_part(self) -> (Head, Part) {
        let Self { edition: Edition { format, fingerprint, .. }, header, set, link_values, .. } = self;
        (
            Head { format, fingerprint, header, link_values },
            Part { nodes: (0..set.node_count() as Node).collect(), set },
        )
    }

    /// The length of all records, without holding them.
    pub(super) fn byte_count(&self) -> usize {
        let mut out = Vec::new();
        let lengths = (0..self.record_count()).map(|record| {
            out.clear();
            self.write_record(record, &mut out);
            out.len()
        });
        lengths.sum()
    }

    /// The records are: the start, each piece, the count of steps, each step, each node, the values of links.
    pub(crate) fn record_count(&self) -> usize {
        3 + self.set.piece_count() + self.set.step_count() + self.set.node_count()
    }

    pub(crate) fn write_record(&self, record: usize, out: &mut Vec<u8>) {
        let (set, same) = (&self.set, |number: u32| number as usize);
        match record.checked_sub(2 + set.piece_count()) {
            None if record == 0 => {
                write_start(self.edition.format, self.edition.fingerprint, &self.header, set.piece_count(), out)
            }
            None if record <= set.piece_count() => set.write_piece(record - 1, out),
            None => put_number(out, set.step_count()),
            Some(earlier) if earlier < set.step_count() => set.write_step(earlier, 0, same, out),
            Some(_) if record + 1 == self.record_count() => self.link_values.write(out),
            Some(after_pieces) => set.write_node(after_pieces - set.step_count(), same, out),
        }
    }
}
