//! The requests of each workload, with the answers that they must get.

use std::collections::HashSet;

use crate::graph::Graph;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::dijkstra::Dijkstra;
use crate::support::Server;

pub const GRAPH: &str = "/v1/graphs/g";

const REQUESTS: usize = 1000;

#[derive(Clone)]
pub struct Request {
    pub path: String,
    /// Empty for a GET.
    pub body: String,
    /// A field of the reply, and its value.
    wanted: Option<(&'static str, Value)>,
}

impl Request {
    fn post(path: String, body: &Value, field: &'static str, value: impl Into<Value>) -> Self {
        Self { path, body: body.to_string(), wanted: Some((field, value.into())) }
    }

    /// The same, with any answer.
    pub fn unchecked(&self) -> Self {
        Self { wanted: None, ..self.clone() }
    }

    pub fn method(&self) -> &'static str {
        if self.body.is_empty() { "GET" } else { "POST" }
    }

    pub fn check(&self, server: &Server) {
        let reply = server.ok(self.method(), &self.path, &self.body);
        if let Some((field, wanted)) = &self.wanted {
            let is_close = reply[field]
                .as_f64()
                .zip(wanted.as_f64())
                .is_some_and(|(got, wanted)| (got - wanted).abs() <= 1e-9 * wanted);
            assert!(is_close || reply.get(field) == Some(wanted), "{} gave {reply}, and not {wanted}", self.body);
        }
    }
}

#[derive(Default)]
pub struct Workloads {
    pub health: Vec<Request>,
    pub adjacency: Vec<Request>,
    pub distance: Vec<Request>,
    pub decode: Vec<Request>,
    pub formula: Vec<Request>,
}

impl Workloads {
    pub fn new(server: &Server, graph: &Graph) -> Self {
        let formula = json!({"scheme": "formula", "formula": "exists z: edge(x, z) and edge(z, y)"});
        server.ok("PUT", &format!("{GRAPH}/labelings/two-hops"), formula.to_string());
        let (ids, mut rng, mut peer) = (Vec::from_iter(graph.ids()), Rng::with_seed(1), Dijkstra::new(graph));
        let arcs = HashSet::<_>::from_iter(graph.arcs().map(|(from, to, _)| (from as u32, to as u32)));
        let id = |node: u32| ids[node as usize];

        let mut all = Self::default();
        all.health.push(Request { path: "/healthz".to_owned(), body: String::new(), wanted: None });
        for _ in 0..20 * REQUESTS {
            let [from, to] = [(); 2].map(|()| rng.u32(..ids.len() as u32));
            let route = if from != to && peer.distance(from, to, &[]).is_some() { peer.route() } else { Vec::new() };
            let inside = Vec::from_iter(route.iter().copied().filter(|node| ![from, to].contains(node)));
            let Some(failed) = rng.choice(inside) else { continue };

            let (other, detour) = (route[rng.usize(..route.len())], peer.distance(from, to, &[failed]));
            let body = json!({"from": id(from), "to": id(other)});
            all.adjacency.push(Request::post(
                format!("{GRAPH}/adjacency"),
                &body,
                "adjacent",
                arcs.contains(&(from, other)),
            ));

            let body = json!({"from": id(from), "to": id(to), "failed_nodes": [id(failed)]});
            all.distance.push(Request::post(format!("{GRAPH}/distance"), &body, "distance", detour));

            let nodes = json!({"nodes": [id(from), id(to), id(failed)]}).to_string();
            let labels = server.ok("POST", &format!("{GRAPH}/labelings/distance/labels"), nodes)["labels"].take();
            let body = json!({"from": labels[0], "to": labels[1], "failed_nodes": [labels[2]]});
            all.decode.push(Request::post("/v1/decode/distance".to_owned(), &body, "distance", detour));

            let is_between = |by: u32| by != failed && arcs.contains(&(from, by)) && arcs.contains(&(by, to));
            let body = json!({"args": {"x": id(from), "y": id(to)}, "failed_nodes": [id(failed)]});
            let path = format!("{GRAPH}/labelings/two-hops/query");
            all.formula.push(Request::post(path, &body, "value", (0..ids.len() as u32).any(is_between)));
            if all.formula.len() == REQUESTS {
                break;
            }
        }
        assert!(!all.formula.is_empty(), "the graph has no route of two links or more");
        all
    }
}
