//! Questions about a whole graph. Unlike a decoder, these may read it.

pub(crate) mod outages;
