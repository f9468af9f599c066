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
#[cfg(feature = "build")]
pub(crate) mod build;
mod clusters;
mod decode;
mod engine;
mod header;
mod quantifier_free;
mod question;
mod tree;
mod whole;

pub(crate) use decode::evaluate_within;
pub use decode::{Answer, evaluate, evaluate_decimal};
pub(crate) use engine::{Boundary, Class, JoinSpec, Leaf, MAX_SET_DEPTH, MAX_TERMINALS, SetRules, Summary, Types};
pub use header::Header;
pub use question::Arguments;
