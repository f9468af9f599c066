//! Closures that stand for many questions. Each side's time includes closing, and RoutingKit's also opening again.

use std::collections::VecDeque;

use fastrand::Rng;
use indexmap::IndexSet;
use lacuna::{Failures, Labeling, Scenario};

use crate::Graph;
use crate::routingkit::Router;
use crate::timing::{Run, timed};

const QUESTIONS: usize = 5000;
const ROUNDS: usize = 5;
const SIDE: usize = 1000;

/// The first so many nodes that a breadth-first search from `centre` meets.
fn area(graph: &Graph, centre: u32, size: usize) -> Vec<u32> {
    let mut onward = vec![Vec::new(); graph.ids().len()];
    graph.arcs().for_each(|(from, to, _)| onward[from].push(to as u32));
    let (mut met, mut queue) = (IndexSet::from([centre]), VecDeque::from([centre]));
    while let Some(node) = queue.pop_front().filter(|_| met.len() < size) {
        queue.extend(onward[node as usize].iter().filter(|&&next| met.insert(next)));
    }
    met.into_iter().take(size).collect()
}

/// So many random nodes that have not `failed`.
fn survivors(rng: &mut Rng, graph: &Graph, failed: &[u32], count: usize) -> Vec<u32> {
    let nodes = std::iter::repeat_with(|| rng.u32(..graph.ids().len() as u32));
    nodes.filter(|node| !failed.contains(node)).take(count).collect()
}

pub fn compare(graph: &Graph, labeling: &Labeling, router: &mut Router<'_>) {
    let (ids, mut rng) = (Vec::from_iter(graph.ids()), Rng::with_seed(4));
    let names = |nodes: &[u32]| Vec::from_iter(nodes.iter().map(|&node| ids[node as usize].to_owned()));
    let label = |id: &String| labeling.label(id).expect("a label for each node");
    let failures = |failed: &[String]| failed.iter().map(label).fold(Failures::new(), Failures::node);

    println!(
        "\n| closed for {QUESTIONS} questions, µs each | Lacuna by id | its first round | RoutingKit | RoutingKit / by id |"
    );
    for (count, is_area) in
        [(16, false), (256, false), (2000, true)].into_iter().filter(|(count, _)| 8 * count <= ids.len())
    {
        let rounds = Vec::from_iter((0..ROUNDS).map(|_| {
            let failed = survivors(&mut rng, graph, &[], count);
            let failed = if is_area { area(graph, failed[0], count) } else { failed };
            (survivors(&mut rng, graph, &failed, 2 * QUESTIONS), failed)
        }));
        let ours = Run::of(&rounds, |(ends, failed)| {
            let (ends, failed) = (names(ends), names(failed));
            timed(|| {
                let scenario = Scenario::new(failures(&failed));
                let ask =
                    |[from, to]: &[String; 2]| lacuna::distance(&label(from), &label(to), &scenario.failures(), &[]);
                ends.as_chunks().0.iter().map(ask).collect::<Result<Vec<_>, _>>().expect("the labels decode")
            })
        });
        let theirs = Run::of(&rounds, |(ends, failed)| router.distances(ends.as_chunks().0, failed));
        assert!(ours.answers == theirs.answers, "the answers differ with {count} closed");
        let [mean, first, peer] = [ours.mean, ours.first, theirs.mean].map(|micros| micros / QUESTIONS as f64);
        let place = if is_area { "an area of " } else { "" };
        println!("| {place}{count} | {mean:.1} | {first:.1} | {peer:.1} | {:.1} |", peer / mean);
    }

    if ids.len() >= 2 * SIDE {
        let rounds = Vec::from_iter((0..ROUNDS).map(|_| {
            let failed = survivors(&mut rng, graph, &[], 16);
            [survivors(&mut rng, graph, &failed, SIDE), survivors(&mut rng, graph, &failed, SIDE), failed]
        }));
        let ours = Run::of(&rounds, |nodes| {
            let [from, to, failed] = nodes.each_ref().map(|nodes| names(nodes));
            let labels = |ids: &[String]| Vec::from_iter(ids.iter().map(label));
            timed(|| {
                lacuna::distance_matrix(&labels(&from), &labels(&to), &failures(&failed), &[])
                    .expect("the labels decode")
            })
        });
        let theirs = Run::of(&rounds, |[from, to, failed]| router.matrix(from, to, failed));
        assert!(ours.answers == theirs.answers, "the large matrices differ");
        let [mean, first, peer] = [ours.mean, ours.first, theirs.mean].map(|micros| micros / (SIDE * SIDE) as f64);
        println!("| 16, a cell of {SIDE} × {SIDE} | {mean:.3} | {first:.3} | {peer:.3} | {:.1} |", peer / mean);
    }
}
