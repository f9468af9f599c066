//! `lacuna decode`.

use std::io::BufRead;

use anyhow::{Context as _, bail};
use serde::{Deserialize, Serialize};

use super::output::say_json;
use crate::budget::Progress;
use crate::error::Error;
use crate::question::{
    AdjacencyQuestion, ConnectivityQuestion, Context, DistanceQuestion, FormulaQuestion, Limits, MatrixQuestion,
    Question, SupplyQuestion,
};
use crate::service::json::{Asked, parse_json};
use crate::service::problem::Problem;

#[derive(clap::Args)]
#[command(
    after_help = r#"It reads standard input, and answers each line at once. A bad line gets {"error": …} in its location.

Examples:
  echo '{"distance": {"from": "LABEL", "to": "LABEL", "failed_nodes": ["LABEL"]}}' | lacuna decode
  echo '{"from": "LABEL", "to": "LABEL"}' | lacuna decode adjacency"#
)]
pub(super) struct Decode {
    /// The kind of every question. Without it, each line has its question under the name of its kind
    kind: Option<QuestionKind>,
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

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Line {
    Adjacency(Asked<AdjacencyQuestion>),
    Distance(Asked<DistanceQuestion>),
    DistanceMatrix(Asked<MatrixQuestion>),
    Connectivity(Asked<ConnectivityQuestion>),
    Supply(Asked<SupplyQuestion>),
    #[serde(alias = "query")]
    Formula(Asked<FormulaQuestion>),
}

#[derive(Serialize)]
struct Refused {
    error: Problem,
}

impl Decode {
    pub fn run(self) -> anyhow::Result<()> {
        let (mut refused, mut first) = (0, None);

        for (number, line) in (1..).zip(std::io::stdin().lock().split(b'\n')) {
            let line = line.context("cannot read standard input")?;
            if line.trim_ascii().is_empty() {
                continue;
            }
            if let Err(error) = self.answer(&line) {
                let error = error.downcast::<Error>()?;
                say_json(&Refused { error: Problem::from(&error) })?;
                refused += 1;
                first.get_or_insert_with(|| format!("line {number}: {error}"));
            }
        }
        if let Some(first) = first {
            bail!(Error::bad_argument(format!("refused {refused} of the lines; the first was {first}")));
        }
        Ok(())
    }

    fn answer(&self, json: &[u8]) -> anyhow::Result<()> {
        let line = match self.kind {
            None => parse_json(json)?,
            Some(QuestionKind::Adjacency) => Line::Adjacency(parse_json(json)?),
            Some(QuestionKind::Distance) => Line::Distance(parse_json(json)?),
            Some(QuestionKind::DistanceMatrix) => Line::DistanceMatrix(parse_json(json)?),
            Some(QuestionKind::Connectivity) => Line::Connectivity(parse_json(json)?),
            Some(QuestionKind::Supply) => Line::Supply(parse_json(json)?),
            Some(QuestionKind::Formula) => Line::Formula(parse_json(json)?),
        };
        match line {
            Line::Adjacency(asked) => decode(asked),
            Line::Distance(asked) => decode(asked),
            Line::DistanceMatrix(asked) => decode(asked),
            Line::Connectivity(asked) => decode(asked),
            Line::Supply(asked) => decode(asked),
            Line::Formula(asked) => {
                asked.question.check_outside_batch()?;
                decode(asked)
            }
        }
    }
}

fn decode<Q: Question>(Asked { question, what_if }: Asked<Q>) -> anyhow::Result<()> {
    say_json(&Context::new(None, &what_if, &Limits::LOCAL, &Progress::default()).answer(&question)?)
}
