//! Runs of random edits, beside a fresh build of the same graph.

mod model;
mod refusals;

use fastrand::Rng;
pub(crate) use model::Model;
use proptest::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use crate::graph::{Directory, Kind};
use crate::label::build::LabelSizes;
use crate::question::{
    AdjacencyQuestion, ConnectivityQuestion, Context, DistanceQuestion, FormulaQuestion, Limits, Links, LinksQuestion,
    MatrixQuestion, NodesQuestion, Question, SupplyQuestion,
};
use crate::scheme::build::Job;
use crate::testing::{self, cases};
use crate::{Cover, Edit, LabelingOptions, Network, Scheme, WhatIf, to_text};

const REACHES: &str = "forall X: (x in X and forall u, v: u in X and edge(u, v, speed >= 10) -> v in X) -> y in X";
const DEGREE: &str = r#"count(z: adj(x, z, speed >= 10) and z.role = "core") + count(z: adj(y, z))"#;
const UNCOVERED: &str =
    r#"count(z: not adj(z, x) and z != y and not exists w: edge(z, w, weight < 3) and w.role = "core")"#;
const LINKED: &str = r#"edge(x, y, speed >= 10) or x.role = "core" and not adj(x, y)"#;

/// How small the tiles and the leaf cells are, and which trees formulas take.
#[derive(Clone, Copy)]
struct Tuning {
    tile_nodes: usize,
    cell_nodes: usize,
    prefers_terminals: bool,
}

impl Tuning {
    fn random(rng: &mut Rng) -> Self {
        let (tile_nodes, cell_nodes) = (rng.choice([1, 3, 9, 20, 256]).unwrap(), rng.choice([0, 3, 16]).unwrap());
        Self { tile_nodes, cell_nodes, prefers_terminals: rng.bool() }
    }

    fn apply(self, job: Job<'_>) -> Job<'_> {
        Job {
            tile_nodes: self.tile_nodes,
            cell_nodes: Some(self.cell_nodes),
            prefers_terminals: self.prefers_terminals,
            ..job
        }
    }

    fn built(self, model: &Model, labelings: &[LabelingOptions]) -> Network {
        let mut network = model.network();
        network.build_with(labelings, &Default::default(), |job| self.apply(job)).unwrap();
        network
    }
}

fn usual() -> Vec<LabelingOptions> {
    LabelingOptions::USUAL.map(Into::into).into()
}

fn formula(text: &str, cover: Cover) -> LabelingOptions {
    LabelingOptions { cover, ..LabelingOptions::formula(format!("{cover} {}", text.len()), text) }
}

fn are_close(one: &Json, other: &Json) -> bool {
    match (one, other) {
        (Json::Number(one), Json::Number(other)) if one.is_f64() || other.is_f64() => {
            (one.as_f64().unwrap() - other.as_f64().unwrap()).abs() <= 1e-9 * other.as_f64().unwrap().abs()
        }
        // A file's `1e-10` keeps its spelling as an attribute.
        (Json::Number(one), Json::String(other)) => one.as_f64() == other.parse().ok(),
        (Json::Array(one), Json::Array(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| are_close(one, other))
        }
        (Json::Object(one), Json::Object(other)) => {
            one.len() == other.len() && one.iter().all(|(key, one)| are_close(one, &other[key]))
        }
        _ => one == other,
    }
}

/// The reply as JSON, or the code of the error. Lists of ids and of records are sorted, since edits change their order.
fn reply<Q: Question + DeserializeOwned>(network: Option<&Network>, question: &Json, what_if: &WhatIf) -> Json {
    let question: Q = serde_json::from_value(question.clone()).unwrap();
    let reply = Context::new(network, what_if, &Limits::LOCAL, &Default::default()).answer(&question);
    let mut reply = reply.map_or_else(|error| json!({"code": error.code()}), |reply| json!(reply));
    for list in reply.as_object_mut().unwrap().values_mut().filter_map(Json::as_array_mut) {
        if list.iter().all(|item| item.is_string() || item.get("id").is_some()) {
            list.sort_by_key(|item| item.get("id").unwrap_or(item).to_string());
        }
    }
    reply
}

/// Asks an edited network and a fresh one the same questions.
struct Comparison<'a> {
    edited: &'a Network,
    fresh: &'a Network,
    failed_nodes: Vec<String>,
    failed_links: Vec<String>,
}

