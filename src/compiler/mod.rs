//! From a formula's text to a [`Program`](crate::logic::Program), and to the normal forms that covers answer.

mod compile;
mod existential;
mod facts;
mod lexer;
mod locality;
mod parser;
mod selector;
mod simplify;
pub(crate) mod syntax;

pub(crate) use compile::Query;
pub(crate) use existential::Existential;
pub(crate) use locality::{GraphBounds, LocalForm, NoLocalForm, Radii};
pub(crate) use parser::Bounds;
#[cfg(test)]
pub(crate) use parser::parse;
pub(crate) use selector::{Columns, Selector};
