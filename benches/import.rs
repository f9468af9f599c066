//! How the time and memory of an import grow, beside the `csv` crate merely reading the same rows.
//!
//! ```sh
//! cargo bench --bench import [-- FILE]
//! ```
//!
//! The table is the graph's links, once and then ten times over on new nodes.

#[path = "support/graph.rs"]
mod graph;
#[expect(dead_code, reason = "the other benchmarks use the rest")]
mod support;

use std::io::Write;

use graph::Graph;
use support::{Server, files, timed};

/// The least seconds of a few runs.
fn best<T>(mut work: impl FnMut() -> T) -> f64 {
    (0..5).map(|_| timed(&mut work).1).fold(f64::INFINITY, f64::min)
}

fn main() {
    let path = files().pop().unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/backbone.json").to_owned());
    let file = std::fs::read(&path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"));
    let graph = Graph::read(&file).unwrap_or_else(|error| panic!("{error}"));
    println!("| ids | rows | import | `csv` crate | ratio | the server's peak memory |");
    for ((ids, prefix), copies) in [("numbers", ""), ("names", "n")].into_iter().flat_map(|ids| [(ids, 1), (ids, 10)]) {
        let mut table = b"source,target,weight\n".to_vec();
        for first in (0..copies).map(|copy| copy * graph.ids().len()) {
            for (from, to, weight) in graph.arcs() {
                writeln!(table, "{prefix}{},{prefix}{},{weight}", first + from, first + to).expect("a vector grows");
            }
        }
        let ours = best(|| lacuna::Network::from_bytes(&table, None, &Default::default()).expect("a table"));
        let theirs = best(|| {
            let (mut reader, mut row) = (csv::Reader::from_reader(table.as_slice()), csv::StringRecord::new());
            std::iter::from_fn(|| reader.read_record(&mut row).expect("a table").then_some(())).count()
        });
        let server = Server::start(&[]);
        server.ok("PUT", "/v1/graphs/g?labelings=none", &table);
        let (rows, memory) = (copies * graph.arcs().count(), server.peak_memory());
        println!("| {ids} | {rows} | {ours:.3} s | {theirs:.3} s | {:.1} | {memory} |", ours / theirs);
    }
}