impl Comparison<'_> {
    fn what_if(&self, node: impl Fn(&str) -> String, link: impl Fn(&str) -> String) -> WhatIf {
        let what_if = self.failed_nodes.iter().fold(WhatIf::new(), |what_if, id| what_if.fail_nodes(node(id)));
        self.failed_links.iter().fold(what_if, |what_if, id| what_if.fail_links(Links::id(link(id))))
    }

    fn by_id<Q: Question + DeserializeOwned>(&self, question: &Json) -> Json {
        let what_if = self.what_if(str::to_owned, str::to_owned);
        let (wanted, scenario) = (reply::<Q>(Some(self.fresh), question, &what_if), what_if.clone().into_scenario());
        // A scenario is prepared once it has had a few questions.
        for what_if in [&what_if].into_iter().chain([&scenario; 5]) {
            let got = reply::<Q>(Some(self.edited), question, what_if);
            assert!(are_close(&got, &wanted), "{question} under {what_if:?}: {got}, and not {wanted}");
        }
        wanted
    }

    /// `question` is given the way to name a node, and the header if it is by label.
    fn by_both<Q: Question + DeserializeOwned>(
        &self,
        name: &str,
        question: impl Fn(&dyn Fn(&str) -> String, Option<String>) -> Json,
    ) {
        let (wanted, labeling) =
            (self.by_id::<Q>(&question(&str::to_owned, None)), self.edited.labeling(name).unwrap());
        let node = |id: &str| to_text(&labeling.label(id).unwrap().to_bytes());
        let what_if = self.what_if(node, |id| to_text(&labeling.link_label(id).unwrap().to_bytes()));
        let got = reply::<Q>(None, &question(&node, Some(to_text(&labeling.header().unwrap_or_default()))), &what_if);
        assert!(are_close(&got, &wanted), "`{name}` by label: {got}, and not {wanted}");
    }

    fn ask(&self, labeling: &LabelingOptions, [x, y]: [&str; 2]) {
        match labeling.scheme {
            Scheme::Adjacency => {
                self.by_both::<AdjacencyQuestion>("adjacency", |node, _| json!({"from": node(x), "to": node(y)}))
            }
            Scheme::Connectivity => {
                self.by_both::<ConnectivityQuestion>("connectivity", |node, _| json!({"nodes": [node(x), node(y)]}));
                self.by_id::<SupplyQuestion>(&json!({"nodes": [x, y], "list": true}));
                self.by_id::<SupplyQuestion>(&json!({"sources": [y], "list": true}));
            }
            Scheme::Distance => {
                self.by_both::<DistanceQuestion>("distance", |node, _| json!({"from": node(x), "to": node(y)}));
                self.by_both::<MatrixQuestion>(
                    "distance",
                    |node, _| json!({"from": [node(x), node(y)], "to": [node(y), node(x), node(x)]}),
                );
                self.check_route([x, y]);
            }
            _ => self.by_both::<FormulaQuestion>(&labeling.name, |node, header| match header {
                Some(header) => json!({"header": header, "args": {"x": node(x), "y": node(y)}}),
                None => json!({"labeling": labeling.name, "args": {"x": x, "y": y}}),
            }),
        }
    }

    /// Routes of equal length may differ, so the links are added up.
    fn check_route(&self, [from, to]: [&str; 2]) {
        let question =
            serde_json::from_value::<DistanceQuestion>(json!({"from": from, "to": to, "route": true})).unwrap();
        let reply = json!(self.edited.ask(&question, &self.what_if(str::to_owned, str::to_owned)).unwrap());
        if let Some(links) = reply["route_links"].as_array() {
            let weight = |id: &Json| self.fresh.links().unwrap().find(|link| *id == *link.id).unwrap().weight;
            assert!(are_close(&json!(links.iter().map(weight).sum::<f64>() + 0.0), &reply["distance"]), "{reply}");
        }
    }
}

/// The directory of an edited graph must be that of the graph in one piece.
fn assert_same_directory(directory: &dyn Directory, whole: &dyn Directory) {
    for kind in [Kind::Node, Kind::Link] {
        assert_eq!(directory.count(kind), whole.count(kind));
        for index in 0..whole.count(kind) as u32 {
            let id = whole.id(kind, index).unwrap();
            assert_eq!((directory.id(kind, index), directory.find(kind, &id)), (Ok(id), Ok(Some(index))));
        }
    }
    for link in 0..whole.count(Kind::Link) as u32 {
        let (ends, _) = whole.link(link).unwrap();
        assert_eq!((directory.link(link), directory.weight(link)), (whole.link(link), whole.weight(link)));
        [ends, [ends[1], ends[0]]]
            .into_iter()
            .for_each(|ends| assert_eq!(directory.with_ends(ends), whole.with_ends(ends)));
    }
}

/// The bytes of each label, of nodes and of links, without the fingerprint and the checksum; and the fingerprint.
fn contents(network: &Network, name: &str) -> (Vec<Vec<u8>>, [u8; 5]) {
    let labeling = network.labeling(name).unwrap();
    let nodes = labeling.ids().map(|id| labeling.label(id).unwrap().to_bytes());
    let links = network.links().unwrap().map(|link| labeling.link_label(&link.id).unwrap().to_bytes());
    let all = nodes.chain(links).chain(labeling.header());
    (all.map(|bytes| bytes[6..bytes.len() - 4].to_vec()).collect(), labeling.edition.fingerprint)
}

