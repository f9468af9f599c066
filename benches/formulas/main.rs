//! How formula labels, their build and their decoding grow: at treewidth 1, 2 and 3, of which it draws docs/widths.svg,
//! on cographs, and for scattered nodes on grids. Or the same on the graph files given, beside the connectivity scheme.
//!
//! ```sh
//! cargo bench --bench formulas [-- FILE…]
//! ```

#[path = "../support/plot.rs"]
mod plot;
mod shapes;
mod speed;
#[path = "../support/mod.rs"]
mod support;

use fastrand::Rng;
use plot::{Panel, Series};
use serde_json::json;
use support::{Server, files, timed};

const LABELING: &str = "/v1/graphs/g/labelings/f";

const REACHES: &str = "forall X: (x in X and forall u, v: u in X and edge(u, v) -> v in X) -> y in X";

const FORMULAS: [(&str, &str); 3] = [
    ("reachability", REACHES),
    (
        "two scattered nodes",
        "exists a, b: hops(a, b) > 2 and (exists c: c in S and adj(a, c)) and exists c: c in S and adj(b, c)",
    ),
    (
        "three colours",
        "exists A, B: forall u, v: adj(u, v) -> not (u in A and v in A) and (u in A or v in A or not (u in B <-> v in B))",
    ),
];

/// Each treewidth, with the share of a k-tree's links that is kept.
const WIDTHS: [(usize, f64); 3] = [(1, 1.0), (2, 0.85), (3, 0.7)];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("graph, formula: cover, width, depth; largest label + header; build, peak memory; decodes");
    let (files, rng) = (files(), &mut Rng::with_seed(1));
    for path in &files {
        let file = std::fs::read(path).map_err(|error| format!("cannot read {path}: {error}"))?;
        for (name, formula) in FORMULAS {
            measure(path, &file, name, formula);
        }
        measure_scattered(path, &file);
        speed::beside_connectivity(&file, REACHES);
    }
    if !files.is_empty() {
        return Ok(());
    }

    let mut panels = Vec::from_iter(FORMULAS[..2].iter().map(|(name, _)| Panel {
        title: (*name).to_owned(),
        unit: "largest label + header, bytes",
        series: Vec::new(),
    }));
    for (k, kept) in WIDTHS {
        let graphs = [1000, 10_000, 100_000].map(|size| (size, shapes::partial_k_tree(rng, size, k, kept)));
        for (position, (name, formula)) in FORMULAS.into_iter().enumerate() {
            let point = |(size, file): &(usize, String)| {
                Some((*size, measure(&format!("{size} of treewidth {k}"), file.as_bytes(), name, formula)?))
            };
            let points = graphs.iter().filter_map(point).collect();
            if let Some(panel) = panels.get_mut(position) {
                panel.series.push(Series { name: format!("treewidth {k}"), points, is_baseline: false });
            }
        }
    }
    for size in [200, 1600] {
        measure(&format!("cograph of {size}"), shapes::cograph(rng, size).as_bytes(), FORMULAS[0].0, REACHES);
    }
    for side in [100, 316, 1000] {
        measure_scattered(&format!("grid of {}", side * side), shapes::grid(side).as_bytes());
    }
    plot::draw(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/widths.svg"), &panels)
}

fn measure_scattered(graph: &str, file: &[u8]) {
    let pairs = ('a'..='h')
        .flat_map(|one| ('a'..one).map(move |other| format!("{one} != {other} and not adj({one}, {other})")));
    let independent = format!("exists a, b, c, d, e, f, g, h: {}", Vec::from_iter(pairs).join(" and "));
    measure(graph, file, "eight independent nodes", &independent);
    let near = Vec::from_iter(('a'..='d').map(|one| format!("z = {one} or adj(z, {one})"))).join(" or ");
    measure(graph, file, "four dominating nodes", &format!("exists a, b, c, d: forall z: {near}"));
}

/// Prints a line of figures, and returns the bytes of the largest label and the header.
fn measure(graph: &str, file: &[u8], name: &str, formula: &str) -> Option<u64> {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g?labelings=none", file);
    let request = json!({"scheme": "formula", "formula": formula}).to_string();
    let (document, seconds) = timed(|| server.send("PUT", LABELING, request).json());
    let memory = server.peak_memory();
    let Some((label, header)) = document["label_bytes"]["max"].as_u64().zip(document["header_bytes"].as_u64()) else {
        println!("{graph}, {name}: refused after {seconds:.2} s and {memory}: {}", document["detail"]);
        return None;
    };
    let micros = Vec::from_iter(server.bundle(LABELING).labelings().map(|(_, labeling)| speed::decodes(labeling)));
    let (cover, width, depth) = (&document["cover"], &document["width"], &document["depth"]);
    println!(
        "{graph}, {name}: {cover}, {width}, {depth}; {} B; {seconds:.2} s, {memory}; {}",
        label + header,
        micros[0]
    );
    Some(label + header)
}
