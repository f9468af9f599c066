use fastrand::Rng;
use proptest::prelude::*;

use super::formulas::compare_labelings;
use super::sizes::{grid, largest};
use super::{build_formula, on};
use crate::budget::Progress;
use crate::compiler::Query;
use crate::error::Code;
use crate::graph::Graph;
use crate::scheme::build::Job;
use crate::scheme::formula::build::{Cover, FormulaOptions};
use crate::testing::{self, Author, Forms, cases};
use crate::{Arguments, DecodeError, Failures, Header, evaluate};

const LOCAL: [Cover; 3] = [Cover::Balls, Cover::Neighborhood, Cover::Layers];
const AUTO: FormulaOptions = FormulaOptions { cover: Cover::Auto, failures: true };

const TWO_HOPS: &str = "exists z: edge(x, z) and edge(z, y)";
const COVERED: &str = "forall z: z in S or exists w: w in S and adj(z, w)";

fn compare(rng: &mut Rng, graph: &Graph, text: &str, covers: &[Cover]) {
    let failures = rng.u8(..4) > 0;
    let build = |&cover| build_formula(graph, text, FormulaOptions { cover, failures });
    let built =
        covers.iter().map(|cover| build(cover).unwrap_or_else(|error| panic!("{text} on {cover}: {error:?}")).0);
    compare_labelings(rng, graph, text, &Vec::from_iter(built), failures);
}

/// A long, thin graph, in which a radius that is too small shows.
pub(super) fn thin(rng: &mut Rng, size: usize) -> Graph {
    let links = (1..size)
        .flat_map(|node| [(node, 1), (node, 2)])
        .filter(|&(node, back)| back <= node && rng.usize(..5) >= 2 * back - 1);
    let links = links.map(|(node, back)| (node, node - back)).collect();
    testing::decorated(rng, size, links)
}

fn any_graph(rng: &mut Rng, size: usize) -> Graph {
    if rng.bool() { thin(rng, size) } else { testing::graph(rng, size) }
}

fn bytes(graph: &Graph, text: &str, options: FormulaOptions) -> usize {
    let (labeling, _) = build_formula(graph, text, options).unwrap();
    largest(&labeling) + labeling.header().unwrap().len()
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn first_order_formulas_are_exact(seed: u64, size in 2..40_usize, rank in 0..3_usize) {
        let mut rng = Rng::with_seed(seed);
        let (graph, text) = (any_graph(&mut rng, size), Author { rng: &mut rng, counts: false, set_quantifiers: 0, forms: Forms::Local }.query(rank));
        compare(&mut rng, &graph, &text, &LOCAL);
    }

    #[test]
    fn counts_are_exact(seed: u64, size in 2..30_usize, rank in 1..3_usize) {
        let mut rng = Rng::with_seed(seed);
        let (graph, text) = (any_graph(&mut rng, size), Author { rng: &mut rng, counts: true, set_quantifiers: 0, forms: Forms::Local }.query(rank));
        compare(&mut rng, &graph, &text, &LOCAL);
    }

    #[test]
    fn existential_formulas_are_exact_on_a_colouring(seed: u64, size in 2..16_usize, variables in 0..3_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = any_graph(&mut rng, size.min(16 - 3 * variables));
        let text = Author { rng: &mut rng, counts: false, set_quantifiers: 0, forms: Forms::Local }.existential(variables);
        compare(&mut rng, &graph, &text, &[Cover::Coloring]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_global_rejects: 20, ..cases(150) })]

    /// A deep formula may be refused as too large. If many were, proptest would give up.
    #[test]
    fn deep_formulas_are_exact(seed: u64, (size, rank) in prop_oneof![(2..20_usize, Just(3)), (2..10_usize, Just(4))], counts: bool) {
        let mut rng = Rng::with_seed(seed);
        let (graph, text) = (thin(&mut rng, size), Author { rng: &mut rng, counts, set_quantifiers: 0, forms: Forms::Local }.query(rank));
        prop_assume!(!matches!(build_formula(&graph, &text, on(Cover::Balls)), Err(error) if error.code() == Code::BadArgument));
        compare(&mut rng, &graph, &text, &LOCAL);
    }
}

