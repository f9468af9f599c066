//! What the page draws of a graph, and where: the whole graph in a plane, with an index that finds what is in view.

pub(crate) mod drawing;
mod layout;
mod plane;
pub(crate) mod search;
#[cfg(test)]
mod tests;
pub(crate) mod tile;

use rstar::primitives::{GeomWithData, Line, Rectangle};
use rstar::{AABB, PointDistance, RTree};
use serde::Serialize;
use utoipa::ToSchema;

use crate::analysis::surviving::{Origin, Surviving};
use crate::budget::Progress;
use crate::error::Error;
use crate::graph::{Graph, Kind, NAME_ATTRIBUTES, Neighbours, ROAD_KIND};
use crate::label::LinkIndex;
use crate::nodes::Node;
use crate::scheme::Differences;
pub(crate) use plane::Plane;

/// Rightward and upward.
pub(crate) type Point = [f64; 2];

/// A map of more nodes, none of which has a name, is taken for roads.
const MOST_SITES: usize = 5_000;

/// The kind of a road, from the most important.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Road {
    Motorway,
    Primary,
    Secondary,
    Tertiary,
    Street,
    Service,
}

impl Road {
    fn of(highway: &str) -> Self {
        match highway.trim_end_matches("_link") {
            "motorway" | "trunk" => Self::Motorway,
            "primary" => Self::Primary,
            "secondary" => Self::Secondary,
            "tertiary" => Self::Tertiary,
            "service" | "living_street" | "track" => Self::Service,
            _ => Self::Street,
        }
    }
}

/// One line of the picture: a link, or in a directed graph a link with one opposite link.
pub(crate) struct Circuit {
    /// If it leads one way, in that order.
    pub ends: [Node; 2],
    /// The same one twice, unless it has an opposite.
    links: [LinkIndex; 2],
    /// How far it bows out from those parallel to it, as a share of its length.
    bow: f32,
    road: Road,
    is_one_way: bool,
    pub is_parallel: bool,
}

impl Circuit {
    pub fn link(&self) -> LinkIndex {
        self.links[0]
    }

    pub fn links(&self) -> &[LinkIndex] {
        &self.links[..if self.links[0] == self.links[1] { 1 } else { 2 }]
    }
}

pub(crate) struct Picture {
    pub plane: Plane,
    /// Whether its nodes are only the bends and junctions of roads, which are not drawn.
    pub is_roads: bool,
    /// For each node.
    pub points: Vec<Point>,
    /// The median length of the circuits that have one.
    pub spacing: f64,
    circuits: Vec<Circuit>,
    /// For each link.
    circuit_of: Vec<u32>,
    lines: RTree<GeomWithData<Rectangle<Point>, u32>>,
    nodes: RTree<GeomWithData<Point, Node>>,
    /// For each node, how many neighbours it has.
    degrees: Vec<u32>,
}

impl Picture {
    /// About the memory for a graph of so many `nodes` and `links`.
    pub fn bytes(nodes: u64, links: u64) -> u64 {
        100 * nodes + 80 * links
    }

    /// Takes O(m log m) time.
    pub fn new(graph: &Graph, progress: &Progress) -> Result<Self, Error> {
        let (all, neighbours) = (Vec::from_iter(0..graph.node_count() as Node), Neighbours::new(graph));
        let beside =
            Vec::from_iter(all.iter().map(|&node| Vec::from_iter(neighbours.of(node).iter().map(|next| next.node))));
        let (plane, points) = plane::points(graph, &all, &beside, progress)?;
        let has_sites = graph.node_attributes.any_of(&NAME_ATTRIBUTES).is_some() || all.len() <= MOST_SITES;
        let (circuits, mut circuit_of) = (circuits(graph)?, vec![0; graph.table.len()]);
        (0..)
            .zip(&circuits)
            .for_each(|(index, circuit)| circuit.links.iter().for_each(|&link| circuit_of[link as usize] = index));
        let mut picture = Self {
            plane,
            is_roads: plane != Plane::Layout && (graph.link_attributes.column(ROAD_KIND).is_some() || !has_sites),
            nodes: RTree::bulk_load(all.iter().map(|&node| GeomWithData::new(points[node as usize], node)).collect()),
            spacing: spacing(&points, &circuits),
            points,
            circuits,
            circuit_of,
            lines: RTree::new(),
            degrees: beside.iter().map(|beside| beside.len() as u32).collect(),
        };
        let line = |(index, circuit)| GeomWithData::new(AABB::from_points(&picture.path(circuit)).into(), index);
        picture.lines = RTree::bulk_load((0..).zip(&picture.circuits).map(line).collect());
        Ok(picture)
    }

