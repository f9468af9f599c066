//! Writes pieces, labelings, bundles, and the index by which a replica finds a label.

mod bit_writer;
mod branch;
mod bundle;
mod index;
mod labeling;

pub(crate) use bit_writer::BitWriter;
pub(crate) use branch::{Branch, EMPTY_LABEL_BYTES, LabelingBuilder};
pub(crate) use bundle::BundleWriter;
pub(crate) use index::{Indexed, Layout, Pages};
