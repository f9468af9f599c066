//! Trees whose parts have terminals.

use fastrand::Rng;
use proptest::prelude::*;

use super::formulas::compare_labelings;
use super::sizes::formula_bytes;
use super::{REACHES, build_on_tree};
use crate::analysis::solve::Solver;
use crate::budget::Budget;
use crate::graph::{Graph, Neighbours};
use crate::label::BitReader;
use crate::scheme::formula::build::{Cover, FormulaOptions};
use crate::testing::{self, Author, Forms, Outage, cases};
use crate::{Answer, Arguments, Header, Labeling, evaluate};

const COLOURS: &str = "exists R, B: forall u: not (u in R and u in B) and forall v: adj(u, v) -> \
    not (u in R and v in R) and not (u in B and v in B) and (u in R or u in B or v in R or v in B)";

/// A graph of treewidth 4 at most, which may be in pieces.
pub(super) fn narrow(rng: &mut Rng, size: usize) -> Graph {
    let k = rng.usize(1..=4).min(size - 1);
    let mut pairs = testing::k_tree(rng, size, k);
    pairs.retain(|_| rng.u8(..8) > 0);
    testing::decorated(rng, size, pairs)
}

pub(super) fn labeling(graph: &Graph, text: &str, cover: Cover, failures: bool) -> Labeling {
    let built = build_on_tree(graph, text, FormulaOptions { cover, failures }, true);
    let (labeling, _) = built.unwrap_or_else(|error| panic!("{text}: {error:?}"));
    // The second bit of a piece says that its parts have terminals.
    let first = labeling.label_of(0).pieces().first().map(|piece| BitReader::new(piece.bytes).peek(1, 1));
    assert!(first != Some(0), "{text} has classes");
    labeling
}

fn compare(rng: &mut Rng, graph: &Graph, text: &str, cover: Cover) {
    let failures = rng.u8(..5) > 0;
    compare_labelings(rng, graph, text, &[labeling(graph, text, cover, failures)], failures);
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn first_order_formulas_are_exact(seed: u64, (size, rank) in prop_oneof![(2..12_usize, Just(3)), (2..40_usize, 1..3_usize)], counts: bool) {
        let mut rng = Rng::with_seed(seed);
        let (cover, forms) = if rank < 3 && rng.u8(..4) == 0 { (Cover::Layers, Forms::Local) } else { (Cover::Whole, Forms::All) };
        let (graph, text) = (narrow(&mut rng, size), Author { rng: &mut rng, counts, set_quantifiers: 0, forms }.query(rank));
        compare(&mut rng, &graph, &text, cover);
    }

    #[test]
    fn second_order_formulas_are_exact(seed: u64, (size, sets) in prop_oneof![(2..9_usize, Just(1)), (2..5_usize, Just(2))], counts: bool) {
        let mut rng = Rng::with_seed(seed);
        let (graph, text) = (narrow(&mut rng, size), Author { rng: &mut rng, counts, set_quantifiers: sets, forms: Forms::All }.query(2));
        compare(&mut rng, &graph, &text, Cover::Whole);
    }
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn formulas_that_states_settle_are_exact(seed: u64, size in 2..9_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = narrow(&mut rng, size);
        for text in [
            "exists X: forall u, v: adj(u, v) -> not (u in X <-> v in X)",
            "exists X: count(z: z in X) <= 2 and forall u: u in X or exists v: v in X and edge(v, u)",
            "exists X: x in X and (forall u: u in S -> not u in X) and forall u: u in X -> exists v: v in X and edge(u, v, speed >= 10)",
            "forall X: count(u, v: u in X and not v in X and edge(u, v)) <= 3",
            "exists X: count(z: z in X) = 1 and count(z: exists v: v in X and adj(z, v)) >= 3",
            "count(y: forall X: (x in X and forall u, v: u in X and edge(u, v) -> v in X) -> y in X)",
            "exists X: x in X and forall u, v, w: adj(u, v) and adj(v, w) and u != w and u in X -> not w in X and (v in X or v in S)",
        ] {
            compare(&mut rng, &graph, text, Cover::Whole);
        }
        let graph = narrow(&mut rng, size.min(5));
        let text = "exists A: (forall u: u in S -> u in A) and exists B: forall u, v: edge(u, v) -> (u in A <-> v in B) and not (u in B and v in A)";
        compare(&mut rng, &graph, text, Cover::Whole);
    }

    #[test]
    fn hops_and_reachability_are_exact_on_larger_graphs(seed: u64, size in 9..150_usize, bound in 2..7_u32) {
        let mut rng = Rng::with_seed(seed);
        let graph = narrow(&mut rng, size);
        let reaches = labeling(&graph, REACHES, Cover::Whole, true);
        compare_labelings(&mut rng, &graph, &format!("hops(x, y) <= {size}"), &[reaches], true);
        compare(&mut rng, &graph, &format!("count(z: hops(z, x) >= {bound})"), Cover::Whole);
        let graph = narrow(&mut rng, size / 5 + 2);
        let text = format!("exists a, b: hops(a, b) > {bound} and (exists c: c in S and adj(a, c)) and exists c: c in S and adj(b, c)");
        compare(&mut rng, &graph, &text, Cover::Whole);
    }

    #[test]
    fn three_colours_do_when_the_solver_says_so(seed: u64, size in 4..60_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = narrow(&mut rng, size);
        let labeling = labeling(&graph, COLOURS, Cover::Whole, true);
        let header = Header::parse(&labeling.header().unwrap()).unwrap();
        for outage in (0..6).map(|_| Outage::random(&mut rng, &graph)) {
            let colours = Solver { budget: &Budget::default() }.fewest_colours(&Neighbours::new(&outage.applied(&graph))).unwrap();
            let found = evaluate(&header, &Arguments::new(), &outage.labelled(&labeling));
            prop_assert_eq!(found, Ok(Answer::Truth(colours.iter().all(|&colour| colour < 3))), "{:?}", outage);
        }
    }
}

#[test]
fn labels_grow_logarithmically_at_bounded_treewidth() {
    for (k, text) in [(2, REACHES), (3, REACHES), (2, COLOURS), (3, "reach(x, y)"), (3, "count(z: reach(x, z))")] {
        let [small, large] = [100, 10_000]
            .map(|size| formula_bytes(&testing::plain(size, testing::k_tree(&mut Rng::with_seed(1), size, k)), text));
        assert!(large <= 4 * small && large <= 2048, "treewidth {k}, {text}: {small}, then {large}");
    }
}
