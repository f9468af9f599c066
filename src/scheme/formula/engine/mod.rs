//! The type engine, after Kneis, Langer and Rossmanith. It never builds an automaton.
//!
//! A part's *type* is the formula's evaluation, carried as far as the part allows. Each variable is placed inside the
//! part or left outside. What the part settles becomes a value; an atom with one end inside is *pending*, and records
//! only the class of that end. Equal types are shared, so a quantifier keeps a few cases however many nodes the part
//! has.
//!
//! - [`types`] holds types in reduced form.
//! - [`leaf`] gives the type of one node.
//! - [`join`] gives the type of two parts together, across the [`JoinSpec`] between them.
//! - [`hops`] follows short paths across a join.
//! - [`close`] gives the value of a type when its part is the whole graph.
//! - [`codec`] reads and writes summaries.

#[cfg(feature = "build")]
mod build;
mod close;
mod codec;
mod hops;
mod join;
mod join_spec;
mod leaf;
mod types;

pub(crate) use join::Summary;
pub(crate) use join_spec::{Class, JoinSpec};
pub(crate) use types::Types;
