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
//! - [`paths`] follows paths across a join.
//! - [`sets`] and [`assume`] keep a set quantifier's cases few, by a case for each state of the terminals.
//! - [`merge`] does the same for a node quantifier.
//! - [`close`] gives the value of a type when its part is the whole graph.
//! - [`codec`] reads summaries. `build` writes them, and finds the cheapest set that satisfies a formula.

mod assume;
#[cfg(feature = "build")]
mod build;
mod close;
mod codec;
mod join;
mod join_spec;
mod leaf;
mod merge;
mod paths;
mod sets;
mod types;

pub(crate) use join::Summary;
pub(crate) use join_spec::{Boundary, Class, JoinSpec, MAX_SET_DEPTH, MAX_TERMINALS};
pub(super) use join_spec::{JoinKind, Sharing};
pub(crate) use leaf::Leaf;
pub(crate) use types::{SetRules, Types};
pub(super) use types::{Type, TypeTable};
