use super::RankQuestion;
use crate::{Network, Scheme, WhatIf};
use std::collections::BTreeMap;

use fastrand::Rng;
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::graph::Graph;
use crate::nodes::Node;
use crate::testing::{self, Outage, cases};

/// Floyd and Warshall's lengths in what survives `outage`; with `either_way`, whichever way the links lead.
fn lengths(graph: &Graph, outage: &Outage, either_way: bool) -> Vec<Vec<f64>> {
    let size = graph.node_count();
    let mut lengths = vec![vec![f64::INFINITY; size]; size];
    (0..size).filter(|&node| !outage.nodes.contains(&(node as Node))).for_each(|node| lengths[node][node] = 0.0);
    for (from, to, weight) in graph.arcs().filter(|arc| outage.spares(arc.0 as Node, arc.1 as Node)) {
        lengths[from][to] = weight;
        lengths[to][from] = if either_way { weight } else { lengths[to][from] };
    }
    for (via, from, to) in (0..size.pow(3)).map(|at| (at / size / size, at / size % size, at % size)) {
        lengths[from][to] = lengths[from][to].min(lengths[from][via] + lengths[via][to]);
    }
    lengths
}

fn outside(graph: &Graph, outage: &Outage) -> usize {
    let sizes =
        lengths(graph, outage, true).into_iter().map(|row| row.into_iter().filter(|length| length.is_finite()).count());
    let sizes = Vec::from_iter(sizes.filter(|&size| size > 0));
    sizes.len() - sizes.iter().max().unwrap_or(&0)
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn a_ranking_has_each_harmful_trial_with_its_harm(seed: u64, size in 4..14_usize, by_distance: bool) {
        let mut rng = Rng::with_seed(seed);
        let mut graph = testing::graph(&mut rng, size);
        graph.links.iter_mut().for_each(|link| link.weight = rng.u8(..5).into());
        let pairs = Vec::from_iter((0..3 * usize::from(by_distance)).map(|_| [rng.usize(..size), rng.usize(..size)]));
        let standing = Outage { nodes: vec![3], links: Vec::new() };
        let body = json!({"pairs": pairs,  "candidate_nodes": [2, 3], "candidate_links": [[1, 0]], "top": 999});
        let question: RankQuestion = serde_json::from_value(body).unwrap();
        let mut network = Network::new(Ok(graph.into()), Vec::new());
        network.build([Scheme::Connectivity, Scheme::Distance]).unwrap();
        let (reply, graph) = (network.ask(&question, &WhatIf::new().fail_nodes("3")).unwrap(), network.graph().unwrap());

        let nodes = (0..size as Node).filter(|&node| node != 3).map(|node| (vec![node], vec![]));
        let links = graph.linked_pairs().map(|[one, other]| (vec![], vec![[one.min(other), one.max(other)]]));
        let (mut wanted, before) = (BTreeMap::new(), lengths(graph, &standing, false));
        for (nodes, links) in nodes.chain(links).chain([(vec![2], vec![[0, 1]])]) {
            let (name, outage) = (json!([nodes, links]).to_string(), Outage { nodes: [&nodes[..], &[3]].concat(), links });
            let after = lengths(graph, &outage, false);
            let counted = pairs.iter().filter(|&&[from, to]| before[from][to].is_finite() && after[from][from] + after[to][to] == 0.0);
            let (cut, gains): (Vec<f64>, _) = counted.map(|&[from, to]| after[from][to] - before[from][to]).partition(|gain| gain.is_infinite());
            let cut = if by_distance { cut.len() } else { outside(graph, &outage).saturating_sub(outside(graph, &standing)) };
            wanted.extend(Some((name, (cut as u64, gains.iter().sum::<f64>()))).filter(|(_, harm)| *harm != (0, 0.0)));
        }
        let got = Vec::from_iter(reply.worst.iter().map(|outage| {
            let name = Value::from_iter([json!(outage.failed_nodes), json!(outage.failed_links)]).to_string().replace('"', "");
            (name, (outage.cut_off.or(outage.pairs_cut).unwrap(), outage.added_distance.unwrap_or(0.0)))
        }));
        prop_assert!(got.is_sorted_by(|one, other| one.1 >= other.1) && reply.harmful == got.len());
        prop_assert_eq!(BTreeMap::from_iter(got), wanted);
    }
}
