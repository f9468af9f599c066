//! `lacuna simulate`.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{BACKBONE, Outcome, grid, lacuna, run};

/// `line` has its formula last, after `--formula`.
fn simulate(file: &str, line: &str) -> Outcome {
    let folder = TempDir::new().unwrap();
    let clique = String::from_iter((0..70).flat_map(|one| (0..one).map(move |other| format!("{one} {other}\n"))));
    for (name, text) in [("apart", "a b\nc d\n".into()), ("clique", clique), ("grid", grid(12))] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let (flags, formula) = line.split_once(" --formula ").map_or((line, None), |(flags, text)| (flags, Some(text)));
    let formula = formula.into_iter().flat_map(|text| ["--formula", text]);
    run(lacuna(&folder, &["simulate"]).args(flags.split(' ')).arg(file).args(formula))
}

#[test]
fn a_network_outside_the_class_is_refused_with_the_reason() {
    for (file, line, status, cause) in [
        ("apart", "treewidth --width 1", 2, "disconnected: no message can get from `a` to `c`"),
        ("clique", "fo --formula true", 2, "has 69 neighbours"),
        ("clique", "fo-planar --formula true", 2, "not planar"),
        ("clique", "mso --formula true", 2, "not planar, and too wide"),
        ("grid", "mso --max-width 5 --formula true", 4, "passes width 5"),
        ("grid", "paths --from 0 --to 143 --max-width 5", 4, "passes width 5"),
        ("grid", "solve --problem coloring --width 1", 4, "its treewidth is above 1"),
        ("grid", "solve --problem dominating-set --max-steps 100000", 4, "tables take too much memory"),
        ("grid", "fo --max-steps 10000 --formula exists x: count(y: hops(x, y) <= 9) > 99", 4, "balls of radius 9"),
        ("grid", "gather --max-rounds 20", 4, "more than 20 rounds"),
        ("grid", "paths --from 0 --to 1", 2, "adjacent"),
        ("grid", "paths --from 0 --to 5 --async", 2, "unexpected argument"),
        ("grid", "fo --formula exists X: exists x: x in X", 2, "is for `mso`"),
        ("grid", "fo --formula adj(x, y)", 2, "only one node variable"),
        ("grid", "fo-planar --formula x in S", 2, "no set may be free"),
        ("grid", "mso --formula x = x", 2, "`x` is free"),
    ] {
        simulate(file, line).assert_failed(status, cause);
    }
}

#[test]
fn a_reply_has_what_each_node_has_learnt() {
    let reply = |line: &str| simulate(BACKBONE, line).ok().parse::<Value>().unwrap();
    assert_eq!(reply("fo --json --async --formula count(y: adj(x, y))")["values"]["Paris"], 6);
    assert_eq!(
        reply("fo --json --formula count(y: adj(x, y)) = 1")["nodes"],
        json!(["Cork", "Lisbon", "Rome", "Oslo"])
    );
    assert_eq!(reply("solve --json --problem coloring")["colors"].as_object().unwrap().len(), 20);
    let found = reply("treewidth --json --width 3");
    let bags = Vec::from_iter(found["bags"].as_object().unwrap().values());
    assert_eq!(bags.iter().filter(|bag| bag["parent"].is_null()).count(), 1);
    assert_eq!(json!(bags.iter().map(|bag| bag["nodes"].as_array().unwrap().len() - 1).max()), found["width"]);
    assert_eq!(reply("gather --json")["value"], 30);
}
