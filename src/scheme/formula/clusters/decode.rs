//! Brings the counters up to date in the clusters that hold named nodes.

use std::collections::{BTreeMap, BTreeSet};

use super::super::engine::Types;
use super::super::header::Header;
use super::super::question::{Arguments, Question};
use super::super::tree::Paths;
use crate::label::{BitReader, DecodeError, Label, require};
use crate::logic::{Residual, Total};
use crate::scheme::{Allowance, Failures};

/// The value of `header`'s program. Takes two joins for each part that holds a named node.
pub(in super::super) fn evaluate<'a>(
    allowance: &Allowance<'_>,
    header: &Header,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Result<Residual, DecodeError> {
    let mut touched = Touched::default();
    let question = Question::new(header, arguments, failures, |label| touched.add(allowance, header, label))?;
    let (mut types, mut found) = (Types::new(&header.program, allowance.left()), BTreeSet::new());
    let mut summaries = Vec::new();
    for paths in touched.clusters.values() {
        summaries.push((paths.summary(&mut types, header, &Question::default(), &mut found)?, -1));
        summaries.push((paths.summary(&mut types, header, &question, &mut found)?, 1));
    }
    question.check_links(&found)?;

    let mut counters = Vec::new();
    for (position, baseline) in header.baselines.iter().enumerate().take(header.program.counters.len()) {
        let mut total = Total::default();
        total.add(baseline.given(&counters), 1);
        for (summary, sign) in &summaries {
            total.add(summary.value(&mut types, position, &counters)?, *sign);
        }
        counters.push(total.finish());
    }
    types.whole(&counters)
}

/// The clusters that hold named nodes, by number.
#[derive(Default)]
struct Touched<'a> {
    clusters: BTreeMap<u64, Paths<'a>>,
    labels: usize,
}

impl<'a> Touched<'a> {
    /// Adds the paths in `label`, and returns the mark of its node.
    fn add(&mut self, allowance: &Allowance<'_>, header: &Header, label: &Label<'a>) -> Result<usize, DecodeError> {
        let all = label.pieces();
        let (mut own, mut pieces) = (BitReader::new(label.own), all.as_slice());
        let mut mark = self.labels;
        self.labels += 1;
        loop {
            let (cluster, length) = (own.wide()?, own.number_below(pieces.len() + 1)?);
            let path = pieces.split_off(..length).unwrap_or_default();
            mark =
                self.clusters.entry(cluster).or_default().add(allowance, path, header.read_tests(&mut own)?, mark)?;
            if !own.next_byte() {
                return require(pieces.is_empty(), "it has pieces that no cluster claims").map(|()| mark);
            }
        }
    }
}
