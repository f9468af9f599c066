use super::*;
use crate::testing;

fn drawn(graph: &Graph, around: &[Node], most: usize) -> Drawing {
    Drawing::new(graph, around, most, &Progress::default()).unwrap()
}

fn apart([x, y]: Point, [other_x, other_y]: Point) -> f64 {
    (x - other_x).hypot(y - other_y)
}

#[test]
fn a_grid_is_laid_out_flat() {
    let drawing = drawn(&testing::plain(1600, testing::grid(40)), &[], 1600);
    let between = |one: Node, other: Node| apart(drawing.points[one as usize], drawing.points[other as usize]);
    assert!(
        !drawing.is_map && drawing.links.iter().all(|&([one, other], _)| (0.5..2.0).contains(&between(one, other)))
    );
    assert!(between(0, 1599) > 50.0 && between(39, 1560) > 50.0);
}

#[test]
fn any_graph_gets_distinct_points() {
    for seed in 0..60 {
        let graph = testing::graph(&mut fastrand::Rng::with_seed(seed), 1 + seed as usize);
        let points = drawn(&graph, &[], 100).points;
        assert!((0..points.len()).all(|one| (0..one).all(|other| apart(points[one], points[other]) > 1e-3)), "{seed}");
    }
}

#[test]
fn coordinates_are_kept_under_their_usual_names() {
    for (first, second) in
        [("x=0 y=0", "x=3 y=4"), ("pos=\"0,0\"", "pos=\"3,4!\""), ("Longitude=0 Latitude=-2", "Longitude=3 Latitude=2")]
    {
        let graph = Graph::read(format!("graph {{ a [{first}]; b [{second}]; a -- b -- c }}").as_bytes()).unwrap();
        let Drawing { is_map, points, .. } = drawn(&graph, &[], 3);
        assert!(is_map && apart(points[0], points[1]) == 5.0 && apart(points[1], points[2]) < 0.1, "{first}");
    }
}

#[test]
fn a_part_holds_the_nodes_nearest_to_those_asked_for() {
    let drawing = drawn(&testing::plain(100, (1..100).map(|node| (node - 1, node))), &[50], 3);
    assert_eq!((drawing.nodes, drawing.links), (vec![50, 49, 51], vec![([0, 1], true), ([0, 2], true)]));
}
