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
        ("set_nodes", json!({"id": "a", "attributes": {"id": "a"}}), Code::BadArgument, "own id"),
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
        ("id,from,to,weight\nA,b,a,5\nB,c,d,5\n", Code::BadArgument, ["line 3", "does not lead"]),
        ("id,km,reverse_km\nA,5,6\n", Code::BadArgument, ["line 1", "`reverse_km`"]),
        ("A,5\nB,5\n", Code::BadArgument, ["header", "`A,5`"]),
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
        b"id,from,to,weight,km\nA,a,b,40,1.5\nD,c,d,40,4\nE,c,d,40,4\n",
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
    network.edit(&Edit::new().set_link_attribute(Links::id("A"), "in_service", Some("false"))).unwrap();
    assert!(network.warnings()[0].contains("`remove_links`") && network.warnings()[1].contains("no link had"));
    network.edit(&Edit::weights("id,weight\n")).unwrap();
    assert!(network.warnings()[0].contains("no rows"));
}

#[test]
fn a_new_link_never_gets_the_id_of_one_that_is_gone() {
    let mut network = Network::from_bytes(b"id,from,to\n1,a,b\n3,b,c\n", None, &Default::default()).unwrap();
    let unnamed = edit(json!({"add_links": [{"from": "a", "to": "c"}]}));
    network.edit(&Edit::new().remove_links(Links::id("3"))).unwrap();
    network.edit(&unnamed).unwrap();
    network.edit(&Edit::new().add_link("6", "a", "c", 1.0).remove_links(Links::id("6"))).unwrap();
    network.edit(&unnamed).unwrap();
    assert!(network.links().unwrap().map(|link| link.id).eq(["1", "4", "7"]));
}

#[test]
fn a_labeling_that_would_pass_its_budget_refuses_the_edit() {
    let path = String::from_iter((1..40).map(|node| format!("{},{node},1,10\n", node - 1)));
    let web = (0..40).flat_map(|one| (0..one).map(move |other| [one, other].map(|node: u32| node.to_string())));
    let web = web.fold(Edit::new(), |edit, [one, other]| edit.add_link(format!("{one}-{other}"), one, other, 3.0));
    for options in [Scheme::Adjacency.into(), Scheme::Connectivity.into(), formula(super::DEGREE, Cover::Balls)] {
        let (file, nodes) = (format!("from,to,weight,speed\n{path}"), Some(&b"id,role\n0,core\n"[..]));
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
