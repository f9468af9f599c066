//! Whole questions, by id, against brute force on graphs that have parallel links.

mod links;
mod places;
mod ranking;

use std::collections::BTreeSet;

use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{ChangedLink, Links};
use crate::graph::Graph;
use crate::nodes::Node;
use crate::testing::{self, Arcs, Outage};
use crate::{Network, Scheme, WhatIf};

/// A random network with small whole weights, so that sums are exact, and with its three usual labelings.
fn network(rng: &mut Rng, size: usize) -> Network {
    let mut graph = testing::graph(rng, size);
    graph.weights.fill_with(|| rng.u8(..5).into());
    let mut network = Network::new(Ok(graph.into()), Vec::new());
    network.build([Scheme::Adjacency, Scheme::Connectivity, Scheme::Distance]).unwrap();
    network
}

fn question<Q: DeserializeOwned>(body: Value) -> Q {
    serde_json::from_value(body).unwrap()
}

/// In these graphs a node's id is its number.
fn what_if(graph: &Graph, outage: &Outage) -> WhatIf {
    let pairs = outage.links.iter().map(|[one, other]| Links::between(one.to_string(), other.to_string()));
    let links = pairs.chain(outage.single_links.iter().map(|&link| Links::id(graph.table.id(link))));
    let what_if = outage.nodes.iter().fold(WhatIf::new(), |what_if, node| what_if.fail_nodes(node.to_string()));
    links.fold(what_if, WhatIf::fail_links)
}

/// Adds or removes the links between a few random pairs, in `arcs` and in `what_if`.
fn change(rng: &mut Rng, graph: &Graph, outage: &Outage, arcs: &mut Arcs, mut what_if: WhatIf) -> WhatIf {
    let (before, surviving) = (Outage::default().arcs(graph), outage.arcs(graph));
    for _ in 0..rng.usize(..3) {
        let [from, to] = [(); 2].map(|()| rng.u32(..graph.node_count() as Node));
        if from == to {
            continue;
        }
        let weight = Some(2.0).filter(|_| !graph.are_linked(from, to) || rng.bool());
        for way in [(from, to), (to, from)] {
            let have_failed = !outage.spares(from, to) || before.contains_key(&way) && !surviving.contains_key(&way);
            arcs.remove(&way);
            arcs.extend(weight.filter(|_| !have_failed).map(|weight| (way, weight)));
        }
        what_if = what_if.change(ChangedLink::new(from.to_string(), to.to_string(), weight));
    }
    what_if
}

fn reached(arcs: &Arcs, starts: impl IntoIterator<Item = Node>) -> BTreeSet<Node> {
    let mut reached = BTreeSet::from_iter(starts);
    while let Some(&(_, next)) = arcs.keys().find(|(from, to)| reached.contains(from) && !reached.contains(to)) {
        reached.insert(next);
    }
    reached
}

fn both_ways(arcs: &Arcs) -> Arcs {
    arcs.iter().flat_map(|(&(from, to), &weight)| [((from, to), weight), ((to, from), weight)]).collect()
}

fn load(graph: &Graph, nodes: impl IntoIterator<Item = Node>) -> f64 {
    let loads = graph.node_attributes.column("load").unwrap();
    nodes.into_iter().map(|node| loads[node as usize].1.text().parse::<f64>().unwrap()).sum()
}
