//! Components from the labels of the failed and the asked nodes.
//!
//! The labels follow the [separator tree](super::regions). A region is connected, so its summary
//! is its boundary and its size. A block of several regions gives their count, the size of the
//! largest, and how many nodes the others have: all that matters once their boundary has failed.

#[cfg(feature = "server")]
mod build;
#[cfg(feature = "server")]
mod cut_off;
mod decode;
mod forest;

#[cfg(feature = "server")]
pub(crate) use build::build;
pub use decode::{Connectivity, Membership, connectivity};
#[cfg(feature = "server")]
pub(crate) use {cut_off::cut_off, decode::connectivity_within};
