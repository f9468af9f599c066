//! Questions about a whole graph. Unlike a decoder, these may read it.

pub(crate) mod check;
pub(crate) mod cut;
pub(crate) mod outages;
pub(crate) mod solve;
#[cfg(test)]
mod tests;
