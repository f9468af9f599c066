//! Why labels give no answer.

use super::format::Scheme;
use crate::budget::OverBudget;

/// Why labels give no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The bytes of a label, header or bundle are not what Lacuna wrote.
    #[error("not a valid label, header or bundle: {0}")]
    Damaged(&'static str),
    /// The bytes are whole, but in a format version that this release does not know.
    #[error("format version {0} is not one that this release reads; upgrade the decoder")]
    UnknownVersion(u8),
    /// A label of one scheme was given to another scheme's decoder.
    #[error("the question needs labels of the {expected} scheme, but one is of the {found} scheme")]
    WrongScheme {
        /// The scheme that answers the question.
        expected: Scheme,
        /// The label's scheme.
        found: Scheme,
    },
    /// The labels, or the labels and the header, were not built together.
    #[error("the labels come from different labelings; take all of them, and any header, from one")]
    MixedLabelings,
    /// The failed link at this position in its list is not in the graph.
    #[error("failed_links[{0}] names two nodes that have no link")]
    UnknownLink(usize),
    /// The change at this position in its list removes a link that is not in the graph.
    #[error("changed_links[{0}] removes a link between two nodes that have none")]
    UnknownChangedLink(usize),
    /// An argument is missing, surplus, failed or out of range.
    #[error("{0}")]
    BadArgument(String),
    /// A count or a sum in a formula does not fit in an `i64`.
    #[error("a number in the formula overflows: counts and arithmetic are exact up to 2^63 - 1")]
    Overflow,
    /// The question takes more work than a decoder allows itself.
    #[error("the question takes more work than one decode may; name fewer nodes, or use a simpler formula")]
    OverBudget,
}

impl From<OverBudget> for DecodeError {
    fn from(_: OverBudget) -> Self {
        Self::OverBudget
    }
}

/// Fails with [`DecodeError::Damaged`] unless `holds`.
#[inline]
pub(crate) fn require(holds: bool, otherwise: &'static str) -> Result<(), DecodeError> {
    if holds { Ok(()) } else { Err(DecodeError::Damaged(otherwise)) }
}
