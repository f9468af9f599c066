//! One square of a picture, with no more detail than its pixels can show.

use std::collections::BTreeMap;

use rstar::{AABB, Envelope};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use utoipa::ToSchema;

use super::{Circuit, Picture, Point, Road};
use crate::graph::{Graph, Kind, NAME_ATTRIBUTES, Value};
use crate::nodes::Node;
use crate::question::Attribute;

/// A tile is so many units wide. The page draws it on about 512 pixels.
const UNITS: f64 = 2048.0;

/// Beyond so many circuits a tile leaves out the least roads, and puts the others on whole pixels.
const MANY_CIRCUITS: usize = 20_000;

/// With more circuits, a tile has no names of streets and no arrows.
const MOST_NAMED: usize = 2_500;

/// With more nodes, a tile has only the sources.
const MOST_NODES: usize = 4_000;

/// So many nodes of a tile are labelled: those with the most neighbours.
const MOST_LABELS: usize = 120;

/// An id stands in for a name where a usual link is so many units long.
const ROOM_FOR_IDS: f64 = 160.0;

/// A path looks at so many ways out of a junction, so that a hub takes no quadratic time.
const MOST_EXITS: usize = 8;

/// From a tile's lower left corner.
type Spot = [i32; 2];

/// What is drawn in one square. Its points are whole numbers, from 0 at its lower left corner to 2048 at the opposite one.
#[derive(Serialize, ToSchema)]
pub(crate) struct Tile {
    pub lines: Vec<Lines>,
    pub nodes: Vec<TileNode>,
    /// The heads of the links that lead one way.
    arrows: Vec<[i32; 6]>,
    /// How many circuits pass through it.
    circuits: usize,
}

