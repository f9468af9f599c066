use std::collections::BTreeMap;

use super::*;
use crate::analysis::check::Wanted;
use crate::analysis::instance::Instance;
use crate::compiler::parse;
use crate::testing::Author;
use crate::testing::Forms;

const TRIANGLE: &str = "exists x, y, z: adj(x, y) and adj(y, z) and adj(z, x)";
/// Its normal form has a case for each degree.
const APART: &str = "exists y, z: x != y and y != z and z != x and not adj(x, y) and not adj(y, z) and not adj(z, x)";
const BIPARTITE: &str = "exists X: forall u, v: adj(u, v) -> not (u in X <-> v in X)";

/// A formula with at most the given number of free nodes, and no free set.
fn formula(rng: &mut Rng, free: usize, set_quantifiers: usize) -> String {
    let rank = rng.usize(1..3);
    let mut author = Author { rng, counts: true, set_quantifiers, forms: Forms::Simulated };
    let texts = std::iter::repeat_with(|| {
        author.set_quantifiers = set_quantifiers;
        author.query(rank).replace(" in S", r#".role = "core""#)
    });
    texts.into_iter().find(|text| parse(text).unwrap().arguments().len() <= free).unwrap()
}

/// Each node's answer.
fn central(graph: &Graph, text: &str) -> Vec<i64> {
    let instance = Instance::new(graph, Query::compile(text, graph).unwrap(), &BTreeMap::new());
    let mut values = vec![0; graph.node_count()];
    for (tuple, value) in instance.values(Wanted::ALL, &crate::budget::Budget::default()).unwrap() {
        let nodes = tuple.first().map_or(0..values.len(), |&node| node as usize..node as usize + 1);
        values[nodes].fill(value.whole().unwrap());
    }
    values
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn balls_give_each_node_its_answer(seed: u64, size in 2..50_usize) {
        let mut rng = Rng::with_seed(seed);
        let (graph, text) = (shapes::connected(&mut rng, size), formula(&mut rng, 1, 0));
        let found = run(&graph, &text, any_settings(&mut rng), |network| network.on_bounded_degree(size));
        // The test ends if too many formulas lack a normal form.
        prop_assume!(!found.as_ref().is_err_and(|error| error.to_string().contains("cannot serve")));
        prop_assert_eq!(found.unwrap().0, central(&graph, &text), "{}", text);
    }

    #[test]
    fn bands_give_each_node_its_answer(seed: u64, size in 2..26_usize) {
        let mut rng = Rng::with_seed(seed);
        let (graph, text) = (shapes::decorated_planar(&mut rng, size), formula(&mut rng, 1, 0));
        let (found, _) = run(&graph, &text, any_settings(&mut rng), |network| network.on_planar(size)).unwrap();
        prop_assert_eq!(found, central(&graph, &text), "{}", text);
    }

    #[test]
    fn layers_and_faces_decide_a_sentence(seed: u64, size in 2..14_usize, length in 0..4_u32) {
        let mut rng = Rng::with_seed(seed);
        let (graph, text) = (shapes::connected(&mut rng, size), formula(&mut rng, 0, 1));
        let both_ways = |network: &Simulation<'_>| {
            let type_context = network.type_context(network.program, size);
            let (mut values, _) = network.simulator(None).run((type_context, length), super::super::formulas::by_layers)?;
            if let embedding @ Some(_) = embedding::embed(&network.facts.links) {
                values.extend(network.simulator(embedding).run((type_context, false), super::super::formulas::by_faces)?.0);
            }
            network.second_order(size).map(|(value, costs)| ([values, vec![value]].concat(), costs))
        };
        let (values, _) = run(&graph, &text, any_settings(&mut rng), both_ways).unwrap();
        prop_assert_eq!(agreed(values), central(&graph, &text)[0], "{}", text);
    }

    /// At radius 1 a band has 4 layers, so two paths up it and one more node are open at most.
    #[test]
    fn a_band_is_narrow_however_large_the_network(seed: u64, size in 2..150_usize) {
        let graph = shapes::decorated_planar(&mut Rng::with_seed(seed), size);
        let text = "count(y: adj(x, y))";
        let (degrees, _) = run(&graph, text, USUAL, |network| network.on_planar(8)).unwrap();
        prop_assert_eq!(degrees, central(&graph, text));
    }
}