/// Makes so many random `edits`, and compares after each.
fn follow_edits(rng: &mut Rng, mut model: Model, labelings: &[LabelingOptions], edits: usize) {
    let tuning = Tuning::random(rng);
    let mut edited = tuning.built(&model, labelings);
    for _ in 0..edits {
        let before = Vec::from_iter(labelings.iter().map(|options| contents(&edited, &options.name)));
        let edit = model.edit(rng).map_or_else(Edit::weights, |json| serde_json::from_value(json).unwrap());
        edited
            .edit_with(&edit, &Default::default(), |job| tuning.apply(job))
            .unwrap_or_else(|error| panic!("{edit:?}: {error}"));
        assert_same_directory(edited.directory().unwrap(), edited.graph().unwrap());
        let fresh = &Tuning { tile_nodes: 256, ..tuning }.built(&model, labelings);
        let unharmed = Comparison { edited: &edited, fresh, failed_nodes: Vec::new(), failed_links: Vec::new() };
        unharmed.by_id::<NodesQuestion>(&json!({"limit": 10_000}));
        unharmed.by_id::<LinksQuestion>(&json!({"limit": 10_000}));
        unharmed.by_id::<LinksQuestion>(&json!({"limit": 10_000, "where": "speed > 1 and weight < 3"}));

        for (options, (earlier, fingerprint)) in labelings.iter().zip(before) {
            let (labels, now) = (edited.labels(&options.name).unwrap(), contents(&edited, &options.name));
            assert!(
                now.0 == earlier || now.1 != fingerprint,
                "`{}` has changed, and its fingerprint has not",
                options.name
            );
            let sizes = LabelSizes::from_iter(labels.in_memory().unwrap().set.label_lengths());
            assert_eq!((labels.mean_label_bytes, labels.largest_label_bytes), sizes.summary(), "{}", options.name);
            for failures in [0, 1, 4] {
                let [x, y] = [(); 2].map(|()| model.any_node(rng));
                let failed_nodes = (0..failures).map(|_| model.any_node(rng)).collect();
                let failed_links = (0..failures).filter_map(|_| model.any_link(rng)).collect();
                Comparison { failed_nodes, failed_links, ..unharmed }.ask(options, [&x, &y]);
            }
        }
    }
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn the_usual_labelings_answer_as_fresh_ones(seed: u64, size in 2..120_usize) {
        let rng = &mut Rng::with_seed(seed);
        let model = Model::random(testing::shape(rng, size), size, rng);
        follow_edits(rng, model, &usual(), 25);
    }

    #[test]
    fn formulas_on_balls_answer_as_fresh_ones(seed: u64, side in 2..12_usize) {
        let rng = &mut Rng::with_seed(seed);
        let model = Model::random(testing::grid(side), side * side, rng);
        follow_edits(rng, model, &[formula(DEGREE, Cover::Balls), formula(UNCOVERED, Cover::Balls), formula(LINKED, Cover::Whole)], 12);
    }

    #[test]
    fn formulas_on_one_tree_answer_as_fresh_ones(seed: u64, size in 3..70_usize, width in 1..=2_usize) {
        let rng = &mut Rng::with_seed(seed);
        let model = Model { far_links: 2, ..Model::random(testing::k_tree(rng, size, width), size, rng) };
        follow_edits(rng, model, &[formula(REACHES, Cover::Whole), formula(DEGREE, Cover::Whole)], 10);
    }
}

#[test]
fn a_long_run_leaves_the_same_answers() {
    let rng = &mut Rng::with_seed(1);
    let model = Model::random(testing::grid(9), 81, rng);
    follow_edits(rng, model, &usual(), 400);
}

#[test]
fn other_covers_and_searches_are_built_again() {
    let (rng, apart) = (
        &mut Rng::with_seed(1),
        "x != y and exists a, b, c: a.role = \"core\" and b.role = \"core\" and c.role = \"core\" and hops(a, b) > 2 and hops(a, c) > 2 and hops(b, c) > 2",
    );
    let model = Model::random(testing::grid(4), 16, rng);
    follow_edits(
        rng,
        model,
        &[formula(DEGREE, Cover::Layers), formula(DEGREE, Cover::Neighborhood), formula(apart, Cover::Balls)],
        8,
    );
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn sums_and_paths_follow_edits(seed: u64, size in 3..30_usize) {
        let rng = &mut Rng::with_seed(seed);
        let model = Model::random(testing::k_tree(rng, size, 2), size, rng);
        let labelings = [
            formula("sum(z.load: reach(x, z, speed >= 10 without y))", Cover::Whole),
            formula("sum(z.load: adj(x, z, id != 'l3') or z = y)", Cover::Balls),
            formula("count(z: distance(x, z) <= 3 and z != y)", Cover::Whole),
            formula("distance(x, y, speed = 1) < 20", Cover::Balls),
        ];
        follow_edits(rng, model, &labelings, 10);
    }
}
