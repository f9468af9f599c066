//! Seeded random graphs and failures for the property tests.

mod author;
pub mod brute_force;
mod scattered;

use std::collections::{BTreeMap, BTreeSet};

pub use author::{Author, Forms};
use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};
pub use scattered::{dominating, independent};
use serde_json::json;

use crate::budget::Progress;
use crate::compiler::Query;
use crate::error::Error;
use crate::graph::{Graph, Relation};
use crate::import::{ImportOptions, Parallel};
use crate::label::LinkIndex;
use crate::label::build::PAGE_NODES;
use crate::logic::{Facts, LinksWithKinds};
use crate::nodes::Node;
use crate::scheme::build::Job;
use crate::{Failures, Labeling};

/// So many cases, the same on every run unless `PROPTEST_RNG_SEED` says otherwise.
pub fn cases(cases: u32) -> Config {
    let config = Config::default();
    let rng_seed = if config.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { config.rng_seed };
    Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 200, ..config }
}

pub type Arcs = BTreeMap<(Node, Node), f64>;
pub type Pairs = Vec<(usize, usize)>;

/// An undirected graph on the nodes `1..=size`, with no attributes; `links` count nodes from 0.
pub fn plain(size: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Graph {
    let lines: Vec<String> = links.into_iter().map(|(one, other)| format!("{} {}\n", one + 1, other + 1)).collect();
    Graph::read(format!("p tw {size} {}\n{}", lines.len(), lines.concat()).as_bytes()).unwrap()
}

/// A connected graph grown by twins and, `pendants` times in three, by pendant nodes. With none it
/// is a cograph, and with three a tree.
pub fn distance_hereditary(rng: &mut Rng, size: usize, pendants: u32) -> Pairs {
    let mut around: Vec<Vec<usize>> = vec![Vec::new()];
    for node in 1..size {
        let (model, is_pendant) = (rng.usize(..node), rng.u32(..3) < pendants);
        let mut own = if is_pendant { Vec::new() } else { around[model].clone() };
        if own.is_empty() || rng.bool() {
            own.push(model);
        }
        own.iter().for_each(|&other| around[other].push(node));
        around.push(own);
    }
    let pairs = around.into_iter().enumerate().flat_map(|(node, own)| own.into_iter().map(move |other| (node, other)));
    pairs.filter(|(node, other)| node < other).collect()
}

/// Random points on a line so many units `long`, linked where they are at most one unit apart.
pub fn unit_interval(rng: &mut Rng, size: usize, long: usize) -> Pairs {
    let points = Vec::from_iter((0..size).map(|_| rng.f64() * long as f64));
    let pairs = (0..size).flat_map(|one| (0..one).map(move |other| (one, other)));
    pairs.filter(|&(one, other)| (points[one] - points[other]).abs() <= 1.0).collect()
}

/// A connected graph of treewidth `k` at most. Each node is linked to most of an earlier bag, and takes one's place in it.
pub fn k_tree(rng: &mut Rng, size: usize, k: usize) -> Pairs {
    let (mut bags, mut pairs) = (vec![Vec::from_iter(0..k)], Vec::from_iter((1..k).map(|node| (node, 0))));
    for node in k..size {
        let mut bag = rng.choice(&bags).unwrap().clone();
        pairs.extend(bag.iter().filter(|&&other| other == bag[0] || rng.u8(..8) > 0).map(|&other| (node, other)));
        bag[rng.usize(..k)] = node;
        bags.push(bag);
    }
    pairs
}

pub fn grid(side: usize) -> Pairs {
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
    across.chain((side..side * side).map(|node| (node - side, node))).collect()
}

pub fn links(graph: &Graph) -> LinksWithKinds {
    Facts::new(graph, &Query::compile("true", graph).unwrap()).links
}

pub fn shape(rng: &mut Rng, size: usize) -> Pairs {
    let (side, hubs) = (rng.usize(1..=size.isqrt()), rng.usize(1..4).min(size));
    let mut random = |count: usize| Vec::from_iter((0..count).map(|_| (rng.usize(..size), rng.usize(..size))));
    let (sparse, dense) = (random(size), random(3 * size));
    match rng.u8(..7) {
        0 => sparse,
        1 => dense,
        2 => (1..size).map(|node| (node, rng.usize(..node))).collect(),
        3 => (1..size)
            .flat_map(|node| {
                [(node, node - usize::from(node % side > 0)), (node, node.checked_sub(side).unwrap_or(node))]
            })
            .collect(),
        4 => (0..2 * size).map(|node| (node / 2, rng.usize(..hubs))).chain(sparse.into_iter().take(size / 4)).collect(),
        5 => (0..size).flat_map(|node| [(node, (node + 1) % size), (node, 0)]).collect(),
        _ => distance_hereditary(rng, size.min(40), 1),
    }
}

/// A [`decorated`] graph of any family, with loops and parallel links in its file.
pub fn graph(rng: &mut Rng, size: usize) -> Graph {
    let pairs = shape(rng, size);
    decorated(rng, size, pairs)
}

/// A graph on `pairs`, directed or not. Every node has a `role` but the second, and every link a
/// `speed`; the first two nodes are always linked. A pair may have parallel links, and the first node is a source.
/// It has the relations `spare` of two places and `serves` of three, whose members are mostly near each other in number.
pub fn decorated(rng: &mut Rng, size: usize, pairs: Pairs) -> Graph {
    let palettes: [&[f64]; 7] = [
        &[1.0],
        &[0.0, 0.0, 1.0, 2.0],
        &[3.0, 17.0, 255.0, 256.0, 999.0],
        &[0.1, 0.25, 7.125],
        &[1.0, 3e9, 4e12],
        &[1.0 / 3.0, 1e-12, 2.5],
        &[1.0, 1e18, 1e30],
    ];
    let (directed, palette) = (rng.bool(), *rng.choice(&palettes).unwrap());
    let mut links = Vec::new();
    let pairs = pairs.into_iter().chain([(0, 1 % size)]);
    let most_circuits = rng.usize(1..=3);
    for (one, other) in Vec::from_iter(pairs.flat_map(|pair| vec![pair; rng.usize(1..=most_circuits)])) {
        let ways = [[one, other], [other, one]];
        let chosen = if directed { rng.choice([0..1, 1..2, 0..2, 0..2]).unwrap() } else { 0..1 };
        for [source, target] in &ways[chosen] {
            links.push(json!({"source": source, "target": target, "weight": rng.choice(palette), "speed": rng.choice([1, 10])}));
        }
    }
    let node = |id: usize| {
        let role = rng.choice(["core", "access"]).filter(|_| id != 1);
        json!({"id": id, "role": role, "feeds": id == 0 || rng.u8(..12) == 0, "load": rng.choice([0.0, 1.0, 2.5, 40.0, -3.0])})
    };
    let document = json!({"directed": directed, "nodes": Vec::from_iter((0..size).map(node)), "links": links});
    let (sources, load) = (Some("feeds = true".into()), Some("load".into()));
    let options = ImportOptions { sources, load, parallel: Some(Parallel::Keep), ..ImportOptions::default() };
    let (mut graph, mut rng) =
        (crate::import::import(document.to_string().as_bytes(), None, &options).unwrap().graph, rng.clone());
    for (name, places) in [("spare", 2), ("serves", 3)] {
        let tuple = |_| {
            let (first, spread) = (rng.usize(..size), rng.choice([2, 3, 3, size]).unwrap());
            Vec::from_iter((0..places).map(|_| ((first + rng.usize(..spread)) % size).to_string()))
        };
        let cells = BTreeSet::from_iter((0..size.min(12) / 2).map(tuple)).into_iter().flatten().collect();
        graph.relations.insert(name.to_owned(), Relation { columns: vec!["place".to_owned(); places], cells }.into());
    }
    graph
}

/// Runs a build with room for any label. Even a small graph gets several tiles here, and leaf cells, of any size.
pub fn build<T>(graph: &Graph, run: impl FnOnce(Job<'_>) -> T) -> T {
    let (tile_nodes, cell_nodes) = ([1, 5, 30][graph.node_count() % 3], Some([0, 3, 16, 64][graph.node_count() % 4]));
    let tile_nodes = if graph.node_count() < 200 { tile_nodes } else { PAGE_NODES };
    run(Job { tile_nodes, cell_nodes, ..Job::new(graph, usize::MAX, &Progress::default()) })
}

/// Failed nodes and links, by number.
#[derive(Clone, Debug, Default)]
pub struct Outage {
    pub nodes: Vec<Node>,
    /// All links between two nodes.
    pub links: Vec<[Node; 2]>,
    pub single_links: Vec<LinkIndex>,
}

impl Outage {
    /// None, a few, or as many as there are nodes, with repeats.
    pub fn random(rng: &mut Rng, graph: &Graph) -> Self {
        let size = graph.node_count();
        let [nodes, links, single_links] = [(); 3].map(|()| rng.choice([0, 0, 1, 2, size / 4, size]).unwrap());
        let nodes = (0..nodes).map(|_| rng.u32(..size as Node)).collect();
        let link =
            |_| rng.choice(&graph.table.ends).map(|&[from, to]| if rng.bool() { [from, to] } else { [to, from] });
        let links = (0..links).filter_map(link).collect();
        let single_links = (0..single_links).filter_map(|_| rng.choice(0..graph.table.len() as LinkIndex)).collect();
        Self { nodes, links, single_links }
    }

    pub fn labelled<'a>(&self, labeling: &'a Labeling) -> Failures<'a> {
        let failures =
            self.nodes.iter().fold(Failures::new(), |failures, &node| failures.node(labeling.label_of(node)));
        let failures = self
            .links
            .iter()
            .fold(failures, |failures, &[one, other]| failures.link(labeling.label_of(one), labeling.label_of(other)));
        self.single_links
            .iter()
            .fold(failures, |failures, &link| failures.single_link(labeling.link_label_of(link).unwrap()))
    }

    /// Whether each link of `graph` survives.
    pub fn kept(&self, graph: &Graph) -> Vec<bool> {
        let is_kept =
            |(link, &[from, to]): (LinkIndex, &[Node; 2])| self.spares(from, to) && !self.single_links.contains(&link);
        (0..).zip(&graph.table.ends).map(is_kept).collect()
    }

    /// The least weight of the surviving links from one node to another.
    pub fn arcs(&self, graph: &Graph) -> Arcs {
        let mut arcs = Arcs::new();
        for (link, _) in graph.links().zip(self.kept(graph)).filter(|(_, is_kept)| *is_kept) {
            for &way in &[(link.from, link.to), (link.to, link.from)][..if graph.directed { 1 } else { 2 }] {
                arcs.entry(way).and_modify(|weight| *weight = weight.min(link.weight)).or_insert(link.weight);
            }
        }
        arcs
    }

    /// A copy of what survives.
    pub fn applied(&self, graph: &Graph) -> Graph {
        let live = Vec::from_iter((0..graph.node_count() as Node).map(|node| !self.nodes.contains(&node)));
        graph.retaining(&live, &self.kept(graph))
    }

    /// Whether both nodes survive, and their links have not failed all at once.
    pub fn spares(&self, from: Node, to: Node) -> bool {
        [[from, to], [to, from]].iter().all(|way| !self.nodes.contains(&way[0]) && !self.links.contains(way))
    }
}

impl Graph {
    /// Each way in which a link can be travelled, as `(from, to, weight)`, where a node is its
    /// position in [`Graph::ids`]. An undirected link comes twice.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.links().flat_map(|link| {
            let (from, to) = (link.from as usize, link.to as usize);
            std::iter::once((from, to, link.weight)).chain((!self.directed).then_some((to, from, link.weight)))
        })
    }

    /// Reads a file with the default options.
    pub fn read(file: &[u8]) -> Result<Self, Error> {
        crate::import::import(file, None, &Default::default()).map(|imported| imported.graph)
    }
}
