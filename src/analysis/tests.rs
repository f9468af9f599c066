use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use proptest::prelude::*;

use super::check::{Found, Wanted};
use super::cut::cut;
use super::instance::Instance;
use super::solve::{DOMINATING_SET, INDEPENDENT_SET, Solver, VERTEX_COVER};
use crate::budget::{Budget, DEFAULT_STEPS, Progress};
use crate::compiler::{Query, parse};
use crate::graph::{Graph, Neighbours};
use crate::logic::{Decimal, is_set, variables};
use crate::nodes::{Bfs, Node};
use crate::structure::Topology;
use crate::testing::brute_force::{Binding, Surviving};
use crate::testing::{self, Author, Forms, Outage, cases};

fn is_colourable(graph: &Neighbours, count: u32, colours: &[u32]) -> bool {
    let fits =
        |colour: &u32| graph.around(colours.len() as Node).all(|other| colours.get(other as usize) != Some(colour));
    colours.len() == graph.node_count()
        || (0..count).filter(fits).any(|colour| is_colourable(graph, count, &[colours, &[colour]].concat()))
}

const OPTIMA: [&str; 11] = [
    "forall u, v: adj(u, v) -> u in S or v in S",
    "forall u, v: adj(u, v) -> not (u in S and v in S)",
    "forall z: z in S or exists w: w in S and adj(z, w)",
    "forall z: exists w: w in S and hops(w, z) <= 2",
    "forall z: exists w: w in S and distance(w, z) <= 2",
    "not x in S and not y in S and not reach(x, y without S)",
    "forall u, v: u in T and v in T -> reach(u, v without S)",
    "(forall z: exists w: not w in S and hops(w, z) <= 1) and forall u, v: u in S or v in S or reach(u, v without S)",
    "sum(z.load: z in S) >= 42",
    "2 * count(u, v: u in S and adj(u, v)) - sum(z.load: not z in S) < 4",
    "not x in S and sum(z.load: not reach(x, z without S)) > 40 and count(z: z in S) <= 2",
];

/// Random values for the variables `names`. No node among them is left failed.
fn bind<'a>(
    rng: &mut Rng,
    size: usize,
    names: impl IntoIterator<Item = &'a str>,
    outage: &mut Outage,
) -> Vec<Binding<'a>> {
    let binding = |name| {
        let nodes = BTreeSet::from_iter((0..if is_set(name) { 4 } else { 1 }).map(|_| rng.u32(..size as Node)));
        outage.nodes.retain(|node| is_set(name) || !nodes.contains(node));
        (name, nodes)
    };
    names.into_iter().map(binding).collect()
}

fn renumbered<'a>(scope: &[Binding<'a>], left: &Graph) -> BTreeMap<&'a str, Vec<Node>> {
    let kept = |nodes: &BTreeSet<Node>| nodes.iter().filter_map(|node| left.ids.node(&node.to_string())).collect();
    scope.iter().map(|(name, nodes)| (*name, kept(nodes))).collect()
}

fn sentence<'g>(graph: &'g Graph, text: &str) -> Instance<'g> {
    Instance::new(graph, Query::compile(text, graph).unwrap(), &BTreeMap::new())
}

