//! OpenStreetMap: the roads that a car may drive on, with lengths in metres and times in seconds.
//!
//! [`pbf`] and [`xml`] gather a [`Map`], asking [`car`] what the tags mean.

mod car;
mod pbf;
mod speed;
mod xml;

use car::{Car, Passage};
pub(super) use pbf::is_pbf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{GraphBuilder, MAX_NODES, Offset, Read};
use crate::error::Error;
use crate::graph::{Place, SECONDS, Value};

/// The tags that become attributes of a road's links.
const KEPT: [&str; 4] = ["highway", "route", "name", "maxspeed"];

/// An element's keys and values.
type Tags<'t> = [(&'t str, &'t str)];

struct Road {
    at: Offset,
    /// In the direction of travel, if there is only one.
    nodes: Vec<i64>,
    one_way: bool,
    km_an_hour: f64,
    attributes: Vec<(&'static str, Value)>,
    /// The tags that the user ignores.
    ignored: Vec<(String, Value)>,
}

/// What a car needs of a map.
struct Map {
    car: Car,
    roads: Vec<Road>,
    /// How many nodes the roads list, and one more for each road.
    mentions: usize,
    /// Latitudes and longitudes.
    places: FxHashMap<i64, Option<[f64; 2]>>,
    /// Each `barrier`, and the nodes that stop a car.
    barriers: FxHashMap<i64, Value>,
    blocked: FxHashSet<i64>,
    turn_restrictions: usize,
    conditional: usize,
    reversible: usize,
    unsure_ferries: usize,
    unknown_limits: usize,
}

impl Map {
    fn add_way(&mut self, at: Offset, id: i64, tags: &Tags<'_>, nodes: impl Iterator<Item = i64>) {
        let passage = self.car.passage(tags);
        self.reversible += usize::from(passage == Passage::Reversible);
        if matches!(passage, Passage::Closed | Passage::Reversible) || self.mentions > 2 * MAX_NODES {
            return;
        }
        let mut nodes = Vec::from_iter(nodes);
        if passage == Passage::Backward {
            nodes.reverse();
        }
        self.mentions += 1 + nodes.len();
        self.conditional += usize::from(self.car.has_conditions(tags));
        self.unsure_ferries += usize::from(self.car.is_unsure_ferry(tags));
        let limit = self.car.speed_limit(tags, passage);
        self.unknown_limits += usize::from(limit == Some(None));
        let km_an_hour = limit
            .flatten()
            .unwrap_or_else(|| speed::usual(car::tag(tags, "highway").or(car::tag(tags, "route")).unwrap_or_default()));
        let kept = KEPT.into_iter().filter_map(|key| Some((key, Value::from_text(car::tag(tags, key)?))));
        let attributes = kept.chain([("way", Value::Number(id as f64))]).collect();
        let ignored = tags
            .iter()
            .filter(|(key, _)| self.car.ignores(key) && !KEPT.contains(key) && !["way", SECONDS].contains(key));
        let ignored = ignored.map(|&(key, value)| (key.to_owned(), Value::from_text(value))).collect();
        self.roads.push(Road { at, nodes, one_way: passage != Passage::Both, km_an_hour, attributes, ignored });
    }

    fn add_node_tags(&mut self, id: i64, tags: &Tags<'_>) {
        self.barriers.extend(car::tag(tags, "barrier").map(|kind| (id, Value::from_text(kind))));
        self.blocked.extend(self.car.is_stopped_by(tags).then_some(id));
    }

    fn add_relation(&mut self, tags: &Tags<'_>) {
        self.turn_restrictions += usize::from(self.car.is_turn_restriction(tags));
    }

