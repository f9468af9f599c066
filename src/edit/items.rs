//! The items of an edit's lists, as JSON has them.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};
use utoipa::ToSchema;

use crate::error::Error;
use crate::graph::Value;
use crate::question::{Area, Id, LinkItem, Links, NodeRef, Nodes, Selection, distinct_keys};

/// The new value of each attribute, or `None` to remove it.
pub(super) type NewValues = BTreeMap<String, Option<Value>>;

pub(super) fn one_attribute(name: String, value: Option<&str>) -> NewValues {
    [(name, value.map(Value::from_text))].into()
}

/// Reads each value as that of a JSON file is read.
fn new_values<'de, D: Deserializer<'de>>(deserializer: D) -> Result<NewValues, D::Error> {
    let value = |json| match json {
        serde_json::Value::Null => None,
        serde_json::Value::String(text) => Some(Value::Text(text.into())),
        other => Some(Value::from_text(&other.to_string())),
    };
    Ok(distinct_keys(deserializer)?.into_iter().map(|(name, json)| (name, value(json))).collect())
}

fn area<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Area>, D::Error> {
    Ok(Option::deserialize(deserializer)?.map(Area::of_json))
}

/// A node to add.
#[derive(Clone, Debug, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object with `id`")]
pub(super) struct NewNode {
    /// No other node may have it.
    pub id: Id,
    #[serde(default, deserialize_with = "new_values")]
    #[schema(value_type = Object)]
    pub attributes: NewValues,
}

/// A link to add. In a directed graph it leads one way.
#[derive(Clone, Debug, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object with `from` and `to`")]
pub(super) struct NewLink {
    /// No other link may have it. By default it is a number that none has had.
    pub id: Option<Id>,
    pub from: NodeRef,
    pub to: NodeRef,
    /// By default that of the attribute which holds weights, or else 1.
    #[schema(minimum = 0)]
    pub weight: Option<f64>,
    #[serde(default, deserialize_with = "new_values")]
    #[schema(value_type = Object)]
    pub attributes: NewValues,
}

/// New attributes for the node `id`, for those that pass the test `where`, or for those `within` a GeoJSON polygon.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object with `id`, `where` or `within`")]
pub(super) struct NodeSetting {
    pub id: Option<NodeRef>,
    pub r#where: Option<String>,
    #[serde(default, deserialize_with = "area")]
    #[schema(value_type = Option<Object>)]
    pub within: Option<Area>,
    /// Null removes one. Those that are not named stay.
    #[serde(deserialize_with = "new_values")]
    #[schema(value_type = Object)]
    pub attributes: NewValues,
}

/// A new weight or new attributes for the link `id`, for those between `from` and `to`, for those that pass the test `where`,
/// or for those that touch the GeoJSON polygon `within`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "an object with `id`, `where`, `within`, or `from` and `to`")]
pub(super) struct LinkSetting {
    pub id: Option<NodeRef>,
    /// In a directed graph, only the links that lead from here are set.
    pub from: Option<NodeRef>,
    pub to: Option<NodeRef>,
    pub r#where: Option<String>,
    #[serde(default, deserialize_with = "area")]
    #[schema(value_type = Option<Object>)]
    pub within: Option<Area>,
    /// It also sets the attribute that holds weights.
    #[schema(minimum = 0)]
    pub weight: Option<f64>,
    /// Null removes one. Those that are not named stay.
    #[serde(default, deserialize_with = "new_values")]
    #[schema(value_type = Object)]
    pub attributes: NewValues,
    /// Whether `from` and `to` name the links in both directions.
    #[serde(skip)]
    pub both_ways: bool,
}

impl From<Nodes> for NodeSetting {
    fn from(Nodes(selection): Nodes) -> Self {
        match selection {
            Selection::One(id) => Self { id: Some(id), ..Self::default() },
            Selection::Where(test) => Self { r#where: Some(test), ..Self::default() },
            Selection::Within(area) => Self { within: Some(area), ..Self::default() },
        }
    }
}

impl From<Links> for LinkSetting {
    fn from(Links(item): Links) -> Self {
        match item {
            LinkItem::Between([from, to]) => {
                Self { from: Some(from), to: Some(to), both_ways: true, ..Self::default() }
            }
            LinkItem::Selected(Selection::One(id)) => Self { id: Some(id), ..Self::default() },
            LinkItem::Selected(Selection::Where(test)) => Self { r#where: Some(test), ..Self::default() },
            LinkItem::Selected(Selection::Within(area)) => Self { within: Some(area), ..Self::default() },
        }
    }
}

impl NodeSetting {
    pub fn nodes(&self) -> Result<Selection, Error> {
        match (&self.id, &self.r#where, &self.within) {
            (Some(id), None, None) => Ok(Selection::One(id.clone())),
            (None, Some(test), None) => Ok(Selection::Where(test.clone())),
            (None, None, Some(area)) => Ok(Selection::Within(area.clone())),
            _ => Err(Error::bad_request("give just one of `id`, `where` and `within`")),
        }
    }
}

impl LinkSetting {
    pub fn links(&self) -> Result<LinkItem, Error> {
        match (&self.id, &self.from, &self.to, &self.r#where, &self.within) {
            _ if self.weight.is_none() && self.attributes.is_empty() => {
                Err(Error::bad_request("give a `weight` or `attributes`; `remove_links` removes a link"))
            }
            (Some(id), None, None, None, None) => Ok(LinkItem::Selected(Selection::One(id.clone()))),
            (None, Some(from), Some(to), None, None) => Ok(LinkItem::Between([from.clone(), to.clone()])),
            (None, None, None, Some(test), None) => Ok(LinkItem::Selected(Selection::Where(test.clone()))),
            (None, None, None, None, Some(area)) => Ok(LinkItem::Selected(Selection::Within(area.clone()))),
            _ => Err(Error::bad_request("give just one of these: `id`; `from` and `to`; `where`; or `within`")),
        }
    }
}
