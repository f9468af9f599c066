//! An input is a formula's text. One that compiles is built on a small graph, and asked.

#![no_main]

use lacuna::{Header, LabelingOptions, Network};
use lacuna_fuzz::ask_labeling;

const NETWORK: &str = r#"digraph { a [role=core]; a -> b [speed=10]; b -> c; c -> d; d -> c }"#;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut network = Network::from_bytes(NETWORK.as_bytes(), None, &Default::default()).expect("valid DOT");
    let mut options = LabelingOptions::formula("f", text);
    options.max_label_bytes = 1 << 12;
    if network.build([options]).is_ok() {
        let labeling = network.labeling("f").expect("it was just built");
        Header::parse(&labeling.header().expect("a formula has one")).expect("a header that was just built");
        ask_labeling(labeling);
    }
});