    fn build(&self, builder: &mut GraphBuilder<'_>) -> Read {
        let (mut known, mut clipped, mut barred, mut reached) = (0, 0, 0, FxHashSet::<i64>::default());
        let place = |id: i64| self.places.get(&id).copied().flatten();
        for (road, pair) in self.roads.iter().flat_map(|road| road.nodes.windows(2).map(move |pair| (road, pair))) {
            let Some((start, end)) = place(pair[0]).zip(place(pair[1])) else {
                clipped += 1;
                continue;
            };
            let ends = [builder.node(road.at, &pair[0].to_string())?, builder.node(road.at, &pair[1].to_string())?];
            for ((node, id), [latitude, longitude]) in ends.into_iter().zip(pair).zip([start, end]) {
                if node == known {
                    builder.node_attribute(node, "lat", Value::Number(latitude))?;
                    builder.node_attribute(node, "lon", Value::Number(longitude))?;
                    self.barriers
                        .get(id)
                        .map(|kind| builder.node_attribute(node, "barrier", kind.clone()))
                        .transpose()?;
                    known += 1;
                }
            }
            // A barrier keeps its first stretch, so it is a dead end that nothing passes through.
            if pair.iter().any(|id| reached.contains(id)) {
                barred += 1;
                builder.leave_out_link();
                continue;
            }
            reached.extend(pair.iter().filter(|id| self.blocked.contains(id)));
            builder.link(road.at, ends, Some(road.one_way))?;
            let metres = Place::new(start[0], start[1]).metres_to(Place::new(end[0], end[1]));
            builder.link_attribute("weight", hundredths(metres))?;
            builder.link_attribute(SECONDS, hundredths(3.6 * metres / road.km_an_hour))?;
            road.attributes.iter().try_for_each(|(name, value)| builder.link_attribute(name, value.clone()))?;
            road.ignored.iter().try_for_each(|(name, value)| builder.link_attribute(name, value.clone()))?;
        }
        if known == 0 {
            return Err(Error::bad_graph("the map has roads but not their nodes; export the nodes too"));
        }
        let counts = [
            (clipped, "stretches of road left out, because the map lacks one of their ends", ""),
            (barred, "stretches of road left out at a barrier", "; `ignore=barrier` keeps them"),
            (self.reversible, "roads left out, because they change direction", "; `ignore=oneway` keeps them"),
            (
                self.unsure_ferries,
                "ferries kept that do not say whether they take cars",
                "; `ignore=route` leaves all out",
            ),
            (
                self.unknown_limits,
                "roads whose `maxspeed` gives no speed, so that the usual one of their kind counts",
                "",
            ),
            (self.conditional, "roads whose `conditional` rules for access or direction are not applied", ""),
            (self.turn_restrictions, "turn restrictions not applied", "; a route may take a forbidden turn"),
        ];
        let found = counts.iter().filter(|(count, ..)| *count > 0);
        builder.warnings.extend(found.map(|(count, what, more)| format!("{what}: {count}{more}")));
        Ok(())
    }
}

/// To two decimals.
fn hundredths(number: f64) -> Value {
    Value::Number((100.0 * number).round() / 100.0)
}

fn history_error() -> Error {
    Error::bad_graph(
        "the map is a history file (`HistoricalInformation`), with old and deleted roads; take one moment of it with `osmium time-filter`",
    )
}

pub(super) fn read(builder: &mut GraphBuilder<'_>, bytes: &[u8]) -> Read {
    let (roads, places, barriers, blocked) = Default::default();
    let (mentions, turn_restrictions, conditional, reversible, unsure_ferries, unknown_limits) = Default::default();
    let car = Car::new(builder.options);
    let mut map = Map {
        car,
        roads,
        mentions,
        places,
        barriers,
        blocked,
        turn_restrictions,
        conditional,
        reversible,
        unsure_ferries,
        unknown_limits,
    };
    if is_pbf(bytes) { pbf::read(builder, bytes, &mut map) } else { xml::read(builder, &mut map) }?;
    if map.roads.is_empty() {
        return Err(Error::bad_graph("the map has no road that a car may drive on"));
    }
    builder.states_each_way = builder.options.directed == Some(true);
    builder.weight_hint = Some("{weight=seconds} weighs by the time to drive");
    map.build(builder)
}