proptest! {
    #![proptest_config(cases(20))]

    #[test]
    fn far_nodes_are_counted_exactly(seed: u64, size in 2..18_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = thin(&mut rng, size);
        for text in [
            "exists u, v: u in S and v in S and hops(u, v) > 2",
            "forall u: exists v: not adj(u, v) and (exists w: adj(v, w) and (w in S <-> u in S))",
            "count(u, v: count(w: adj(u, w) or adj(v, w)) > 3)",
            "count(u, v, w: u != v and not adj(v, w) and not adj(w, u) and w in S)",
            "count(u, v: u != v and (u in T and u in U or (v in S and u in S or v in T and v in U and v.role = \"core\")) and not (v in U and u in S))",
            "count(u, v: v in S and (u in S and u in T or v in T and u in U) and (v in U and u in S or v in T and v.role = \"core\"))",
            "count(u: count(w: adj(u, w)) > count(w: w in S))",
            "count(u: exists v: count(w: adj(v, w)) > count(w: adj(u, w)))",
            "count(u, v: exists w: w in S and not adj(u, w) and not adj(v, w))",
            "count(u: not adj(x, u) and exists w: adj(u, w) and adj(w, x))",
            "count(u: not adj(x, u) and exists w: adj(u, w) and w.role = \"core\")",
            "exists u, v: adj(x, u) and adj(u, v) and adj(v, y) and hops(u, y) <= 3",
        ] {
            compare(&mut rng, &graph, text, &LOCAL);
        }
        let graph = thin(&mut rng, size.min(9));
        let text = "count(z: exists y: forall u: adj(z, u) -> exists v: v in S and not adj(u, v) and not adj(y, v))";
        compare(&mut rng, &graph, text, &[Cover::Balls]);
    }
}

#[test]
fn labels_stay_short_on_a_grid() {
    let (small, large) = (grid(25), grid(100));
    for (cover, text) in
        LOCAL.into_iter().flat_map(|cover| [(cover, TWO_HOPS), (cover, COVERED)]).chain([(Cover::Coloring, TWO_HOPS)])
    {
        let sizes = (bytes(&small, text, on(cover)), bytes(&large, text, on(cover)));
        assert!(sizes.1 <= sizes.0 * 7 / 4, "{text} on {cover}: {sizes:?}");
    }
}

#[test]
fn a_hub_leaves_clusters_short_and_the_planner_sees_it() {
    let spokes = (0..60).chain(3601..8000).map(|node| (3600, node));
    let graph = testing::plain(8000, testing::grid(60).into_iter().chain(spokes));
    for cover in [Cover::Layers, Cover::Neighborhood] {
        assert!(bytes(&graph, COVERED, on(cover)) <= 1024, "{cover}");
    }
    let (_, cover_stats) = build_formula(&graph, COVERED, AUTO).unwrap();
    assert!(matches!(cover_stats.cover, Cover::Layers | Cover::Neighborhood), "{cover_stats:?}");
}

#[test]
fn a_dense_unit_interval_graph_has_short_labels() {
    let graph = |size| testing::plain(size, testing::unit_interval(&mut Rng::with_seed(1), size, 12));
    let sizes = [300, 1200].map(|size| bytes(&graph(size), TWO_HOPS, on(Cover::Layers)));
    assert!(sizes[1] <= 512 && sizes[1] <= sizes[0] * 3 / 2, "{sizes:?}");
}

#[test]
fn the_planner_takes_its_smallest_estimate_and_is_near_the_truth() {
    let graph = grid(70);
    let (_, cover_stats) = build_formula(&graph, TWO_HOPS, AUTO).unwrap();
    assert_eq!((cover_stats.cover, cover_stats.radius, cover_stats.estimates.len()), (Cover::Balls, Some(1), 5));
    for estimate in cover_stats.estimates {
        let (guess, truth) = (estimate.bytes.unwrap(), bytes(&graph, TWO_HOPS, on(estimate.cover)));
        assert!(guess <= 2 * truth && truth <= 2 * guess, "{}: {guess} for {truth}", estimate.cover);
    }
}

#[test]
fn without_failures_labels_are_shorter_and_refuse_them() {
    let (graph, text) = (grid(40), "count(z: not adj(x, z) and z != x)");
    for cover in LOCAL {
        let options = FormulaOptions { cover, failures: false };
        let text = if cover == Cover::Balls { "count(z: not z in S and count(w: adj(z, w)) < 4)" } else { text };
        let sizes = (bytes(&graph, text, options), bytes(&graph, text, on(cover)));
        assert!(sizes.0 < sizes.1, "{cover}: {sizes:?}");
    }
    let (labeling, _) = build_formula(&graph, text, FormulaOptions { failures: false, ..AUTO }).unwrap();
    let (header, x) =
        (Header::parse(&labeling.header().unwrap()).unwrap(), Arguments::new().node("x", labeling.label_of(0)));
    let refusal = evaluate(&header, &x, &Failures::new().node(labeling.label_of(9)));
    assert!(matches!(refusal, Err(DecodeError::BadArgument(cause)) if cause.contains("\"failures\": false")));
}

