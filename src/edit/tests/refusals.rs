//! Edits that are refused, and what is made of doubtful ones.

use std::io::Write;

use serde_json::{Value as Json, json};

use super::{contents, formula, usual};
use crate::question::{DistanceQuestion, Links};
use crate::{Code, Cover, Edit, ImportOptions, LabelingOptions, Network, Scheme, WhatIf};

const CIRCUITS: &str = "id,from,to,km\nA,a,b,1\nB,b,c,2\nC,a,c,7\nD,c,d,1\nE,c,d,3\n";

fn circuits() -> Network {
    let options = ImportOptions { weight: Some("km".into()), link_id: Some("id".into()), ..Default::default() };
    let mut network = Network::from_bytes(CIRCUITS.as_bytes(), None, &options).unwrap();
    network.build(usual()).unwrap();
    network
}

fn edit(json: Json) -> Edit {
    serde_json::from_value(json).unwrap()
}

fn weights(network: &Network) -> String {
    let mut links = Vec::from_iter(network.links().unwrap().map(|link| format!("{}{}", link.id, link.weight)));
    links.sort();
    links.join(" ")
}

#[track_caller]
fn assert_refused(network: &mut Network, edit: &Edit, code: Code, words: &[&str]) {
    let state = |network: &Network| (weights(network), network.nodes().count(), contents(network, "distance"));
    let (before, error) = (state(network), network.edit(edit).unwrap_err());
    assert!(error.code() == code && words.iter().all(|word| error.to_string().contains(word)), "{error:?}: {error}");
    assert_eq!(state(network), before);
}

#[test]
fn a_bad_item_is_named_and_those_before_it_are_not_made() {
    let network = &mut circuits();
    for (field, item, code, cause) in [
        ("add_nodes", json!({"id": "a"}), Code::BadArgument, "a node `a` already"),
        ("add_nodes", json!({"id": "new"}), Code::BadArgument, "a node `new` already"),
        ("add_links", json!({"id": "A", "from": "a", "to": "d"}), Code::BadArgument, "a link `A` already"),
        ("add_links", json!({"from": "a", "to": "z"}), Code::UnknownNode, "`z`"),
        ("add_links", json!({"from": "a", "to": "a"}), Code::BadArgument, "two different ends"),
        ("add_links", json!({"from": "a", "to": "d", "weight": -1}), Code::BadArgument, "from 0 to"),
        ("set_nodes", json!({"id": "z", "attributes": {"x": 1}}), Code::UnknownNode, "`z`"),
        ("set_links", json!({"id": "Z", "weight": 1}), Code::UnknownLink, "`Z`"),
        ("set_links", json!({"from": "b", "to": "d", "weight": 1}), Code::UnknownLink, "between `b` and `d`"),
        ("set_links", json!({"id": "A"}), Code::BadRequest, "give a `weight`"),
        ("set_links", json!({"id": "A", "attributes": {"km": null}}), Code::BadArgument, "holds the weights"),
        ("set_links", json!({"id": "A", "attributes": {"id": "Q"}}), Code::BadArgument, "holds the ids"),
        ("remove_links", json!({"id": "Z"}), Code::UnknownLink, "`Z`"),
        ("remove_nodes", json!("z"), Code::UnknownNode, "`z`"),
    ] {
        let mut lists = json!({
            "add_nodes": [{"id": "new"}], "add_links": [{"from": "new", "to": "a", "weight": 2}],
            "set_nodes": [{"id": "a", "attributes": {"x": 1}}], "set_links": [{"id": "B", "weight": 9}],
            "remove_links": [{"id": "C"}], "remove_nodes": ["b"],
        });
        lists[field].as_array_mut().unwrap().push(item);
        assert_refused(network, &edit(lists), code, &[&format!("{field}[1]"), cause]);
    }
    assert_refused(network, &edit(json!({"remove_nodes": ["a", "b", "c", "d"]})), Code::BadArgument, &["leave none"]);
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    let network = &mut circuits();
    for (table, code, words) in [
        ("id,weight\nA,5\nZ,5\n", Code::UnknownLink, ["line 3", "`Z`"]),
        ("id,weight\nA,5\n\nB,-5\n", Code::BadArgument, ["line 4", "from 0 to"]),
        ("id,weight\nA,5\nB,slow\n", Code::BadArgument, ["line 3", "slow"]),
        ("id,weight\nA,5\nB,\n", Code::BadArgument, ["line 3", "empty"]),
        ("id,weight\nA,5\n,5\n", Code::BadArgument, ["line 3", "no `id`"]),
        ("from,to,weight\na,b,5\na,d,5\n", Code::UnknownLink, ["line 3", "between `a` and `d`"]),
        ("from,to,weight\na,b,5\na,z,5\n", Code::UnknownNode, ["line 3", "`z`"]),
        ("A,5\nB,5\n", Code::BadArgument, ["header", "`weight`"]),
    ] {
        assert_refused(network, &Edit::weights(table), code, &words);
    }
}

