//! Exact answers to "what if these nodes fail?", decoded from short node labels.
//!
//! The `lacuna` service gives each node of a network a label. This library answers questions from
//! the labels of the nodes that a question names, with no graph and no store. With
//! `default-features = false` it is the decoder alone, in plain Rust.
//!
//! ```
//! use lacuna::{DecodeError, Failures, Label};
//!
//! /// The distance between two nodes when a third has failed, from their labels as the service gives them.
//! fn detour(from: &str, to: &str, failed: &str) -> Result<Option<f64>, DecodeError> {
//!     let [from, to, failed] = [lacuna::from_text(from)?, lacuna::from_text(to)?, lacuna::from_text(failed)?];
//!     let failures = Failures::new().node(Label::parse(&failed)?);
//!     lacuna::distance(&Label::parse(&from)?, &Label::parse(&to)?, &failures, &[])
//! }
//!
//! assert!(matches!(detour("not", "real", "labels"), Err(DecodeError::Damaged(_))));
//! ```
//!
//! | question | function | labels |
//! |---|---|---|
//! | is there a link? | [`adjacent`] | [`Scheme::Adjacency`] |
//! | what is still connected? | [`connectivity`] | [`Scheme::Connectivity`] |
//! | how far? | [`distance`], [`distance_matrix`] | [`Scheme::Distance`] |
//! | does a formula hold? | [`evaluate`] | [`Scheme::Formula`], and a [`Header`] |
//!
//! Labels come one at a time through [`Label::parse`], or all at once in a [`Bundle`]. Whatever the
//! bytes are, a decoder returns an answer or a [`DecodeError`]; it does not panic.

mod ids;
mod label;
mod logic;
mod scheme;
mod search;

#[cfg(feature = "server")]
mod analysis;
#[cfg(feature = "server")]
mod api;
#[cfg(feature = "server")]
mod catalog;
#[cfg(feature = "server")]
mod cli;
#[cfg(feature = "server")]
mod drawing;
#[cfg(feature = "server")]
mod graph;
#[cfg(feature = "server")]
mod http;
#[cfg(feature = "server")]
mod import;
#[cfg(feature = "network")]
mod network;
#[cfg(feature = "server")]
mod progress;
#[cfg(feature = "server")]
mod store;
#[cfg(feature = "server")]
mod structure;
#[cfg(all(test, feature = "server"))]
mod testing;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod unstable;

pub use label::{Bundle, DecodeError, Label, Labeling, Scheme, from_text, to_text};
pub use scheme::Failures;
pub use scheme::adjacency::adjacent;
pub use scheme::connectivity::{Connectivity, Membership, connectivity};
pub use scheme::distance::{LinkChange, distance, distance_matrix};
pub use scheme::formula::{Answer, Arguments, Header, evaluate};

/// The heaviest link. No sum of such weights overflows an `f64`.
const MAX_WEIGHT: f64 = 1e100;
