use fastrand::Rng;
use proptest::prelude::*;
use serde_json::{Value as Json, json};

use super::*;
use crate::budget::Budget;
use crate::graph::{Graph, Kind, Value};
use crate::testing::{self, cases};

/// A path through `places`.
fn graph_at(places: &[Place]) -> Graph {
    let mut graph = testing::plain(places.len(), (1..places.len()).map(|node| (node - 1, node)));
    for (node, place) in (0..).zip(places) {
        graph.node_attributes.add("lat", node, Value::Number(place.lat));
        graph.node_attributes.add("lon", node, Value::Number(place.lon));
    }
    graph
}

fn selected(graph: &Graph, kind: Kind, area: &Area) -> Result<Vec<u32>, Error> {
    match area.select(kind, graph, &Places::new(graph)?, &Budget::default()) {
        Err(error) if error.code() == kind.unknown("").code() => Ok(Vec::new()),
        found => found,
    }
}

fn polygon(rings: Json) -> Area {
    Area::of_json(json!({"type": "Polygon", "coordinates": rings}))
}

/// Round a random middle, which may be beside a pole or on the date line.
fn scatter(rng: &mut Rng, count: usize) -> Vec<Place> {
    let (lat, lon) = (rng.choice([0.0, 43.7, -69.0, 89.0]).unwrap(), rng.choice([0.0, 7.4, 179.9, -180.0]).unwrap());
    (0..count).map(|_| Place::new(lat + 2.0 * rng.f64() - 1.0, lon + 2.0 * rng.f64() - 1.0).beside(0.0)).collect()
}

/// Many points along the line from one place to another.
fn along(from: Place, to: Place) -> impl Iterator<Item = Place> {
    let to = to.beside(from.lon);
    (0..=500).map(move |step| {
        let share = f64::from(step) / 500.0;
        Place::new(from.lat + share * (to.lat - from.lat), from.lon + share * (to.lon - from.lon))
    })
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn a_place_snaps_to_the_nearest_surviving_node(seed: u64, count in 3..200_usize) {
        let mut places = scatter(&mut Rng::with_seed(seed), count + 1);
        let asked = places.pop().unwrap();
        // Of two nodes in one place, the first counts.
        places.extend_from_within(..);
        let (index, survives) = (Places::new(&graph_at(&places)).unwrap(), |node: u32| !node.is_multiple_of(3));
        let away = |node: &u32| places[*node as usize].metres_to(asked);
        let nearest = (0..places.len() as u32).filter(|&node| survives(node)).min_by(|one, other| away(one).total_cmp(&away(other))).unwrap();
        prop_assert_eq!(index.snap(asked, away(&nearest), survives), Ok(nearest));
        prop_assert_eq!(index.snap(asked, away(&nearest) - 0.001, survives).unwrap_err().code(), crate::Code::UnknownNode);
    }

    #[test]
    fn a_circle_holds_what_is_near_its_centre(seed: u64, count in 2..40_usize, metres in 0.0..90_000.0) {
        let mut places = scatter(&mut Rng::with_seed(seed), count + 1);
        let centre = places.pop().unwrap();
        let (graph, circle) = (graph_at(&places), Area::circle(centre, metres));
        let near = (0..count as u32).filter(|&node| places[node as usize].metres_to(centre) <= metres);
        prop_assert_eq!(selected(&graph, Kind::Node, &circle).unwrap(), Vec::from_iter(near));
        let links = selected(&graph, Kind::Link, &circle).unwrap();
        for (link, &[from, to]) in (0..).zip(places.array_windows()) {
            let least = along(from, to).map(|place| place.metres_to(centre)).fold(f64::MAX, f64::min);
            // The points lie up to 630 m apart.
            prop_assert!(if links.contains(&link) { least <= metres + 320.0 } else { least > metres }, "{link}: {least}");
        }
    }

    #[test]
    fn a_polygon_holds_what_is_between_its_edge_and_its_hole(seed: u64, count in 2..40_usize) {
        let mut rng = Rng::with_seed(seed);
        let mut places = scatter(&mut rng, count + 1);
        let (middle, outer) = (places.pop().unwrap(), 0.05 + 0.6 * rng.f64());
        let middle = Place { lat: middle.lat.min(89.0), ..middle };
        let diamond = |size: f64| {
            let corners = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0]];
            corners.map(|[east, north]| [Place::new(0.0, middle.lon + east * size).beside(0.0).lon, middle.lat + north * size])
        };
        let (graph, area) = (graph_at(&places), polygon(json!([diamond(outer), diamond(outer / 2.0)])));
        let holds = |place: Place, slack: f64| {
            let size = (place.lat - middle.lat).abs() + (place.beside(middle.lon).lon - middle.lon).abs();
            (outer / 2.0 - slack..=outer + slack).contains(&size)
        };
        let inside = (0..count as u32).filter(|&node| holds(places[node as usize], 0.0));
        prop_assert_eq!(selected(&graph, Kind::Node, &area).unwrap(), Vec::from_iter(inside));
        let links = selected(&graph, Kind::Link, &area).unwrap();
        for (link, &[from, to]) in (0..).zip(places.array_windows()) {
            let touches = |slack| along(from, to).any(|place| holds(place, slack));
            prop_assert!(if links.contains(&link) { touches(0.005) } else { !touches(0.0) }, "{link}");
        }
    }
}

