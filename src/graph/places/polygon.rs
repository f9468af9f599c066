//! GeoJSON polygons. Their edges are in a tree, so a test takes about logarithmic time however many there are.

use robust::{Coord, orient2d};
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, Envelope, RTree, RTreeObject};
use serde_json::Value as Json;

use super::Place;
use crate::budget::Budget;
use crate::error::{Code, Error};

/// The most positions in one area.
const MAX_POSITIONS: usize = 100_000;

/// Longitude and latitude.
type Point = [f64; 2];

/// An edge, with the number of its polygon.
type Edge = GeomWithData<Line<Point>, usize>;

/// Some polygons, which may overlap and have holes.
pub(super) struct Polygons {
    edges: RTree<Edge>,
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::bad_argument(format_args!("the polygon is broken: {cause}"))
}

fn list<'j>(json: &'j Json, what: &str) -> Result<&'j [Json], Error> {
    json.as_array()
        .map(Vec::as_slice)
        .filter(|items| !items.is_empty())
        .ok_or_else(|| broken(format_args!("expected {what}")))
}

/// Adds the lists of rings in a geometry, or in features, to `polygons`.
fn gather<'j>(json: &'j Json, polygons: &mut Vec<&'j Json>) -> Result<(), Error> {
    match json["type"].as_str() {
        Some("Polygon") => polygons.push(&json["coordinates"]),
        Some("MultiPolygon") => polygons.extend(list(&json["coordinates"], "`coordinates`, as a list of polygons")?),
        Some("Feature") => gather(&json["geometry"], polygons)?,
        Some("FeatureCollection") => {
            list(&json["features"], "a list of `features`")?.iter().try_for_each(|feature| gather(feature, polygons))?
        }
        other => {
            let found = other.map_or("has no `type`".to_owned(), |kind| format!("is a {kind:.40}"));
            return Err(Error::bad_argument(format_args!(
                "an area is a GeoJSON Polygon or MultiPolygon, but this {found}"
            )));
        }
    }
    Ok(())
}

/// The points of a ring, from one near the longitude `start`. Each edge goes the shorter way round, unless it spans just 360°.
fn ring(json: &Json, start: f64) -> Result<Vec<Point>, Error> {
    let place = |position: &Json| match (position[0].as_f64(), position[1].as_f64()) {
        (Some(lon), Some(lat)) => Place { lat, lon }
            .checked(360.0)
            .map_err(|error| error.with_hint("GeoJSON has the longitude first, in degrees")),
        _ => Err(broken("expected a list of rings, each a list of positions such as [7.42, 43.73]")),
    };
    let places = list(json, "a ring, as a list of positions")?.iter().map(place).collect::<Result<Vec<_>, _>>()?;
    if places[0] != places[places.len() - 1] {
        return Err(broken("a ring must end at the position that it starts at"));
    }
    if places.len() < 4 {
        return Err(broken(format_args!("a ring needs 4 positions or more, but one has {}", places.len())));
    }
    let mut shift = places[0].beside(start).lon - places[0].lon;
    let mut points = vec![[places[0].lon + shift, places[0].lat]];
    for [from, to] in places.array_windows() {
        if (to.lon - from.lon).abs() != 360.0 {
            shift += 360.0 * ((to.beside(from.lon).lon - to.lon) / 360.0).round();
        }
        points.push([to.lon + shift, to.lat]);
    }
    if (points[0][0] - points[points.len() - 1][0]).abs() > 180.0 {
        return Err(broken(
            "a ring goes round a pole, as each edge takes the shorter way; add positions to the long edges",
        ));
    }
    points.dedup();
    if points.array_windows().all(|&[one, middle, other]| side([one, middle], other) == 0) {
        return Err(broken("a ring has all its positions on one line"));
    }
    Ok(points)
}

