//! A compiled formula, which a header holds, and its direct evaluation on a graph or a part of one.

mod direct;
mod facts;
mod program;
mod residual;
mod search;

pub(crate) use direct::DirectEvaluator;
pub(crate) use facts::{Facts, LinksWithKinds};
pub(crate) use program::{
    Atom, Clause, ClauseId, Connective, Goal, Guard, LinkKinds, MAX_ARITY, MAX_DEPTH, MAX_LINK_TESTS, MAX_PICKS,
    MAX_VARIABLES, Operator, Precision, Program, Search, is_set, variables,
};
pub(crate) use residual::{Residual, ResidualSum};
