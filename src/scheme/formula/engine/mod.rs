//! The type engine, after Kneis, Langer and Rossmanith. It never builds an automaton.
//!
//! A part's *type* is the formula's evaluation, carried as far as the part allows. Each variable
//! is placed inside the part or left outside. What the part settles becomes a value; an atom with
//! one end inside waits, knowing only the class of that end. Equal types are one, so a quantifier
//! keeps a few cases however many nodes the part has.
//!
//! - [`types`] holds types in reduced form.
//! - [`leaf`] gives the type of one node.
//! - [`join`] gives the type of two parts together, across the [`Seam`] between them.
//! - [`hops`] follows short ways across a seam.
//! - [`close`] gives the value of a type once its part is all there is.
//! - [`codec`] reads and writes summaries.

mod close;
mod codec;
mod hops;
mod join;
mod leaf;
mod seam;
mod types;
#[cfg(feature = "network")]
mod typist;

pub(super) use join::Summary;
pub(super) use seam::{Class, Seam};
pub(super) use types::Types;
#[cfg(feature = "network")]
pub(crate) use typist::Typist;
