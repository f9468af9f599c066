//! Starts a server on loopback, and puts it under `wrk` for a few seconds a workload.
//!
//! ```sh
//! cargo bench --bench load [-- FILE]
//! ```
//!
//! `wrk` gets one thread. While a workload runs, a second client compares
//! answers with those of Dijkstra's search and of the graph itself. Any fault fails the run.

mod batch;
#[path = "../benches/network/dijkstra.rs"]
mod dijkstra;
mod feed;
#[path = "../benches/support/graph.rs"]
mod graph;
#[path = "../benches/support/mod.rs"]
#[expect(dead_code, reason = "the benchmarks use the rest")]
mod support;
mod workloads;

use std::io::Read;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use graph::Graph;
use support::{Server, files};
use workloads::{GRAPH, Request, Workloads};

const SECONDS: &str = "4s";
const CONNECTIONS: usize = 64;

fn main() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/backbone.json");
    let path = files().pop().unwrap_or(example.to_owned());
    let file = std::fs::read(&path).unwrap_or_else(|error| panic!("cannot read {path}: {error}"));
    batch::compare(&file, Graph::read(&file).unwrap_or_else(|error| panic!("cannot read {path}: {error}")).network);
    for (threads, arguments) in [("its default threads", &[][..]), ("one thread", &["--threads", "1"])] {
        println!("\nThe server with {threads}:");
        workloads(&Server::start(arguments), &file);
    }
    export();
}

fn workloads(server: &Server, file: &[u8]) {
    server.ok("PUT", GRAPH, file);
    let all = Workloads::new(server, &Graph::read(file).expect("the server has read it"));
    println!("| workload | requests a second | of `/healthz` | median | 99th percentile |");
    // A machine's speed drifts, so `/healthz` is timed before and after each workload.
    let health = || load(server, &all.health, CONNECTIONS).rate;
    let mut before = health();
    let mut report = |name: &str, Outcome { rate, median, slow }: Outcome| {
        let after = health();
        let share = 200.0 * rate / (std::mem::replace(&mut before, after) + after);
        println!("| {name} | {rate:.0} | {share:.0}% | {median:.2} ms | {slow:.2} ms |");
    };
    for (name, requests) in [
        ("adjacency", &all.adjacency),
        ("distance, one failure on the route", &all.distance),
        ("the same from labels", &all.decode),
        ("formula, one failure", &all.formula),
    ] {
        report(name, load(server, requests, CONNECTIONS));
    }
    let mix = Vec::from_iter(all.adjacency.iter().zip(&all.distance).flat_map(<[_; 2]>::from).cloned());
    let rebuild = || drop(server.ok("PUT", &format!("{GRAPH}/labelings/distance"), r#"{"scheme": "distance"}"#));
    report("adjacency and distance, during rebuilds", meanwhile(rebuild, || load(server, &mix, CONNECTIONS)));
    report("one distance, on 1,000 connections", load(server, &all.distance[..1], 1000));
    let unchecked = Vec::from_iter(all.distance.iter().map(Request::unchecked));
    let (outcome, checked) = feed::during(server, file, || load(server, &unchecked, CONNECTIONS));
    report("distance, during a feed of weights", outcome);
    println!("{checked}");
}

/// Runs `work`, and `again` over and over on another thread until that is done.
fn meanwhile<T>(mut again: impl FnMut() + Send, work: impl FnOnce() -> T) -> T {
    /// Stops the other thread even if the work panics.
    struct Stop<'a>(&'a AtomicBool);

    impl Drop for Stop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }

    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let _stop = Stop(&is_done);
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                again();
                std::thread::sleep(Duration::from_millis(20));
            }
        });
        work()
    })
}

struct Outcome {
    rate: f64,
    /// In milliseconds.
    median: f64,
    slow: f64,
}

/// Sends `requests` in turn. If there is only one and it has a body, `wrk` checks every reply too.
fn load(server: &Server, requests: &[Request], connections: usize) -> Outcome {
    let list = server.folder.path().join("requests");
    let lines = requests.iter().map(|request| format!("{}\t{}\t{}\n", request.method(), request.path, request.body));
    std::fs::write(&list, String::from_iter(lines)).expect("the list is written");
    let mut wrk = Command::new("wrk");
    wrk.args(["--threads", "1", "--duration", SECONDS, "--connections", &connections.to_string(), "--script"]);
    wrk.args([concat!(env!("CARGO_MANIFEST_DIR"), "/loadtests/requests.lua"), &format!("http://{}", server.address)]);
    wrk.arg("--").arg(list);
    if let [only] = requests
        && !only.body.is_empty()
    {
        wrk.arg(String::from_utf8_lossy(&server.send(only.method(), &only.path, &only.body).bytes).as_ref());
    }

    let mut sample = requests.iter().cycle();
    let check = || sample.next().into_iter().for_each(|request| request.check(server));
    let output = meanwhile(check, || wrk.output().expect("`wrk` is installed"));
    let text = String::from_utf8_lossy(&output.stdout);
    let result = text.split_once("result ").map(|(_, result)| result.split_whitespace().flat_map(str::parse::<f64>));
    let [rate, median, slow, faults] = Vec::from_iter(result.into_iter().flatten())[..] else { panic!("{output:?}") };
    assert!(faults == 0.0, "{faults} requests failed, were dropped or got a wrong answer:\n{text}");
    Outcome { rate, median: median / 1e3, slow: slow / 1e3 }
}

/// Streams all distance labels of a grid, and watches the server's memory.
fn export() {
    let (server, side) = (Server::start(&[]), 150);
    let links = (0..side * side).flat_map(|node| {
        [(node % side > 0).then_some(1), (node >= side).then_some(side)].map(|step| Some((node, step?)))
    });
    server.ok("PUT", GRAPH, String::from_iter(links.flatten().map(|(node, step)| format!("{node} {}\n", node - step))));
    let resident = || server.memory("VmRSS").unwrap_or(0);
    let (before, mut most) = (resident(), 0);
    let address = format!("http://{}{GRAPH}/labelings/distance/export", server.address);
    let mut reply =
        ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build()).get(address).call().expect("an export");
    let read = || {
        std::io::copy(&mut reply.body_mut().as_reader().take(1 << 34), &mut std::io::sink()).expect("a whole export")
    };
    let bytes = meanwhile(|| most = resident().max(most), read);
    println!("\nan export of {} MiB took the server from {before} MiB to {most} MiB at most", bytes >> 20);
}
