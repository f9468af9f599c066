//! A labeling as a build gives it: the labels a part at a time, and last what they all have in common.

use crate::label::bytes::put_number;
use crate::label::{Fingerprint, Format, LabelSet, LinkIndex, LinkTable, LinkValues};
use crate::nodes::Node;

/// The whole labels of some nodes.
pub(crate) struct Part {
    /// The node in each slot, in rising order.
    pub nodes: Vec<Node>,
    pub set: LabelSet,
}

/// All of a labeling but its labels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Head {
    pub format: Format,
    pub fingerprint: Fingerprint,
    /// A formula's, without its frame.
    pub header: Vec<u8>,
    pub link_values: LinkValues,
}

impl LinkValues {
    /// The `value` of each link of `table` that is parallel to another.
    pub(crate) fn of_parallel(table: &LinkTable, value: impl Fn(LinkIndex) -> u64) -> Self {
        Self(table.parallel_links().map(|link| (link, value(link))).filter(|&(_, value)| value != 0).collect())
    }

    /// As they follow the nodes in a bundle.
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        if !self.0.is_empty() {
            put_number(out, self.0.len());
        }
        for &(link, value) in &self.0 {
            put_number(out, link as usize);
            out.extend(value.to_le_bytes());
        }
    }
}
