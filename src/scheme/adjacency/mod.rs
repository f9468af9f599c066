//! Adjacency from two labels.
//!
//! Each link is recorded at the end that comes first in the degeneracy order, so a label lists at
//! most `d` neighbours however large its node's degree is. An edit records a new link at the end that has fewer.
//! A label has no shared pieces:
//!
//! ```text
//! width − 1   number     then for each later neighbour:   out     back    number
//!  5 bits     width                                       1 bit   1 bit   width
//! ```
//!
//! A link leads out or back, so the zeros that fill the last byte cannot pass for a neighbour.

#[cfg(feature = "build")]
pub(crate) mod build;
mod decode;

pub use decode::adjacent;

/// The bits of the field that gives the width of a node's number.
const WIDTH_BITS: u32 = 5;
