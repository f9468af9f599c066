//! A batch under a stored scenario on a server with one thread, beside the same questions in the library.

use fastrand::Rng;
use lacuna::question::DistanceQuestion;
use lacuna::{Network, Scheme, WhatIf};
use serde_json::json;

use crate::support::{Server, timed};
use crate::workloads::GRAPH;

const QUESTIONS: usize = 5000;
const ROUNDS: usize = 9;
const CLOSED: usize = 16;

pub fn compare(file: &[u8], mut network: Network) {
    let server = Server::start(&["--threads", "1"]);
    server.ok("PUT", &format!("{GRAPH}?labelings=distance"), file);
    network.build([Scheme::Distance]).expect("the server has built it");
    let (ids, mut rng) = (Vec::from_iter(network.nodes()), Rng::with_seed(2));
    let closed = rng.choose_multiple(ids.iter().copied(), CLOSED.min(ids.len() / 8));
    server.ok("PUT", &format!("{GRAPH}/scenarios/closed"), json!({"failed_nodes": closed}).to_string());
    let what_if = closed.iter().copied().fold(WhatIf::new(), WhatIf::fail_nodes).into_scenario();

    let mut rounds = Vec::from_iter((0..ROUNDS).map(|_| {
        let pairs = Vec::from_iter((0..QUESTIONS).map(|_| [(); 2].map(|()| ids[rng.usize(..ids.len())])));
        let queries = Vec::from_iter(pairs.iter().map(|[from, to]| json!({"distance": {"from": from, "to": to}})));
        let body = json!({"scenario": "closed", "queries": queries}).to_string();
        let (reply, served) = timed(|| server.send("POST", &format!("{GRAPH}/batch"), body));
        let ask = |&[from, to]: &[&str; 2]| network.ask(&DistanceQuestion::new(from, to), &what_if).expect("a reply");
        let (distances, direct) = timed(|| Vec::from_iter(pairs.iter().map(|pair| ask(pair).distance)));
        let results = reply.json()["results"].take();
        let got = Vec::from_iter(results.as_array().expect("results").iter().map(|result| result["distance"].as_f64()));
        assert!(got == distances, "the server and the library differ");
        [direct / served, 1e6 * served / QUESTIONS as f64, 1e6 * direct / QUESTIONS as f64]
    }));
    rounds.sort_by(|one, other| one[0].total_cmp(&other[0]));
    let [share, served, direct] = rounds[ROUNDS / 2];
    println!("\nA batch of {QUESTIONS} under a scenario, in the median of {ROUNDS} rounds:");
    println!(
        "{served:.1} µs a question, beside the library's {direct:.1}, which is {:.0}% of its speed",
        100.0 * share
    );
}
