//! Puts nodes in a plane: on a map, at the coordinates of their file's own drawing, or by a layout.

use std::f64::consts::TAU;

use serde::Serialize;
use utoipa::ToSchema;

use super::{Point, layout};
use crate::budget::Progress;
use crate::error::Error;
use crate::graph::places::{coordinates, fill_from_neighbours, number_pairs};
use crate::graph::{Graph, Kind, Place, parse_number};
use crate::nodes::Node;

/// The radius of the Web Mercator projection, in metres.
const MERCATOR_RADIUS: f64 = 6_378_137.0;

/// A coordinate beyond this is taken for a mark that there is none.
const FARTHEST: f64 = 1e15;

/// What the points of a picture are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Plane {
    /// Metres in Web Mercator (EPSG:3857). They go on past the date line, so that a network which crosses it stays whole.
    Earth,
    /// The file's own `x` and `y`, or `pos`.
    Own,
    /// Laid out so that distances follow hops.
    Layout,
}

/// A point for each of `nodes`, whose `neighbours` are positions in that list.
pub(super) fn points(
    graph: &Graph,
    nodes: &[Node],
    neighbours: &[Vec<Node>],
    progress: &Progress,
) -> Result<(Plane, Vec<Point>), Error> {
    let complete = |given: Vec<Option<Point>>| {
        completed(nodes.iter().map(|&node| *given.get(node as usize)?).collect(), neighbours)
    };
    if let Some(points) = coordinates(graph)?.map(projected).and_then(complete) {
        return Ok((Plane::Earth, points));
    }
    let own = Some(number_pairs(graph, [&["x", "x_coord", "graphics.x"], &["y", "y_coord", "graphics.y"]])?);
    match complete(own.filter(|own| !own.is_empty()).unwrap_or_else(|| positions(graph))) {
        Some(points) => Ok((Plane::Own, points)),
        None => Ok((Plane::Layout, layout::points(neighbours, progress)?)),
    }
}

/// All `points`, if most are known. Each other one is put near its `neighbours`.
fn completed(mut points: Vec<Option<Point>>, neighbours: &[Vec<Node>]) -> Option<Vec<Point>> {
    points.iter_mut().for_each(|point| _ = point.take_if(|point| point.iter().any(|number| number.abs() > FARTHEST)));
    let (bounds, known) = (rstar::AABB::from_points(points.iter().flatten()), points.iter().flatten().count());
    let ([left, bottom], [right, top]) = (bounds.lower(), bounds.upper());
    let step = (right - left).max(top - bottom) / 200.0;
    if 2 * known <= points.len() || !step.is_normal() {
        return None;
    }
    let mut rng = fastrand::Rng::with_seed(0);
    fill_from_neighbours(
        &mut points,
        |node| neighbours[node as usize].iter().copied(),
        |near| {
            let mean = |axis: usize| near.iter().map(|at| at[axis]).sum::<f64>() / near.len() as f64;
            let (sine, cosine) = (rng.f64() * TAU).sin_cos();
            [mean(0) + step * cosine, mean(1) + step * sine]
        },
    );
    let mut below = || [left + rng.f64() * (right - left), bottom - step * (8.0 + 4.0 * rng.f64())];
    Some(points.into_iter().map(|point| point.unwrap_or_else(&mut below)).collect())
}

/// The `places` in Web Mercator, on a map whose edge is in the widest gap between their longitudes.
fn projected(places: Vec<Option<Place>>) -> Vec<Option<Point>> {
    let mut is_used = [false; 360];
    places.iter().flatten().for_each(|place| is_used[(place.lon + 540.0) as usize % 360] = true);
    let gap = |start: usize| (start..start + 360).take_while(|degree| !is_used[degree % 360]).count();
    let edge =
        (0..360).rev().max_by_key(|&start| gap(start)).map_or(0.0, |start| start as f64 + gap(start) as f64 / 2.0);
    let middle = Place::new(0.0, edge).beside(0.0).lon;
    let project = |place: Place| {
        let Place { lat, lon } = place.beside(middle);
        [lon.to_radians(), lat.clamp(-85.0, 85.0).to_radians().tan().asinh()].map(|radians| MERCATOR_RADIUS * radians)
    };
    places.into_iter().map(|place| place.map(project)).collect()
}

/// From `pos`, which Graphviz and NetworkX write as two numbers in one text.
fn positions(graph: &Graph) -> Vec<Option<Point>> {
    let point = |text: &str| {
        let mut numbers = text.split([',', ' ', '[', ']', '(', ')', '!']).filter_map(parse_number);
        numbers.next().zip(numbers.next()).map(Point::from)
    };
    graph.values(Kind::Node, &["pos"]).into_iter().map(|value| point(&value?.text())).collect()
}
