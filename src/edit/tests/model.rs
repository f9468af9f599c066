//! A graph as plain lists, with random edits that are made to it too.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::testing::Pairs;
use crate::{ImportOptions, Network, Parallel};

const WEIGHTS: [&[f64]; 4] =
    [&[1.0], &[0.0, 1.0, 2.0, 7.0, 300.0], &[2.0, 2.0, 3.0, 0.5, 0.1, 5e8], &[1.0, 1.0, 1.0, 4.0, 1e-10]];

pub(crate) struct Model {
    pub directed: bool,
    pub weights: &'static [f64],
    /// Each as node-link JSON has it, by id.
    pub nodes: BTreeMap<String, Json>,
    pub links: BTreeMap<String, Json>,
    /// For new ids.
    pub serial: usize,
    /// How many more links may join two nodes that are far apart.
    pub far_links: usize,
}

fn text(json: &Json) -> String {
    json.as_str().unwrap().to_owned()
}

/// It is spelt as an edit spells the attribute that holds weights.
fn any_weight(weights: &[f64], rng: &mut Rng) -> Json {
    rng.choice(weights).unwrap().to_string().parse().unwrap()
}

impl Model {
    /// The first node is a source, and the first link has every attribute. No edit touches those two.
    pub fn random(pairs: Pairs, size: usize, rng: &mut Rng) -> Self {
        let (nodes, links) = Default::default();
        let mut model = Self {
            directed: rng.bool(),
            weights: rng.choice(WEIGHTS).unwrap(),
            nodes,
            links,
            serial: 0,
            far_links: usize::MAX,
        };
        let ids = Vec::from_iter((0..size).map(|_| text(&model.add_node(rng)["id"])));
        model.nodes.insert(ids[0].clone(), json!({"id": ids[0], "role": "core", "feeds": 1, "load": 2}));
        for (one, other) in [(0, 1)].into_iter().chain(pairs).filter(|(one, other)| one != other) {
            model.add_link([&ids[one], &ids[other]], rng);
            if rng.u8(..10) < if model.directed { 7 } else { 1 } {
                model.add_link([&ids[other], &ids[one]], rng);
            }
        }
        model
    }

    pub fn file(&self) -> String {
        json!({"directed": self.directed, "nodes": Vec::from_iter(self.nodes.values()), "links": Vec::from_iter(self.links.values())}).to_string()
    }

    pub fn options() -> ImportOptions {
        let (sources, load) = (Some("feeds = 1".into()), Some("load".into()));
        ImportOptions { sources, load, parallel: Some(Parallel::Keep), ..ImportOptions::default() }
    }

    pub fn network(&self) -> Network {
        Network::from_bytes(self.file().as_bytes(), None, &Self::options()).unwrap()
    }

    pub fn any_node(&self, rng: &mut Rng) -> String {
        rng.choice(self.nodes.keys()).unwrap().clone()
    }

    pub fn any_link(&self, rng: &mut Rng) -> Option<String> {
        rng.choice(self.links.keys().skip(1)).cloned()
    }

    fn new_id(&mut self, kind: char) -> String {
        self.serial += 1;
        format!("{kind}{:05}", self.serial)
    }

    fn node_attributes(rng: &mut Rng) -> Json {
        let load = if rng.u8(..30) == 0 { 0.125 } else { rng.choice([0.0, 1.0, 2.5, -3.0]).unwrap() };
        json!({"role": rng.choice([Some("core"), Some("access"), None]).unwrap(), "feeds": u8::from(rng.u8(..20) == 0), "load": load})
    }

    /// Adds a node, and gives the item of an edit that does.
    fn add_node(&mut self, rng: &mut Rng) -> Json {
        let (id, attributes) = (self.new_id('n'), Self::node_attributes(rng));
        self.nodes.entry(id.clone()).or_insert(attributes.clone())["id"] = json!(id);
        json!({"id": id, "attributes": attributes})
    }

