use std::collections::BTreeSet;

use fastrand::Rng;
use proptest::prelude::*;

use super::scenarios::in_each_form;
use super::{REACHES, build_formula, formula_labeling, on};
use crate::compiler::parse;
use crate::graph::Graph;
use crate::logic::is_set;
use crate::nodes::Node;
use crate::scheme::formula::build::Cover;
use crate::testing::brute_force::Surviving;
use crate::testing::{self, Author, Forms, Outage, cases};
use crate::{Answer, Arguments, DecodeError, Failures, Header, Labeling, evaluate, evaluate_decimal};

fn compare(rng: &mut Rng, graph: &Graph, text: &str) {
    compare_labelings(rng, graph, text, &[formula_labeling(graph, text).0], true);
}

/// Asks `text` with random arguments and `failures`, of the direct evaluator and of each of its `labelings`.
pub(super) fn compare_labelings(rng: &mut Rng, graph: &Graph, text: &str, labelings: &[Labeling], failures: bool) {
    let tree = parse(text).unwrap();
    let size = graph.node_count() as Node;
    // Later questions meet what earlier ones left in a header's cache.
    let headers = Vec::from_iter(labelings.iter().map(|labeling| Header::parse(&labeling.header().unwrap()).unwrap()));
    for round in 0..6 {
        let (mut outage, mut scope) =
            (if failures { Outage::random(rng, graph) } else { Outage::default() }, Vec::new());
        for name in tree.arguments() {
            let count = if is_set(name) { rng.choice([0, 1, 3, size]).unwrap() } else { 1 };
            let nodes = Vec::from_iter((0..count).map(|_| rng.u32(..size)));
            outage.nodes.retain(|node| is_set(name) || !nodes.contains(node));
            scope.push((name, BTreeSet::from_iter(nodes)));
        }
        let wanted = Surviving::new(graph, &outage).evaluate(&tree, &mut scope);
        for (position, labeling) in labelings.iter().enumerate() {
            let arguments = scope.iter().fold(Arguments::new(), |arguments, (name, nodes)| {
                let mut labels = nodes.iter().map(|&node| labeling.label_of(node));
                if is_set(name) { arguments.set(name, labels) } else { arguments.node(name, labels.next().unwrap()) }
            });
            let check = |failures: &Failures<'_>| {
                let found = evaluate_decimal(&headers[position], &arguments, failures);
                assert_eq!(found, Ok(wanted), "labeling {position} of {text} for {scope:?}, {outage:?}");
            };
            let failures = outage.labelled(labeling);
            if round % 3 == 2 { in_each_form(&mut rng.clone(), &failures, check) } else { check(&failures) }
        }
    }
}

fn compare_random(seed: u64, size: usize, rank: usize, counts: bool, set_quantifiers: usize) {
    let mut rng = Rng::with_seed(seed);
    let graph = testing::graph(&mut rng, size);
    let text = Author { rng: &mut rng, counts, set_quantifiers, forms: Forms::All }.query(rank);
    compare(&mut rng, &graph, &text);
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn first_order_formulas_are_exact(seed: u64, (size, rank) in prop_oneof![(2..12_usize, Just(3)), (2..40_usize, 0..3_usize)]) {
        compare_random(seed, size, rank, false, 0);
    }

    #[test]
    fn counts_are_exact(seed: u64, (size, rank) in prop_oneof![(2..10_usize, Just(3)), (2..30_usize, 1..3_usize)]) {
        compare_random(seed, size, rank, true, 0);
    }

    #[test]
    fn second_order_formulas_are_exact(seed: u64, (size, sets) in prop_oneof![(2..9_usize, Just(1)), (2..5_usize, Just(2))], counts: bool) {
        compare_random(seed, size, 2, counts, sets);
    }
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn long_hops_are_exact(seed: u64, size in 2..90_usize, bound in prop_oneof![2..25_u32, Just(u32::MAX)]) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        compare(&mut rng, &graph, &format!("hops(x, y) <= {bound}"));
        compare(&mut rng, &graph, &format!("count(z: hops(z, x) >= {bound})"));
    }

    #[test]
    fn reachability_and_colouring_are_exact(seed: u64, size in 2..9_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        compare(&mut rng, &graph, REACHES);
        compare(&mut rng, &graph, "exists X: forall u, v: adj(u, v) -> not (u in X <-> v in X)");
    }
}

#[test]
fn arguments_are_checked() {
    let (labeling, header) = formula_labeling(&testing::plain(3, [(0, 1)]), "exists z: z in S and adj(x, z)");
    let label = |node| labeling.label_of(node);
    let whole = || Arguments::new().node("x", label(0)).set("S", [label(1)]);
    for (arguments, failures, wanted) in [
        (Arguments::new().set("S", []), Failures::new(), "args: `x` is missing; the formula takes `x` here"),
        (Arguments::new().node("x", label(0)), Failures::new(), "sets: `S` is missing; the formula takes `S` here"),
        (whole().node("y", label(2)), Failures::new(), "args: `y` does not belong here; the formula takes `x` here"),
        (whole(), Failures::new().node(label(0)), "the argument `x` is among the failed nodes"),
    ] {
        assert_eq!(evaluate(&header, &arguments, &failures), Err(DecodeError::BadArgument(wanted.into())));
    }
}

#[test]
fn an_overflow_is_an_error() {
    let value = |size, text| {
        evaluate(&formula_labeling(&testing::plain(size, []), text).1, &Arguments::new(), &Failures::new())
    };
    let tuples = "count(a, b, c, d, e, f, g, h: true)";
    assert_eq!(value(234, tuples), Ok(Answer::Number(234_i64.pow(8))));
    assert_eq!(value(235, tuples), Err(DecodeError::Overflow));
    assert_eq!(value(235, "count(a, b, c, d, e, f, g, h: true) % 1000"), Ok(Answer::Number(625)));
    assert_eq!(value(2, "count(z: true) * 9223372036854775807"), Err(DecodeError::Overflow));
}

#[test]
fn exploding_types_are_refused_with_the_width() {
    let mut rng = Rng::with_seed(1);
    let graph = testing::plain(300, (0..900).map(|_| (rng.usize(..300), rng.usize(..300))));
    let text = "exists X: forall u: exists v: adj(u, v) and not (u in X <-> v in X)";
    let reason = build_formula(&graph, text, on(Cover::Whole)).unwrap_err().to_string();
    assert!(reason.contains("width is") && reason.contains("fewer quantifiers"), "{reason}");
}
