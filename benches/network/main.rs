//! Builds the three default labelings of any graph file, and times distances beside Dijkstra's search.
//!
//! ```sh
//! cargo bench --bench network -- FILE…
//! ```

mod dijkstra;
#[path = "../support/graph.rs"]
mod graph;
#[path = "../support/mod.rs"]
mod support;

use std::collections::HashSet;
use std::path::Path;

use dijkstra::Dijkstra;
use fastrand::Rng;
use graph::Graph;
use lacuna::{Failures, Label, Labeling};
use support::{Server, files, timed};

const QUESTIONS: usize = 500;

fn main() {
    let example = || vec![concat!(env!("CARGO_MANIFEST_DIR"), "/examples/backbone.json").to_owned()];
    for path in Some(files()).filter(|files| !files.is_empty()).unwrap_or_else(example) {
        let file = std::fs::read(&path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"));
        let server = Server::start(&[]);
        let (document, seconds) = timed(|| server.ok("PUT", "/v1/graphs/g", &file));
        let graph = Graph::read(&file).expect("the server has read it");
        let on_disk = bytes_under(server.folder.path()) / graph.ids().len() as u64;
        println!("\n{path}: {} nodes, {} links", document["nodes"], document["links"]);
        println!(
            "import and labelings: {seconds:.2} s, peak memory {}, store {on_disk} B a node",
            server.peak_memory()
        );
        for labeling in document["labelings"].as_array().into_iter().flatten() {
            let outcome = labeling.get("label_bytes").unwrap_or(&labeling["reason"]);
            println!("{} label bytes: {outcome}, width {}", labeling["name"], labeling["width"]);
        }
        if document["labelings"][2]["state"] == "ready" {
            let bundle = server.bundle("/v1/graphs/g/labelings/distance");
            drop(server);
            bundle.labelings().for_each(|(_, labeling)| compare(&graph, labeling));
        }
    }
}

fn bytes_under(path: &Path) -> u64 {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| bytes_under(&entry.path())).sum(),
        Err(_) => path.metadata().map_or(0, |file| file.len()),
    }
}

/// Two nodes, and then the nodes that fail between them.
type Question = Vec<u32>;

/// Random pairs, none twice, each with so many `failures` inside its shortest route.
fn questions(rng: &mut Rng, peer: &mut Dijkstra, nodes: u32, failures: usize) -> Vec<Question> {
    let mut asked = HashSet::new();
    let candidates = (0..20 * QUESTIONS).filter_map(|_| {
        let ends = [rng.u32(..nodes), rng.u32(..nodes)];
        (ends[0] != ends[1] && asked.insert(ends)).then(|| peer.distance(ends[0], ends[1], &[]))??;
        let inside = peer.route().into_iter().filter(|node| !ends.contains(node));
        let failed = rng.choose_multiple(inside, failures);
        (failed.len() == failures).then(|| [&ends, failed.as_slice()].concat())
    });
    candidates.take(QUESTIONS).collect()
}

fn decode<'a>(mut labels: impl Iterator<Item = Label<'a>>) -> Option<f64> {
    let (from, to) = (labels.next()?, labels.next()?);
    lacuna::distance(&from, &to, &labels.fold(Failures::new(), Failures::node), &[]).expect("the labels decode")
}

fn compare(graph: &Graph, labeling: &Labeling) {
    let (ids, mut peer, mut rng) = (Vec::from_iter(graph.ids()), Dijkstra::new(graph), Rng::with_seed(1));
    let label = |&node: &u32| labeling.label(ids[node as usize]).expect("a label for each node");
    println!("failures  pairs  Dijkstra µs  by id µs (99th percentile)  from bytes µs  Dijkstra / by id");
    for failures in [0, 1, 4, 16] {
        let questions = questions(&mut rng, &mut peer, ids.len() as u32, failures);
        if questions.is_empty() {
            continue;
        }
        let searched =
            Vec::from_iter(questions.iter().map(|nodes| timed(|| peer.distance(nodes[0], nodes[1], &nodes[2..]))));
        let by_id = Vec::from_iter(questions.iter().map(|nodes| timed(|| decode(nodes.iter().map(label)))));
        let from_bytes = Vec::from_iter(questions.iter().map(|nodes| {
            let bytes = Vec::from_iter(nodes.iter().map(|node| label(node).to_bytes()));
            timed(|| decode(bytes.iter().map(|bytes| Label::parse(bytes).expect("a whole label"))))
        }));
        for ((got, _), (wanted, _)) in by_id.iter().chain(&from_bytes).zip(searched.iter().cycle()) {
            let close = got.zip(*wanted).is_some_and(|(got, wanted)| (got - wanted).abs() <= 1e-9 * wanted);
            assert!(got == wanted || close, "Lacuna says {got:?}, and Dijkstra {wanted:?}");
        }

        let mut sorted = Vec::from_iter(by_id.iter().map(|(_, seconds)| 1e6 * seconds));
        sorted.sort_by(f64::total_cmp);
        let mean = |runs: Vec<(Option<f64>, f64)>| 1e6 * runs.iter().map(|run| run.1).sum::<f64>() / runs.len() as f64;
        let ([searched, by_id, from_bytes], slow) =
            ([searched, by_id, from_bytes].map(mean), sorted[sorted.len() * 99 / 100]);
        let (pairs, ratio) = (questions.len(), searched / by_id);
        println!(
            "{failures:8}  {pairs:5}  {searched:11.1}  {by_id:8.1} ({slow:15.1})  {from_bytes:13.1}  {ratio:16.1}"
        );
    }
}
