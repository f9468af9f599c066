//! `lacuna decode`.

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::{Context as _, bail};

use super::input::read_scenario;
use super::output::say_json;
use crate::budget::Progress;
use crate::error::Error;
use crate::json::from_json;
use crate::question::{Context, Limits};
use crate::service::queries::{Answerer, BatchQuery, BatchResult, FromLabels};

#[derive(clap::Args)]
#[command(
    after_help = r#"It reads standard input, and answers each line at once. A bad line gets {"error": …} in its place.

Examples:
  echo '{"distance": {"from": "LABEL", "to": "LABEL", "failed_nodes": ["LABEL"]}}' | lacuna decode
  echo '{"from": "LABEL", "to": "LABEL"}' | lacuna decode adjacency"#
)]
pub(super) struct Decode {
    /// The kind of every question. Without it, each line has its question under the name of its kind
    kind: Option<QuestionKind>,
    /// Failures for every line: a JSON file with labels in `failed_nodes`, `failed_links` and `changed_links`
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum QuestionKind {
    Adjacency,
    Distance,
    DistanceMatrix,
    Connectivity,
    Supply,
    Formula,
}

impl Decode {
    pub fn run(self) -> anyhow::Result<()> {
        let (mut refused, mut first) = (0, None);
        let answerer = FromLabels { shared: &read_scenario(self.scenario.as_deref())?, progress: &Progress::default() };
        let checked = Context::new(None, answerer.shared, &Limits::LOCAL, answerer.progress).check_labels();
        checked.map_err(|error| error.with_hint("here it holds labels in the place of ids"))?;

        for (number, line) in (1..).zip(std::io::stdin().lock().split(b'\n')) {
            let line = line.context("cannot read standard input")?;
            if line.trim_ascii().is_empty() {
                continue;
            }
            let answer = self.parse(&line).and_then(|query| answerer.answer(query, &Limits::LOCAL));
            say_json(&answer.unwrap_or_else(|error| {
                refused += 1;
                first.get_or_insert_with(|| format!("line {number}: {error}"));
                BatchResult::from(&error)
            }))?;
        }
        if let Some(first) = first {
            bail!(Error::bad_argument(format!("refused {refused} of the lines; the first was {first}")));
        }
        Ok(())
    }

    fn parse(&self, json: &[u8]) -> Result<BatchQuery, Error> {
        Ok(match self.kind {
            None => from_json(json)?,
            Some(QuestionKind::Adjacency) => BatchQuery::Adjacency(from_json(json)?),
            Some(QuestionKind::Distance) => BatchQuery::Distance(from_json(json)?),
            Some(QuestionKind::DistanceMatrix) => BatchQuery::DistanceMatrix(from_json(json)?),
            Some(QuestionKind::Connectivity) => BatchQuery::Connectivity(from_json(json)?),
            Some(QuestionKind::Supply) => BatchQuery::Supply(from_json(json)?),
            Some(QuestionKind::Formula) => BatchQuery::Query(from_json(json)?),
        })
    }
}
