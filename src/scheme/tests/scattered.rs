//! Formulas about several nodes that may be far apart.

use fastrand::Rng;
use proptest::prelude::*;

use super::covers::thin;
use super::formulas::compare_labelings;
use super::sizes::{grid, largest};
use super::{build_formula, on};
use crate::compiler::{LocalForm, Query};
use crate::graph::Graph;
use crate::nodes::Node;
use crate::scheme::formula::build::{Cover, FormulaOptions};
use crate::testing::{self, Author, Forms, Outage, cases, dominating, independent};
use crate::{Answer, Arguments, Header, evaluate};

fn local_form(text: &str, graph: &Graph) -> Result<LocalForm, crate::compiler::NoLocalForm> {
    let query = Query::compile(text, graph).unwrap();
    query.local_form(&query.program, graph, LocalForm::FEW_MEMBERS)
}

fn has_search(graph: &Graph, text: &str) -> bool {
    let local = local_form(text, graph);
    local.is_ok_and(|local| local.0.searches().next().is_some())
}

proptest! {
    #![proptest_config(cases(250))]

    #[test]
    fn searches_are_exact(seed: u64, (size, k) in prop_oneof![(2..24_usize, Just(3)), (2..11_usize, Just(4))], hops in 1..3_u32) {
        let mut rng = Rng::with_seed(seed);
        let graph = match rng.bool() {
            true => thin(&mut rng, size),
            false => testing::decorated(&mut rng, size, Vec::from_iter((1..size).filter(|node| node % 5 > 0).map(|node| (node - 1, node)))),
        };
        let plain = ["true", "v.role = \"core\"", "not v in S"];
        let local = ["exists w: adj(v, w) and w.role = \"core\"", "count(w: edge(v, w)) = 1", "v != x and not adj(v, x)", "exists w: w in S and adj(w, v)"];
        let (each, member) = (rng.choice(plain).unwrap(), rng.choice([&plain[..], &local].concat()).unwrap());
        let text = if rng.bool() { independent(k, member, hops) } else { dominating(k, each, member, hops) };
        let text = if rng.bool() { text } else { format!("not ({text})") };
        prop_assert!(has_search(&graph, &text), "{}", text);
        let failures = rng.u8(..5) > 0;
        let (labeling, _) = build_formula(&graph, &text, FormulaOptions { cover: Cover::Balls, failures }).unwrap();
        compare_labelings(&mut rng, &graph, &text, &[labeling], failures);
    }
}

#[test]
fn eight_independent_and_four_dominating_nodes_are_decided_however_few_survive() {
    let graph = grid(30);
    for (text, turn, is_independent) in
        [(independent(8, "true", 1), 14, true), (dominating(4, "true", "true", 1), 12, false)]
    {
        let (labeling, stats) = build_formula(&graph, &text, on(Cover::Auto)).unwrap();
        assert!(stats.cover == Cover::Balls && largest(&labeling) <= 512, "{stats:?}");
        let header = Header::parse(&labeling.header().unwrap()).unwrap();
        // What survives is a path in the first row, or all.
        for left in (1..=30).chain([900]) {
            let outage = Outage { nodes: Vec::from_iter(left..900 as Node), ..Outage::default() };
            let wanted = (left <= turn) != is_independent;
            assert_eq!(
                evaluate(&header, &Arguments::new(), &outage.labelled(&labeling)),
                Ok(Answer::Truth(wanted)),
                "{left}"
            );
        }
    }
}

#[test]
fn nodes_that_differ_in_what_is_said_of_them_make_no_search() {
    let graph = grid(4);
    assert!(has_search(&graph, "exists a, b, c: not adj(a, b) and not adj(c, b) and not adj(a, c)"));
    for text in [
        "exists a, b, c: not adj(a, b) and not adj(b, c)",
        "exists a, b, c: a in S and not adj(a, b) and not adj(b, c) and not adj(a, c)",
        "exists a, b, c: adj(a, b) and adj(b, c) and adj(a, c)",
        "exists a, b, c: forall z: adj(z, a) or adj(z, b) or z = c",
        "exists a, b, c: forall z: not adj(z, a) or not adj(z, b) or not adj(z, c)",
    ] {
        assert!(!has_search(&graph, text), "{text}");
    }
}

/// Prints the figures for docs/performance.md.
#[test]
fn few_random_formulas_have_no_local_form_on_a_grid() {
    let mut rng = Rng::with_seed(1);
    let graph = testing::decorated(&mut rng, 2500, testing::grid(50));
    for rank in [3, 4] {
        let texts = (0..500).map(|number| {
            Author { rng: &mut rng, counts: number % 2 == 0, set_quantifiers: 0, forms: Forms::Simulated }.query(rank)
        });
        let is_refused = |text: &String| local_form(text, &graph).is_err();
        let refused = texts.filter(is_refused).count();
        println!("rank {rank}: {refused} of 500");
        assert!(refused <= 50, "rank {rank}: {refused} of 500");
    }
}