#[test]
fn a_table_is_read_as_spreadsheets_and_feeds_write_it() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(b"id,weight\nA,1.5\nD,4\nE,4\n").unwrap();
    for table in [
        &b"from,to,weight\nb,a,1.5\nc,d,4\n"[..],
        b"\xef\xbb\xbfID;Weight\r\nA;1,5\r\nD;4\r\nE;4\r\n",
        b"time\tkm\tid\n12:00\t1.5\tA\n12:00\t4\tD\ntime\tkm\tid\n12:01\t4\tE",
        &packed.finish().unwrap(),
    ] {
        let mut network = circuits();
        network.edit(&Edit::weights(table)).unwrap();
        assert_eq!(weights(&network), "A1.5 B2 C7 D4 E4", "{}", table.escape_ascii());
        assert_eq!(network.ask(&DistanceQuestion::new("a", "d"), &WhatIf::new()).unwrap().distance, Some(7.5));
    }
}

#[test]
fn what_was_guessed_is_a_warning() {
    let mut network = circuits();
    network.edit(&Edit::weights("id,weight\nA,5\nA,6\n")).unwrap();
    assert!(weights(&network).starts_with("A6 ") && network.warnings()[0].contains("line 2"));
    network.edit(&edit(json!({"add_links": [{"id": "F", "from": "a", "to": "d"}]}))).unwrap();
    assert!(weights(&network).ends_with(" F1") && network.warnings()[0].contains("`F`"));
}

#[test]
fn a_labeling_that_would_pass_its_budget_refuses_the_edit() {
    let path = Vec::from_iter((1..40).map(|node| ((node - 1).to_string(), node.to_string(), 1.0)));
    let web = (0..40).flat_map(|one| (0..one).map(move |other| [one, other].map(|node: u32| node.to_string())));
    let web = web.fold(Edit::new(), |edit, [one, other]| edit.add_link(format!("{one}-{other}"), one, other, 3.0));
    for options in [Scheme::Adjacency.into(), Scheme::Connectivity.into(), formula(super::DEGREE, Cover::Balls)] {
        let file = String::from_iter(path.iter().map(|(from, to, _)| format!("{from},{to},1,10\n")));
        let nodes = Some(&b"id,role\n0,core\n"[..]);
        let file = format!("from,to,weight,speed\n{file}");
        let mut network = Network::from_bytes(file.as_bytes(), nodes, &Default::default()).unwrap();
        network.build([options.clone(), Scheme::Distance.into()]).unwrap();
        let max_label_bytes = network.labels(&options.name).unwrap().largest_label_bytes + 2;
        network.build([LabelingOptions { max_label_bytes, ..options.clone() }]).unwrap();
        assert_refused(&mut network, &web, Code::OverBudget, &[&format!("labeling `{}`", options.name)]);
    }
}

#[test]
fn a_labeling_that_an_edit_does_not_change_keeps_its_labels() {
    let mut network = circuits();
    let labels = |network: &Network| ["adjacency", "connectivity", "distance"].map(|name| contents(network, name));
    let before = labels(&network);
    network.edit(&Edit::new().set_weight(Links::id("A"), 1.0).set_node_attribute("a", "note", Some("old"))).unwrap();
    assert_eq!(labels(&network), before);
    network.edit(&Edit::new().set_weight(Links::id("E"), 2.0)).unwrap();
    let after = labels(&network);
    assert!(after[..2] == before[..2] && after[2].1 != before[2].1);
}
