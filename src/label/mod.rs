//! Labels as bytes: the frame, the field codecs, whole labelings and bundles.
//!
//! Nothing here knows what a piece means; each scheme does.

mod bit_reader;
#[cfg(feature = "build")]
pub(crate) mod build;
mod bundle;
mod bytes;
mod cache;
mod deferred;
mod error;
mod format;
mod frame;
mod labeling;
mod link_label;
mod link_table;
mod pieces;
mod set;
mod view;

pub(crate) use bit_reader::{BitReader, WIDEST, index_width};
pub use bundle::Bundle;
pub(crate) use bytes::{ByteReader, put_slice, slice_bytes};
pub(crate) use cache::{CacheEntry, Cached, LabelingCache, report_cache_counts};
pub(crate) use deferred::{Deferred, Prepared};
pub use error::DecodeError;
pub(crate) use error::require;
pub(crate) use format::Format;
pub use format::Scheme;
pub(crate) use frame::{FRAME_BYTES, Fingerprint, Frame, FrameKind};
pub use frame::{from_text, to_text};
pub use labeling::Labeling;
pub use link_label::LinkLabel;
pub(crate) use link_label::LinkValues;
pub(crate) use link_table::{BACK, LinkIds, LinkIndex, LinkTable, Row};
pub(crate) use pieces::{Path, Piece, Pieces};
pub(crate) use set::LabelSet;
pub use view::Label;
pub(crate) use view::{Edition, Loaded, PagedLabel};