    fn add_link(&mut self, [from, to]: [&str; 2], rng: &mut Rng) -> Json {
        let (id, weight, speed) = (self.new_id('l'), any_weight(self.weights, rng), rng.choice([1, 10]));
        self.links
            .insert(id.clone(), json!({"id": id, "source": from, "target": to, "weight": weight, "speed": speed}));
        json!({"id": id, "from": from, "to": to, "weight": weight, "attributes": {"speed": speed}})
    }

    /// The other end of a random link of `node`, or itself if it has none.
    fn neighbour(&self, node: &str, rng: &mut Rng) -> String {
        let ends = self
            .links
            .values()
            .flat_map(|link| [(&link["source"], &link["target"]), (&link["target"], &link["source"])]);
        rng.choice(Vec::from_iter(ends.filter(|(one, _)| *one == node)))
            .map_or(node.to_owned(), |(_, other)| text(other))
    }

    fn new_links(&mut self, added: &[Json], rng: &mut Rng) -> Vec<Json> {
        let mut links = Vec::new();
        let mut near = self.any_node(rng);
        let starts = Vec::from_iter(added.iter().flat_map(|node| vec![Some(text(&node["id"])); rng.usize(..3)]));
        for from in starts.into_iter().chain(vec![None; rng.choice([0, 0, 1, 2]).unwrap()]) {
            let from = from.unwrap_or_else(|| near.clone());
            let is_far = self.far_links > 0 && rng.u8(..6) == 0;
            self.far_links -= usize::from(is_far);
            near = if is_far {
                self.any_node(rng)
            } else {
                (0..rng.usize(1..3)).fold(near, |near, _| self.neighbour(&near, rng))
            };
            links.extend((from != near).then(|| self.add_link([&from, &near], rng)));
        }
        links
    }

    /// Makes a random edit. It gives the JSON, or else a table of weights.
    pub fn edit(&mut self, rng: &mut Rng) -> Result<Json, String> {
        if rng.u8(..8) == 0 {
            let (share, mut table) = (rng.choice([2, 255]).unwrap(), "id,weight\n".to_owned());
            for (id, link) in self.links.iter_mut() {
                if rng.u8(..) < share {
                    link["weight"] = json!(any_weight(self.weights, rng));
                    table += &format!("{id},{}\n", link["weight"]);
                }
            }
            return Err(table);
        }
        let few = |rng: &mut Rng| 0..rng.choice([0, 0, 0, 0, 1, 1, 1, 2, 7]).unwrap();
        let add_nodes = Vec::from_iter(few(rng).map(|_| self.add_node(rng)));
        let add_links = self.new_links(&add_nodes, rng);
        let (mut set_nodes, mut set_links, mut remove_links, mut remove_nodes) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for _ in few(rng) {
            let Some((id, node)) = rng.choice(self.nodes.iter_mut().skip(1)) else { break };
            let attributes = Self::node_attributes(rng);
            set_nodes.push(json!({"id": id, "attributes": attributes}));
            *node = attributes;
            node["id"] = json!(id);
        }
        for id in Vec::from_iter(few(rng).filter_map(|_| self.any_link(rng))) {
            let (link, weight, speed) = (
                self.links.get_mut(&id).unwrap(),
                any_weight(self.weights, rng),
                rng.choice([Some(1), Some(10), None]),
            );
            (link["weight"], link["speed"]) = (json!(weight), json!(speed));
            set_links.push(json!({"id": id, "weight": weight, "attributes": {"speed": speed}}));
        }
        for _ in few(rng) {
            remove_links.extend(self.any_link(rng).inspect(|id| _ = self.links.remove(id)).map(|id| json!({"id": id})));
        }
        for _ in few(rng) {
            let Some(id) = rng.choice(self.nodes.keys().skip(2)).cloned() else { break };
            self.nodes.remove(&id);
            self.links.retain(|_, link| link["source"] != id && link["target"] != id);
            remove_nodes.push(id);
        }
        Ok(json!({
            "add_nodes": add_nodes, "add_links": add_links, "set_nodes": set_nodes, "set_links": set_links,
            "remove_links": remove_links, "remove_nodes": remove_nodes,
        }))
    }
}