#[test]
fn a_formula_that_depends_on_the_degree_is_answered_at_any_depth() {
    for (size, pairs) in [(5, shapes::wheel(5)), (9, shapes::wheel(9)), (30, shapes::ladder(30))] {
        let graph = testing::plain(size, pairs);
        assert_eq!(run(&graph, APART, USUAL, |network| network.on_planar(16)).unwrap().0, central(&graph, APART));
    }
}

#[test]
fn a_lone_node_needs_no_message() {
    let lone = shapes::connected(&mut Rng::with_seed(0), 1);
    let text = r#"count(x: x.role = "core")"#;
    assert_eq!(run(&lone, text, USUAL, |network| network.on_bounded_degree(0)).unwrap(), (vec![1], Costs::default()));
    assert_eq!(run(&lone, text, USUAL, |network| network.on_planar(0)).unwrap(), (vec![1], Costs::default()));
    assert_eq!(run(&lone, text, USUAL, |network| network.second_order(0)).unwrap(), (1, Costs::default()));
}

#[test]
fn the_busiest_link_is_no_busier_in_a_larger_network() {
    type Protocol = fn(&Simulation<'_>) -> RunResult<()>;
    let balls: Protocol = |network| network.on_bounded_degree(4).map(|(_, costs)| ((), costs));
    let bands: Protocol = |network| network.on_planar(16).map(|(_, costs)| ((), costs));
    let types: Protocol = |network| network.second_order(16).map(|(_, costs)| ((), costs));
    let grid: fn(usize) -> testing::Pairs = |size| testing::grid(size.isqrt());
    for (protocol, text, shape) in [
        (balls, TRIANGLE, grid),
        (bands, TRIANGLE, grid),
        (bands, "count(y: adj(x, y)) = 3", shapes::wheel),
        (bands, APART, shapes::wheel),
        (types, BIPARTITE, shapes::wheel),
        (types, BIPARTITE, shapes::ladder),
    ] {
        for is_asynchronous in [false, true] {
            let settings = Settings { is_asynchronous, ..USUAL };
            let costs = |size| run(&testing::plain(size, shape(size)), text, settings, protocol).unwrap().1;
            let [small, large] = [144, 900].map(|size| costs(size).max_messages_per_link);
            assert!(4 * large <= 5 * small, "{text}: {small}, then {large}");
        }
    }
}

#[test]
fn scattered_nodes_are_found_with_as_few_messages_in_a_larger_network() {
    let cycle = |size: usize| testing::plain(size, (0..size).map(|node| (node, (node + 1) % size)));
    let (eight_apart, three_dominate) = (testing::independent(8, "true", 1), testing::dominating(3, "true", "true", 1));
    for is_planar in [false, true] {
        let ask = |size, text: &str| {
            let protocol =
                |network: &Simulation<'_>| if is_planar { network.on_planar(16) } else { network.on_bounded_degree(2) };
            let (values, costs) = run(&cycle(size), text, USUAL, protocol).unwrap();
            (agreed(values), costs.max_messages_per_link)
        };
        assert_eq!([15, 16, 30].map(|size| ask(size, &eight_apart).0), [0, 1, 1]);
        assert_eq!([9, 10].map(|size| ask(size, &three_dominate).0), [1, 0]);
        for text in [&eight_apart, &three_dominate] {
            let [small, large] = [100, 1000].map(|size| ask(size, text).1);
            assert!(large <= small, "{text}: {small}, then {large}");
        }
    }
}
