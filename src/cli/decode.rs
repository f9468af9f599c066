//! `lacuna decode`.

use std::io::BufRead;

use anyhow::{Context, bail};
use serde::{Deserialize, Serialize};

use super::input::wrong;
use super::output::say_json;
use crate::api::{
    AdjacencyQuestion, ConnectivityQuestion, DistanceQuestion, FormulaQuestion, Limits, MatrixQuestion, Problem,
    Question, Turn, parse_json,
};
use crate::progress::Progress;

#[derive(clap::Args)]
#[command(
    after_help = r#"It reads standard input, and answers each line at once. A bad line gets {"error": …} in its place.

Examples:
  echo '{"distance": {"from": "LABEL", "to": "LABEL", "failed_nodes": ["LABEL"]}}' | lacuna decode
  echo '{"from": "LABEL", "to": "LABEL"}' | lacuna decode adjacency"#
)]
pub(super) struct Decode {
    /// The kind of every question. Without it, each line has its question under the name of its kind
    kind: Option<Kind>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Adjacency,
    Distance,
    DistanceMatrix,
    Connectivity,
    Formula,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Line {
    Adjacency(AdjacencyQuestion),
    Distance(DistanceQuestion),
    DistanceMatrix(MatrixQuestion),
    Connectivity(ConnectivityQuestion),
    #[serde(alias = "query")]
    Formula(FormulaQuestion),
}

#[derive(Serialize)]
struct Refused<'a> {
    error: &'a Problem,
}

impl Decode {
    pub fn run(self) -> anyhow::Result<()> {
        let (mut refused, mut first) = (0, None);
        let turn = Turn { limits: &Limits::local(), progress: &Progress::default() };
        for (number, line) in (1..).zip(std::io::stdin().lock().split(b'\n')) {
            let line = line.context("cannot read standard input")?;
            if line.trim_ascii().is_empty() {
                continue;
            }
            if let Err(error) = self.answer(&line, &turn) {
                let error = error.downcast::<Problem>()?;
                say_json(&Refused { error: &error })?;
                refused += 1;
                first.get_or_insert_with(|| format!("line {number}: {error}"));
            }
        }
        if let Some(first) = first {
            bail!(wrong(format!("refused {refused} of the lines; the first was {first}")));
        }
        Ok(())
    }

    fn answer(&self, json: &[u8], turn: &Turn<'_>) -> anyhow::Result<()> {
        let line = match self.kind {
            None => parse_json(json)?,
            Some(Kind::Adjacency) => Line::Adjacency(parse_json(json)?),
            Some(Kind::Distance) => Line::Distance(parse_json(json)?),
            Some(Kind::DistanceMatrix) => Line::DistanceMatrix(parse_json(json)?),
            Some(Kind::Connectivity) => Line::Connectivity(parse_json(json)?),
            Some(Kind::Formula) => Line::Formula(parse_json(json)?),
        };
        match line {
            Line::Adjacency(question) => say_json(&question.answer_from(None, turn)?),
            Line::Distance(question) => say_json(&question.answer_from(None, turn)?),
            Line::DistanceMatrix(question) => say_json(&question.answer_from(None, turn)?),
            Line::Connectivity(question) => say_json(&question.answer_from(None, turn)?),
            Line::Formula(question) => say_json(&question.outside_batch()?.answer_from(None, turn)?),
        }
    }
}
