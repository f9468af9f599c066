//! What snapping adds to a distance, and `nearest` beside a Dijkstra search that stops at the first site.
//!
//! ```sh
//! cargo bench --bench places -- GRAPH [COORDINATES]
//! ```

#[path = "support/graph.rs"]
mod graph;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::error::Error;
use std::time::Instant;

use fastrand::Rng;
use graph::Graph;
use lacuna::question::{Area, Attribute, DistanceQuestion, NearestQuestion, NodeRef, Nodes, NodesQuestion, Place};
use lacuna::{Edit, Network, Scheme, WhatIf};

const QUESTIONS: usize = 2_000;

/// The peer, on flat arrays, with scratch space that is reset only where it was touched.
struct Dijkstra {
    starts: Vec<usize>,
    arcs: Vec<(u32, f64)>,
    lengths: Vec<f64>,
    is_site: Vec<bool>,
    touched: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Dijkstra {
    fn new(graph: &Graph) -> Self {
        let (mut arcs, nodes) = (Vec::from_iter(graph.arcs()), graph.ids().len());
        arcs.sort_by_key(|arc| arc.0);
        Self {
            starts: (0..=nodes).map(|node| arcs.partition_point(|arc| arc.0 < node)).collect(),
            arcs: arcs.into_iter().map(|(_, to, weight)| (to as u32, weight)).collect(),
            lengths: vec![f64::INFINITY; nodes],
            is_site: vec![false; nodes],
            touched: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    fn offer(&mut self, node: u32, length: f64) {
        if length < self.lengths[node as usize] {
            self.lengths[node as usize] = length;
            self.touched.push(node);
            self.queue.push(Reverse((length.to_bits(), node)));
        }
    }

    /// The distance to the nearest site without the `failed` nodes.
    fn nearest(&mut self, from: u32, failed: &[u32]) -> Option<f64> {
        self.touched.drain(..).for_each(|node| self.lengths[node as usize] = f64::INFINITY);
        self.queue.clear();
        failed.iter().for_each(|&node| self.lengths[node as usize] = f64::NEG_INFINITY);
        self.touched.extend(failed);
        self.offer(from, 0.0);
        loop {
            let Reverse((bits, node)) = self.queue.pop()?;
            let (length, node) = (f64::from_bits(bits), node as usize);
            if self.is_site[node] {
                return Some(length);
            }
            if length > self.lengths[node] {
                continue;
            }
            for arc in self.starts[node]..self.starts[node + 1] {
                self.offer(self.arcs[arc].0, length + self.arcs[arc].1);
            }
        }
    }
}

/// The answers to `questions`, and the mean microseconds of one.
fn timed<Q, A>(questions: &[Q], answer: impl FnMut(&Q) -> A) -> (Vec<A>, f64) {
    let started = Instant::now();
    let answers = questions.iter().map(answer).collect();
    (answers, 1e6 * started.elapsed().as_secs_f64() / questions.len() as f64)
}

/// The latitude and the longitude of each node.
fn coordinates(network: &Network) -> Result<Vec<[f64; 2]>, Box<dyn Error>> {
    let mut all = NodesQuestion::default();
    all.limit = Some(usize::MAX);
    let nodes = network.ask(&all, &WhatIf::new())?.nodes;
    let pairs = nodes.iter().map(|node| match ["lat", "lon"].map(|name| node.attributes.get(name)) {
        [Some(&Attribute::Number(lat)), Some(&Attribute::Number(lon))] => Some([lat, lon]),
        _ => None,
    });
    Ok(pairs.collect::<Option<_>>().ok_or("each node needs `lat` and `lon`")?)
}

fn snapping(network: &Network, points: &[[f64; 2]], rng: &mut Rng) -> Result<(), Box<dyn Error>> {
    let near = |rng: &mut Rng| {
        let [lat, lon] = points[rng.usize(..points.len())].map(|degrees| degrees + 0.002 * (rng.f64() - 0.5));
        Place::new(lat, lon)
    };
    let (_, index) =
        timed(&[near(rng)], |&place| network.ask(&DistanceQuestion::new(place, place), &WhatIf::new()).is_ok());
    println!("the index takes {:.0} ms\n{:<28}  by id µs  by place µs  added", index / 1e3, "failures");
    let ids = Vec::from_iter(network.nodes());
    let sixteen = (0..16).fold(WhatIf::new(), |all, _| all.fail_nodes(ids[rng.usize(..ids.len())]));
    let area = WhatIf::new().fail_nodes(Area::circle(near(rng), 2_000.0)).into_scenario();
    for (name, what_if) in [("none", WhatIf::new()), ("16 nodes", sixteen), ("a scenario of a 2 km circle", area)] {
        let what_if = what_if.snap_metres(1e5);
        let by_place = Vec::from_iter((0..10 * QUESTIONS).map(|_| DistanceQuestion::new(near(rng), near(rng))));
        let ask = |question: &DistanceQuestion| network.ask(question, &what_if).expect("it is a good question");
        let ends = by_place.iter().filter_map(|question| ask(question).snapped);
        let by_id = Vec::from_iter(ends.map(|ends| DistanceQuestion::new(ends.from, ends.to)));
        let [(wanted, plain), (got, snapped)] =
            [by_id, by_place].map(|questions| timed(&questions, |question| ask(question).distance));
        assert_eq!(got, wanted);
        println!("{name:<28}  {plain:8.1}  {snapped:11.1}  {:5.1}", snapped - plain);
    }
    Ok(())
}

fn nearest(graph: &mut Graph, rng: &mut Rng) -> Result<(), Box<dyn Error>> {
    let (ids, mut peer) = (Vec::from_iter(graph.ids().map(String::from)), Dijkstra::new(graph));
    println!("\nsites  named by  failed nodes  Lacuna µs  Dijkstra µs  Dijkstra / Lacuna");
    for (count, by_test, failures) in
        [(50, false, 0), (50, false, 4), (50, false, 16), (50, true, 0), (5, false, 0), (500, false, 0)]
    {
        let sites = rng.choose_multiple(0..ids.len(), count);
        peer.is_site.fill(false);
        sites.iter().for_each(|&site| peer.is_site[site] = true);
        let mut to = Vec::from_iter(sites.iter().map(|&site| Nodes::from(&ids[site])));
        if by_test {
            graph.network.edit(
                &to.iter().fold(Edit::new(), |edit, site| edit.set_node_attribute(site.clone(), "depot", Some("1"))),
            )?;
            to = vec![Nodes::matching("depot = 1")];
        }
        let cases =
            Vec::from_iter((0..QUESTIONS).map(|_| Vec::from_iter((0..=failures).map(|_| rng.u32(..ids.len() as u32)))));
        let questions = Vec::from_iter(cases.iter().map(|nodes| {
            let what_if = nodes[1..].iter().fold(WhatIf::new(), |all, &node| all.fail_nodes(&ids[node as usize]));
            (NearestQuestion::new(NodeRef::from(&ids[nodes[0] as usize]), to.clone()), what_if)
        }));
        let ask = |(question, what_if): &(NearestQuestion, WhatIf)| {
            Some(graph.network.ask(question, what_if).ok()?.nearest.first()?.distance)
        };
        timed(&questions[..QUESTIONS / 5], ask);
        let ((got, own), (wanted, searched)) =
            (timed(&questions, ask), timed(&cases, |nodes| peer.nearest(nodes[0], &nodes[1..])));
        assert!(got.iter().zip(&wanted).all(|(got, wanted)| got == wanted
            || got.zip(*wanted).is_some_and(|(got, wanted)| (got - wanted).abs() <= 1e-9 * wanted)));
        let named = if by_test { "a test" } else { "ids" };
        println!("{count:5}  {named:8}  {failures:12}  {own:9.1}  {searched:11.1}  {:17.1}", searched / own);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let files = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .map(std::fs::read)
        .collect::<Result<Vec<_>, _>>()?;
    let mut graph = match &files[..] {
        [] => return Err("name a road map that has coordinates".into()),
        [file] => Graph::read(file)?,
        [file, nodes, ..] => Graph::of(Network::from_bytes(file, Some(nodes), &Default::default())?)?,
    };
    graph.network.build([Scheme::Distance])?;
    let mut rng = Rng::with_seed(1);
    snapping(&graph.network, &coordinates(&graph.network)?, &mut rng)?;
    nearest(&mut graph, &mut rng)
}
