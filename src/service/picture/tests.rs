use super::drawing::Drawing;
use super::search::Wanted;
use super::*;
use crate::testing;

fn drawn(graph: &Graph, around: &[Node], most: usize) -> Drawing {
    Drawing::new(graph, around, most, &Progress::default()).unwrap()
}

fn picture_of(graph: &Graph) -> Picture {
    Picture::new(graph, &Progress::default()).unwrap()
}

fn apart([x, y]: Point, [other_x, other_y]: Point) -> f64 {
    (x - other_x).hypot(y - other_y)
}

#[test]
fn a_grid_is_laid_out_flat() {
    let drawing = drawn(&testing::plain(1600, testing::grid(40)), &[], 1600);
    let between = |one: Node, other: Node| apart(drawing.points[one as usize], drawing.points[other as usize]);
    assert!(
        !drawing.is_map && drawing.links.iter().all(|&([one, other], _)| (0.5..3.0).contains(&between(one, other)))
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
    for (first, second) in [("x=0 y=0", "x=3 y=4"), ("pos=\"0,0\"", "pos=\"3,4!\"")] {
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

#[test]
fn a_large_grid_is_laid_out_along_its_main_axes() {
    let picture = picture_of(&testing::plain(202 * 202, testing::grid(202)));
    let [one, other] =
        [[0, 202 * 202 - 1], [201, 201 * 202]].map(|[from, to]| apart(picture.points[from], picture.points[to]));
    assert!((0.7..1.4).contains(&(one / other)) && one > 50.0 * picture.spacing, "{one} {other} {}", picture.spacing);
}

#[test]
fn a_network_across_the_date_line_stays_whole() {
    let picture = picture_of(&Graph::read(b"graph { a [lat=0 lon=179.5]; b [lat=0 lon=-179.5]; a -- b }").unwrap());
    assert_eq!((picture.plane, picture.spacing.round()), (Plane::Earth, 111_319.0));
}

#[test]
fn each_circuit_is_in_the_tiles_and_can_be_picked_apart_from_its_twins() {
    for seed in 0..30 {
        let graph = testing::graph(&mut fastrand::Rng::with_seed(seed), 2 + seed as usize);
        let picture = picture_of(&graph);
        let (([left, bottom], side), tile) = (picture.square(), picture.tile(&graph, [0; 3], None));
        let paths = tile.lines.iter().flat_map(|lines| &lines.paths);
        let drawn = Vec::from_iter(paths.flat_map(|path| path.as_chunks::<2>().0.array_windows()).map(|ends| {
            let [from, to] =
                ends.map(|[x, y]| [left + side * f64::from(x) / 2048.0, bottom + side * f64::from(y) / 2048.0]);
            Line::new(from, to)
        }));
        for link in 0..graph.table.len() as LinkIndex {
            let path = picture.path(picture.circuit_of(link));
            let point = [0, 1].map(|axis| 0.63 * path[path.len() / 2][axis] + 0.37 * path[path.len() / 2 - 1][axis]);
            assert!(picture.circuit_at(point, side).unwrap().links().contains(&link), "{seed}: {link}");
            assert!(drawn.iter().any(|line| line.distance_2(&point).sqrt() < side / 2048.0), "{seed}: {link}");
        }
        let quarters = (0..4).map(|quarter| picture.tile(&graph, [1, quarter % 2, quarter / 2], None).nodes.len());
        assert_eq!((tile.nodes.len(), quarters.sum()), (graph.node_count(), graph.node_count()), "{seed}");
    }
}

#[test]
fn a_search_forgives_case_accents_and_the_order_of_words() {
    let misfits = ["Rue Grimaldi", "Rue Grimaldi Nord", "Petite RUE-GRIMALDÍ", "Grimaldi, rue", "Rue Plati"]
        .map(|name| Wanted::new("rue grimaldi").misfit(name));
    assert_eq!(misfits, [Some(0), Some(1), Some(2), Some(3), None]);
}
