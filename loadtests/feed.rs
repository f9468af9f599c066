//! Sends two tables of all weights in turn. Each batch of questions meanwhile must get the answers of just one of them.

use fastrand::Rng;
use lacuna::Edit;
use serde_json::json;

use crate::dijkstra::Dijkstra;
use crate::graph::Graph;
use crate::meanwhile;
use crate::support::Server;
use crate::workloads::GRAPH;

const QUESTIONS: usize = 100;

/// What `work` gives while the feed runs, and a line about what was checked.
pub fn during<T>(server: &Server, file: &[u8], work: impl FnOnce() -> T) -> (T, String) {
    let (read, mut rng) = (|| Graph::read(file).expect("the server has read it"), Rng::with_seed(3));
    let graph = read();
    let ids = Vec::from_iter(graph.ids());
    let picks = Vec::from_iter((0..QUESTIONS).map(|_| rng.choose_multiple(0..ids.len() as u32, 3)));
    let [(one, first), (other, second)] = [(); 2].map(|()| {
        let links = graph.network.links().expect("it has its links");
        let rows = String::from_iter(links.map(|link| format!("{},{}\n", link.id, rng.u32(1..1000))));
        let (table, mut network) = (format!("id,weight\n{rows}"), read().network);
        network.edit(&Edit::weights(table.as_str())).expect("the table fits");
        let mut peer = Dijkstra::new(&Graph::of(network).expect("it has its links"));
        (table, Vec::from_iter(picks.iter().map(|pick| peer.distance(pick[0], pick[1], &pick[2..]))))
    });
    let queries = Vec::from_iter(picks.iter().map(|pick| {
        let [from, to, failed] = [0, 1, 2].map(|place| ids[pick[place] as usize]);
        json!({"distance": {"from": from, "to": to, "failed_nodes": [failed]}})
    }));
    let (batch, mut tables, mut seen) = (json!({"queries": queries}).to_string(), 0, [0; 2]);

    server.ok("PATCH", GRAPH, &one);
    let feed = || {
        server.ok("PATCH", GRAPH, [&other, &one][tables % 2]);
        tables += 1;
    };
    let check = || {
        let results = server.ok("POST", &format!("{GRAPH}/batch"), &batch)["results"].take();
        let got = Vec::from_iter(results.as_array().expect("results").iter().map(|result| result["distance"].as_f64()));
        seen[[&first, &second].iter().position(|&wanted| *wanted == got).expect("the answers of one table")] += 1;
    };
    let result = meanwhile(feed, || meanwhile(check, work));
    assert!(!seen.contains(&0), "no batch met one of the tables: {seen:?}");
    (
        result,
        format!("{tables} tables were sent; {} batches had the answers of one, and {} of the other", seen[0], seen[1]),
    )
}
