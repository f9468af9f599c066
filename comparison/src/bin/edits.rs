//! New weights for all links, beside RoutingKit's full customization; and a new weight for one.
//!
//! ```sh
//! cargo run --release --package lacuna-comparison --bin edits -- GRAPH [COORDINATES]
//! ```

#[path = "../../../benches/support/graph.rs"]
mod graph;
#[path = "../routingkit.rs"]
#[expect(dead_code, reason = "nothing fails here")]
mod routingkit;
#[path = "../timing.rs"]
#[expect(dead_code, reason = "no first question stands apart here")]
mod timing;

use std::error::Error;
use std::path::PathBuf;

use fastrand::Rng;
use graph::Graph;
use lacuna::question::{DistanceQuestion, Links};
use lacuna::{Edit, Scheme, WhatIf};
use routingkit::{Hierarchy, Router};
use timing::{Run, timed};

const ROUNDS: usize = 15;

fn main() -> Result<(), Box<dyn Error>> {
    let mut files = std::env::args_os().skip(1).map(PathBuf::from);
    let graph = Graph::read(&std::fs::read(files.next().ok_or("name a graph's file")?)?)?;
    let coordinates = files.next().as_deref().map(routingkit::coordinates).transpose()?;
    let (mut hierarchy, mut network) = (Hierarchy::new(&graph, coordinates), graph.network);
    network.build([Scheme::Distance])?;
    let (mut rng, ways) = (Rng::with_seed(1), if network.is_directed()? { 1 } else { 2 });
    let ids = Vec::from_iter(network.nodes().map(str::to_owned));
    let links = Vec::from_iter(network.links()?.map(|link| (link.id.to_string(), link.weight)));
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let weights = Vec::from_iter(links.iter().map(|(_, weight)| (weight * (1.0 + rng.f64())) as u32));
        let rows = String::from_iter(links.iter().zip(&weights).map(|((id, _), weight)| format!("{id},{weight}\n")));
        let edit = Edit::weights(format!("id,weight\n{rows}"));
        hierarchy.weights = weights.iter().flat_map(|&weight| std::iter::repeat_n(weight, ways)).collect();
        let ((edited, ours), (router, theirs)) = (timed(|| network.edit(&edit)), timed(|| Router::new(&hierarchy)));
        edited?;
        rounds.push([ours / theirs, ours, theirs]);
        let mut query = router.query();
        for [from, to] in (0..100).map(|_| [(); 2].map(|()| rng.usize(..ids.len()))) {
            let found = network.ask(&DistanceQuestion::new(&*ids[from], &*ids[to]), &WhatIf::new())?.distance;
            assert_eq!(found, routingkit::distance(&mut query, from as u32, to as u32));
        }
    }
    rounds.sort_by(|one, other| one[0].total_cmp(&other[0]));
    let [ratio, ours, theirs] = rounds[ROUNDS / 2];
    println!("every weight, the median of {ROUNDS}: Lacuna {ours:.3} s, RoutingKit {theirs:.3} s; {ratio:.1} times");

    let singles = Run::of(&rng.choose_multiple(&links, 500), |(id, weight)| {
        timed(|| network.edit(&Edit::new().set_weight(Links::id(id.as_str()), 2.0 * weight)))
    });
    println!("one weight, mean µs (99th percentile): {singles}");
    Ok(singles.answers.into_iter().collect::<Result<_, _>>()?)
}
