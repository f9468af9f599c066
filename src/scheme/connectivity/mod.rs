//! Components and lost supply, from the labels of the failed and the asked nodes.
//!
//! The labels follow the [separator tree](super::regions). A connected region's summary is its boundary, its
//! size, its load and whether it has a source. A block of several regions also gives their count, the size of the
//! largest, and the size and load of those without a source: all that matters once their boundary has failed.
//!
//! ```text
//! own:     the node's number, directed, has sources, has loads, [decimal places of a load]
//! links:   [if directed and there are any: whether all lead both ways; if not, two bits for each]
//!          for each node of the separator: [whether it is a source], [its load]
//! block:   regions - 1, largest - 1, the other nodes, [load],
//!          [whether it has a source; if so and it is several regions: the nodes and [load] of those with none]
//! ```
//!
//! What stands in brackets is there only if the graph has it. Version 1 has none of it, and nothing after the number.
//! Up to version 2, every region that has a separator is connected.

#[cfg(feature = "build")]
pub(crate) mod build;
mod components;
mod decode;
mod format;
mod listing;
mod settled;
mod supply;

pub(crate) use decode::connectivity_within;
pub use decode::{Connectivity, Membership, connectivity};
pub(crate) use listing::{Listed, Run, list};
pub use supply::{Supply, supply};
pub(crate) use supply::{load_of, no_sources, supply_within};
