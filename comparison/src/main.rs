//! Lacuna beside RoutingKit, fast_paths, Dijkstra's search and petgraph, on the same questions in one run.
//!
//! ```sh
//! cargo run --release --package lacuna-comparison -- GRAPH [--coordinates FILE] [--plot FILE]
//! ```

#[path = "../../benches/network/dijkstra.rs"]
#[expect(dead_code, reason = "routes come from RoutingKit here")]
mod dijkstra;
mod distances;
#[path = "../../benches/support/graph.rs"]
mod graph;
mod links;
mod others;
mod plot;
mod routingkit;
mod standing;
mod timing;

use std::error::Error;
use std::path::PathBuf;

use clap::Parser;
use graph::Graph;
use lacuna::{LabelingOptions, Scheme};
use timing::timed;

#[derive(Parser)]
struct Options {
    /// A graph with whole weights, in any format that Lacuna reads
    graph: PathBuf,
    /// DIMACS coordinates for RoutingKit's inertial order. Without them it gets METIS's order
    #[arg(long)]
    coordinates: Option<PathBuf>,
    /// Where to draw the times, as SVG
    #[arg(long)]
    plot: Option<PathBuf>,
}

fn unlimited(scheme: Scheme) -> LabelingOptions {
    let mut options = LabelingOptions::from(scheme);
    options.max_label_bytes = usize::MAX;
    options
}

fn main() -> Result<(), Box<dyn Error>> {
    let options = Options::parse();
    let mut graph = Graph::read(&std::fs::read(&options.graph)?)?;
    if graph.arcs().any(|(.., weight)| weight.fract() != 0.0 || weight > 1e9) {
        return Err("RoutingKit and fast_paths take only whole weights of moderate size".into());
    }
    println!("{}: {} nodes", options.graph.display(), graph.ids().len());

    let (built, ours) = timed(|| graph.network.build([unlimited(Scheme::Distance)]));
    built?;
    graph.network.build([Scheme::Adjacency, Scheme::Connectivity].map(unlimited))?;
    let labels = graph.network.labeling("distance")?;
    let coordinates = options.coordinates.as_deref().map(routingkit::coordinates).transpose()?;
    let (hierarchy, contraction) = timed(|| routingkit::Hierarchy::new(&graph, coordinates));
    let (mut router, customization) = timed(|| routingkit::Router::new(&hierarchy));
    println!("build: Lacuna {ours:.3} s, RoutingKit {:.3} s", contraction + customization);

    standing::compare(&graph, labels, &mut router);
    let rows = distances::compare(&graph, labels, &mut router);
    links::compare(&graph, labels, &mut router);
    distances::compare_matrices(&graph, labels, &mut router);
    others::compare(&graph);
    options.plot.map_or(Ok(()), |path| plot::draw(&path, &rows))
}
