//! Labels as bytes: the frame, the field codecs, whole labelings and bundles.
//!
//! Nothing here knows what a piece means; that is each scheme's business.

mod bit_reader;
#[cfg(feature = "server")]
mod bit_writer;
#[cfg(feature = "server")]
mod branch;
mod bundle;
mod bytes;
mod cache;
mod error;
mod frame;
#[cfg(feature = "server")]
mod index;
mod labeling;
mod view;

#[cfg(feature = "server")]
pub(crate) use bit_reader::index_width;
pub(crate) use bit_reader::{BitReader, WIDEST};
#[cfg(feature = "server")]
pub(crate) use bit_writer::BitWriter;
#[cfg(feature = "server")]
pub(crate) use branch::{Branch, EMPTY_LABEL_BYTES, Forest};
pub use bundle::Bundle;
#[cfg(feature = "server")]
pub(crate) use bundle::BundleWriter;
pub(crate) use cache::Place;
pub use error::DecodeError;
pub(crate) use error::require;
#[cfg(feature = "server")]
pub(crate) use frame::FRAME_BYTES;
pub(crate) use frame::{Fingerprint, Frame};
pub use frame::{Scheme, from_text, to_text};
pub use labeling::Labeling;
pub use view::Label;
pub(crate) use view::{Piece, Pieces};
#[cfg(feature = "server")]
pub(crate) use {
    bundle::bundle_of,
    cache::{cache_tally, report_cache_tally},
    index::{Indexed, Layout, Pages},
    view::Loaded,
};
