//! A route's links, its steps and its line on a map.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use utoipa::ToSchema;

use super::json;
use super::what_if::added_link;
use crate::error::Error;
use crate::graph::{Directory, Kind, Places, ROAD_KIND, SECONDS, Value, name_attribute, rounded};
use crate::label::LinkIndex;
use crate::network::Labels;
use crate::nodes::Node;
use crate::scheme::{Change, Differences};

/// A part of a route: one link, or the links of one street that follow each other.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Step {
    /// The links' attribute `name`, `label` or `title`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The node that it ends at.
    pub to: String,
    /// The sum of the links' weights.
    #[serde(serialize_with = "json::number")]
    pub distance: f64,
    /// The sum of their attribute `seconds`, if all have it.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "json::number")]
    pub seconds: Option<f64>,
    /// Their ids.
    pub links: Vec<String>,
}

/// A route as a GeoJSON Feature.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct RouteFeature {
    #[schema(value_type = String, example = "Feature")]
    r#type: &'static str,
    /// Its line.
    pub geometry: RouteLine,
    /// Its measures.
    pub properties: RouteProperties,
}

/// A GeoJSON LineString.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct RouteLine {
    #[schema(value_type = String, example = "LineString")]
    r#type: &'static str,
    /// The longitude and the latitude of each node that has them. A line needs two, so a single one comes twice.
    #[serde(serialize_with = "json::positions")]
    pub coordinates: Vec<[f64; 2]>,
}

/// The measures of a route.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct RouteProperties {
    /// The sum of its links' weights.
    #[serde(serialize_with = "json::number")]
    pub distance: f64,
    /// The length of its line on the ground.
    #[serde(serialize_with = "json::number")]
    pub metres: f64,
    /// The sum of its links' attribute `seconds`, if all have it.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "json::number")]
    pub seconds: Option<f64>,
}

/// The way from one node of a route to the next.
struct Leg {
    to: Node,
    /// The lightest that survives, or else the position of the change that adds one.
    link: Result<LinkIndex, usize>,
    /// The weight that the question gives it.
    changed: Option<f64>,
}

/// A shortest path, link by link.
pub(super) struct Route<'a> {
    directory: &'a dyn Directory,
    legs: Vec<Leg>,
}

fn sum(numbers: impl Iterator<Item = f64>) -> f64 {
    rounded(numbers.fold(0.0, |sum, number| sum + number))
}

impl<'a> Route<'a> {
    pub fn new(
        nodes: &[Node],
        stored: &Labels,
        directory: &'a dyn Directory,
        differences: &Differences<Node, LinkIndex>,
    ) -> Result<Self, Error> {
        let (failed, sorted) =
            (FxHashSet::from_iter(&differences.links), |[from, to]: [Node; 2]| [from.min(to), from.max(to)]);
        let leg = |&way: &[Node; 2]| {
            let links = directory.with_ends(if directory.is_directed() { way } else { sorted(way) })?;
            let link =
                links.filter(|link| !failed.contains(link)).min_by_key(|&link| stored.source.link_values().of(link));
            let changes = || differences.changes.iter();
            let covers =
                |change: &&Change<Node>| change.ends == way || !change.one_way && sorted(change.ends) == sorted(way);
            Ok(Leg {
                to: way[1],
                link: link.ok_or_else(|| changes().take_while(|change| sorted(change.ends) != sorted(way)).count()),
                changed: changes().rfind(covers).and_then(|change| change.weight),
            })
        };
        Ok(Self { directory, legs: nodes.array_windows().map(leg).collect::<Result<_, Error>>()? })
    }

    pub fn link_ids(&self) -> Result<Vec<String>, Error> {
        let id = |leg: &Leg| {
            leg.link.map_or_else(
                |change| Ok(added_link(change)),
                |link| Ok(self.directory.id(Kind::Link, link)?.into_owned()),
            )
        };
        self.legs.iter().map(id).collect()
    }

