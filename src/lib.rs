//! Exact answers to "what if these nodes fail?", decoded from short node labels.
//!
//! A [`Network`] reads a graph, gives each node a label, and answers [questions](question) from the labels of the
//! nodes that they name:
//!
//! ```
//! use lacuna::question::DistanceQuestion;
//! use lacuna::{Network, Scheme, WhatIf};
//!
//! let mut network = Network::read("examples/backbone.json")?;
//! network.build([Scheme::Distance])?;
//!
//! let question = DistanceQuestion::new("London", "Vienna");
//! assert_eq!(network.ask(&question, &WhatIf::new())?.distance, Some(1320.0));
//! assert_eq!(network.ask(&question, &WhatIf::new().fail_nodes("Frankfurt"))?.distance, Some(1430.0));
//! # Ok::<(), lacuna::Error>(())
//! ```
//!
//! # From labels alone
//!
//! The same answers need no graph. Labels come one at a time through [`Label::parse`], or all at once in a [`Bundle`].
//! Whatever the bytes are, a decoder returns an answer or a [`DecodeError`]; it does not panic.
//!
//! | question | function | labels |
//! |---|---|---|
//! | is there a link? | [`adjacent`] | [`Scheme::Adjacency`] |
//! | what is still connected? | [`connectivity`] | [`Scheme::Connectivity`] |
//! | which nodes have lost their supply? | [`supply`] | [`Scheme::Connectivity`] |
//! | how long is the shortest path? | [`distance`], [`distance_matrix`] | [`Scheme::Distance`] |
//! | does a formula hold? | [`evaluate`], [`evaluate_decimal`] | [`Scheme::Formula`], and a [`Header`] |
//!
//! Each takes [`Failures`]. Those that hold for many questions are quicker as a [`Scenario`].
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | none | the decoders, in plain Rust |
//! | `build` | [`Network`]: reading files, building labels, and questions by id |
//! | `simulator` | the message-passing protocols of `lacuna simulate` |
//! | `server` | the `lacuna` command, with its store and its HTTP service |
//! | `network` (the default) | all of these |

// Each layer holds a few items that only a later one calls. The build with every layer finds what is really unused.
#![cfg_attr(not(feature = "network"), allow(dead_code, unused_imports))]

// The decoder.
mod budget;
mod label;
mod logic;
mod nodes;
mod scheme;

// The engine.
#[cfg(feature = "build")]
mod analysis;
#[cfg(feature = "build")]
mod compiler;
#[cfg(feature = "build")]
mod edit;
#[cfg(feature = "build")]
mod error;
#[cfg(feature = "build")]
mod graph;
#[cfg(feature = "build")]
mod import;
#[cfg(feature = "build")]
pub mod json;
#[cfg(feature = "build")]
mod network;
#[cfg(feature = "build")]
pub mod question;
#[cfg(feature = "build")]
mod structure;
#[cfg(all(test, feature = "build"))]
mod testing;

#[cfg(feature = "simulator")]
mod simulator;

#[cfg(feature = "server")]
#[doc(hidden)]
pub mod service;

pub use label::{Bundle, DecodeError, Label, Labeling, LinkLabel, Scheme, from_text, to_text};
pub use logic::Decimal;
pub use scheme::adjacency::adjacent;
pub use scheme::connectivity::{Connectivity, Membership, Supply, connectivity, supply};
pub use scheme::distance::{distance, distance_matrix};
pub use scheme::formula::{Answer, Arguments, Header, evaluate, evaluate_decimal};
pub use scheme::{Failures, LinkChange, Scenario};
#[cfg(feature = "build")]
pub use {
    budget::Progress,
    edit::Edit,
    error::{Code, Error},
    import::{DecimalMark, FileFormat, ImportOptions, Parallel},
    network::{LabelingOptions, Link, Network},
    question::what_if::WhatIf,
    scheme::formula::build::Cover,
};

/// The heaviest link. No sum of such weights overflows an `f64`.
const MAX_WEIGHT: f64 = 1e100;
