//! The time of questions that are never repeated.

use std::collections::HashSet;

use fastrand::Rng;
use indexmap::IndexSet;
use lacuna::{Arguments, Failures, Header, Labeling};
use serde_json::{Value, json};

use crate::LABELING;
use crate::support::{Server, timed};

/// How many failed nodes a question has.
const FAILURES: [usize; 2] = [1, 4];

/// A timing ends after so many questions or seconds.
const ENOUGH: (usize, f64) = (1000, 2.0);

const BATCHES: usize = 10;
const BATCH: usize = 1000;

/// So many different ones of `ids`, or all.
fn distinct<'i>(rng: &mut Rng, ids: &[&'i str], count: usize) -> Vec<&'i str> {
    let mut chosen = IndexSet::new();
    while chosen.len() < ids.len().min(count) {
        chosen.insert(ids[rng.usize(..ids.len())]);
    }
    Vec::from_iter(chosen)
}

/// The mean time of a question by id with random arguments and sets of one, from an empty cache on.
pub fn decodes(labeling: &Labeling) -> String {
    let (ids, mut rng) = (Vec::from_iter(labeling.ids()), Rng::with_seed(2));
    let means = FAILURES.map(|failures| {
        let header = Header::parse(&labeling.header().expect("a formula has a header")).expect("a whole header");
        let (mut questions, mut seconds) = (0, 0.0);
        while questions < ENOUGH.0 && seconds < ENOUGH.1 {
            let mut labels = distinct(&mut rng, &ids, failures + 2).into_iter().filter_map(|id| labeling.label(id));
            let (answer, more) = timed(|| {
                let nodes = header.node_arguments().zip(&mut labels);
                let arguments = nodes.fold(Arguments::new(), |all, (name, node)| all.node(name, node));
                let arguments =
                    header.set_arguments().zip(&mut labels).fold(arguments, |all, (name, node)| all.set(name, [node]));
                lacuna::evaluate(&header, &arguments, &labels.take(failures).fold(Failures::new(), Failures::node))
            });
            answer.expect("the labels decode");
            (questions, seconds) = (questions + 1, seconds + more);
        }
        1e6 * seconds / questions as f64
    });
    format!("{means:.0?} µs with {FAILURES:?} failures")
}

/// Asks the formula `reaches` and the connectivity scheme the same questions with one failure, through `batch`.
pub fn beside_connectivity(file: &[u8], reaches: &str) {
    let server = Server::start(&["--threads", "1"]);
    server.ok("PUT", "/v1/graphs/g?labelings=connectivity&directed=false", file);
    if server.send("PUT", LABELING, json!({"scheme": "formula", "formula": reaches}).to_string()).status >= 300 {
        return;
    }
    let bundle = server.bundle(LABELING);
    let ids = Vec::from_iter(bundle.labelings().flat_map(|(_, labeling)| labeling.ids()));
    let (mut rng, mut asked) = (Rng::with_seed(3), HashSet::new());
    let mut fresh = std::iter::repeat_with(|| distinct(&mut rng, &ids, 3))
        .take(2 * BATCHES * BATCH)
        .filter(|nodes| asked.insert(nodes.clone()));
    let ask = |queries: Vec<Value>| {
        let body = json!({"queries": queries}).to_string();
        let (reply, seconds) = timed(|| server.send("POST", "/v1/graphs/g/batch", body));
        (reply.json()["results"].take(), 1e6 * seconds / queries.len() as f64)
    };
    for batch in 0..BATCHES {
        let questions = Vec::from_iter(fresh.by_ref().take(BATCH));
        if questions.is_empty() {
            return;
        }
        let as_formula = |nodes: &Vec<&str>| json!({"query": {"labeling": "f", "args": {"x": nodes[0], "y": nodes[1]}, "failed_nodes": [nodes[2]]}});
        let as_scheme = |nodes: &Vec<&str>| json!({"connectivity": {"nodes": nodes[..2], "failed_nodes": [nodes[2]]}});
        let (values, ours) = ask(questions.iter().map(as_formula).collect());
        let (components, theirs) = ask(questions.iter().map(as_scheme).collect());
        for position in 0..questions.len() {
            let nodes = &components[position]["nodes"];
            assert_eq!(values[position]["value"], nodes[0]["component"] == nodes[1]["component"]);
        }
        println!(
            "    batch {batch}: {ours:.1} µs a formula, {theirs:.1} µs by connectivity, {:.1} times",
            ours / theirs
        );
    }
}
