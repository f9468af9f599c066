use std::collections::BTreeSet;

use fastrand::Rng;
use proptest::prelude::*;
use serde_json::json;

use super::{both_ways, change, load, network, question, reached, what_if};
use crate::label::LinkIndex;
use crate::nodes::Node;
use crate::question::{
    AdjacencyQuestion, ConnectivityQuestion, CutQuestion, DistanceQuestion, Links, LinksQuestion, SupplyQuestion,
};
use crate::testing::{Outage, cases};
use crate::{Failures, Label, LinkLabel, WhatIf};

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn supply_is_exact(seed: u64, size in 2..90_usize) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let (graph, all) = (network.graph().unwrap(), Vec::from_iter(0..size as Node));
        for _ in 0..4 {
            let outage = Outage::random(&mut rng, graph);
            let (mut arcs, more) = (outage.arcs(graph), Vec::from_iter((0..rng.usize(..3)).map(|_| rng.u32(..size as Node))));
            let what_if = change(&mut rng, graph, &outage, &mut arcs, what_if(graph, &outage));
            let (failed, live): (Vec<Node>, Vec<Node>) = all.iter().partition(|node| outage.nodes.contains(node));
            let supplied = reached(&arcs, graph.supply.sources.iter().chain(&more).copied().filter(|node| live.contains(node)));
            let dark = Vec::from_iter(live.iter().copied().filter(|node| !supplied.contains(node)));

            // With no node asked about, closed regions must answer for themselves.
            let asked = if rng.bool() { &all[..] } else { &[] };
            let asking: SupplyQuestion = question(json!({"sources": more, "nodes": asked, "list": true}));
            let reply = network.ask(&asking, &what_if).unwrap();
            prop_assert_eq!(reply.supplied, Vec::from_iter(asked.iter().map(|node| live.contains(node).then(|| supplied.contains(node)))));
            prop_assert_eq!((reply.unsupplied_load, reply.failed_load), (load(graph, dark.clone()), load(graph, failed)));
            prop_assert_eq!(reply.unsupplied as usize, dark.len());
            prop_assert_eq!(reply.list.unwrap(), Vec::from_iter(dark.iter().map(Node::to_string)));
        }
    }

    #[test]
    fn supply_is_decoded_from_the_bytes_of_labels_alone(seed: u64, size in 2..90_usize) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let (graph, labeling) = (network.graph().unwrap(), network.labeling("connectivity").unwrap());
        let outage = Outage { nodes: Vec::new(), links: Vec::new(), ..Outage::random(&mut rng, graph) };
        let links = Vec::from_iter(outage.single_links.iter().map(|&link| labeling.link_label(&graph.table.id(link)).unwrap().to_bytes()));
        let failures = links.iter().fold(Failures::new(), |failures, bytes| failures.single_link(LinkLabel::parse(bytes).unwrap()));
        let asked = labeling.label_of(1).to_bytes();
        let found = crate::supply(&[Label::parse(&asked).unwrap()], &[], &failures);
        prop_assert_eq!(found.is_err(), graph.directed);
        if let Ok(found) = found {
            let supplied = reached(&outage.arcs(graph), graph.supply.sources.clone());
            prop_assert_eq!((found.unsupplied as usize, found.supplied), (size - supplied.len(), vec![Some(supplied.contains(&1))]));
        }
    }

    #[test]
    fn adjacency_and_connectivity_take_changes(seed: u64, size in 2..20_usize) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let graph = network.graph().unwrap();
        let outage = Outage::random(&mut rng, graph);
        let mut arcs = outage.arcs(graph);
        let what_if = change(&mut rng, graph, &outage, &mut arcs, what_if(graph, &outage));
        for from in 0..size as Node {
            for to in 0..size as Node {
                let asking: AdjacencyQuestion = question(json!({"from": from, "to": to}));
                prop_assert_eq!(network.ask(&asking, &what_if).unwrap().adjacent, arcs.contains_key(&(from, to)));
            }
            let asking: ConnectivityQuestion = question(json!({"nodes": [from]}));
            let wanted = (!outage.nodes.contains(&from)).then(|| reached(&both_ways(&arcs), [from]).len());
            prop_assert_eq!(json!(network.ask(&asking, &what_if).unwrap())["nodes"][0]["size"].clone(), json!(wanted));
        }
    }

    #[test]
    fn the_links_of_a_route_survive_and_add_up_to_its_length(seed: u64, size in 2..60_usize) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let graph = network.graph().unwrap();
        let outage = Outage::random(&mut rng, graph);
        let (kept, what_if) = (outage.kept(graph), what_if(graph, &outage));
        for to in 0..size {
            let reply = network.ask(&question::<DistanceQuestion>(json!({"from": 0, "to": to, "route": true})), &what_if).unwrap();
            let Some(length) = reply.distance else { continue };
            let reply = json!(reply);
            let [route, links] = ["route", "route_links"].map(|field| question::<Vec<String>>(reply[field].clone()));
            let links = Vec::from_iter(links.iter().map(|id| graph.table.find(id).unwrap() as usize));
            prop_assert_eq!((links.len() + 1, links.iter().map(|&link| graph.weights[link]).sum::<f64>()), (route.len(), length));
            for (step, &link) in route.windows(2).zip(&links) {
                let [from, to] = graph.table.ends[link].map(|end| end.to_string());
                prop_assert!(kept[link] && (step == [from.clone(), to.clone()] || !graph.directed && step == [to, from]));
            }
        }
    }

    #[test]
    fn a_cut_of_links_separates_and_is_as_large_as_its_paths_are_many(seed: u64, size in 2..40_usize) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let (graph, to) = (network.graph().unwrap(), rng.u32(1..size as Node));
        let mut outage = Outage { nodes: Vec::new(), ..Outage::random(&mut rng, graph) };
        let reply = network.ask(&question::<CutQuestion>(json!({"from": 0, "to": to, "of": "links"})), &what_if(graph, &outage)).unwrap();
        let mut unused = outage.kept(graph);
        for step in reply.paths.iter().flat_map(|path| path.windows(2)) {
            let [from, to] = [&step[0], &step[1]].map(|id| id.parse::<Node>().unwrap());
            let ends = if graph.directed { [from, to] } else { [from.min(to), from.max(to)] };
            prop_assert!(graph.table.with_ends(ends).any(|link| std::mem::take(&mut unused[link as usize])));
        }
        outage.single_links.extend(reply.cut.iter().map(|id| graph.table.find(id).unwrap()));
        prop_assert!(reply.cut.len() == reply.paths.len() && !reached(&outage.arcs(graph), [0]).contains(&to));
    }

    #[test]
    fn a_selector_fails_the_links_that_it_lists(seed: u64, size in 2..40_usize) {
        let network = network(&mut Rng::with_seed(seed), size);
        let (graph, test) = (network.graph().unwrap(), r#"speed in (1, 2) and not id = "1""#);
        let slow = graph.link_attributes.column("speed").unwrap().iter().filter(|(_, speed)| speed.text() == "1");
        let slow: Vec<LinkIndex> = slow.map(|(link, _)| *link).filter(|&link| graph.table.id(link) != "1").collect();
        let listed = network.ask(&question::<LinksQuestion>(json!({"where": test, "limit": 1000})), &WhatIf::new()).unwrap();
        prop_assert_eq!(BTreeSet::from_iter(listed.links.iter().map(|link| graph.table.find(&link.id).unwrap())), BTreeSet::from_iter(slow.clone()));

        let asking: SupplyQuestion = question(json!({"list": true}));
        match network.ask(&asking, &WhatIf::new().fail_links(Links::matching(test))) {
            Err(error) => prop_assert!(slow.is_empty() && error.code() == crate::Code::UnknownLink),
            Ok(reply) => prop_assert_eq!(reply, network.ask(&asking, &what_if(graph, &Outage { single_links: slow, ..Outage::default() })).unwrap()),
        }
    }
}
