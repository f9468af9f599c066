//! Components from the labels of the failed and the asked nodes.
//!
//! The labels follow the [separator tree](super::regions). A region is connected, so its summary
//! is its boundary and its size. A block of several regions gives their count, the size of the
//! largest, and how many nodes the others have: all that matters once their boundary has failed.

#[cfg(feature = "build")]
pub(crate) mod build;
mod components;
mod cut_off;
mod decode;

pub(crate) use cut_off::cut_off;
pub(crate) use decode::connectivity_within;
pub use decode::{Connectivity, Membership, connectivity};
