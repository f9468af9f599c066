//! Labels for one formula of monadic second-order logic with counting.
//!
//! The header says which of four methods its labels follow:
//!
//! | method | a label holds | cover |
//! |---|---|---|
//! | [`quantifier_free`] | the node's links to later nodes | `whole` |
//! | [`whole`] | its path in a partition [`tree`], with the [`engine`]'s types of the parts beside it | `whole` |
//! | [`balls`] | the graph near it | `balls` |
//! | [`clusters`] | such a path for each cluster that holds it | `neighborhood`, `layers`, `coloring` |
//!
//! The last two answer a normal form of the formula, whose counters the header holds.

mod balls;
#[cfg(feature = "server")]
mod build;
mod clusters;
mod decode;
mod engine;
mod header;
#[cfg(feature = "server")]
mod outline;
#[cfg(feature = "server")]
mod plan;
mod quantifier_free;
mod question;
mod tree;
mod whole;

pub use decode::{Answer, evaluate};
#[cfg(feature = "network")]
pub(crate) use engine::Typist;
pub use header::Header;
pub use question::Arguments;
#[cfg(feature = "server")]
pub(crate) use {
    build::{Wish, build, check},
    decode::evaluate_within,
    outline::{Cover, Estimate, Outline},
};
