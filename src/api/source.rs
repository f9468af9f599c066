//! Where a question's labels come from: a stored labeling, or the request itself.

use std::cell::Cell;
use std::fmt;
use std::sync::OnceLock;

use serde::{Deserialize, Deserializer, de};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ArrayBuilder, ObjectBuilder, Schema, SchemaType, Type};
use utoipa::{PartialSchema, ToSchema};

use super::problem::{Code, Problem};
use super::{Limits, Turn};
use crate::catalog::{Error, Ready};
use crate::label::{DecodeError, Label, Loaded, from_text};
use crate::scheme::{Allowance, Failures};

/// How a request names a node: by its id, or on the decode routes by its label.
#[derive(Debug)]
pub(crate) struct Node {
    pub text: String,
    /// The bytes of a label, which a [`Label`] borrows.
    bytes: OnceLock<Vec<u8>>,
}

impl Node {
    /// The refusal of this id, which is not in the graph.
    pub fn unknown(&self) -> Problem {
        Problem::new(Code::UnknownNode, format!("there is no node `{:.200}`", self.text))
    }
}

impl From<String> for Node {
    fn from(text: String) -> Self {
        Self { text, bytes: OnceLock::new() }
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = String;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a node, as a string or an integer")
            }

            fn visit_str<E>(self, text: &str) -> Result<String, E> {
                Ok(text.to_owned())
            }

            fn visit_u64<E>(self, number: u64) -> Result<String, E> {
                Ok(number.to_string())
            }

            fn visit_i64<E>(self, number: i64) -> Result<String, E> {
                Ok(number.to_string())
            }
        }

        deserializer.deserialize_any(Visitor).map(Self::from)
    }
}

impl ToSchema for Node {}

impl PartialSchema for Node {
    fn schema() -> RefOr<Schema> {
        let schema = ObjectBuilder::new().schema_type(SchemaType::from_iter([Type::String, Type::Integer]));
        schema.description(Some("A node's id; on the decode routes, its label.")).into()
    }
}

/// A link, as its two ends.
#[derive(Deserialize)]
#[serde(try_from = "Vec<Node>")]
pub(crate) struct Link(pub [Node; 2]);

impl Link {
    /// The refusal of this link, which is not in the graph.
    pub fn unknown(&self) -> Problem {
        let [one, other] = self.0.each_ref().map(|end| &end.text);
        Problem::new(Code::UnknownLink, format!("there is no link between `{one}` and `{other}`"))
    }
}

impl ToSchema for Link {}

impl PartialSchema for Link {
    fn schema() -> RefOr<Schema> {
        let ends = ArrayBuilder::new().items(Node::schema()).min_items(Some(2)).max_items(Some(2));
        ends.description(Some("Two nodes: the ends of a link, or of a route.")).into()
    }
}

impl TryFrom<Vec<Node>> for Link {
    type Error = String;

    fn try_from(ends: Vec<Node>) -> Result<Self, String> {
        ends.try_into().map(Self).map_err(|ends| format!("a link is a list of two nodes, but this has {}", ends.len()))
    }
}

/// Where one question's labels come from, and what it may spend on them.
pub(crate) struct Source<'a> {
    /// `None` if the request brings them.
    pub ready: Option<&'a Ready>,
    pub limits: &'a Limits,
    pub allowance: Allowance<'a>,
    /// The bytes that a replica has fetched for it.
    fetched: Cell<u64>,
}

impl<'a> Source<'a> {
    pub fn new(ready: Option<&'a Ready>, turn: &'a Turn<'a>) -> Self {
        Self { ready, limits: turn.limits, allowance: turn.allowance(), fetched: Cell::new(0) }
    }

    /// The label of `node`, which stands in the request's `field`.
    pub fn label(&self, field: impl fmt::Display, node: &'a Node) -> Result<Label<'a>, Problem> {
        self.load(node).map_err(|problem| problem.in_field(field))
    }

    fn load(&self, node: &'a Node) -> Result<Label<'a>, Problem> {
        let bytes = match self.ready {
            None => from_text(&node.text)?,
            Some(Ready { labels, .. }) => {
                match labels.label(labels.node(&node.text)?.ok_or_else(|| node.unknown())?)? {
                    Loaded::Held(label) => return Ok(label),
                    Loaded::Fetched(bytes) => self.count_fetched(bytes.len()).map(|()| bytes)?,
                }
            }
        };
        Ok(Label::parse(node.bytes.get_or_init(|| bytes))?)
    }

    /// Counts so many `bytes` of labels as copied for this request.
    pub fn count_fetched(&self, bytes: usize) -> Result<(), Problem> {
        self.allowance.spend(0)?;
        self.fetched.update(|fetched| fetched + bytes as u64);
        match self.limits.max_body {
            limit if self.fetched.get() <= limit.0 => Ok(()),
            limit => Err(Problem::too_large(format_args!("the labels of one request may have {limit}"), "max-body")),
        }
    }

    pub fn labels(&self, field: &str, nodes: &'a [Node]) -> Result<Vec<Label<'a>>, Problem> {
        let label = |(position, node)| self.label(format_args!("{field}[{position}]"), node);
        nodes.iter().enumerate().map(label).collect()
    }

    pub fn failures(&self, nodes: &'a [Node], links: &'a [Link]) -> Result<Failures<'a>, Problem> {
        self.limits.check_failures(nodes.len() + links.len())?;
        let failures = self.labels("failed_nodes", nodes)?.into_iter().fold(Failures::new(), Failures::node);
        links.iter().try_fold(failures, |failures, Link([one, other])| {
            Ok(failures.link(self.label("failed_links", one)?, self.label("failed_links", other)?))
        })
    }

    /// `error` as a problem, with the ids of any of `failed_links` that the graph lacks.
    pub fn explain(&self, error: impl Into<Error>, failed_links: &[Link]) -> Problem {
        match error.into() {
            Error::Decode(DecodeError::UnknownLink(position)) if self.ready.is_some() => {
                failed_links[position].unknown().in_field(format_args!("failed_links[{position}]"))
            }
            other => other.into(),
        }
    }
}
