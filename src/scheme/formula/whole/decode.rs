//! Joins the named nodes' summaries up to the root.

use std::collections::BTreeSet;

use super::super::engine::Types;
use super::super::header::Header;
use super::super::question::{Arguments, Question};
use super::super::tree::Paths;
use crate::label::{BitReader, DecodeError};
use crate::logic::Residual;
use crate::scheme::{Allowance, Failures};

/// The value of `header`'s program. Takes one join for each part that holds a named node.
pub(in super::super) fn evaluate<'a>(
    allowance: &Allowance<'_>,
    header: &Header,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Result<Residual, DecodeError> {
    let (mut paths, mut marks) = (Paths::default(), 0..);
    let question = Question::new(header, arguments, failures, |label| {
        paths.add(
            allowance,
            &label.pieces(),
            header.read_tests(&mut BitReader::new(label.own))?,
            marks.next().unwrap_or(0),
        )
    })?;
    if marks.start == 0 {
        return Ok(header.baselines[0].clone());
    }
    let (mut types, mut found) = (Types::new(&header.program, allowance.left()), BTreeSet::new());
    let summary = paths.summary(&mut types, header, &question, &mut found)?;
    question.check_links(&found)?;
    summary.value(&mut types, 0, &[])
}
