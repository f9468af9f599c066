//! `reach`, `distance`, sums and relations, on graphs that are too large for random formulas.

use fastrand::Rng;
use proptest::prelude::*;

use super::covers::thin;
use super::formulas::compare_labelings;
use super::terminals::{labeling, narrow};
use super::{build_formula, formula_labeling, on};
use crate::graph::Graph;
use crate::scheme::formula::build::Cover;
use crate::testing::{self, cases};
use crate::{Answer, Arguments, Code, DecodeError, Failures, evaluate, evaluate_decimal};

const REACHING: [&str; 5] = [
    "reach(x, y)",
    "reach(y, x, speed >= 10 without S)",
    "count(z: reach(x, z))",
    "count(f: not reach(x, y without f))",
    "sum(z.load: not exists g: g.feeds = true and reach(g, z))",
];

const LOCAL: [&str; 7] = [
    "distance(x, y) <= 7.5",
    "sum(z.load: distance(x, z) <= 3)",
    "count(z: not exists d: d in S and distance(d, z, speed >= 10) < 275)",
    "count(z: distance(z, x) > 2 and exists w: adj(z, w) and distance(w, y, speed = 1) <= 2)",
    "sum(z.load: count(w: adj(z, w)) > count(w: w in S))",
    "count(z: hops(x, z, speed >= 10) <= 3 or spare(z, x))",
    "count(a, b: serves(a, x, b) and not spare(a, b)) + count(z: exists w: spare(w, z) and hops(w, z) > 2)",
];

proptest! {
    #![proptest_config(cases(25))]

    #[test]
    fn reach_is_exact_with_classes_and_with_terminals(seed: u64, size in 2..70_usize) {
        let mut rng = Rng::with_seed(seed);
        let (any, narrow) = (testing::graph(&mut rng, size), narrow(&mut rng, size));
        for text in REACHING {
            compare_labelings(&mut rng, &any, text, &[formula_labeling(&any, text).0], true);
            compare_labelings(&mut rng, &narrow, text, &[labeling(&narrow, text, Cover::Whole, true)], true);
        }
    }

    #[test]
    fn distances_sums_and_relations_are_exact_on_each_cover(seed: u64, size in 2..45_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = thin(&mut rng, size);
        for text in LOCAL {
            let covers = [Cover::Whole, Cover::Balls, Cover::Neighborhood, Cover::Layers];
            let labelings = covers.map(|cover| build_formula(&graph, text, on(cover)).expect(text).0);
            compare_labelings(&mut rng, &graph, text, &labelings, true);
        }
    }
}

proptest! {
    #![proptest_config(cases(6))]

    /// Its joins have so many classes that their searches share the largest component.
    #[test]
    fn reach_is_exact_on_a_wide_graph(seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let pairs = Vec::from_iter((0..450).map(|_| (rng.usize(..240), rng.usize(..240))));
        let graph = testing::decorated(&mut rng, 240, pairs);
        for text in &REACHING[..3] {
            let (labeling, stats) = build_formula(&graph, text, on(Cover::Whole)).unwrap();
            prop_assert!(stats.width > Some(32));
            compare_labelings(&mut rng, &graph, text, &[labeling], true);
        }
    }
}

/// A path of nodes with these `loads`, whose links have these `weights`.
fn path(loads: &[&str], weights: &[&str]) -> Graph {
    let nodes = Vec::from_iter(loads.iter().enumerate().map(|(id, load)| format!(r#"{{"id": {id}, "load": {load}}}"#)));
    let link =
        |(from, weight): (usize, _)| format!(r#"{{"source": {from}, "target": {}, "weight": {weight}}}"#, from + 1);
    let links = Vec::from_iter(weights.iter().enumerate().map(link));
    Graph::read(format!(r#"{{"nodes": [{}], "links": [{}]}}"#, nodes.join(", "), links.join(", ")).as_bytes()).unwrap()
}

#[test]
fn decimals_add_up_exactly() {
    let graph = path(&["0.1", "0.2", "null", "123456789012.001"], &["0.1", "0.2", "1"]);
    let value =
        |text| evaluate_decimal(&formula_labeling(&graph, text).1, &Arguments::new(), &Failures::new()).unwrap();
    assert_eq!(value("sum(z.load: z.load < 1) = 0.3"), 1.into());
    assert_eq!(value("sum(z.load: true) - 0.5 * count(z: true)").to_string(), "123456789010.301");
    assert_eq!(value("count(u, v: distance(u, v) = 0.3)"), 2.into());
}

#[test]
fn a_large_constant_spoils_no_small_number() {
    let value = |graph: &Graph, text| evaluate(&formula_labeling(graph, text).1, &Arguments::new(), &Failures::new());
    let graph = path(&["0.3333333333333333", "0.25", "0.1"], &["0.1", "0.2"]);
    assert_eq!(value(&graph, "count(u, v: distance(u, v) = 0.3 and distance(u, v) < 1e18)"), Ok(Answer::Number(2)));
    assert_eq!(value(&graph, "count(u, v: distance(u, v) = 1e18 or distance(u, v) >= 1)"), Ok(Answer::Number(0)));
    for text in
        ["sum(z.load: true) <= 1e12", "-1e12 < sum(z.load: true)", "sum(z.load: true) * 0.0001 < count(z: true)"]
    {
        assert_eq!(value(&graph, text), Ok(Answer::Truth(true)), "{text}");
    }
    let uneven = path(&["1"; 3], &["0.1", "1e20"]);
    let refusal =
        build_formula(&uneven, "distance(x, y) > 0.5 and distance(x, y) < 1e21", on(Cover::Whole)).unwrap_err();
    assert!(refusal.to_string().contains("the bound 0.5 on `distance` is too small"), "{refusal}");
}

#[test]
fn the_closed_answer_holds_only_whole_values() {
    let graph = path(&["0.5", "1.5"], &["1"]);
    let value = |text| evaluate(&formula_labeling(&graph, text).1, &Arguments::new(), &Failures::new());
    assert_eq!(value("sum(z.load: true)"), Ok(Answer::Number(2)));
    assert!(
        matches!(value("sum(z.load: z.id = 0)"), Err(DecodeError::BadArgument(cause)) if cause.contains("evaluate_decimal"))
    );
}

/// By its lightest links, the bound would allow a thousand hops.
#[test]
fn a_ball_goes_by_distance_and_not_by_hops() {
    let weights = Vec::from_iter((0..400).map(|link| if link % 50 == 0 { "0.01" } else { "5" }));
    let (_, stats) =
        build_formula(&path(&["1"; 401], &weights), "count(z: distance(x, z) <= 10)", on(Cover::Balls)).unwrap();
    assert!(stats.overlap <= 7, "{stats:?}");
}

#[test]
fn a_cover_says_which_paths_it_cannot_serve() {
    let graph = path(&["1"; 3], &["1"; 2]);
    for (text, cover, wanted) in [
        ("reach(x, y)", Cover::Balls, "`reach` looks any distance away"),
        ("distance(x, y) < 2", Cover::Coloring, "`balls`"),
    ] {
        let refusal = build_formula(&graph, text, on(cover)).unwrap_err();
        assert!(refusal.code() == Code::BadArgument && refusal.to_string().contains(wanted), "{refusal}");
    }
}
