//! A compiled formula, which a header holds, and its direct evaluation on a graph or a part of one.

mod decimal;
mod direct;
mod facts;
mod link;
mod paths;
mod program;
mod residual;
mod search;

pub use decimal::Decimal;
pub(crate) use decimal::MAX_PLACES;
pub(crate) use direct::DirectEvaluator;
pub(crate) use facts::{Facts, LinksWithKinds};
pub(crate) use link::{LinkFacts, LinkKinds, MAX_LINK_TESTS, MAX_WEIGHED_LINK_TESTS};
pub(crate) use paths::{Avoided, Direction, Length, Measure, Metric, NO_WAY, Spacing};
pub(crate) use program::{
    Amount, Atom, Clause, ClauseId, Connective, Goal, Guard, MAX_ARITY, MAX_DEPTH, MAX_PICKS, MAX_VARIABLES, Operator,
    Precision, Program, Search, is_set, variables,
};
pub(crate) use residual::{Residual, ResidualSum};
