//! Exact distances under failures, after Courcelle and Twigg.
//!
//! The labels follow the [separator tree](super::regions). A region's summary is a *table* of the
//! shortest way between each two boundary nodes through its inside only, which stays true whatever
//! fails outside. The decoder runs Dijkstra's search on the open regions' links and the closed
//! regions' tables. Where no failure is in the way, the labels' [`hub lists`] spare it the search. For many
//! questions, the regions stay [`unpacked`].
//!
//! ```text
//! links:   symmetric, lengths: each link from its deeper end, then unless symmetric each one back
//! table:   symmetric, lengths: row by row without the diagonal, and below it only if symmetric
//! own:     the node's number, decimal places
//! ```
//!
//! Lengths count in units of the last decimal place, so that they are whole and short. They are
//! added as `f64`, which is exact up to 2^53.

#[cfg(feature = "build")]
pub(crate) mod build;
mod decode;
mod fields;
mod frontier;
mod hubs;
mod kernels;
mod lengths;
mod matrix;
mod question;
mod route;
mod search;
mod search_graph;
mod unpacked;

pub use decode::distance;
pub(crate) use decode::distance_within;
pub use matrix::distance_matrix;
pub(crate) use matrix::distance_matrix_within;
pub(crate) use route::{RouteError, route};

/// The most decimal places that fixed point keeps. Finer weights are stored as floats.
const MAX_PLACES: usize = 9;

/// How many units make a weight of 1 at so many decimal `places`.
fn scale(places: usize) -> f64 {
    10_u32.pow(places as u32).into()
}

/// `weight` as a length, where `scale` units make a weight of 1.
fn in_units(weight: f64, scale: f64) -> f64 {
    whole_units(weight, scale).unwrap_or(weight * scale)
}

/// `weight` as a whole number of units, where that is exact.
fn whole_units(weight: f64, scale: f64) -> Option<f64> {
    Some((weight * scale).round()).filter(|units| units / scale == weight)
}
