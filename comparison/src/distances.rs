//! Distances, one at a time and as a matrix. All answers must agree.

use std::collections::HashSet;

use crate::Graph;
use fastrand::Rng;
use lacuna::{Failures, Label, Labeling};

use crate::dijkstra::Dijkstra;
use crate::routingkit::{self, Router};
use crate::timing::{Run, timed};

const QUESTIONS: usize = 1000;

/// Two nodes, and then the nodes that fail.
type Question = Vec<u32>;

/// The mean microseconds of each of [`CONTENDERS`], with so many failures on the route.
pub type Row = (usize, [f64; 4]);

pub const CONTENDERS: [&str; 4] = ["Lacuna by id", "Lacuna from bytes", "RoutingKit", "Dijkstra"];

/// Gives random pairs that have a route, and none twice.
struct Pairs {
    rng: Rng,
    nodes: u32,
    asked: HashSet<[u32; 2]>,
}

impl Pairs {
    /// As many as can be found with so many `failures`, which lie `on_route` or anywhere.
    fn questions(&mut self, router: &Router<'_>, failures: usize, on_route: bool) -> Vec<Question> {
        let (mut query, wanted) = (router.query(), if failures > 16 { QUESTIONS / 4 } else { QUESTIONS });
        let candidates = (0..20 * wanted).filter_map(|_| {
            let ends = [(); 2].map(|()| self.rng.u32(..self.nodes));
            let route = routingkit::route(&mut query, ends[0], ends[1]);
            let anywhere = Vec::from_iter((0..4 * failures).map(|_| self.rng.u32(..self.nodes)));
            let mut failed = if on_route { route.clone() } else { anywhere };
            failed.retain(|node| !ends.contains(node));
            failed.sort_unstable();
            failed.dedup();
            self.rng.shuffle(&mut failed);
            (route.len() > 1 && failed.len() >= failures && self.asked.insert(ends))
                .then(|| [&ends, &failed[..failures]].concat())
        });
        candidates.take(wanted).collect()
    }
}

fn decode<'a>(mut labels: impl Iterator<Item = Label<'a>>) -> Option<f64> {
    let (from, to) = (labels.next()?, labels.next()?);
    lacuna::distance(&from, &to, &labels.fold(Failures::new(), Failures::node), &[]).expect("the labels decode")
}

/// Prints a table, and returns its rows for failures on the route.
pub fn compare(graph: &Graph, labeling: &Labeling, router: &mut Router<'_>) -> Vec<Row> {
    let (ids, mut dijkstra, mut rows) = (Vec::from_iter(graph.ids()), Dijkstra::new(graph), Vec::new());
    let mut pairs = Pairs { rng: Rng::with_seed(1), nodes: ids.len() as u32, asked: HashSet::new() };
    let label = |id: &str| labeling.label(id).expect("a label for each node");
    println!("\nmean µs (99th percentile)\n| failures | {} | RoutingKit / by id |", CONTENDERS.join(" | "));
    let on_route = [0, 1, 4, 16, 256].map(|failures| (failures, true));
    for (failures, on_route) in on_route.into_iter().chain([1, 4, 16, 256].map(|failures| (failures, false))) {
        let questions = pairs.questions(router, failures, on_route);
        if questions.len() < 20 {
            continue;
        }
        // A request brings its ids with it.
        let names = |nodes: &Question| Vec::from_iter(nodes.iter().map(|&node| ids[node as usize].to_owned()));
        let by_id = Run::of(&Vec::from_iter(questions.iter().map(names)), |ids| {
            timed(|| decode(ids.iter().map(|id| label(id))))
        });
        let from_bytes = Run::of(&questions, |nodes| {
            let bytes = Vec::from_iter(names(nodes).iter().map(|id| label(id).to_bytes()));
            timed(|| decode(bytes.iter().map(|bytes| Label::parse(bytes).expect("a whole label"))))
        });
        let contracted = if failures == 0 {
            let mut query = router.query();
            Run::of(&questions, |nodes| timed(|| routingkit::distance(&mut query, nodes[0], nodes[1])))
        } else {
            Run::of(&questions, |nodes| router.distance(nodes[0], nodes[1], &nodes[2..]))
        };
        let searched = Run::of(&questions, |nodes| timed(|| dijkstra.distance(nodes[0], nodes[1], &nodes[2..])));

        let runs = [&by_id, &from_bytes, &contracted, &searched];
        assert!(runs.iter().all(|run| run.answers == searched.answers), "the answers differ with {failures} failures");
        let (cells, place) = (runs.map(Run::to_string).join(" | "), if on_route { "" } else { ", anywhere" });
        println!("| {failures}{place} | {cells} | {:.1} |", contracted.mean / by_id.mean);
        rows.extend(on_route.then_some((failures, runs.map(|run| run.mean))));
        if failures == 0 {
            with_fast_paths(graph, &questions, &searched.answers);
        }
    }
    rows
}

/// It knows no failures, and no weights of 0.
fn with_fast_paths(graph: &Graph, questions: &[Question], wanted: &[Option<f64>]) {
    if graph.arcs().any(|(.., weight)| weight == 0.0) {
        return;
    }
    let (prepared, seconds) = timed(|| {
        let mut input = fast_paths::InputGraph::new();
        graph.arcs().for_each(|(from, to, weight)| _ = input.add_edge(from, to, weight as usize));
        input.freeze();
        fast_paths::prepare(&input)
    });
    let mut calculator = fast_paths::create_calculator(&prepared);
    let run = Run::of(questions, |nodes| {
        timed(|| {
            calculator.calc_path(&prepared, nodes[0] as usize, nodes[1] as usize).map(|path| path.get_weight() as f64)
        })
    });
    assert_eq!(run.answers, wanted);
    println!("  fast_paths, which unpacks the route too: {run}, after a build of {seconds:.1} s");
}

pub fn compare_matrices(graph: &Graph, labeling: &Labeling, router: &mut Router<'_>) {
    const SIDE: usize = 100;
    let (ids, mut rng) = (Vec::from_iter(graph.ids()), Rng::with_seed(2));
    let labels = |nodes: &[u32]| Vec::from_iter(nodes.iter().filter_map(|&node| labeling.label(ids[node as usize])));
    println!("\n| {SIDE} × {SIDE} matrix, failures | Lacuna by id | RoutingKit |");
    for failures in [0, 4].into_iter().filter(|failures| 2 * SIDE + failures <= ids.len()) {
        let questions = Vec::from_iter((0..20).map(|_| {
            let mut nodes = rng.choose_multiple(0..ids.len() as u32, 2 * SIDE + failures);
            rng.shuffle(&mut nodes);
            [&nodes[..SIDE], &nodes[SIDE..2 * SIDE], &nodes[2 * SIDE..]].map(<[u32]>::to_vec)
        }));
        let ours = Run::of(&questions, |[from, to, failed]| {
            timed(|| {
                let failures = labels(failed).into_iter().fold(Failures::new(), Failures::node);
                lacuna::distance_matrix(&labels(from), &labels(to), &failures, &[]).expect("the labels decode")
            })
        });
        let theirs = Run::of(&questions, |[from, to, failed]| router.matrix(from, to, failed));
        assert!(ours.answers == theirs.answers, "the matrices differ");
        println!("| {failures} | {ours} | {theirs} |");
    }
}
