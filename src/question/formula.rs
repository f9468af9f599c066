//! Does a formula hold, or what does it count?

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::json::{decimal, distinct_keys};
use super::{Context, Lookup, NodeRef, Nodes, Question};
use crate::error::Error;
use crate::scheme::formula::evaluate_within;
use crate::{Arguments, Decimal, Header, from_text};

/// The value of a labeling's formula.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"args": {"x": "London", "y": "Frankfurt"}, "failed_nodes": ["Paris"]})))]
pub struct FormulaQuestion {
    /// The labeling's header; on the decode route, and only there.
    pub(crate) header: Option<String>,
    /// The labeling's name; in a batch, and only there.
    pub(crate) labeling: Option<String>,
    /// The node that each free node variable stands for.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub args: BTreeMap<String, NodeRef>,
    /// The members of each free set variable. Failed members are dropped.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub sets: BTreeMap<String, Vec<Nodes>>,
}

/// The answer to a formula question.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"value": true})))]
pub struct FormulaReply {
    /// The formula's value.
    pub value: Value,
}

/// True or false for a formula, and a number for a term.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// Whether the formula holds.
    Truth(bool),
    /// The term's value, if it is whole.
    Number(i64),
    /// Any other, with all its digits.
    #[serde(serialize_with = "decimal")]
    #[schema(value_type = f64)]
    Decimal(Decimal),
}

impl Value {
    /// `value` is 1 where a formula holds.
    pub(crate) fn new(value: Decimal, is_term: bool) -> Self {
        match value.whole() {
            Some(whole) if !is_term => Self::Truth(whole != 0),
            whole => whole.map_or(Self::Decimal(value), Self::Number),
        }
    }

    /// Whether it is true, or not 0.
    pub(crate) fn holds(&self) -> bool {
        !matches!(self, Self::Truth(false) | Self::Number(0))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truth(truth) => truth.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
            Self::Decimal(number) => number.fmt(formatter),
        }
    }
}

impl FormulaQuestion {
    /// A question to the formula labeling of this name, with no arguments yet.
    ///
    /// ```
    /// use lacuna::question::{FormulaQuestion, Value};
    /// use lacuna::{LabelingOptions, Network, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([LabelingOptions::formula("degree", "count(z: adj(x, z))")])?;
    /// let mut question = FormulaQuestion::new("degree");
    /// question.args.insert("x".into(), "Dublin".into());
    /// assert_eq!(network.ask(&question, &WhatIf::new().fail_nodes("Cork"))?.value, Value::Number(1));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(labeling: impl Into<String>) -> Self {
        Self { header: None, labeling: Some(labeling.into()), args: BTreeMap::new(), sets: BTreeMap::new() }
    }

    /// Refuses a request that names a labeling outside a batch.
    pub(crate) fn check_outside_batch(&self) -> Result<(), Error> {
        self.labeling
            .as_ref()
            .map_or(Ok(()), |_| Err(Error::bad_request("the field `labeling` belongs only in a batch")))
    }
}

impl Question for FormulaQuestion {
    type Reply = FormulaReply;

    fn labeling(&self, _: bool) -> Option<&str> {
        self.labeling.as_deref()
    }

    fn answer(&self, context: &Context<'_>) -> Result<FormulaReply, Error> {
        context.what_if.refuse_changes()?;
        let labels = &context.labels(self.labeling.as_deref().unwrap_or_default())?;
        let parsed;
        let header = match (labels.stored, &self.header) {
            (Some(stored), None) => stored.header.as_ref().map(|(header, _)| header).ok_or_else(|| {
                let scheme = stored.source.scheme();
                Error::bad_argument(format_args!("a query needs a formula labeling, but this one's scheme is {scheme}"))
            })?,
            (None, Some(text)) => {
                parsed = from_text(text).and_then(|bytes| Header::parse(&bytes));
                parsed.as_ref().map_err(|error| Error::from(error.clone()).in_field("header"))?
            }
            (Some(_), Some(_)) => return Err(Error::bad_request("a query by id takes no `header`")),
            (None, None) => return Err(Error::bad_request("missing field `header`")),
        };
        let mut arguments = Arguments::new();
        for (name, node) in &self.args {
            arguments = arguments.node(name, labels.node(format_args!("args.{name}"), node)?);
        }
        for (name, members) in &self.sets {
            arguments = arguments.set(name, labels.nodes(&format!("sets.{name}"), members)?);
        }
        let failures = context.failures(labels)?;
        let answer = evaluate_within(&context.budget, header, &arguments, &failures).map_err(|error| {
            match (&error, arguments.check_names(header)) {
                (crate::DecodeError::BadArgument(_), Err((field, fault))) => Error::bad_argument(fault).in_field(field),
                _ => context.explain(error),
            }
        });
        Ok(FormulaReply { value: Value::new(answer?, header.is_term()) })
    }
}
