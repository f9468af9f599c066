//! Formula labels with a path in the partition [`tree`](super::tree) of each cluster that holds the node.
//!
//! Each counter is the sum of the clusters' shares. The decoder works out the share of each cluster
//! that holds a named node twice, without the arguments and failures and with them, and moves the
//! header's counter by the difference.
//!
//! ```text
//! pieces:   the paths, one after another
//! own:      for each path, from a new byte: its cluster's number, its length, the node's tests
//! ```
//!
//! Where nodes have homes, the last test is whether the cluster is this node's.

use std::collections::{BTreeMap, BTreeSet};

use super::header::Header;
use super::question::{Arguments, MarkedQuestion};
use super::tree::{Joins, Paths, Standing, StandingNodes};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Label, require};
use crate::logic::{Residual, ResidualSum};
use crate::scheme::Failures;

/// The value of `header`'s program. Takes two joins for each part that holds a named node, other than the `standing` ones.
pub(super) fn evaluate<'a>(
    budget: &Budget<'_>,
    header: &Header,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
    standing: Option<StandingNodes<'a>>,
) -> Result<Residual, DecodeError> {
    let mut touched = Touched::default();
    let question = MarkedQuestion::new(header, arguments, failures, |label| touched.add(budget, header, label))?;
    let (mut joins, mut found) = (Joins::new(header, budget), BTreeSet::new());
    let mut summaries = Vec::new();
    let join = |joins: &mut Joins<'_>, failures: &Failures<'a>| join_standing(budget, joins, failures);
    let standing = standing.map(|nodes| joins.standing(nodes, join)).transpose()?;
    for (cluster, paths) in &touched.clusters {
        let tree = standing.as_ref().and_then(|standing| standing.trees.get(cluster));
        summaries.push((paths.summary(&mut joins, (&MarkedQuestion::default(), tree), &mut found)?, -1));
        summaries.push((paths.summary(&mut joins, (&question, tree), &mut found)?, 1));
    }
    question.check_links(&found)?;

    let mut counters = Vec::new();
    for (position, baseline) in header.baselines.iter().enumerate().take(header.program.counters.len()) {
        let mut total = ResidualSum::default();
        total.add(baseline.given(&counters), 1);
        standing.iter().for_each(|standing| total.add(standing.changes[position].given(&counters), 1));
        for (summary, sign) in &summaries {
            total.add(joins.value(*summary, position, &counters)?, *sign);
        }
        counters.push(total.finish());
    }
    joins.types.whole(&counters)
}

/// What a scenario's `failures` do to the trees, and to the counters with all of them left open.
fn join_standing(budget: &Budget<'_>, joins: &mut Joins<'_>, failures: &Failures<'_>) -> Result<Standing, DecodeError> {
    let (header, mut touched, mut trees) = (joins.header, Touched::default(), BTreeMap::new());
    let question = MarkedQuestion::of_failures(header, failures, |label| touched.add(budget, header, label))?;
    let mut changes = Vec::from_iter(header.program.counters.iter().map(|_| ResidualSum::default()));
    for (&cluster, paths) in &touched.clusters {
        let before = paths.summary(joins, (&MarkedQuestion::default(), None), &mut BTreeSet::new())?;
        let after = trees.entry(cluster).or_insert(paths.standing(joins, &question)?).root();
        for (position, change) in changes.iter_mut().enumerate() {
            change.add(joins.value(before, position, &[])?, -1);
            change.add(joins.value(after, position, &[])?, 1);
        }
    }
    Ok(Standing { trees, changes: changes.into_iter().map(ResidualSum::finish).collect() })
}

/// The clusters that hold named nodes, by number.
#[derive(Default)]
struct Touched<'a> {
    clusters: BTreeMap<u64, Paths<'a>>,
    labels: usize,
}

impl<'a> Touched<'a> {
    /// Adds the paths in `label`, and returns the mark of its node.
    fn add(&mut self, budget: &Budget<'_>, header: &Header, label: &Label<'a>) -> Result<usize, DecodeError> {
        let all = label.pieces();
        let (mut own, mut pieces) = (BitReader::new(label.own), all.as_slice());
        let mut mark = self.labels;
        self.labels += 1;
        loop {
            let (cluster, length) = (own.wide()?, own.number_below(pieces.len() + 1)?);
            let path = pieces.split_off(..length).unwrap_or_default();
            mark = self.clusters.entry(cluster).or_default().add(budget, path, header.read_tests(&mut own)?, mark)?;
            if !own.next_byte() {
                return require(pieces.is_empty(), "it has pieces that no cluster claims").map(|()| mark);
            }
        }
    }
}
