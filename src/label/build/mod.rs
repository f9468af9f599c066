//! Writes pieces, labelings, their pages and bundles.

mod bit_writer;
mod branch;
mod bundle;
mod labeling;
mod memory_pages;
mod page_writer;
mod paged_bundle;
mod pager;
mod part;
mod set;

pub(crate) use bit_writer::BitWriter;
pub(crate) use branch::{Branch, EMPTY_LABEL_BYTES, LabelingBuilder};
pub(crate) use bundle::BundleWriter;
pub(crate) use memory_pages::MemoryPages;
pub(crate) use page_writer::{PageWriter, PieceInPage, notes_of};
pub(crate) use paged_bundle::{PagedSource, bundle_of_pages};
pub(crate) use pager::{Address, PAGE_BYTES, PAGE_NODES, Pager, PieceAddress, RawPage};
pub(crate) use part::{Head, Part};
pub(crate) use set::LabelSizes;

/// A stream of bytes, of which each chunk is made when it is asked for.
pub(crate) type Chunks = Box<dyn Iterator<Item = Result<Vec<u8>, crate::error::Error>> + Send>;
