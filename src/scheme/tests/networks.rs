use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use proptest::prelude::*;

use super::labelings;
use super::scenarios::in_each_form;
use crate::budget::Budget;
use crate::graph::Graph;
use crate::label::Loaded;
use crate::nodes::Node;
use crate::scheme::connectivity::{Listed, list};
use crate::scheme::distance::route;
use crate::scheme::regions::node_number;
use crate::testing::{self, Arcs, Outage, cases};
use crate::{Bundle, DecodeError, Failures, Label, LinkChange, adjacent, connectivity, distance, distance_matrix};

fn arcs(graph: &Graph) -> Arcs {
    Outage::default().arcs(graph)
}

/// Bellman and Ford's distances from `source`.
fn distances(arcs: &Arcs, source: Node) -> BTreeMap<Node, f64> {
    let (mut found, mut changed) = (BTreeMap::from([(source, 0.0)]), true);
    while std::mem::take(&mut changed) {
        for (&(from, to), weight) in arcs {
            if let Some(length) = found.get(&from).map(|so_far| so_far + weight)
                && found.get(&to).is_none_or(|&known| length < known)
            {
                found.insert(to, length);
                changed = true;
            }
        }
    }
    found
}

/// Exact for whole lengths that a float holds, and else to a relative 1e-12.
fn agree(got: Option<f64>, wanted: Option<f64>, whole: bool) -> bool {
    let close =
        |(got, wanted): (f64, f64)| (!whole || wanted > 2_f64.powi(53)) && (got - wanted).abs() <= 1e-12 * wanted;
    got == wanted || got.zip(wanted).is_some_and(close)
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn adjacency_is_exact(seed: u64, size in 1..25_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let ([labeling, ..], outage) = (labelings(&graph), Outage::random(&mut rng, &graph));
        let (failures, arcs) = (outage.labelled(&labeling), outage.arcs(&graph));
        in_each_form(&mut rng, &failures, |failures| {
            for (from, to) in (0..size as Node).flat_map(|from| (0..size as Node).map(move |to| (from, to))) {
                let wanted = arcs.contains_key(&(from, to));
                assert_eq!(adjacent(&labeling.label_of(from), &labeling.label_of(to), failures), Ok(wanted));
            }
        });
    }

    #[test]
    fn connectivity_is_exact(seed: u64, size in 1..150_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let [_, labeling, _] = labelings(&graph);
        for _ in 0..5 {
            let outage = Outage::random(&mut rng, &graph);
            let live = outage.arcs(&graph).into_keys();
            let both_ways: Arcs = live.flat_map(|(from, to)| [((from, to), 0.0), ((to, from), 0.0)]).collect();
            let asked: Vec<Node> = (0..3).map(|_| rng.u32(..size as Node)).collect();
            let mut components: Vec<BTreeSet<Node>> = Vec::new();
            for node in asked.iter().copied().chain(0..size as Node).filter(|node| !outage.nodes.contains(node)) {
                if components.iter().all(|component| !component.contains(&node)) {
                    components.push(distances(&both_ways, node).into_keys().collect());
                }
            }

            let labels: Vec<Label> = asked.iter().map(|&node| labeling.label_of(node)).collect();
            let got = connectivity(&labels, &outage.labelled(&labeling)).unwrap();
            in_each_form(&mut rng, &outage.labelled(&labeling), |failures| assert_eq!(connectivity(&labels, failures).as_ref(), Ok(&got)));
            let supply = |failures: &Failures<'_>| crate::supply(&labels, &labels[..size % 3], failures);
            in_each_form(&mut rng, &outage.labelled(&labeling), |failures| assert_eq!(supply(failures), supply(&outage.labelled(&labeling))));
            prop_assert_eq!(got.components as usize, components.len());
            prop_assert_eq!(got.largest as usize, components.iter().map(BTreeSet::len).max().unwrap_or(0));
            for (node, got) in asked.iter().zip(got.nodes) {
                let wanted = components.iter().enumerate().find(|(_, component)| component.contains(node));
                prop_assert_eq!(got.map(|got| (got.component, got.size as usize)), wanted.map(|(number, all)| (number, all.len())));
            }

            let numbered = BTreeMap::from_iter((0..size as Node).map(|node| (node_number(&labeling.label_of(node)).unwrap(), node)));
            let load = |number| Ok::<_, DecodeError>(Loaded::InMemory(labeling.label_of(numbered[&number])));
            let [(count, all), (same_count, few)] = [size, 2].map(|most| {
                let (count, runs) = list(&Budget::default(), &load, Listed::CutOff, &outage.labelled(&labeling), most).unwrap();
                (count, Vec::from_iter(runs.iter().flat_map(|run| numbered.range(run.first..).take(run.count).map(|(&number, _)| number))))
            });
            let mut rest = BTreeSet::from_iter(components.iter().flatten().copied());
            prop_assert!(all.iter().all(|number| rest.remove(&numbered[number])));
            prop_assert!(rest.len() == got.largest as usize && (rest.is_empty() || components.contains(&rest)));
            prop_assert_eq!([count as usize, same_count as usize, few.len()], [all.len(), all.len(), all.len().min(2)]);
        }
    }

    #[test]
    fn distances_and_routes_are_exact(seed: u64, size in 2..200_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let [.., labeling] = labelings(&graph);
        let label = |node: Node| labeling.label_of(node);
        let numbered = std::collections::BTreeMap::from_iter((0..size as Node).map(|node| (node_number(&label(node)).unwrap(), node)));
        let load = |number| Ok::<_, DecodeError>(Loaded::InMemory(label(numbered[&number])));
        for _ in 0..6 {
            let outage = Outage::random(&mut rng, &graph);
            let (before, surviving) = (arcs(&graph), outage.arcs(&graph));
            let (mut arcs, mut changes) = (surviving.clone(), Vec::new());
            for _ in 0..rng.choice([0, 0, 1, 4]).unwrap() {
                let (link, other) = (rng.choice(graph.links()).unwrap(), rng.u32(..size as Node));
                let (weight, one_way) = (rng.choice([None, Some(0.0), Some(0.7), Some(5000.0)]).unwrap(), rng.bool());
                let (from, to) = (link.from, if weight.is_some() && other != link.from && rng.bool() { other } else { link.to });
                for &way in &[(from, to), (to, from)][..if one_way { 1 } else { 2 }] {
                    // A change does not bring back links that have failed.
                    let have_failed = before.contains_key(&way) && !surviving.contains_key(&way);
                    arcs.remove(&way);
                    arcs.extend(weight.filter(|_| !have_failed).map(|weight| (way, weight)));
                }
                let change = LinkChange::new(label(from), label(to), weight);
                changes.push(if one_way { change.one_way() } else { change });
            }
            let whole = graph.arcs().map(|arc| arc.2).chain(arcs.values().copied()).all(|weight| weight.fract() == 0.0);
            arcs.retain(|&(from, to), _| outage.spares(from, to));

            let ends: Vec<Node> = (0..3).map(|_| rng.u32(..size as Node)).collect();
            let (labels, failures) = (Vec::from_iter(ends.iter().map(|&end| label(end))), outage.labelled(&labeling));
            let row = |&from: &Node| {
                let reached = distances(&arcs, from);
                Vec::from_iter(ends.iter().map(|to| reached.get(to).copied().filter(|_| !outage.nodes.contains(to))))
            };
            let (rows, bytes) = (Vec::from_iter(ends.iter().map(row)), Vec::from_iter(labels.iter().map(Label::to_bytes)));
            let parsed = Vec::from_iter(bytes.iter().map(|bytes| Label::parse(bytes).unwrap()));
            let check = |failures: &Failures<'_>, changes: &[LinkChange<'_>]| {
                for labels in [&labels, &parsed] {
                    let cells = distance_matrix(labels, labels, failures, changes).unwrap().concat();
                    let alone = labels.iter().flat_map(|from| labels.iter().map(|to| distance(from, to, failures, changes).unwrap()));
                    for ((cell, alone), wanted) in cells.into_iter().zip(alone).zip(rows.concat()) {
                        assert!(agree(cell, wanted, whole) && agree(alone, wanted, whole), "{:?} for {wanted:?}", (cell, alone));
                    }
                }
            };
            check(&failures, &changes);
            in_each_form(&mut rng, &changes.iter().cloned().fold(failures.clone(), Failures::change), |failures| check(failures, &[]));

            for (&from, row) in ends.iter().zip(&rows) {
                for (&to, &wanted) in ends.iter().zip(row) {
                    let (length, route) = route(&Budget::default(), &load, [&label(from), &label(to)], &failures, &changes).ok().unwrap().unzip();
                    let route = route.map(|numbers| Vec::from_iter(numbers.iter().map(|number| numbered[number])));
                    let walked = route.as_ref().map(|route| route.windows(2).map(|step| arcs[&(step[0], step[1])]).sum());
                    prop_assert!(agree(length, wanted, whole) && agree(walked, wanted, whole));
                    if let Some(route) = route {
                        prop_assert_eq!((route[0], route[route.len() - 1], BTreeSet::from_iter(&route).len()), (from, to, route.len()));
                    }
                }
            }
        }
    }

    /// One failure is mostly off the way, so here the hub lists answer.
    #[test]
    fn hub_distances_are_exact_by_id_and_by_bytes(seed: u64, size in 2..300_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let ([.., labeling], [from, failed]) = (labelings(&graph), [(); 2].map(|()| rng.u32(..size as Node)));
        let bytes = Vec::from_iter((0..size as Node).map(|node| labeling.label_of(node).to_bytes()));
        let label = |node: Node| if seed.is_multiple_of(2) { labeling.label_of(node) } else { Label::parse(&bytes[node as usize]).unwrap() };
        let (mut arcs, whole) = (arcs(&graph), graph.arcs().all(|arc| arc.2.fract() == 0.0));
        let (before, all) = (distances(&arcs, from), Vec::from_iter((0..size as Node).map(label)));
        let row = distance_matrix(&[label(from)], &all, &Failures::new(), &[]).unwrap().remove(0);
        arcs.retain(|&(one, other), _| one != failed && other != failed);
        let after = distances(&arcs, from);
        let hindered = distance_matrix(&[label(from)], &all, &Failures::new().node(label(failed)), &[]).unwrap().remove(0);
        for (to, cell) in (0..).zip(row) {
            let found = distance(&label(from), &label(to), &Failures::new().node(label(failed)), &[]).unwrap();
            prop_assert!(agree(cell, before.get(&to).copied(), whole));
            let wanted = after.get(&to).copied().filter(|_| to != failed);
            prop_assert!(agree(found, wanted, whole) && agree(hindered[to as usize], wanted, whole));
        }
    }

    #[test]
    fn a_failed_link_must_exist(seed: u64, size in 2..60_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let ([adjacency, components, lengths], arcs) = (labelings(&graph), arcs(&graph));
        let formulas = ["exists z: z in S", "true"].map(|text| super::formula_labeling(&graph, text));
        for _ in 0..10 {
            let [one, other] = [(); 2].map(|()| rng.u32(..size as Node));
            let outage = Outage { nodes: vec![one; rng.usize(..2)], links: vec![[0, 1], [one, other]], ..Outage::default() };
            let is_link = arcs.contains_key(&(one, other)) || arcs.contains_key(&(other, one));
            let wanted = (!is_link).then_some(DecodeError::UnknownLink(1));
            prop_assert_eq!(&adjacent(&adjacency.label_of(0), &adjacency.label_of(1), &outage.labelled(&adjacency)).err(), &wanted);
            prop_assert_eq!(&connectivity(&[], &outage.labelled(&components)).err(), &wanted);
            prop_assert_eq!(&distance(&lengths.label_of(0), &lengths.label_of(1), &outage.labelled(&lengths), &[]).err(), &wanted);
            for (labeling, header) in &formulas {
                let arguments = header.set_arguments().fold(crate::Arguments::new(), |arguments, name| arguments.set(name, []));
                prop_assert_eq!(&crate::evaluate(header, &arguments, &outage.labelled(labeling)).err(), &wanted);
            }
        }
    }

    #[test]
    fn labels_are_the_same_through_bytes_and_bundles(seed: u64, size in 1..80_usize) {
        let graph = testing::graph(&mut Rng::with_seed(seed), size);
        for labeling in labelings(&graph) {
            for (node, length) in (0..).zip(labeling.set.label_lengths()) {
                let bytes = labeling.label_of(node).to_bytes();
                prop_assert_eq!((Label::parse(&bytes), bytes.len()), (Ok(labeling.label_of(node)), length));
            }
            let mut file = Vec::new();
            let mut writer = crate::label::build::BundleWriter::default();
            for bytes in [1, 40, 41, usize::MAX, usize::MAX] {
                file.extend(writer.chunk(&labeling.ids, &[("name", &labeling)], bytes));
            }
            let bundle = Bundle::parse(&file).unwrap();
            prop_assert_eq!(Vec::from_iter(bundle.labelings()), [("name", &labeling)]);
        }
    }
}