fn value(instance: &Instance<'_>) -> Decimal {
    instance.values(Wanted::ALL, &Budget::default()).unwrap().first().map_or(0.into(), |(_, value)| *value)
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn each_way_of_checking_agrees_with_brute_force(seed: u64, size in 2..12_usize, leave_free: bool) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let text = Author { rng: &mut rng, counts: true, set_quantifiers: usize::from(size < 7), forms: Forms::All }.query(size % 3);
        let (tree, mut outage) = (parse(&text).unwrap(), Outage::random(&mut rng, &graph));
        let free = tree.arguments().into_iter().find(|name| leave_free && !is_set(name));
        let scope = bind(&mut rng, size, tree.arguments().into_iter().filter(|&name| Some(name) != free), &mut outage);
        let (left, truth) = (outage.applied(&graph), Surviving::new(&graph, &outage));
        let at = |name, node| truth.evaluate(&tree, &mut [scope.clone(), vec![(name, BTreeSet::from([node]))]].concat());
        let each = |name| (0..).zip(left.ids()).map(|(node, id)| (vec![node], at(name, id.parse().unwrap()))).collect();
        let mut wanted: Found = free.map_or_else(|| vec![(Vec::new(), at("", 0))], each);
        wanted.retain(|(_, value)| *value != 0.into());

        let query = Query::compile_given(&text, &graph, |name| Some(name) != free, &[]).unwrap();
        let (plain, budget) = (Instance::new(&left, query, &renumbered(&scope, &left)), &Budget::default());
        prop_assert_eq!(&plain.values(Wanted::ALL, budget).unwrap(), &wanted, "{}", text);
        if left.node_count() > 0 {
            prop_assert_eq!(&plain.by_labels(Wanted::ALL, budget, &Default::default()).unwrap(), &wanted, "{}", text);
        }
        prop_assert_eq!(plain.searched(budget).unwrap().values(Wanted::ALL, budget).unwrap(), wanted, "{}", text);
    }

    #[test]
    fn a_path_from_any_node_of_a_kind_is_one_search(seed: u64, size in 2..30_usize, (text, searches) in prop::sample::select(&[
        ("sum(z.load: not exists g: g.feeds = true and reach(g, z, speed >= 10 without S))", true),
        ("count(z: forall d: d in S and d != x -> distance(z, d) > 2)", true),
        ("count(z: exists d: adj(x, d) and hops(d, z) <= 2 and not reach(z, x without y))", true),
        ("count(z: exists d: adj(z, d) and reach(d, z))", false),
    ][..])) {
        let mut rng = Rng::with_seed(seed);
        let (graph, tree) = (testing::graph(&mut rng, size), parse(text).unwrap());
        let mut outage = Outage::random(&mut rng, &graph);
        let mut scope = bind(&mut rng, size, tree.arguments(), &mut outage);
        let (left, budget) = (outage.applied(&graph), &Budget::default());
        let instance = Instance::new(&left, Query::compile(text, &graph).unwrap(), &renumbered(&scope, &left)).searched(budget).unwrap();
        prop_assert_eq!(instance.query.program.metrics.is_empty(), searches);
        prop_assert_eq!(value(&instance), Surviving::new(&graph, &outage).evaluate(&tree, &mut scope));
    }

    #[test]
    fn the_cheapest_set_of_a_formula_is_that_of_brute_force(seed: u64, size in 2..8_usize, classic in 0..2 * OPTIMA.len()) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let mut author = Author { rng: &mut rng, counts: true, set_quantifiers: usize::from(size < 5), forms: Forms::All };
        let random = || std::iter::repeat_with(|| author.query(2)).find(|text| text.contains('S') && !parse(text).unwrap().is_term());
        let text = OPTIMA.get(classic).map(|&text| text.to_owned()).or_else(random).unwrap();
        let (tree, mut outage) = (parse(&text).unwrap(), Outage::random(&mut rng, &graph));
        outage.nodes.truncate(1);
        let scope = bind(&mut rng, size, tree.arguments().into_iter().filter(|&name| name != "S"), &mut outage);
        let (left, truth) = (outage.applied(&graph), Surviving::new(&graph, &outage));
        let palette = *rng.choice(&[&[1][..], &[-1], &[0, 3, 4, -2]]).unwrap();
        let costs = Vec::from_iter(left.ids().map(|_| *rng.choice(palette).unwrap()));
        let cost = |set: &[Node]| (set.iter().map(|&node| costs[node as usize]).sum::<i64>(), set.len());
        let holds = |set: &[Node]| {
            let members = set.iter().map(|&node| left.ids.id(node).parse().unwrap()).collect();
            truth.evaluate(&tree, &mut [scope.clone(), vec![("S", members)]].concat()) == 1.into()
        };
        let sets = (0..1_u64 << left.node_count()).map(|bits| Vec::from_iter(variables(bits).map(|node| node as Node)));
        let best = sets.filter(|set| holds(set)).map(|set| cost(&set)).min();

        let (query, budget) = (Query::compile_given(&text, &graph, |name| name != "S", &[]).unwrap(), &Budget::default());
        let instance = Instance::new(&left, query, &renumbered(&scope, &left));
        let instance = if rng.bool() { instance.searched(budget).unwrap() } else { instance };
        let found = instance.cheapest_set(&costs, budget).unwrap();
        prop_assert_eq!(found.as_deref().map(|set| (holds(set), cost(set))), best.map(|best| (true, best)), "{}", text);
    }

    #[test]
    fn a_formula_has_the_optimum_of_its_fixed_problem(seed: u64, size in 4..150_usize) {
        let (graph, budget) = (testing::plain(size, testing::k_tree(&mut Rng::with_seed(seed), size, 3)), &Budget::default());
        for (text, cost, rules) in [(OPTIMA[0], 1, VERTEX_COVER), (OPTIMA[1], -1, INDEPENDENT_SET), (OPTIMA[2], 1, DOMINATING_SET)] {
            let instance = sentence(&graph, text);
            let fixed: u32 = Solver { budget }.cheapest(&Neighbours::new(&graph), rules).unwrap().unwrap().iter().sum();
            prop_assert_eq!(instance.cheapest_set(&vec![cost; size], budget).unwrap().unwrap().len(), fixed as usize);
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
    let (check, budget) =
        (sentence(&wheel, "count(x: forall y: exists z: adj(x, z) and adj(z, y))"), &Budget::default());
    assert_eq!(check.directly(Wanted::ALL, &budget.with_steps(1 << 25), budget).unwrap(), None);
    assert_eq!(value(&check), 8001.into());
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
        assert_eq!(value(&sentence(&wheel(rim), &testing::independent(8, "true", 1))), wanted.into());
    }
}

#[test]
fn a_check_by_labels_takes_failures() {
    let ring = testing::plain(6, (0..6).map(|node| (node, (node + 1) % 6)));
    let failures = crate::scheme::Differences { nodes: vec![0], pairs: vec![[3, 4]], ..Default::default() };
    let found = sentence(&ring, "count(z: adj(x, z)) = 2").by_labels(Wanted::ALL, &Budget::default(), &failures);
    assert_eq!(found.unwrap(), [(vec![2], 1.into())]);
}

#[test]
fn the_optimum_of_a_formula_on_a_wide_graph_is_refused_with_the_width() {
    for (side, steps) in [(40, DEFAULT_STEPS), (12, 1 << 16)] {
        let (graph, budget) = (testing::plain(side * side, testing::grid(side)), Budget::default().with_steps(steps));
        let refusal = sentence(&graph, OPTIMA[2]).cheapest_set(&vec![1; side * side], &budget).unwrap_err().to_string();
        let width: usize = refusal.split([' ', ',']).find_map(|word| word.parse().ok()).unwrap();
        assert!((side..2 * side).contains(&width), "{refusal}");
    }
}