#[test]
fn an_edge_counts_and_polygons_may_overlap() {
    let graph = graph_at(
        &[(0.0, 0.0), (1.0, 2.0), (1.5, 1.5), (2.0, 5.0), (80.0, -170.0)].map(|(lat, lon)| Place::new(lat, lon)),
    );
    let square = |low: f64, high: f64| json!([[[low, low], [high, low], [high, high], [low, high], [low, low]]]);
    let nodes = |area: Json| selected(&graph, Kind::Node, &Area::of_json(area)).unwrap();
    assert_eq!(nodes(json!({"type": "MultiPolygon", "coordinates": [square(0.0, 2.0), square(1.0, 3.0)]})), [0, 1, 2]);
    let feature = json!({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": square(1.0, 3.0)}});
    assert_eq!(nodes(json!({"type": "FeatureCollection", "features": [feature]})), [1, 2]);
    let north = json!([[[-180, 1.5], [180, 1.5], [180, 90], [-180, 90], [-180, 1.5]]]);
    assert_eq!(nodes(json!({"type": "Polygon", "coordinates": north})), [2, 3, 4]);
}

#[test]
fn a_broken_area_is_refused_with_its_cause() {
    let graph = graph_at(&[Place::new(0.0, 0.0), Place::new(1.0, 1.0)]);
    let many = Vec::from_iter((0..=100_000).map(|step| [f64::from(step % 100_000) / 1e4, f64::from(step % 2)]));
    for (area, cause) in [
        (polygon(json!([[[0, 0], [1, 0], [1, 1], [0, 1]]])), "must end at"),
        (polygon(json!([[[0, 0], [1, 0], [0, 0]]])), "4 positions"),
        (polygon(json!([[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]])), "crosses another"),
        (polygon(json!([[[0, 0], [1, 1], [2, 2], [0, 0]]])), "on one line"),
        (polygon(json!([[[0, 80], [120, 81], [-120, 80], [0, 80]]])), "round a pole"),
        (polygon(json!([[[40, -100], [41, -100], [41, -99], [40, -100]]])), "longitude first"),
        (polygon(json!([[0, 0], [1, 0], [1, 1], [0, 0]])), "a list of rings"),
        (polygon(json!([])), "a list of rings"),
        (polygon(json!([many])), "100000 positions"),
        (Area::of_json(json!({"type": "LineString"})), "is a LineString"),
        (Area::circle(Place::new(91.0, 0.0), 5.0), "latitude 91"),
        (Area::circle(Place::new(0.0, f64::NAN), 5.0), "longitude NaN"),
        (Area::circle(Place::new(0.0, 0.0), -5.0), "0 or more"),
    ] {
        let error = selected(&graph, Kind::Link, &area).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn coordinates_go_by_their_usual_names_and_a_drawing_has_none() {
    let first_place = |first: &str, second: &str| {
        let graph = Graph::read(format!("graph {{ a [{first}]; b [{second}]; a -- b }}").as_bytes()).unwrap();
        coordinates(&graph).unwrap().and_then(|places| places[0])
    };
    assert_eq!(first_place("Latitude=43 LNG=7", ""), Some(Place::new(43.0, 7.0)));
    assert_eq!(first_place("y=43.7384 x=7.4246", "y=43.7 x=7.4"), Some(Place::new(43.7384, 7.4246)));
    for (first, second) in [
        ("x=3 y=4", "x=5.5 y=6"),
        ("x=0.12345 y=-0.5", "x=-0.9 y=0.3"),
        ("x=7.4246 y=43", "x=300 y=4"),
        ("lat=99 lon=7", ""),
    ] {
        assert_eq!(first_place(first, second), None, "{first}");
    }
}
