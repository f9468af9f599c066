//! Does a formula hold, or what does it count?

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Question;
use super::json::distinct_keys;
use super::problem::{Code, Problem};
use super::source::{Link, Node, Source};
use crate::scheme::formula::evaluate_within;
use crate::{Answer, Arguments, Header, from_text};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"args": {"x": "London", "y": "Frankfurt"}, "failed_nodes": ["Paris"]})))]
pub(crate) struct FormulaQuestion {
    /// The labeling's header; on the decode route, and only there.
    pub header: Option<String>,
    /// The labeling's name; in a batch, and only there.
    pub labeling: Option<String>,
    /// The node that each free node variable stands for.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub args: BTreeMap<String, Node>,
    /// The members of each free set variable. Failed members are dropped.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub sets: BTreeMap<String, Vec<Node>>,
    /// Nodes that have failed.
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    /// Links that have failed, each in both directions.
    #[serde(default)]
    pub failed_links: Vec<Link>,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"value": true})))]
pub(crate) struct FormulaReply {
    pub value: Value,
}

/// True or false for a formula, and an integer for a term.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(crate) enum Value {
    Truth(bool),
    Number(i64),
}

impl Value {
    /// Whether it is true, or not 0.
    pub fn holds(&self) -> bool {
        !matches!(self, Self::Truth(false) | Self::Number(0))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truth(truth) => truth.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
        }
    }
}

impl From<Answer> for Value {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Truth(truth) => Self::Truth(truth),
            Answer::Number(number) => Self::Number(number),
        }
    }
}

impl FormulaQuestion {
    /// Refuses a question that names a labeling outside a batch.
    pub fn outside_batch(self) -> Result<Self, Problem> {
        match self.labeling {
            Some(_) => Err(Problem::new(Code::BadRequest, "the field `labeling` belongs only in a batch")),
            None => Ok(self),
        }
    }
}

impl Question for FormulaQuestion {
    type Reply = FormulaReply;

    fn labeling(&self) -> &str {
        self.labeling.as_deref().unwrap_or_default()
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<FormulaReply, Problem> {
        let brought;
        let header = match (source.ready, &self.header) {
            (Some(ready), None) => ready.header.as_ref().map(|(header, _)| header).ok_or_else(|| {
                let scheme = ready.labels.scheme();
                Problem::new(
                    Code::BadArgument,
                    format!("a query needs a formula labeling, but this one's scheme is {scheme}"),
                )
            })?,
            (None, Some(text)) => {
                brought = from_text(text).and_then(|bytes| Header::parse(&bytes));
                brought.as_ref().map_err(|error| Problem::from(error.clone()).in_field("header"))?
            }
            (Some(_), Some(_)) => {
                return Err(Problem::new(Code::BadRequest, "a query by id takes no `header`"));
            }
            (None, None) => return Err(Problem::new(Code::BadRequest, "missing field `header`")),
        };
        let mut arguments = Arguments::new();
        for (name, node) in &self.args {
            arguments = arguments.node(name, source.label(format_args!("args.{name}"), node)?);
        }
        for (name, members) in &self.sets {
            arguments = arguments.set(name, source.labels(&format!("sets.{name}"), members)?);
        }
        let answer = evaluate_within(
            &source.allowance,
            header,
            &arguments,
            &source.failures(&self.failed_nodes, &self.failed_links)?,
        );
        Ok(FormulaReply { value: answer.map_err(|error| source.explain(error, &self.failed_links))?.into() })
    }
}
