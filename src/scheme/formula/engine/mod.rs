//! The type engine, after Kneis, Langer and Rossmanith. It never builds an automaton.
//!
//! A part's *type* is the formula's evaluation, carried as far as the part allows. Each variable is placed inside the
//! part or left outside. What the part settles becomes a value; an atom with one end inside is *pending*, and records
//! only the classes of that end. Equal types are shared, so a quantifier keeps a few cases however many nodes the part
//! has.
//!
//! Classes come in two forms. In a dense graph each node is in one, with the nodes that have the same links to the
//! outside. In a sparse graph there is one for each *terminal*, a node outside the part that has a link to it, and a
//! node is in those of all its terminals.
//!
//! - [`types`] holds types in reduced form.
//! - [`leaf`] gives the type of one node.
//! - [`join`] gives the type of two parts together, across the [`JoinSpec`] between them.
//! - [`hops`] follows short paths across a join.
//! - [`sets`] and [`assume`] keep a set quantifier's cases few, by a case for each state of the terminals.
//! - [`merge`] does the same for a node quantifier.
//! - [`close`] gives the value of a type when its part is the whole graph.
//! - [`codec`] reads and writes summaries.

mod assume;
#[cfg(feature = "build")]
mod build;
mod close;
mod codec;
mod hops;
mod join;
mod join_spec;
mod leaf;
mod merge;
mod sets;
mod types;

pub(super) use hops::HopTable;
pub(crate) use join::Summary;
pub(crate) use join_spec::{Boundary, Class, JoinSpec};
pub(super) use join_spec::{JoinKind, MAX_SET_DEPTH, MAX_TERMINALS, Sharing};
pub(crate) use leaf::Leaf;
pub(super) use types::TypeTable;
pub(crate) use types::{SetRules, Types};