    /// The least box round all nodes.
    pub fn bounds(&self) -> AABB<Point> {
        self.nodes.root().envelope()
    }

    pub fn circuit_of(&self, link: LinkIndex) -> &Circuit {
        &self.circuits[self.circuit_of[link as usize] as usize]
    }

    /// The points of a circuit's line: straight, or an arc.
    pub fn path(&self, circuit: &Circuit) -> smallvec::SmallVec<[Point; 9]> {
        let [from @ [x, y], to] = circuit.ends.map(|end| self.points[end as usize]);
        let (across, up, bow) = (to[0] - x, to[1] - y, f64::from(circuit.bow));
        let on_arc = |eighths: u8| {
            let along = f64::from(eighths) / 8.0;
            let out = 4.0 * bow * along * (1.0 - along);
            [x + along * across - out * up, y + along * up + out * across]
        };
        [from].into_iter().chain((1..8).filter(|_| bow != 0.0).map(on_arc)).chain([to]).collect()
    }

    fn circuits_in(&self, bounds: AABB<Point>) -> impl Iterator<Item = &Circuit> {
        self.lines.locate_in_envelope_intersecting(bounds).map(|line| &self.circuits[line.data as usize])
    }

    /// The nearest node to `point`.
    pub fn node_at(&self, point: Point) -> Node {
        self.nodes.nearest_neighbor(point).map_or(0, |node| node.data)
    }

    /// The nearest circuit to `point`, if one is within `radius`.
    pub fn circuit_at(&self, point: Point, radius: f64) -> Option<&Circuit> {
        let mut best = (radius * radius, None);
        for (line, to_box) in self.lines.nearest_neighbor_iter_with_distance_2(point) {
            if to_box > best.0 {
                break;
            }
            let circuit = &self.circuits[line.data as usize];
            for square in self.path(circuit).array_windows().map(|&[from, to]| Line::new(from, to).distance_2(&point)) {
                best = if square < best.0 { (square, Some(circuit)) } else { best };
            }
        }
        best.1
    }
}

fn spacing(points: &[Point], circuits: &[Circuit]) -> f64 {
    let square = |circuit: &Circuit| points[circuit.ends[0] as usize].distance_2(&points[circuit.ends[1] as usize]);
    let mut squares = Vec::from_iter(circuits.iter().map(square).filter(|&square| square > 0.0));
    match squares.len() {
        0 => 1.0,
        count => squares.select_nth_unstable_by(count / 2, f64::total_cmp).1.sqrt(),
    }
}

fn circuits(graph: &Graph) -> Result<Vec<Circuit>, Error> {
    let (topology, origins) = Surviving::new(graph, &Differences::default())?.topology(std::iter::empty());
    let (kinds, mut circuits) = (graph.values(Kind::Link, &[ROAD_KIND]), Vec::with_capacity(origins.len()));
    for parallel in topology.circuits.chunk_by(|one, other| one.ends == other.ends) {
        let ([low, high], last) = (parallel[0].ends, (parallel.len() - 1) as f32);
        for lane in 0..parallel.len() {
            let Origin::Links([there, back]) = origins[circuits.len()] else { unreachable!("no link is added") };
            let links = [there.or(back), back.or(there)].map(Option::unwrap_or_default);
            let bow = (2.0 * lane as f32 - last) * (0.3 / last.max(4.0));
            circuits.push(Circuit {
                ends: if there.is_some() { [low, high] } else { [high, low] },
                links,
                bow: if there.is_some() { bow } else { -bow },
                road: kinds[links[0] as usize].map_or(Road::Street, |kind| Road::of(&kind.text())),
                is_one_way: there.is_none() || back.is_none(),
                is_parallel: parallel.len() > 1,
            });
        }
    }
    Ok(circuits)
}
