//! Adjacency and connectivity beside petgraph, which has the whole graph. Both sides look ids up.

use std::collections::HashMap;

use crate::Graph;
use fastrand::Rng;
use lacuna::Failures;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;

use crate::timing::{Run, timed};

pub fn compare(graph: &Graph) {
    let (ids, mut rng, mut peer) = (Vec::from_iter(graph.ids()), Rng::with_seed(3), DiGraph::<(), ()>::new());
    let nodes: HashMap<&str, NodeIndex> = ids.iter().map(|&id| (id, peer.add_node(()))).collect();
    let arcs = Vec::from_iter(graph.arcs().map(|(from, to, _)| (from as u32, to as u32)));
    peer.extend_with_edges(&arcs);
    println!("\n| question | Lacuna by id | petgraph |");

    let labels = graph.network.labeling("adjacency").expect("it is built");
    let label = |id: &str| labels.label(id).expect("a node");
    let pairs = Vec::from_iter((0..10_000).filter_map(|_| {
        let &(from, to) = rng.choice(&arcs)?;
        Some(
            [from as usize, if rng.bool() { to as usize } else { rng.usize(..ids.len()) }]
                .map(|node| ids[node].to_owned()),
        )
    }));
    let ours =
        Run::of(&pairs, |[from, to]| timed(|| lacuna::adjacent(&label(from), &label(to), &Failures::new()).ok()));
    let theirs = Run::of(&pairs, |[from, to]| timed(|| Some(peer.contains_edge(nodes[&**from], nodes[&**to]))));
    assert_eq!(ours.answers, theirs.answers);
    println!("| adjacency | {ours} | {theirs} |");

    let labels = graph.network.labeling("connectivity").expect("it is built");
    let outages = Vec::from_iter((0..250).map(|_| rng.choose_multiple(ids.iter().copied(), 4)));
    let ours = Run::of(&outages, |failed| {
        timed(|| {
            let failures = failed.iter().filter_map(|id| labels.label(id)).fold(Failures::new(), Failures::node);
            lacuna::connectivity(&[], &failures).expect("the labels decode").components as usize
        })
    });
    let theirs = Run::of(&outages, |failed| {
        timed(|| {
            let (failed, mut sets) = (Vec::from_iter(failed.iter().map(|id| nodes[id])), UnionFind::new(ids.len()));
            let ends = peer.raw_edges().iter().map(|edge| [edge.source(), edge.target()]);
            let live = ends.filter(|ends| !ends.iter().any(|end| failed.contains(end)));
            ids.len() - failed.len() - live.filter(|&[one, other]| sets.union(one, other)).count()
        })
    });
    assert_eq!(ours.answers, theirs.answers);
    println!("| components, with 4 failures | {ours} | {theirs} |");
}
