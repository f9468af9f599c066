//! What the distance and connectivity schemes share: labels that follow the separator tree.
//!
//! Nodes are numbered with each separator before its children, so a region is a run of numbers. It may leave some
//! out, but never its first.
//! A region's *bag* is its boundary, then its separator. There are two kinds of piece:
//!
//! ```text
//! region:   0, side, boundary (within the parent's bag), children, the numbers that the first of two takes, separator size,
//!           each separator node's links (to earlier nodes of the bag), the scheme's data on those links
//! summary:  1, side, blocks: each some nodes of the parent's bag, and the scheme's data on them
//! ```
//!
//! A label holds the region piece of each region round its node, and after each the summaries of
//! the children that do not hold the node. Its own bytes start with the node's number.
//!
//! A connected region's summary is one block on its boundary. That of a group, or of a region that edits have split, has a
//! block for each distinct boundary in it, unless the scheme merges them.

#[cfg(feature = "build")]
pub(crate) mod build;
mod sketch;

pub(crate) use sketch::node_number;
pub(super) use sketch::{Closed, Failed, MISFIT, Open, Sketch, Slot, number_of};
