use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use proptest::prelude::*;

use super::check::Check;
use super::cut::cut;
use super::solve::{DOMINATING_SET, INDEPENDENT_SET, Solver, VERTEX_COVER};
use crate::budget::{Budget, DEFAULT_STEPS, Progress};
use crate::compiler::{Query, parse};
use crate::graph::Neighbours;
use crate::logic::is_set;
use crate::nodes::{Bfs, Node};
use crate::structure::Topology;
use crate::testing::brute_force::Surviving;
use crate::testing::{self, Author, Outage, cases};

fn is_colourable(graph: &Neighbours, count: u32, colours: &[u32]) -> bool {
    let fits =
        |colour: &u32| graph.around(colours.len() as Node).all(|other| colours.get(other as usize) != Some(colour));
    colours.len() == graph.node_count()
        || (0..count).filter(fits).any(|colour| is_colourable(graph, count, &[colours, &[colour]].concat()))
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn both_ways_of_checking_agree_with_brute_force(seed: u64, size in 2..12_usize, leave_free: bool) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let text = Author { rng: &mut rng, counts: true, set_quantifiers: usize::from(size < 7) }.query(size % 3);
        let (tree, mut outage) = (parse(&text).unwrap(), Outage::random(&mut rng, &graph));
        let free = tree.arguments().into_iter().find(|name| leave_free && !is_set(name));
        let mut scope = Vec::new();
        for name in tree.arguments().into_iter().filter(|&name| Some(name) != free) {
            let nodes = BTreeSet::from_iter((0..if is_set(name) { 4 } else { 1 }).map(|_| rng.u32(..size as Node)));
            outage.nodes.retain(|node| is_set(name) || !nodes.contains(node));
            scope.push((name, nodes));
        }
        let (left, truth) = (outage.applied(&graph), Surviving::new(&graph, &outage));
        let at = |name, node| truth.evaluate(&tree, &mut [scope.clone(), vec![(name, BTreeSet::from([node]))]].concat());
        let wanted = free.map_or_else(|| vec![at("", 0)], |name| left.ids().map(|id| at(name, id.parse().unwrap())).collect());

        let given = BTreeMap::from_iter(scope.iter().map(|(name, nodes)| (*name, nodes.iter().filter_map(|node| left.ids.node(&node.to_string())).collect())));
        let query = Query::compile_given(&text, &graph, |name| Some(name) != free).unwrap();
        let (check, budget) = (Check::new(left, query, &given), &Budget::default());
        prop_assert_eq!(&check.values(budget).unwrap(), &wanted, "{}", text);
        if check.graph().node_count() > 0 {
            prop_assert_eq!(check.by_labels(budget, &Default::default()).unwrap(), wanted, "{}", text);
        }
    }

    /// Paths and a cut of one size prove each other best.
    #[test]
    fn a_cut_separates_and_meets_each_disjoint_path_once(seed: u64, size in 2..120_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let arcs = BTreeSet::from_iter(graph.arcs().map(|(from, to, _)| [from as Node, to as Node]));
        for ends in (0..10).map(|_| [(); 2].map(|()| rng.u32(..size as Node))) {
            let Some(found) = cut(&graph, ends, &Progress::default()).unwrap() else {
                prop_assert!(ends[0] == ends[1] || arcs.contains(&ends));
                continue;
            };
            let mut used = BTreeSet::from(ends);
            for path in &found.paths {
                prop_assert!([path[0], path[path.len() - 1]] == ends && path.windows(2).all(|step| arcs.contains(step)));
                prop_assert!(path[1..path.len() - 1].iter().all(|&node| used.insert(node)));
            }
            let onward = |node| arcs.range([node, 0]..[node + 1, 0]).map(|arc| arc[1]).filter(|next| !found.cut.contains(next));
            prop_assert!(!Bfs::new(size).run([ends[0]], u32::MAX, onward).contains(&ends[1]));
            prop_assert!(found.cut.len() == found.paths.len() && !ends.iter().any(|end| found.cut.contains(end)));
        }
    }

    #[test]
    fn each_optimum_is_that_of_brute_force(seed: u64, size in 1..14_usize) {
        let mut rng = Rng::with_seed(seed);
        let whole = testing::graph(&mut rng, size);
        let left = if rng.bool() { Outage::random(&mut rng, &whole).applied(&whole) } else { whole };
        let (graph, solver) = (Neighbours::new(&left), Solver { budget: &Budget::default() });
        let (nodes, has) = (0..graph.node_count() as Node, |set: u32, node: Node| set >> node & 1 == 1);
        let independent = |set| left.linked_pairs().all(|[one, other]| !has(set, one) || !has(set, other));
        let dominating = |set| nodes.clone().all(|node| graph.around(node).chain([node]).any(|near| has(set, near)));
        let problems: [(_, &dyn Fn(u32) -> bool, i32); 3] =
            [(INDEPENDENT_SET, &independent, -1), (VERTEX_COVER, &|set| independent(!set), 1), (DOMINATING_SET, &dominating, 1)];
        for (rules, solves, sign) in problems {
            let got: u32 = solver.cheapest(&graph, rules).unwrap().unwrap().into_iter().zip(0..).map(|(choice, node)| choice << node).sum();
            let best = (0..1_u32 << nodes.end).filter(|&set| solves(set)).map(|set| sign * set.count_ones() as i32).min();
            prop_assert!(solves(got) && Some(sign * got.count_ones() as i32) == best);
        }
        let colours = solver.fewest_colours(&graph).unwrap();
        prop_assert!(left.linked_pairs().all(|[one, other]| colours[one as usize] != colours[other as usize]));
        prop_assert!(colours.iter().max().is_none_or(|&last| !is_colourable(&graph, last, &[])));
    }
}