#[test]
fn a_failed_link_must_exist_on_every_cover() {
    let graph = grid(6);
    for cover in Cover::ALL {
        let (labeling, _) = build_formula(&graph, "exists z: z in S", on(cover)).unwrap();
        let (header, label) = (Header::parse(&labeling.header().unwrap()).unwrap(), |node| labeling.label_of(node));
        for other in [0, 2, 35] {
            let failures = Failures::new().link(label(1), label(0)).link(label(0), label(other));
            assert_eq!(evaluate(&header, &Arguments::new().set("S", []), &failures), Err(DecodeError::UnknownLink(1)));
        }
    }
}

#[test]
fn a_cover_that_cannot_serve_names_one_that_can() {
    for (cover, text, advice) in [
        (Cover::Balls, "exists X: x in X and not y in X", "`whole` can"),
        (Cover::Coloring, "exists X: x in X and not y in X", "; `whole` can"),
        (Cover::Coloring, COVERED, "`balls`"),
        (Cover::Coloring, "exists z: hops(x, z) > 2", "`layers`"),
    ] {
        let refusal = build_formula(&grid(3), text, on(cover)).map(drop);
        assert!(
            matches!(&refusal, Err(error) if error.code() == Code::BadArgument && error.to_string().contains(advice)),
            "{refusal:?}"
        );
    }
}

#[test]
fn no_cover_of_a_subdivided_clique_fits_a_budget_that_suits_a_grid() {
    let pairs = (0..150).flat_map(|one| (0..one).map(move |other| [one, other]));
    let links = (150..).zip(pairs).flat_map(|(middle, ends)| ends.map(|end| (middle, end)));
    let (clique, grid) = (testing::plain(150 + 150 * 149 / 2, links), grid(40));
    let build = |graph, options| {
        let progress = Progress::default();
        let job = Job::new(graph, 320, &progress);
        crate::scheme::formula::build::build(job, &Query::compile(TWO_HOPS, graph).unwrap(), options).map(drop)
    };
    for options in LOCAL.map(on).into_iter().chain([on(Cover::Coloring), AUTO]) {
        assert_eq!(build(&grid, options), Ok(()), "{options:?}");
        assert!(matches!(build(&clique, options), Err(error) if error.code() == Code::OverBudget), "{options:?}");
    }
}

#[test]
fn the_planner_leaves_to_whole_what_only_it_can_count() {
    let (labeling, cover_stats) = build_formula(&grid(18), "count(a, b, c, d, e, f, g, h: true) % 7", AUTO).unwrap();
    let value = evaluate(&Header::parse(&labeling.header().unwrap()).unwrap(), &Arguments::new(), &Failures::new());
    assert_eq!((cover_stats.cover, value), (Cover::Whole, Ok(crate::Answer::Number((324_i128.pow(8) % 7) as i64))));
}

#[test]
fn counters_that_outgrow_a_header_are_refused() {
    let mut rng = Rng::with_seed(1);
    let graph = testing::plain(3000, (0..9000).map(|_| (rng.usize(..3000), rng.usize(..3000))));
    let text = (0..5).rev().fold("true".to_owned(), |inner, level| {
        format!("count(z{}: adj(z{level}, z{}) and {inner}) > count(w: w in S)", level + 1, level + 1)
    });
    let text = format!("count(z0: {text})");
    let refusal = build_formula(&graph, &text, FormulaOptions { cover: Cover::Balls, failures: false }).map(drop);
    assert!(
        matches!(&refusal, Err(error) if error.code() == Code::OverBudget && error.to_string().contains("header")),
        "{refusal:?}"
    );
}

#[test]
fn labels_that_would_take_too_long_to_decode_are_refused() {
    let graph = testing::plain(400, testing::grid(20));
    let query = crate::compiler::Query::compile("count(z: hops(x, z) <= 3 and exists w: w in S and adj(z, w))", &graph)
        .unwrap();
    let refusals = Vec::from_iter((10..27).map(|power| {
        testing::build(&graph, |job| {
            let built =
                crate::scheme::formula::build::build(super::Job { steps: 1 << power, ..job }, &query, on(Cover::Balls));
            built.err().map(|error| error.to_string())
        })
    }));
    assert!(refusals.iter().flatten().any(|refusal| refusal.contains("take too long to decode")), "{refusals:?}");
    assert_eq!(refusals.last(), Some(&None));
}
