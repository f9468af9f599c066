use std::collections::BTreeSet;

use super::*;
use crate::analysis::cut::cut;
use crate::analysis::solve::{DOMINATING_SET, INDEPENDENT_SET, Solver, VERTEX_COVER};
use crate::structure::decomposition::Decomposition;

const ANY: WidthBound = WidthBound { max_width: 64, to_refute: None };

fn assert_decomposes(graph: &Graph, bags: Vec<NodeBag>, max_width: usize) {
    let links = bags.iter().enumerate().filter_map(|(node, bag)| Some([node, bag.parent? as usize])).collect();
    let found = Decomposition { links, bags: bags.into_iter().map(|bag| bag.nodes).collect() };
    found.assert_valid(&testing::links(graph));
    assert!(found.width() <= max_width);
}

fn seeded(seed: u64) -> Settings {
    Settings { seed, ..USUAL }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn paths_and_their_cut_are_as_many_as_the_central_ones(seed: u64, size in 3..50_usize) {
        let mut rng = Rng::with_seed(seed);
        let (graph, ends) = (shapes::connected(&mut rng, size), [(); 2].map(|()| rng.u32(..size as Node)));
        let found = run(&graph, "true", seeded(seed), |network| network.paths(ends, ANY));
        let Some(wanted) = cut(&graph, ends, &Progress::default()).unwrap() else {
            prop_assert!(matches!(found, Err(error) if error.code() == crate::Code::BadArgument));
            return Ok(());
        };
        let (found, mut used) = (found.unwrap().0, BTreeSet::new());
        let arcs = BTreeSet::from_iter(graph.arcs().map(|(from, to, _)| [from as Node, to as Node]));
        for path in &found.paths {
            prop_assert!([path[0], path[path.len() - 1]] == ends && path.windows(2).all(|step| arcs.contains(step)));
            prop_assert!(path[1..path.len() - 1].iter().all(|&node| used.insert(node)));
        }
        prop_assert!(found.paths.concat().len() <= wanted.paths.concat().len());
        // The smallest cut that is nearest to the start is unique.
        prop_assert_eq!((found.paths.len(), found.cut), (wanted.paths.len(), wanted.cut));
    }

    /// With no more room than the proof needs, the nodes sometimes get stuck and the root must decide.
    #[test]
    fn a_decomposition_is_narrow_or_the_network_is_wide(seed: u64, size in 1..70_usize, k in 0..4_usize) {
        let graph = shapes::connected(&mut Rng::with_seed(seed), size);
        let bound = WidthBound { max_width: 4 * k + 4, to_refute: Some(k) };
        match run(&graph, "true", seeded(seed), |network| network.decomposition(bound)).unwrap().0 {
            Some(bags) => assert_decomposes(&graph, bags, bound.max_width),
            None => prop_assert!(Decomposition::quick(&testing::links(&graph), &Progress::default()).unwrap().width() > k),
        }
    }

    #[test]
    fn a_true_width_is_never_refuted(seed: u64, size in 6..90_usize, k in 1..5_usize) {
        let graph = testing::plain(size, testing::k_tree(&mut Rng::with_seed(seed), size, k));
        let (bags, _) = run(&graph, "true", seeded(seed), |network| network.decomposition(WidthBound::promise(k))).unwrap();
        assert_decomposes(&graph, bags.unwrap(), 7 * k + 4);
    }

    #[test]
    fn each_optimum_is_the_central_one(seed: u64, size in 1..24_usize) {
        let graph = shapes::connected(&mut Rng::with_seed(seed), size);
        let (links, solver) = (testing::links(&graph), Solver { budget: &crate::budget::Budget::default() });
        for rules in [Some(INDEPENDENT_SET), Some(VERTEX_COVER), Some(DOMINATING_SET), None] {
            let ((value, choices), _) = run(&graph, "true", seeded(seed), |network| network.solve(rules, ANY)).unwrap();
            let measure = |choices: &[u32]| if rules.is_some() { choices.iter().sum() } else { choices.iter().max().unwrap() + 1 };
            let wanted = rules.map_or_else(|| solver.fewest_colours(&links), |rules| solver.cheapest(&links, rules).map(Option::unwrap));
            prop_assert_eq!([measure(&choices), value as u32], [measure(&wanted.unwrap()); 2]);

            let (rules, choice) = (rules.unwrap_or(crate::analysis::solve::colouring(value)), |node: Node| u64::from(choices[node as usize]));
            prop_assert!(graph.linked_pairs().all(|[one, other]| (rules.allows)(choice(one), choice(other))));
            prop_assert!(!rules.needs_neighbour || (0..size as Node).all(|node| links.around(node).chain([node]).any(|near| choice(near) > 0)));
        }
    }
}

/// A strip of 4 rows has treewidth 4, but eliminating all along it at once leaves pieces with two wide ends. Its bound is
/// tighter than any that a user can give, and is met only because the root's heuristic meets it.
#[test]
fn where_the_nodes_are_stuck_the_root_finds_an_order_or_a_proof() {
    let grid = testing::plain(400, testing::grid(20));
    let (broadcast_value, _) =
        run(&grid, "true", USUAL, |network| network.decomposition(WidthBound::promise(2))).unwrap();
    assert!(broadcast_value.is_none());

    let strip = testing::plain(
        200,
        (1..200).filter(|node| node % 4 > 0).map(|node| (node - 1, node)).chain((4..200).map(|node| (node - 4, node))),
    );
    let within = |to_refute| {
        run(&strip, "true", USUAL, |network| network.decomposition(WidthBound { max_width: 5, to_refute })).unwrap().0
    };
    assert!(within(None).is_none());
    assert_decomposes(&strip, within(Some(4)).unwrap(), 5);
}

/// Two of the three paths go round the rim.
#[test]
fn rounds_grow_slowly_on_a_shallow_network() {
    let rounds = |size: usize| {
        let wheel = testing::plain(size, shapes::wheel(size));
        let (found, costs) = run(&wheel, "true", USUAL, |network| network.paths([0, size as Node / 2], ANY)).unwrap();
        assert_eq!(found.paths.len(), 3);
        let ((value, _), solving) =
            run(&wheel, "true", USUAL, |network| network.solve(Some(INDEPENDENT_SET), WidthBound::promise(3))).unwrap();
        assert_eq!(value, (size - 1) / 2);
        [costs.rounds, solving.rounds]
    };
    let [small, large] = [100, 1600].map(rounds);
    assert!(large[0] < 3 * small[0] && large[1] < 3 * small[1], "{small:?}, then {large:?}");
}