    /// The attribute `name` of each leg. This reads that of all links.
    fn values(&self, name: Option<&str>) -> Result<Vec<Option<Value>>, Error> {
        let positions = FxHashMap::from_iter(
            self.legs.iter().enumerate().filter_map(|(position, leg)| Some((leg.link.ok()?, position))),
        );
        let mut values = vec![None; self.legs.len()];
        let mut visit = |column: &[(u32, Value)]| {
            let own = column.iter().filter_map(|(link, value)| Some((*positions.get(link)?, value)));
            own.for_each(|(position, value)| values[position] = Some(value.clone()));
        };
        name.map(|name| self.directory.visit_column(Kind::Link, name, &mut visit)).transpose()?;
        Ok(values)
    }

    fn first_link_weighs_time(&self) -> Result<bool, Error> {
        let mut first = None;
        self.directory.visit_column(Kind::Link, SECONDS, &mut |column| {
            first = first.take().or_else(|| column.first().cloned())
        })?;
        first.map_or(Ok(false), |(link, seconds)| Ok(seconds.number() == Some(self.directory.weight(link)?)))
    }

    /// The weight and the seconds of each leg. Where the weights are the seconds, a change sets both.
    fn measures(&self) -> Result<Vec<(f64, Option<f64>)>, Error> {
        let seconds = self.values(Some(SECONDS))?.into_iter().map(|value| value?.number());
        let weights = self.legs.iter().map(|leg| leg.link.ok().map(|link| self.directory.weight(link)).transpose());
        let stored = Vec::from_iter(weights.collect::<Result<Vec<_>, _>>()?.into_iter().zip(seconds));
        let mut own = stored.iter().filter(|(weight, _)| weight.is_some()).peekable();
        let weighs_time = if own.peek().is_some() {
            own.all(|(weight, seconds)| weight == seconds)
        } else {
            self.first_link_weighs_time()?
        };
        let measure = |(leg, (weight, seconds)): (&Leg, (Option<f64>, _))| {
            let weight = leg.changed.or(weight).unwrap_or_default();
            (weight, if weighs_time { Some(weight) } else { seconds })
        };
        Ok(self.legs.iter().zip(stored).map(measure).collect())
    }

    /// Its steps, and its seconds if all links have them.
    pub fn steps(&self) -> Result<(Vec<Step>, Option<f64>), Error> {
        let attributes = self.directory.attribute_names(Kind::Link)?;
        let has = |name: &str| attributes.iter().any(|known| known == name);
        let (names, measures, ids) = (self.values(name_attribute(&attributes))?, self.measures()?, self.link_ids()?);
        let seconds = |measures: &[(f64, Option<f64>)]| {
            let all = measures.iter().map(|measure| measure.1);
            (has(SECONDS) && all.clone().all(|seconds| seconds.is_some())).then(|| sum(all.flatten()))
        };
        let (mut steps, mut start) = (Vec::new(), 0);
        for street in names.chunk_by(|one, other| one == other && (one.is_some() || has(ROAD_KIND))) {
            let legs = start..start + street.len();
            start = legs.end;
            steps.push(Step {
                name: street[0].as_ref().map(|name| name.text().into_owned()),
                to: self.directory.id(Kind::Node, self.legs[start - 1].to)?.into_owned(),
                distance: sum(measures[legs.clone()].iter().map(|measure| measure.0)),
                seconds: seconds(&measures[legs.clone()]),
                links: ids[legs].to_vec(),
            });
        }
        Ok((steps, seconds(&measures)))
    }
}

impl RouteFeature {
    /// The line through `nodes`, if any has a place.
    pub(super) fn new(nodes: &[Node], places: &Places, distance: f64, seconds: Option<f64>) -> Option<Self> {
        let mut line = Vec::from_iter(nodes.iter().filter_map(|&node| places.of(node)));
        line.extend(line.first().copied().filter(|_| line.len() == 1));
        let metres = (100.0 * sum(line.array_windows().map(|[from, to]| from.metres_to(*to)))).round() / 100.0;
        (!line.is_empty()).then(|| Self {
            r#type: "Feature",
            geometry: RouteLine {
                r#type: "LineString",
                coordinates: line.iter().map(|place| [place.lon, place.lat]).collect(),
            },
            properties: RouteProperties { distance, metres, seconds },
        })
    }
}
