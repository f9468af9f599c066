mod command;
pub mod objects;
mod server;

pub use command::{BINARY, Outcome, files_in, lacuna, run};
use serde_json::{Value, json};
pub use server::{Reply, Server};

pub const BACKBONE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/backbone.json");

pub const TOWN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/town.osm");

pub const VALLEY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/valley.m");

/// a to d is 4 by way of b, and 8 without it.
pub const SMALL: &str = "source,target,weight\na,b,1\nb,c,2\na,c,7\nc,d,1\n";

pub const ADMIN_KEY: &str = "admin-0123456789abcdef";

/// A formula whose types grow as 3 to the power of the width.
pub const THREE_COLOURS: &str = "exists R, G: forall u, v: adj(u, v) -> not ((u in R and v in R) or (not u in R and not v in R and (u in G <-> v in G)))";

pub fn grid(side: usize) -> String {
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
    across
        .chain((side..side * side).map(|node| (node - side, node)))
        .map(|(one, other)| format!("{one} {other}\n"))
        .collect()
}

/// A star whose ids take about so many bytes, even when they are compressed.
pub fn bulky(seed: u64, bytes: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..bytes / 7000).map(|_| String::from_iter((0..9400).map(|_| rng.alphanumeric())) + " hub\n").collect()
}

pub fn formula(text: &str) -> String {
    json!({"scheme": "formula", "formula": text}).to_string()
}

impl Server {
    pub fn get(&self, path: &str) -> Value {
        self.ok("GET", path, "")
    }

    pub fn post(&self, path: &str, body: &Value) -> Value {
        self.ok("POST", path, body.to_string())
    }

    /// `body` with each id replaced by its label in the labeling at `path`.
    pub fn labelled(&self, path: &str, body: &Value) -> Value {
        match body {
            Value::String(_) => self.post(&format!("{path}/labels"), &json!({"nodes": [body]}))["labels"][0].take(),
            Value::Array(items) => items.iter().map(|item| self.labelled(path, item)).collect(),
            Value::Object(fields) => {
                fields.iter().map(|(name, field)| (name.clone(), self.labelled(path, field))).collect()
            }
            other => other.clone(),
        }
    }
}

impl Reply {
    #[track_caller]
    pub fn assert_refused(&self, status: u16, code: &str, cause: &str) {
        let problem = self.json();
        assert_eq!((self.status, &problem["code"]), (status, &json!(code)), "{problem}");
        assert_eq!((self.header("content-type"), &problem["status"]), ("application/problem+json", &json!(status)));
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}
