use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use proptest::prelude::*;
use serde_json::json;

use super::{both_ways, change, load, network, question, reached, what_if};
use crate::nodes::Node;
use crate::question::{Area, DistanceQuestion, ImpactQuestion, NearestQuestion, Place};
use crate::testing::{Arcs, Outage, cases};
use crate::{Edit, Network, Scheme, WhatIf};

/// The distance to each node that a way leads to from `start`.
fn distances(arcs: &Arcs, start: Node) -> BTreeMap<Node, f64> {
    let mut known = BTreeMap::from([(start, 0.0)]);
    let shorter = |known: &BTreeMap<Node, f64>| {
        arcs.iter().find_map(|((from, to), weight)| {
            Some((*to, known.get(from)? + weight)).filter(|(_, length)| known.get(to).is_none_or(|old| length < old))
        })
    };
    while let Some((node, length)) = shorter(&known) {
        known.insert(node, length);
    }
    known
}

fn reversed(arcs: &Arcs) -> Arcs {
    arcs.iter().map(|(&(from, to), &weight)| ((to, from), weight)).collect()
}

/// The `live` nodes outside the largest piece that is left of their strongly connected component.
fn split_off(before: &Arcs, after: &Arcs, live: &[Node]) -> Vec<String> {
    let component = |arcs: &Arcs, node| &reached(arcs, [node]) & &reached(&reversed(arcs), [node]);
    let pieces =
        BTreeMap::from_iter(live.iter().map(|&node| (node, &component(before, node) & &component(after, node))));
    let is_split_off = |&&node: &&Node| {
        let others = component(before, node).into_iter().rev().filter_map(|other| pieces.get(&other));
        others.max_by_key(|piece| (piece.len(), std::cmp::Reverse(piece.first()))) != Some(&pieces[&node])
    };
    live.iter().filter(is_split_off).map(Node::to_string).collect()
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn the_nearest_sites_and_the_steps_to_them_are_exact(seed: u64, size in 2..50_usize) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let graph = network.graph().unwrap();
        for _ in 0..6 {
            let outage = Outage::random(&mut rng, graph);
            let (mut arcs, from, count, inbound) = (outage.arcs(graph), rng.u32(..size as Node), rng.usize(1..11), rng.bool());
            let what_if = change(&mut rng, graph, &outage, &mut arcs, what_if(graph, &outage));
            let what_if = if rng.bool() { what_if.into_scenario() } else { what_if };
            let sites = Vec::from_iter((0..rng.usize(..30)).map(|_| rng.u32(..size as Node)));
            let (lengths, mut seen) = (distances(&if inbound { reversed(&arcs) } else { arcs }, from), BTreeSet::new());
            let open = sites.iter().filter(|site| seen.insert(**site) && !outage.nodes.contains(&from) && !outage.nodes.contains(site));
            let mut wanted = Vec::from_iter(open.filter_map(|site| Some((site.to_string(), *lengths.get(site)?))));
            wanted.sort_by(|one, other| one.1.total_cmp(&other.1));
            wanted.truncate(count);

            let asking: NearestQuestion = question(json!({"from": from, "to": sites, "count": count, "inbound": inbound}));
            let found = network.ask(&asking, &what_if).unwrap().nearest;
            prop_assert_eq!(&Vec::from_iter(found.into_iter().map(|site| (site.node, site.distance))), &wanted);
            for (site, length) in wanted.iter().filter(|_| !inbound) {
                let asking: DistanceQuestion = question(json!({"from": from, "to": site, "steps": true, "route": true}));
                let reply = network.ask(&asking, &what_if).unwrap();
                let steps = reply.steps.flatten().unwrap();
                prop_assert_eq!(steps.iter().map(|step| step.distance).sum::<f64>(), *length);
                prop_assert_eq!(Some(Vec::from_iter(steps.into_iter().flat_map(|step| step.links))), reply.route_links.flatten());
            }
        }
    }

    #[test]
    fn the_impact_is_what_the_failures_change(seed: u64, size in 2..20_usize) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let graph = network.graph().unwrap();
        let outage = Outage::random(&mut rng, graph);
        let (before, mut after) = (Outage::default().arcs(graph), outage.arcs(graph));
        let what_if = change(&mut rng, graph, &outage, &mut after, what_if(graph, &outage));
        let live = Vec::from_iter((0..size as Node).filter(|node| !outage.nodes.contains(node)));
        let reply = network.ask(&ImpactQuestion::default(), &what_if).unwrap();

        prop_assert_eq!(reply.cut_off.nodes, split_off(&both_ways(&before), &both_ways(&after), &live));
        prop_assert_eq!(reply.stranded.map(|harmed| harmed.nodes), graph.directed.then(|| split_off(&before, &after, &live)));
        let sources = || graph.supply.sources.iter().copied();
        let lost = &reached(&before, sources()) - &reached(&after, sources().filter(|node| live.contains(node)));
        let dark = Vec::from_iter(lost.iter().filter(|node| live.contains(node)).map(Node::to_string));
        prop_assert_eq!((reply.unsupplied.unwrap().nodes, reply.lost_load), (dark, Some(load(graph, lost))));
    }
}

#[test]
fn a_place_follows_failures_scenarios_and_edits() {
    let mut network = Network::read("examples/town.osm").unwrap();
    network.build([Scheme::Distance]).unwrap();
    let here = Place::new(52.006, 5.0122);
    let start = |network: &Network, what_if: &WhatIf| {
        network.ask(&DistanceQuestion::new(here, "44"), what_if).unwrap().snapped.unwrap().from
    };
    let closed = WhatIf::new().fail_nodes(here).into_scenario();
    let [usual, next] = [&WhatIf::new(), &closed].map(|what_if| start(&network, what_if));
    assert_eq!(BTreeSet::from([usual.as_str(), &next]), ["22", "23"].into());
    assert!(![&usual, &next].contains(&&start(&network, &closed.clone().fail_nodes(&next))));

    // The scenario's place now stands for the node that has moved there.
    let moved =
        Edit::new().set_node_attribute("11", "lat", Some("52.006")).set_node_attribute("11", "lon", Some("5.0122"));
    network.edit(&moved).unwrap();
    assert_eq!((start(&network, &WhatIf::new()), start(&network, &closed)), ("11".to_owned(), usual));
    network.edit(&Edit::new().remove_nodes(Area::circle(here, 250.0))).unwrap();
    assert_eq!(network.nodes().len(), 15);
}
