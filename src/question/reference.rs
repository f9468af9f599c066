//! How a question names nodes and links.

use std::fmt;

use serde::{Deserialize, Deserializer, de};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ArrayBuilder, ObjectBuilder, Schema, SchemaType, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::error::{Code, Error};

/// One node. A `&str` or a `String` converts to the node with that id.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeRef(pub(crate) String);

impl NodeRef {
    /// The error for an id that is not in the graph.
    pub(crate) fn unknown(&self) -> Error {
        Error::new(Code::UnknownNode, format_args!("there is no node `{:.200}`", self.0))
    }
}

impl<T: Into<String>> From<T> for NodeRef {
    fn from(id: T) -> Self {
        Self(id.into())
    }
}

impl<'de> Deserialize<'de> for NodeRef {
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

        deserializer.deserialize_any(Visitor).map(Self)
    }
}

impl ToSchema for NodeRef {
    fn name() -> std::borrow::Cow<'static, str> {
        "Node".into()
    }
}

impl PartialSchema for NodeRef {
    fn schema() -> RefOr<Schema> {
        let schema = ObjectBuilder::new().schema_type(SchemaType::from_iter([Type::String, Type::Integer]));
        schema.description(Some("A node's id; on the decode routes, its label.")).into()
    }
}

/// An item of a list of nodes. A `&str` or a `String` converts to the node with that id.
#[derive(Clone, Debug, PartialEq, Deserialize, ToSchema)]
#[serde(transparent)]
pub struct Nodes(pub(crate) NodeRef);

impl<T: Into<String>> From<T> for Nodes {
    fn from(id: T) -> Self {
        Self(id.into().into())
    }
}

/// An item of a list of links.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Vec<NodeRef>")]
pub struct Links(pub(crate) [NodeRef; 2]);

impl Links {
    /// All links between two nodes, in both directions.
    ///
    /// ```
    /// use lacuna::question::{AdjacencyQuestion, Links};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::from_links([("a", "b", 1.0)], true)?;
    /// network.build([Scheme::Adjacency])?;
    /// let what_if = WhatIf::new().fail_links(Links::between("b", "a"));
    /// assert!(!network.ask(&AdjacencyQuestion::new("a", "b"), &what_if)?.adjacent);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn between(one: impl Into<NodeRef>, other: impl Into<NodeRef>) -> Self {
        Self([one.into(), other.into()])
    }

    /// The error for a pair that has no link.
    pub(crate) fn unknown(&self) -> Error {
        let [NodeRef(one), NodeRef(other)] = &self.0;
        Error::new(Code::UnknownLink, format_args!("there is no link between `{one}` and `{other}`"))
    }
}

impl ToSchema for Links {}

impl PartialSchema for Links {
    fn schema() -> RefOr<Schema> {
        let ends = ArrayBuilder::new().items(NodeRef::schema()).min_items(Some(2)).max_items(Some(2));
        ends.description(Some("Two nodes: the ends of a link, or of a route.")).into()
    }
}

impl TryFrom<Vec<NodeRef>> for Links {
    type Error = String;

    fn try_from(ends: Vec<NodeRef>) -> Result<Self, String> {
        ends.try_into().map(Self).map_err(|ends| format!("a link is a list of two nodes, but this has {}", ends.len()))
    }
}
