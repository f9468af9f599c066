//! Times N-1 rankings beside the build of the labels, and beside petgraph's components run once for each outage.
//!
//! ```sh
//! cargo run --release --package lacuna-comparison --bin ranking -- FILE…
//! ```

use std::collections::HashMap;
use std::time::Instant;

use fastrand::Rng;
use lacuna::question::{By, Nodes, RankQuestion};
use lacuna::{Error, Network, Scheme, WhatIf};
use petgraph::unionfind::UnionFind;

/// How many random outages petgraph is timed on. Its time for all of them is their mean times their number.
const SAMPLE: usize = 200;

/// What `work` gives, and the least seconds of three runs.
fn best<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    let runs = (0..3).map(|_| {
        let started = Instant::now();
        (work(), started.elapsed().as_secs_f64())
    });
    runs.min_by(|one, other| one.1.total_cmp(&other.1)).expect("there are runs")
}

/// The size of the component of each of the nodes, once those that have `failed` and the link `failed_link` are gone.
fn component_sizes(nodes: usize, links: &[[usize; 2]], failed: Option<usize>, failed_link: Option<usize>) -> Vec<u64> {
    let (mut sets, mut sizes) = (UnionFind::new(nodes), vec![0; nodes]);
    for (link, &[one, other]) in links.iter().enumerate() {
        if Some(link) != failed_link && Some(one) != failed && Some(other) != failed {
            sets.union(one, other);
        }
    }
    let roots = sets.into_labeling();
    roots.iter().for_each(|&root| sizes[root] += 1);
    roots.into_iter().map(|root| sizes[root]).collect()
}

fn compare(path: &str) -> Result<(), Error> {
    let mut options = lacuna::ImportOptions::default();
    options.directed = Some(false);
    let file = std::fs::read(path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"));
    let mut network = Network::from_bytes(&file, None, &options)?;
    let (built, build) = best(|| network.build([Scheme::Adjacency, Scheme::Connectivity, Scheme::Distance]));
    built?;

    let numbers = HashMap::<_, _>::from_iter(network.nodes().zip(0..));
    let links = Vec::from_iter(network.links()?.map(|link| [numbers[link.from], numbers[link.to]]));
    let (nodes, mut rng) = (numbers.len(), Rng::with_seed(1));
    let ((), sample) = best(|| {
        for outage in (0..SAMPLE).map(|_| rng.usize(..nodes + links.len())) {
            std::hint::black_box(component_sizes(nodes, &links, Some(outage), outage.checked_sub(nodes)));
        }
    });

    for (name, by) in [("cut_off", By::CutOff), ("stranded", By::Stranded), ("supply", By::Supply)] {
        let mut question = RankQuestion::default();
        question.by = Some(by);
        question.sources.extend(network.nodes().take(usize::from(by == By::Supply)).map(Nodes::from));
        let (reply, ours) = best(|| network.ask(&question, &WhatIf::new()));
        let reply = reply?;
        for outage in reply.worst.iter().filter(|_| by == By::CutOff) {
            let [node] = &outage.failed_nodes[..] else { continue };
            let node = numbers[node.as_str()];
            let [before, after] = [None, Some(node)].map(|failed| component_sizes(nodes, &links, failed, None));
            let pieces = links.iter().filter(|ends| ends.contains(&node)).flatten().map(|&end| after[end]);
            assert_eq!(outage.cut_off, pieces.max().map(|largest| before[node] - 1 - largest));
        }
        let theirs = sample / SAMPLE as f64 * reply.tried as f64;
        let (tried, of_build, ratio) = (reply.tried, ours / build, theirs / ours);
        println!("| {path} | {name} | {tried} | {:.2} ms | {of_build:.3} | {theirs:.3} s | {ratio:.0} |", 1e3 * ours);
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    println!("| graph | by | outages | ranking | of the labels' build | petgraph | ratio |");
    std::env::args().skip(1).try_for_each(|path| compare(&path))
}