/// 1 if `point` is left of the line, -1 if it is right of it, and 0 if it is on it. It is exact.
fn side([from, to]: [Point; 2], point: Point) -> i8 {
    let [from, to, point] = [from, to, point].map(|[x, y]| Coord { x, y });
    orient2d(from, to, point).partial_cmp(&0.0).map_or(0, |order| order as i8)
}

/// For two lines whose boxes meet: -1 if they cross, 0 if they only touch, and 1 if they are apart.
fn meeting(one: [Point; 2], other: [Point; 2]) -> i8 {
    (side(one, other[0]) * side(one, other[1])).max(side(other, one[0]) * side(other, one[1]))
}

fn ends(edge: &Edge) -> [Point; 2] {
    [edge.geom().from, edge.geom().to]
}

impl Polygons {
    pub fn read(json: &Json, budget: &Budget<'_>) -> Result<Self, Error> {
        let (mut polygons, mut edges) = (Vec::new(), Vec::new());
        gather(json, &mut polygons)?;
        let rings = polygons.iter().filter_map(|rings| rings.as_array()).flatten();
        if rings.filter_map(Json::as_array).map(Vec::len).sum::<usize>() > MAX_POSITIONS {
            return Err(Error::new(
                Code::TooLarge,
                format_args!("an area may have {MAX_POSITIONS} positions at most; simplify it"),
            ));
        }
        for (number, rings) in polygons.into_iter().enumerate() {
            let mut middle = None;
            for json in list(rings, "`coordinates`, as a list of rings")? {
                let points = ring(json, middle.unwrap_or(0.0))?;
                middle.get_or_insert(AABB::from_points(&points).center()[0]);
                edges.extend(points.array_windows().map(|&[from, to]| Edge::new(Line::new(from, to), number)));
            }
        }
        let all = Self { edges: RTree::bulk_load(edges) };
        for edge in &all.edges {
            if all.any_near(edge.envelope(), budget, |other| {
                other.data == edge.data && meeting(ends(edge), ends(other)) < 0
            })? {
                return Err(broken(format_args!(
                    "its edge from {:?} to {:?} crosses another",
                    edge.geom().from,
                    edge.geom().to
                )));
            }
        }
        Ok(all)
    }

    /// Whether an edge whose box meets `bounds` `passes`.
    fn any_near(
        &self,
        bounds: AABB<Point>,
        budget: &Budget<'_>,
        mut passes: impl FnMut(&Edge) -> bool,
    ) -> Result<bool, Error> {
        let mut tried = 0;
        let found = self.edges.locate_in_envelope_intersecting(bounds).inspect(|_| tried += 1).any(&mut passes);
        Ok(budget.spend(tried).map(|()| found)?)
    }

    /// Whether a `line` has a point in a polygon or on its edge.
    pub fn touch(&self, line: [Place; 2], budget: &Budget<'_>) -> Result<bool, Error> {
        let all = self.edges.root().envelope();
        for turn in [0.0, 360.0, -360.0] {
            let line = line.map(|place| [place.lon + turn, place.lat]);
            let bounds = AABB::from_corners(line[0], line[1]);
            if all.intersects(&bounds)
                && (self.any_near(bounds, budget, |edge| meeting(ends(edge), line) <= 0)?
                    || self.hold(line[0], all.upper()[0], budget)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a ray from `point` to the longitude `east` crosses an odd number of one polygon's edges.
    fn hold(&self, point @ [x, y]: Point, east: f64, budget: &Budget<'_>) -> Result<bool, Error> {
        let mut crossed = smallvec::SmallVec::<[usize; 16]>::new();
        self.any_near(AABB::from_corners(point, [east.max(x), y]), budget, |edge| {
            let [from, to] = ends(edge);
            let crosses = (from[1] > y) != (to[1] > y) && (side([from, to], point) > 0) == (to[1] > y);
            crossed.extend(crosses.then_some(edge.data));
            false
        })?;
        crossed.sort_unstable();
        Ok(crossed.chunk_by(usize::eq).any(|edges| edges.len() % 2 == 1))
    }
}
