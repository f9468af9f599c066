//! Questions about a whole graph. Unlike a decoder, these may read it.

pub(crate) mod check;
pub(crate) mod cut;
pub(crate) mod detours;
pub(crate) mod harm;
pub(crate) mod instance;
pub(crate) mod link_cut;
mod optimum;
pub(crate) mod ranking;
pub(crate) mod solve;
pub(crate) mod surviving;
#[cfg(test)]
mod tests;
