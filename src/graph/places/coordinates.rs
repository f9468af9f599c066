//! Finds the attributes that hold latitudes and longitudes.

use super::Place;
use crate::error::Error;
use crate::graph::{Directory, Kind};
use crate::nodes::{Bfs, Node};

const LATITUDES: [&str; 2] = ["lat", "latitude"];
const LONGITUDES: [&str; 4] = ["lon", "longitude", "lng", "long"];

/// OSMnx, PyPSA and GMNS keep degrees under these names. Other programs keep a drawing or a projection there.
const YS: [&str; 2] = ["y", "y_coord"];
const XS: [&str; 2] = ["x", "x_coord"];

/// Whether a node's attribute `name` may say where it is.
pub(crate) fn is_coordinate(name: &str) -> bool {
    LATITUDES.iter().chain(&LONGITUDES).chain(&YS).chain(&XS).any(|usual| name.eq_ignore_ascii_case(usual))
}

/// For each node, its numbers in two attributes. Each is the first of its `names` that the graph has, in any case.
pub(crate) fn number_pairs(directory: &dyn Directory, names: [&[&str]; 2]) -> Result<Vec<Option<[f64; 2]>>, Error> {
    let known = directory.attribute_names(Kind::Node)?;
    let find =
        |names: &[&str]| names.iter().find_map(|usual| known.iter().find(|name| name.eq_ignore_ascii_case(usual)));
    let [Some(first), Some(second)] = names.map(find) else { return Ok(Vec::new()) };
    let mut pairs = vec![[f64::NAN; 2]; directory.count(Kind::Node)];
    for (axis, name) in [first, second].into_iter().enumerate() {
        directory.visit_column(Kind::Node, name, &mut |column| {
            column.iter().for_each(|(node, value)| pairs[*node as usize][axis] = value.number().unwrap_or(f64::NAN));
        })?;
    }
    Ok(pairs.into_iter().map(|pair| pair.iter().all(|number| number.is_finite()).then_some(pair)).collect())
}

/// The place of each node that has one; or `None` if no node has.
pub(crate) fn coordinates(directory: &dyn Directory) -> Result<Option<Vec<Option<Place>>>, Error> {
    let mut pairs = number_pairs(directory, [&LATITUDES, &LONGITUDES])?;
    if pairs.is_empty() {
        pairs = Some(number_pairs(directory, [&YS, &XS])?).filter(|pairs| are_degrees(pairs)).unwrap_or_default();
    }
    let place = |pair: Option<[f64; 2]>| pair.map(|[lat, lon]| Place { lat, lon }).filter(|place| place.is_in_range());
    Ok(Some(Vec::from_iter(pairs.into_iter().map(place))).filter(|places| places.iter().any(Option::is_some)))
}

/// The nodes whose latitude and longitude are numbers, but no place.
pub(crate) fn out_of_range(directory: &dyn Directory) -> Result<Vec<Node>, Error> {
    let pairs = (0..).zip(number_pairs(directory, [&LATITUDES, &LONGITUDES])?);
    Ok(pairs
        .filter(|(_, pair)| pair.is_some_and(|[lat, lon]| !Place { lat, lon }.is_in_range()))
        .map(|(node, _)| node)
        .collect())
}

/// Degrees are in range, and some have four decimals or more. A layout's numbers may too, but those lie round the origin.
fn are_degrees(pairs: &[Option<[f64; 2]>]) -> bool {
    let all = || pairs.iter().flatten();
    let is_fine = |number: &f64| ((number * 1000.0).round() - number * 1000.0).abs() > 1e-6;
    let spans_origin = |axis: usize| all().any(|pair| pair[axis] <= 1.0) && all().any(|pair| pair[axis] >= -1.0);
    all().all(|[lat, lon]| lat.abs() <= 90.0 && lon.abs() <= 180.0)
        && all().flatten().any(is_fine)
        && !(spans_origin(0) && spans_origin(1))
}

/// Gives each node that has no point, but a path to one that has, what `amid` makes of its neighbours' points.
pub(crate) fn fill_from_neighbours<P: Copy, I: Iterator<Item = Node>>(
    points: &mut [Option<P>],
    neighbours: impl Fn(Node) -> I,
    mut amid: impl FnMut(&[P]) -> P,
) {
    let (mut search, placed) =
        (Bfs::new(points.len()), (0..points.len() as Node).filter(|&node| points[node as usize].is_some()));
    for &node in search.run(placed, u32::MAX, &neighbours) {
        if points[node as usize].is_none() {
            points[node as usize] =
                Some(amid(&Vec::from_iter(neighbours(node).filter_map(|next| points[next as usize]))));
        }
    }
}
