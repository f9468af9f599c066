//! OpenStreetMap PBF: the roads that a car may drive on, with lengths in metres.

use osmpbf::{Element, ElementReader, Way};
use rustc_hash::FxHashMap;

use super::builder::{GraphBuilder, MAX_NODES, Read};
use crate::error::Error;
use crate::graph::Value;

/// The values of `highway` that are for cars. The first five have slip roads too, which end in `_link`.
const ROADS: [&str; 10] = [
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
];

/// The tags that say who may use a road, from the most specific.
const ACCESS: [&str; 4] = ["motorcar", "motor_vehicle", "vehicle", "access"];

/// The tags that become attributes of a road's links.
const KEPT: [&str; 3] = ["highway", "name", "maxspeed"];

const EARTH_RADIUS_METRES: f64 = 6_371_008.8;

pub(super) fn recognise(bytes: &[u8]) -> bool {
    bytes.get(4..15) == Some(b"\x0a\x09OSMHeader")
}

struct Road {
    /// In the direction of travel, if there is only one.
    nodes: Vec<i64>,
    one_way: bool,
    attributes: Vec<(&'static str, Value)>,
}

impl Road {
    fn new(way: &Way<'_>) -> Option<Self> {
        let tag = |key: &str| way.tags().find(|&(name, _)| name == key).map(|(_, value)| value);
        let kind = tag("highway").filter(|kind| ROADS.contains(&kind.trim_end_matches("_link")))?;
        let is_closed = ACCESS
            .into_iter()
            .find_map(tag)
            .is_some_and(|who| ["no", "private", "agricultural", "forestry"].contains(&who));
        if is_closed || tag("area") == Some("yes") {
            return None;
        }
        let mut nodes = Vec::from_iter(way.refs());
        let one_way = match tag("oneway") {
            Some("yes" | "true" | "1") => true,
            Some("-1" | "reverse") => (nodes.reverse(), true).1,
            Some(_) => false,
            None => kind == "motorway" || matches!(tag("junction"), Some("roundabout" | "circular")),
        };
        let attributes = KEPT.into_iter().filter_map(|key| Some((key, Value::from_text(tag(key)?)))).collect();
        Some(Self { nodes, one_way, attributes })
    }
}

/// The haversine distance between two latitudes and longitudes, to the centimetre.
fn metres(one: [f64; 2], other: [f64; 2]) -> f64 {
    let haversine = |axis: usize| ((one[axis] - other[axis]).to_radians() / 2.0).sin().powi(2);
    let sum = haversine(0) + one[0].to_radians().cos() * other[0].to_radians().cos() * haversine(1);
    (200.0 * EARTH_RADIUS_METRES * sum.clamp(0.0, 1.0).sqrt().asin()).round() / 100.0
}

fn each_element(bytes: &[u8], visit: impl FnMut(Element<'_>)) -> Read {
    let read = ElementReader::new(bytes).for_each(visit);
    read.map_err(|error| Error::bad_graph(format!("the map is damaged or cut off: {error}")))
}

/// Reads the roads first, so that only their nodes' places need be kept.
pub(super) fn read(builder: &mut GraphBuilder<'_>, bytes: &[u8]) -> Read {
    let (mut roads, mut mentions) = (Vec::new(), 0);
    each_element(bytes, |element| {
        if let Element::Way(way) = element
            && mentions <= 2 * MAX_NODES
            && let Some(road) = Road::new(&way)
        {
            mentions += 1 + road.nodes.len();
            roads.push(road);
        }
    })?;
    builder.check_node_count(mentions / 2)?;
    if roads.is_empty() {
        return Err(Error::bad_graph("the map has no road that a car may drive on"));
    }
    let mut places: FxHashMap<i64, Option<[f64; 2]>> =
        roads.iter().flat_map(|road| &road.nodes).map(|&id| (id, None)).collect();
    each_element(bytes, |element| {
        let (id, billionths) = match element {
            Element::Node(node) => (node.id(), [node.nano_lat(), node.nano_lon()]),
            Element::DenseNode(node) => (node.id(), [node.nano_lat(), node.nano_lon()]),
            Element::Way(_) | Element::Relation(_) => return,
        };
        places.entry(id).and_modify(|place| *place = Some(billionths.map(|angle| angle as f64 / 1e9)));
    })?;

    let (mut known, mut clipped) = (0, 0);
    for (road, pair) in roads.iter().flat_map(|road| road.nodes.windows(2).map(move |pair| (road, pair))) {
        let Some((start, end)) = places[&pair[0]].zip(places[&pair[1]]) else {
            clipped += 1;
            continue;
        };
        let ends = [builder.node(0, &pair[0].to_string())?, builder.node(0, &pair[1].to_string())?];
        for (node, [latitude, longitude]) in ends.into_iter().zip([start, end]) {
            if node == known {
                builder.node_attribute(node, "lat", Value::Number(latitude))?;
                builder.node_attribute(node, "lon", Value::Number(longitude))?;
                known += 1;
            }
        }
        builder.link(0, ends, Some(road.one_way))?;
        builder.link_attribute("weight", Value::Number(metres(start, end)))?;
        road.attributes.iter().try_for_each(|(name, value)| builder.link_attribute(name, value.clone()))?;
    }
    if clipped > 0 {
        builder
            .warnings
            .push(format!("{clipped} stretches of road were left out, because the map lacks one of their ends"));
    }
    Ok(())
}
