//! Formula labels on one partition [`tree`](super::tree) of the whole graph.
//!
//! A label is its node's path, and its own bytes say which attribute tests the node passes.

use std::collections::BTreeSet;

use super::header::Header;
use super::question::{Arguments, MarkedQuestion};
use super::tree::{Joins, Paths, Standing, StandingNodes};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Label};
use crate::logic::Residual;
use crate::scheme::Failures;

/// The value of `header`'s program. Takes one join for each part that holds a named node, other than the `standing` ones.
pub(super) fn evaluate<'a>(
    budget: &Budget<'_>,
    header: &Header,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
    standing: Option<StandingNodes<'a>>,
) -> Result<Residual, DecodeError> {
    let mut named = Named::default();
    let question = MarkedQuestion::new(header, arguments, failures, |label| named.add(budget, header, label))?;
    if named.labels == 0 && standing.is_none() {
        return Ok(header.baselines[0].clone());
    }
    let (mut joins, mut found) = (Joins::new(header, budget), BTreeSet::new());
    let join = |joins: &mut Joins<'_>, failures: &Failures<'a>| {
        let mut named = Named::default();
        let question = MarkedQuestion::of_failures(header, failures, |label| named.add(budget, header, label))?;
        Ok(Standing { trees: [(0, named.paths.standing(joins, &question)?)].into(), changes: Vec::new() })
    };
    let standing = standing.map(|nodes| joins.standing(nodes, join)).transpose()?;
    let summary = match standing.as_ref().and_then(|standing| standing.trees.get(&0)) {
        Some(tree) if named.labels == 0 => tree.root(),
        tree => named.paths.summary(&mut joins, (&question, tree), &mut found)?,
    };
    question.check_links(&found)?;
    joins.value(summary, 0, &[])
}

#[derive(Default)]
struct Named<'a> {
    paths: Paths<'a>,
    labels: usize,
}

impl<'a> Named<'a> {
    /// Adds the path in `label`, and returns the mark of its node.
    fn add(&mut self, budget: &Budget<'_>, header: &Header, label: &Label<'a>) -> Result<usize, DecodeError> {
        self.labels += 1;
        self.paths.add(budget, &label.pieces(), header.read_tests(&mut BitReader::new(label.own))?, self.labels - 1)
    }
}
