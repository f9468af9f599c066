//! From a formula's text to a [`Program`](crate::logic::Program), and to the normal forms that covers answer.

mod compile;
mod existential;
mod facts;
mod lexer;
mod locality;
mod parser;
mod query;
mod searched;
mod selector;
mod simplify;
pub(crate) mod syntax;
mod units;

pub(crate) use existential::Existential;
pub(crate) use locality::{GraphBounds, LocalForm, NoLocalForm, Radii};
pub(crate) use parser::{Bounds, check_relation_name, parse};
pub(crate) use query::Query;
pub(crate) use selector::{Columns, Selector};
pub(crate) use units::Amounts;
