//! An input is a formula's text. One that compiles is built on a small graph, asked, checked and solved.

#![no_main]

use lacuna::question::{CheckQuestion, OptimumQuestion};
use lacuna::{Edit, Header, LabelingOptions, Network, WhatIf};
use lacuna_fuzz::ask_labeling;

const NETWORK: &str =
    r#"digraph { a [role=core, Pd=2.5]; d [Pd=-1]; a -> b [speed=10, weight=0.5]; a -> b; b -> c; c -> d; d -> c }"#;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut network = Network::from_bytes(NETWORK.as_bytes(), None, &Default::default()).expect("valid DOT");
    network.edit(&Edit::new().set_relation("backs_up", "spare,site\na,d\nc,c\n")).expect("a valid table");
    let _ = network.ask(&CheckQuestion::new(text), &WhatIf::new().fail_nodes("b"));
    let mut optimum = OptimumQuestion::minimize("S", text);
    optimum.args.extend(
        ["x", "y"]
            .into_iter()
            .zip(["a", "d"])
            .filter(|(name, _)| text.contains(name))
            .map(|(name, id)| (name.into(), id.into())),
    );
    let _ = network.ask(&optimum, &WhatIf::new());
    let mut options = LabelingOptions::formula("f", text);
    options.max_label_bytes = 1 << 12;
    if network.build([options]).is_ok() {
        let labeling = network.labeling("f").expect("it was just built");
        Header::parse(&labeling.header().expect("a formula has one")).expect("a header that was just built");
        ask_labeling(labeling);
    }
});
