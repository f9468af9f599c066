use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use proptest::prelude::*;
use serde_json::json;

use super::{both_ways, load, network, question, reached, what_if};
use crate::graph::Graph;
use crate::label::LinkIndex;
use crate::nodes::Node;
use crate::question::RankQuestion;
use crate::testing::{Arcs, Outage, cases};

/// The nodes and the links of an outage.
type Members = (BTreeSet<Node>, BTreeSet<LinkIndex>);

/// A count or a load, and then a length.
type Harm = (f64, f64);

/// Each link, with one opposite link in a directed graph.
fn circuits(graph: &Graph) -> BTreeSet<BTreeSet<LinkIndex>> {
    let circuit = |(link, &[from, to]): (LinkIndex, &[Node; 2])| {
        let position = link - graph.table.with_ends([from, to]).start;
        graph.table.with_ends([to, from]).nth(position as usize).into_iter().chain([link]).collect()
    };
    (0..).zip(&graph.table.ends).map(circuit).collect()
}

fn strong_components(graph: &Graph, outage: &Outage, arcs: &Arcs) -> BTreeSet<BTreeSet<Node>> {
    let live = (0..graph.node_count() as Node).filter(|node| !outage.nodes.contains(node));
    let onward = BTreeMap::from_iter(live.map(|node| (node, reached(arcs, [node]))));
    onward
        .iter()
        .map(|(node, all)| all.iter().copied().filter(|other| onward[other].contains(node)).collect())
        .collect()
}

fn length(graph: &Graph, outage: &Outage, [from, to]: [Node; 2]) -> f64 {
    let (mut lengths, arcs) = (vec![f64::INFINITY; graph.node_count()], outage.arcs(graph));
    lengths[from as usize] = 0.0;
    for (&(from, to), weight) in (0..graph.node_count()).flat_map(|_| &arcs) {
        lengths[to as usize] = lengths[to as usize].min(lengths[from as usize] + weight);
    }
    lengths[to as usize]
}

/// What `members` add to the `standing` failures.
fn harm(graph: &Graph, by: &str, pairs: &[[Node; 2]], standing: &Outage, members: &Members) -> Harm {
    let mut outage = standing.clone();
    outage.nodes.extend(&members.0);
    outage.single_links.extend(&members.1);
    match by {
        "supply" => {
            let supplied = |outage: &Outage| {
                let sources = graph.supply.sources.iter().copied().filter(|node| !outage.nodes.contains(node));
                load(graph, reached(&outage.arcs(graph), sources))
            };
            (supplied(standing) - supplied(&outage), 0.0)
        }
        "distance" => {
            let counted = pairs.iter().filter(|pair| !pair.iter().any(|end| outage.nodes.contains(end)));
            let lengths = counted.map(|&pair| [standing, &outage].map(|outage| length(graph, outage, pair)));
            let gains = lengths.filter(|[before, _]| before.is_finite()).map(|[before, after]| after - before);
            let (cut, gains): (Vec<f64>, _) = gains.partition(|gain| gain.is_infinite());
            (cut.len() as f64, gains.iter().sum::<f64>() + 0.0)
        }
        _ => {
            let [before, after] = [standing, &outage].map(|outage| {
                let arcs = outage.arcs(graph);
                strong_components(graph, outage, &if by == "stranded" { arcs } else { both_ways(&arcs) })
            });
            let outside = before.iter().map(|component| {
                let pieces = after.iter().filter(|piece| piece.is_subset(component)).map(BTreeSet::len);
                pieces.clone().sum::<usize>() - pieces.max().unwrap_or(0)
            });
            (outside.sum::<usize>() as f64, 0.0)
        }
    }
}

proptest! {
    #![proptest_config(cases(160))]

    #[test]
    fn a_ranking_has_each_harmful_outage_with_its_harm(
        seed: u64,
        size in 3..8_usize,
        by in proptest::sample::select(&["cut_off", "stranded", "supply", "distance"]),
        all_pairs: bool,
    ) {
        let mut rng = Rng::with_seed(seed);
        let network = network(&mut rng, size);
        let graph = network.graph().unwrap();
        let standing = Outage { nodes: vec![2; rng.usize(..2)], links: Vec::new(), single_links: vec![0; rng.usize(..2)] };
        let pairs = Vec::from_iter((0..3 * usize::from(by == "distance")).map(|_| [(); 2].map(|()| rng.u32(..size as Node))));
        let asking: RankQuestion = question(json!({
            "by": by, "pairs": pairs, "link_groups": "speed", "node_groups": "role", "top": 99_999,
            "doubles": all_pairs.then_some("all"), "candidate_nodes": [1, 2], "candidate_links": [[1, 0]],
        }));
        let reply = network.ask(&asking, &what_if(graph, &standing)).unwrap();

        let (kept, harm) = (standing.kept(graph), |members: &Members| harm(graph, by, &pairs, &standing, members));
        let surviving = |(mut nodes, mut links): Members| {
            nodes.retain(|node| !standing.nodes.contains(node));
            links.retain(|&link| kept[link as usize]);
            (nodes, links)
        };
        let nodes = (0..size as Node).map(|node| ([node].into(), [].into()));
        let singles = nodes.chain(circuits(graph).into_iter().map(|links| ([].into(), links))).map(surviving);
        let singles = Vec::from_iter(singles.filter(|members| *members != Members::default()));
        let mut wanted = BTreeMap::from_iter(singles.iter().map(|members| ((None, members.clone()), harm(members))));
        let is_paired = |(nodes, links): &&Members| {
            all_pairs || nodes.contains(&1) || nodes.contains(&2) || links.iter().any(|&link| graph.table.ends[link as usize].iter().all(|&end| end < 2))
        };
        let paired = Vec::from_iter(singles.iter().filter(is_paired));
        for (one, other) in paired.iter().enumerate().flat_map(|(at, one)| paired[..at].iter().map(move |other| (*one, *other))) {
            let (both, [first, second]) = ((&one.0 | &other.0, &one.1 | &other.1), [one, other].map(|members| wanted[&(None, members.clone())]));
            let together = harm(&both);
            wanted.extend((together > (first.0 + second.0, first.1 + second.1)).then_some(((None, both), together)));
        }
        let mut groups = BTreeMap::<String, Members>::new();
        for (node, role) in graph.node_attributes.column("role").unwrap() {
            groups.entry(role.text().into()).or_default().0.insert(*node);
        }
        for (link, speed) in graph.link_attributes.column("speed").unwrap() {
            groups.entry(speed.text().into()).or_default().1.insert(*link);
        }
        wanted.extend(groups.into_iter().map(|(name, members)| ((Some(name), surviving(members.clone())), harm(&members))));
        wanted.retain(|_, harm| *harm > (0.0, 0.0));

        let got = Vec::from_iter(reply.worst.iter().map(|outage| {
            let nodes = outage.failed_nodes.iter().map(|id| id.parse().unwrap()).collect();
            let links = outage.link_ids.iter().map(|id| graph.table.find(id).unwrap()).collect();
            let amount = outage.lost_load.or(outage.cut_off.or(outage.stranded).or(outage.pairs_cut).map(|count| count as f64));
            ((outage.group.clone(), surviving((nodes, links))), (amount.unwrap(), outage.added_distance.unwrap_or(0.0)))
        }));
        prop_assert!(got.is_sorted_by(|one, other| one.1 >= other.1) && reply.harmful == got.len());
        prop_assert_eq!((got.len(), BTreeMap::from_iter(got)), (wanted.len(), wanted));
    }
}
