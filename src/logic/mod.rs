//! Formulas: their text, the compiled program that a header holds, its normal forms, and evaluators.

#[cfg(feature = "server")]
pub(crate) mod afresh;
#[cfg(feature = "server")]
mod compile;
#[cfg(all(test, feature = "server"))]
pub(crate) mod evaluate;
#[cfg(feature = "server")]
mod existential;
mod facts;
mod guarded;
#[cfg(feature = "server")]
mod lexer;
#[cfg(feature = "server")]
mod locality;
#[cfg(feature = "server")]
mod parser;
mod program;
mod residual;
#[cfg(feature = "server")]
mod simplify;
#[cfg(feature = "server")]
mod syntax;

pub(crate) use facts::{Facts, KindedLinks};
pub(crate) use guarded::Evaluator;
#[cfg(all(test, feature = "server"))]
pub(crate) use parser::parse;
pub(crate) use program::{
    Atom, Clause, ClauseId, Guard, Kinds, MAX_ARITY, MAX_DEPTH, MAX_LINK_TESTS, MAX_VARIABLES, Mood, Operator,
    Precision, Program, is_set,
};
pub(crate) use residual::{Residual, Total};
#[cfg(feature = "server")]
pub(crate) use {
    compile::Query,
    existential::Existential,
    locality::{Local, Obstacle},
    parser::{Bounds, parse_within},
    program::variables,
    syntax::FormulaError,
};