#[test]
fn labels_do_not_depend_on_the_number_of_threads() {
    let grid = testing::plain(6400, (0..6400).flat_map(|node| [(node, (node + 1) % 6400), (node, (node + 80) % 6400)]));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| (labelings(&grid), super::formula_labeling(&grid, "exists z: adj(x, z) and z in S").0))
    };
    assert!(on(1) == on(4));
}

#[test]
fn a_change_is_checked() {
    let [.., labeling] = labelings(&testing::plain(3, [(0, 1), (1, 2)]));
    let label = |node| labeling.label_of(node);
    let change = |from, to, weight| LinkChange::new(label(from), label(to), weight);
    let ask = |failures: &Failures, changes: &[LinkChange]| distance(&label(0), &label(2), failures, changes);
    assert_eq!(ask(&Failures::new(), &[change(0, 2, None)]), Err(DecodeError::UnknownChangedLink(0)));
    for bad in [change(0, 0, Some(1.0)), change(0, 1, Some(-1.0)), change(0, 1, Some(f64::NAN))] {
        assert!(matches!(ask(&Failures::new(), &[bad]), Err(DecodeError::BadArgument(_))));
    }
    assert_eq!(ask(&Failures::new().link(label(2), label(0)), &[change(0, 2, Some(0.5))]), Ok(Some(2.0)));
}