/// Every ball of radius 2 is the whole graph, so direct evaluation takes quadratic time.
#[test]
fn a_planar_graph_with_a_hub_is_checked_by_covers() {
    let wheel = testing::plain(8001, (0..8000).flat_map(|node| [(node, (node + 1) % 8000), (node, 8000)]));
    let query = Query::compile("count(x: forall y: exists z: adj(x, z) and adj(z, y))", &wheel).unwrap();
    let (check, budget) = (Check::new(wheel, query, &BTreeMap::new()), &Budget::default());
    assert_eq!(check.directly(&budget.with_steps(1 << 25), budget).unwrap(), None);
    assert_eq!(check.values(budget).unwrap(), [8001]);
}

#[test]
fn a_wide_graph_is_refused_with_its_width() {
    for (side, steps) in [(90, DEFAULT_STEPS), (20, 1 << 16)] {
        let graph = Neighbours::new(&testing::plain(side * side, testing::grid(side)));
        let refusal = Solver { budget: &Budget::default().with_steps(steps) }
            .cheapest(&graph, DOMINATING_SET)
            .unwrap_err()
            .to_string();
        let width: usize = refusal.split([' ', ',']).find_map(|word| word.parse().ok()).unwrap();
        assert!((side..2 * side).contains(&width), "{refusal}");
    }
}

#[test]
fn check_finds_scattered_nodes_beside_a_hub() {
    let wheel = |rim: usize| testing::plain(rim + 1, (0..rim).flat_map(|node| [(node, (node + 1) % rim), (node, rim)]));
    for (rim, wanted) in [(15, 0), (16, 1), (5000, 1)] {
        let query = Query::compile(&testing::independent(8, "true", 1), &wheel(rim)).unwrap();
        assert_eq!(Check::new(wheel(rim), query, &BTreeMap::new()).values(&Budget::default()).unwrap(), [wanted]);
    }
}

#[test]
fn a_check_by_labels_takes_failures() {
    let ring = testing::plain(6, (0..6).map(|node| (node, (node + 1) % 6)));
    let query = Query::compile("count(z: adj(x, z)) = 2", &ring).unwrap();
    let failures = crate::scheme::Differences { nodes: vec![0], pairs: vec![[3, 4]], ..Default::default() };
    assert_eq!(
        Check::new(ring, query, &BTreeMap::new()).by_labels(&Budget::default(), &failures).unwrap(),
        [0, 1, 0, 0, 0]
    );
}
