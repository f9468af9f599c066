//! An input is a formula's text. One that compiles is built on a small graph, and asked.

#![no_main]

use std::sync::LazyLock;

use lacuna::Header;
use lacuna::unstable::{Graph, formula_labeling};
use lacuna_fuzz::ask_labeling;

const NETWORK: &str = r#"digraph { a [role=core]; a -> b [speed=10]; b -> c; c -> d; d -> c }"#;

static GRAPH: LazyLock<Graph> = LazyLock::new(|| Graph::read(NETWORK.as_bytes()).expect("valid DOT"));

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(labeling) = formula_labeling(&GRAPH, text, 1 << 12) {
        Header::parse(&labeling.header().expect("a formula has one")).expect("a header that was just built");
        ask_labeling(&labeling);
    }
});
