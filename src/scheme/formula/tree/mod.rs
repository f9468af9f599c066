//! Paths in a tree of parts, of the whole graph or of one cluster.
//!
//! A path has a piece for each pair of parts from the root down to its node:
//!
//! ```text
//! piece:   the side that holds the node, the join, the summary of the other side
//! ```
//!
//! Where the join takes in a terminal, that node is the right side. Its links to the other terminals follow
//! the join, and its tests stand for its summary.
//!
//! A stored summary is that of a part with no argument, member or failure in it. The decoder makes
//! the summaries of the named nodes, and joins them upward with the stored ones beside their paths.

mod cache;
mod decode;
mod ends;
mod standing;

pub(super) use cache::{Cache, Joins};
pub(super) use decode::Paths;
pub(super) use standing::{Standing, StandingNodes};
