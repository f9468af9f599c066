//! The JSON that names nodes and links, and its schemas.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::{Deserialize, Deserializer, de};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{
    AdditionalProperties, ArrayBuilder, ObjectBuilder, OneOfBuilder, Ref, Schema, SchemaType, Type,
};
use utoipa::{PartialSchema, ToSchema};

use super::reference::{Id, LinkItem, Links, Named, NodeRef, Nodes, Selection};
use crate::graph::{Area, Place};

/// Reads an id, which a JSON integer may stand for, or an object.
struct Visitor {
    expecting: &'static str,
}

impl<'de> de::Visitor<'de> for &Visitor {
    type Value = Selection;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.expecting)
    }

    fn visit_str<E>(self, id: &str) -> Result<Selection, E> {
        Ok(Selection::One(id.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Selection, E> {
        Ok(Selection::One(number.to_string().into()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Selection, E> {
        Ok(Selection::One(number.to_string().into()))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Selection, A::Error> {
        selection(map)
    }
}

impl Visitor {
    /// Reads a selection, of which `take` may accept only some kinds.
    fn read<'de, D: Deserializer<'de>, T>(
        self,
        deserializer: D,
        take: fn(Selection) -> Option<T>,
    ) -> Result<T, D::Error> {
        take(deserializer.deserialize_any(&self)?).ok_or_else(|| de::Error::invalid_type(de::Unexpected::Map, &&self))
    }
}

/// A [`Selection`] as a JSON object.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SelectionFields {
    id: Option<Id>,
    r#where: Option<String>,
    within: Option<serde_json::Value>,
    lat: Option<f64>,
    lon: Option<f64>,
    metres: Option<f64>,
}

fn selection<'de, A: de::MapAccess<'de>>(map: A) -> Result<Selection, A::Error> {
    let SelectionFields { id, r#where, within, lat, lon, metres } =
        SelectionFields::deserialize(MapAccessDeserializer::new(map))?;
    let by_place = match (lat.zip(lon).map(|(lat, lon)| Place::new(lat, lon)), metres) {
        (Some(place), None) => Some(Selection::One(place.into())),
        (Some(centre), Some(metres)) => Some(Selection::Within(Area::circle(centre, metres))),
        (None, _) if lat.or(lon).or(metres).is_some() => {
            return Err(de::Error::custom("a place needs both `lat` and `lon`"));
        }
        (None, _) => None,
    };
    let (by_id, by_area) =
        (id.map(|Id(id)| Selection::One(id.into())), within.map(Area::of_json).map(Selection::Within));
    let mut given = [by_id, r#where.map(Selection::Where), by_area, by_place].into_iter().flatten();
    let wrong = || de::Error::custom("give just one of these: `id`; `where`; `within`; or `lat` and `lon`");
    given.next().filter(|_| given.next().is_none()).ok_or_else(wrong)
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Visitor { expecting: "an id, as a string or an integer" }.read(deserializer, |selection| match selection {
            Selection::One(NodeRef(Named::Id(id))) => Some(Self(id)),
            _ => None,
        })
    }
}

impl<'de> Deserialize<'de> for NodeRef {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Visitor { expecting: r#"a node, as a string or an integer, or {"lat": …, "lon": …}"# }
            .read(deserializer, |selection| if let Selection::One(node) = selection { Some(node) } else { None })
    }
}

impl<'de> Deserialize<'de> for Selection {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Visitor { expecting: r#"a node, as a string or an integer, a place, or a selector such as {"where": …}"# }
            .read(deserializer, Some)
    }
}

impl<'de> Deserialize<'de> for Links {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = LinkItem;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(r#"a list of two nodes, {"id": …}, or a selector such as {"where": …}"#)
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, ends: A) -> Result<LinkItem, A::Error> {
                let ends = <[NodeRef; 2]>::try_from(Vec::deserialize(SeqAccessDeserializer::new(ends))?);
                let wrong = |ends: Vec<_>| {
                    de::Error::custom(format_args!("a link is a list of two nodes, but this has {}", ends.len()))
                };
                ends.map(LinkItem::Between).map_err(wrong)
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<LinkItem, A::Error> {
                selection(map).map(LinkItem::Selected)
            }
        }

        deserializer.deserialize_any(Visitor).map(Self)
    }
}

/// The schema of an object that has just these `fields`.
fn object<const N: usize>(title: &str, fields: [(&str, RefOr<Schema>); N], description: &str) -> ObjectBuilder {
    let closed = ObjectBuilder::new().additional_properties(Some(AdditionalProperties::FreeForm(false)));
    let object = fields.into_iter().fold(closed, |object, (name, value)| object.property(name, value).required(name));
    object.title(Some(title)).description(Some(description))
}

fn number(least: i32, most: Option<i32>) -> RefOr<Schema> {
    ObjectBuilder::new().schema_type(Type::Number).minimum(Some(least)).maximum(most).into()
}

/// The schemas that those of this module refer to, by name.
pub(crate) fn shared_schemas() -> [(String, RefOr<Schema>); 4] {
    let [lat, lon] = [("lat", number(-90, Some(90))), ("lon", number(-180, Some(180)))];
    let geojson = ObjectBuilder::new().additional_properties(Some(AdditionalProperties::FreeForm(true))).into();
    let schemas = [
        object("Place", [lat.clone(), lon.clone()], "The nearest surviving node. Not on the decode routes."),
        object(
            "ByTest",
            [("where", String::schema())],
            r#"All that pass a test, such as `duct = "D7" and speed < 100`. Not on the decode routes."#,
        ),
        object(
            "ByPolygon",
            [("within", geojson)],
            "The nodes in a GeoJSON Polygon or MultiPolygon, or the links that touch it. Not on the decode routes.",
        ),
        object(
            "ByCircle",
            [lat, lon, ("metres", number(0, None))],
            "The nodes in a circle, or the links that touch it. Not on the decode routes.",
        ),
    ];
    schemas.map(ObjectBuilder::build).map(|schema| (schema.title.clone().unwrap_or_default(), schema.into()))
}

fn or_selector(others: OneOfBuilder) -> RefOr<Schema> {
    ["ByTest", "ByPolygon", "ByCircle"]
        .into_iter()
        .fold(others, |all, name| all.item(Ref::from_schema_name(name)))
        .into()
}

fn one_node() -> OneOfBuilder {
    OneOfBuilder::new().item(Id::schema()).item(Ref::from_schema_name("Place"))
}

fn two_nodes() -> ArrayBuilder {
    ArrayBuilder::new().items(NodeRef::schema()).min_items(Some(2)).max_items(Some(2))
}

/// The schema of a ranking's `pairs`.
pub(super) fn pairs_schema() -> ArrayBuilder {
    ArrayBuilder::new()
        .items(two_nodes())
        .description(Some("For `distance`: the start and the end of each path that counts."))
}

impl ToSchema for Id {}

impl PartialSchema for Id {
    fn schema() -> RefOr<Schema> {
        let schema = ObjectBuilder::new().schema_type(SchemaType::from_iter([Type::String, Type::Integer]));
        schema.description(Some("An id; on the decode routes, a label.")).into()
    }
}

impl ToSchema for NodeRef {
    fn name() -> std::borrow::Cow<'static, str> {
        "Node".into()
    }
}

impl PartialSchema for NodeRef {
    fn schema() -> RefOr<Schema> {
        one_node().into()
    }
}

impl ToSchema for Nodes {}

impl PartialSchema for Nodes {
    fn schema() -> RefOr<Schema> {
        or_selector(one_node())
    }
}

impl ToSchema for Links {}

impl PartialSchema for Links {
    fn schema() -> RefOr<Schema> {
        let by_id = object("ById", [("id", Id::schema())], "One link, by its id; on the decode routes, by its label.");
        or_selector(OneOfBuilder::new().item(two_nodes().description(Some("All links between two nodes."))).item(by_id))
    }
}