/// The circuits that look alike.
#[derive(Serialize, ToSchema)]
pub(crate) struct Lines {
    pub road: Road,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// That of the attribute to colour by. That of a node attribute is the value at both ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Attribute>,
    /// Each is x, y, x, y and so on.
    pub paths: Vec<Vec<i32>>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct TileNode {
    at: [i32; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Attribute>,
    source: bool,
    /// If the graph has loads.
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<f64>,
}

impl Picture {
    /// The lower left corner and the side of the square that is the one tile at zoom 0.
    pub fn square(&self) -> (Point, f64) {
        let bounds = self.bounds();
        let side = (0..2).map(|axis| bounds.upper()[axis] - bounds.lower()[axis]).fold(0.0, f64::max);
        let side = if side > 0.0 { 1.4 * side } else { 1.0 };
        (bounds.center().map(|middle| middle - side / 2.0), side)
    }

    /// The tile in a `column` from the left and a `row` from the top. Each `zoom` has twice as many of both as the last.
    pub fn tile(&self, graph: &Graph, [zoom, column, row]: [u32; 3], colour: Option<(Kind, &str)>) -> Tile {
        let (([left, bottom], whole), count) = (self.square(), f64::from(zoom).exp2());
        let side = whole / count;
        let corner = [left + side * f64::from(column), bottom + side * (count - 1.0 - f64::from(row))];
        let bounds = |margin: f64| {
            AABB::from_corners(corner.map(|low| low - margin * side), corner.map(|low| low + (1.0 + margin) * side))
        };
        let values = colour.map(|(kind, name)| (kind, graph.values(kind, &[name])));
        let cutter = Cutter { picture: self, graph, corner, scale: UNITS / side, values };

        let mut circuits = Vec::from_iter(self.circuits_in(bounds(0.02)));
        let all = circuits.len();
        for least in [Road::Service, Road::Street, Road::Tertiary] {
            if circuits.len() > MANY_CIRCUITS && circuits.iter().any(|circuit| circuit.road < least) {
                circuits.retain(|circuit| circuit.road < least);
            }
        }
        Tile {
            lines: cutter.lines(&circuits, all <= MOST_NAMED),
            arrows: circuits
                .iter()
                .filter(|circuit| circuit.is_one_way && all <= MOST_NAMED)
                .filter_map(|circuit| cutter.arrow(circuit))
                .collect(),
            nodes: cutter.nodes(self.nodes.locate_in_envelope(bounds(0.0)).map(|node| node.data).collect()),
            circuits: all,
        }
    }
}

/// Cuts one tile from a picture.
struct Cutter<'a> {
    picture: &'a Picture,
    graph: &'a Graph,
    corner: Point,
    /// The tile's units in one of the plane.
    scale: f64,
    /// Those of the attribute to colour by.
    values: Option<(Kind, Vec<Option<&'a Value>>)>,
}

impl<'a> Cutter<'a> {
    /// `point` on a grid of so many units.
    fn spot(&self, point: Point, grid: f64) -> Spot {
        [0, 1].map(|axis| (((point[axis] - self.corner[axis]) * self.scale / grid).round() * grid) as i32)
    }

    fn value(&self, circuit: &Circuit) -> Option<&'a Value> {
        match self.values.as_ref()? {
            (Kind::Link, values) => values[circuit.link() as usize],
            (Kind::Node, values) => {
                values[circuit.ends[0] as usize].filter(|&value| Some(value) == values[circuit.ends[1] as usize])
            }
        }
    }

    fn lines(&self, circuits: &[&Circuit], has_names: bool) -> Vec<Lines> {
        let names = has_names.then(|| self.graph.values(Kind::Link, &NAME_ATTRIBUTES));
        let (grid, mut groups) = (if circuits.len() > MANY_CIRCUITS { 4.0 } else { 1.0 }, BTreeMap::new());
        for circuit in circuits {
            let (name, value) = (names.as_ref().and_then(|names| names[circuit.link() as usize]), self.value(circuit));
            let key = (circuit.road, name.map(Value::text), value.map(Value::text));
            let (_, segments) = groups.entry(key).or_insert((value, Vec::new()));
            let spots = self.picture.path(circuit);
            let spots = spots.array_windows().map(|ends| ends.map(|point| self.spot(point, grid)));
            segments.extend(spots.filter(|[from, to]| from != to).map(|[from, to]| [from.min(to), from.max(to)]));
        }
        let lines = groups.into_iter().map(|((road, name, _), (value, segments))| Lines {
            road,
            name: name.map(String::from),
            value: value.map(Attribute::from),
            paths: joined(segments),
        });
        lines.filter(|lines| !lines.paths.is_empty()).collect()
    }

    /// An arrow's head at the middle of `circuit`, if that is long enough for one.
    fn arrow(&self, circuit: &Circuit) -> Option<[i32; 6]> {
        let (path, [from, to]) =
            (self.picture.path(circuit), circuit.ends.map(|end| self.picture.points[end as usize]));
        let [across, up] = [0, 1].map(|axis| (to[axis] - from[axis]) * self.scale);
        let length = Some(across.hypot(up)).filter(|&length| length >= 110.0)?;
        let [x, y] =
            self.spot([0, 1].map(|axis| path[path.len() / 2][axis].midpoint(path[(path.len() - 1) / 2][axis])), 1.0);
        let [across, up] = [across, up].map(|part| (9.0 * part / length).round() as i32);
        let is_near = [x, y].iter().all(|&units| (-32.0..UNITS + 32.0).contains(&f64::from(units)));
        is_near.then(|| [x - across - up, y - up + across, x + across, y + up, x - across + up, y - up - across])
    }

    fn nodes(&self, mut nodes: Vec<Node>) -> Vec<TileNode> {
        let (Self { picture, graph, .. }, names) = (self, self.graph.names());
        if picture.is_roads || nodes.len() > MOST_NODES {
            let sources = FxHashSet::from_iter(&graph.supply.sources);
            nodes.retain(|node| sources.contains(node) || picture.is_roads && names[*node as usize].is_some());
        }
        nodes.sort_unstable_by_key(|&node| (std::cmp::Reverse(picture.degrees[node as usize]), node));
        nodes.truncate(MOST_NODES);
        let shown = |(rank, &node): (usize, &Node)| {
            let id =
                (picture.is_roads || picture.spacing * self.scale >= ROOM_FOR_IDS).then(|| graph.ids.id(node).into());
            let values = self.values.as_ref().filter(|(kind, _)| *kind == Kind::Node);
            TileNode {
                at: self.spot(picture.points[node as usize], 1.0),
                label: names[node as usize].map(Value::text).or(id).filter(|_| rank < MOST_LABELS).map(String::from),
                value: values.and_then(|(_, values)| values[node as usize]).map(Attribute::from),
                source: graph.supply.is_source(node),
                load: graph.supply.loads.is_some().then(|| graph.supply.load(graph.supply.units(node))),
            }
        };
        nodes.iter().enumerate().map(shown).collect()
    }
}

/// `segments` as few long paths, each once. At a junction a path goes on as straight as it can, so that a name can follow it.
fn joined(mut segments: Vec<[Spot; 2]>) -> Vec<Vec<i32>> {
    segments.sort_unstable();
    segments.dedup();
    let mut exits = FxHashMap::<Spot, smallvec::SmallVec<[Spot; 4]>>::default();
    for &[one, other] in &segments {
        exits.entry(one).or_default().push(other);
        exits.entry(other).or_default().push(one);
    }
    let mut undrawn = FxHashSet::from_iter(segments.iter().copied());
    let sorted = |one: Spot, other: Spot| [one.min(other), one.max(other)];
    let mut paths = Vec::new();
    for segment in segments {
        if !undrawn.remove(&segment) {
            continue;
        }
        let mut path = segment.to_vec();
        for _ in 0..2 {
            while let [.., before, last] = path[..]
                && let Some(&next) =
                    exits[&last].iter().take(MOST_EXITS).filter(|&&next| undrawn.contains(&sorted(last, next))).max_by(
                        |&&one, &&other| {
                            straightness([before, last, one]).total_cmp(&straightness([before, last, other]))
                        },
                    )
            {
                undrawn.remove(&sorted(last, next));
                // A point on a straight line adds nothing.
                path.pop_if(|_| straightness([before, last, next]) > 1.0 - 1e-12);
                path.push(next);
            }
            path.reverse();
        }
        paths.push(path.into_flattened());
    }
    paths
}

/// The cosine of the turn at the middle one of three spots.
fn straightness(spots: [Spot; 3]) -> f64 {
    let [[x0, y0], [x1, y1], [x2, y2]] = spots.map(|spot| spot.map(f64::from));
    let (into, out) = ([x1 - x0, y1 - y0], [x2 - x1, y2 - y1]);
    let dot = |one: Point, other: Point| one[0] * other[0] + one[1] * other[1];
    dot(into, out) / (dot(into, into) * dot(out, out)).sqrt()
}
