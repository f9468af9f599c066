//! Formula labels on one partition [`tree`](super::tree) of the whole graph.
//!
//! A label is its node's path, and its own bytes say which attribute tests the node passes.

use std::collections::BTreeSet;

use super::header::Header;
use super::question::{Arguments, MarkedQuestion};
use super::tree::{Joins, Paths};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError};
use crate::logic::Residual;
use crate::scheme::Failures;

/// The value of `header`'s program. Takes one join for each part that holds a named node.
pub(super) fn evaluate<'a>(
    budget: &Budget<'_>,
    header: &Header,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Result<Residual, DecodeError> {
    let (mut paths, mut marks) = (Paths::default(), 0..);
    let question = MarkedQuestion::new(header, arguments, failures, |label| {
        paths.add(
            budget,
            &label.pieces(),
            header.read_tests(&mut BitReader::new(label.own))?,
            marks.next().unwrap_or(0),
        )
    })?;
    if marks.start == 0 {
        return Ok(header.baselines[0].clone());
    }
    let (mut joins, mut found) = (Joins::new(header, budget), BTreeSet::new());
    let summary = paths.summary(&mut joins, &question, &mut found)?;
    question.check_links(&found)?;
    joins.value(summary, 0, &[])
}
