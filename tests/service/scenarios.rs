//! Stored scenarios, and failures for a whole batch or file.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{BACKBONE, SMALL, Server, formula, grid, lacuna, run};

const FLOOD: &str = "/v1/graphs/g/scenarios/flood";

fn flood() -> Value {
    json!({"failed_nodes": ["11", "44", "45"], "failed_links": [["0", "10"]]})
}

fn flooded_grid(flags: &[&str]) -> Server {
    let server = Server::start(flags);
    server.ok("PUT", "/v1/graphs/g", grid(10));
    assert_eq!(server.send("PUT", FLOOD, flood().to_string()).status, 201);
    server
}

/// `body` with the fields of `more`. Where both have a list, those of `more` come first.
fn with(body: &Value, more: &Value) -> Value {
    let mut body = body.clone();
    for (name, value) in more.as_object().unwrap() {
        body[name] = match (value.as_array(), body[name].as_array()) {
            (Some(first), Some(then)) => first.iter().chain(then).cloned().collect(),
            _ => value.clone(),
        };
    }
    body
}

/// Asks often enough for the scenario to be prepared.
fn assert_flooded(server: &Server) {
    let question = json!({"from": "10", "to": "0", "scenario": "flood"});
    (0..6).for_each(|_| assert_eq!(server.post("/v1/graphs/g/distance", &question)["distance"], 7));
}

#[test]
fn every_question_answers_as_if_it_listed_the_failures() {
    let server = flooded_grid(&[]);
    server.ok("PUT", "/v1/graphs/g/labelings/f", formula("count(z: exists w: adj(z, w) and adj(w, x))"));
    for (route, body) in [
        ("adjacency", json!({"from": "0", "to": "10"})),
        ("distance", json!({"from": "10", "to": "0", "route": true})),
        ("distance-matrix", json!({"from": ["0", "34", "44"], "to": ["10", "54"]})),
        ("connectivity", json!({"nodes": ["0", "11"], "failed_nodes": ["1"], "cut_off": true})),
        ("supply", json!({"sources": ["99"], "failed_nodes": ["1"], "list": true})),
        ("labelings/f/query", json!({"args": {"x": "0"}})),
        ("check", json!({"formula": "count(z: true)"})),
        ("cut", json!({"from": "0", "to": "99"})),
        ("solve", json!({"problem": "coloring"})),
        ("rank", json!({"singles": "nodes"})),
    ] {
        let path = format!("/v1/graphs/g/{route}");
        let listed = server.post(&path, &with(&body, &flood()));
        assert_ne!(server.post(&path, &body), listed, "{route}");
        (0..6).for_each(|_| assert_eq!(server.post(&path, &with(&body, &json!({"scenario": "flood"}))), listed));
    }
}

#[test]
fn a_scenario_is_shown_as_given_replaced_and_deleted() {
    let server = flooded_grid(&[]);
    let shown = with(&flood(), &json!({"name": "flood", "changed_links": []}));
    assert_eq!(
        (server.get(FLOOD), server.get("/v1/graphs/g/scenarios")),
        (shown.clone(), json!({"scenarios": [shown]}))
    );
    for (body, status, code, cause) in [
        (json!({"failed_nodes": ["Atlantis"]}), 422, "unknown_node", "Atlantis"),
        (json!({"failed_links": [["0", "99"]]}), 422, "unknown_link", "`0` and `99`"),
        (json!({"changed_links": [{"from": "0", "to": "1", "weight": -1}]}), 422, "bad_argument", "weight"),
        (json!({"failed": ["1"]}), 400, "bad_request", "failed"),
        (json!({"scenario": "flood"}), 400, "bad_request", "scenario"),
    ] {
        server.send("PUT", FLOOD, body.to_string()).assert_refused(status, code, cause);
    }
    assert_flooded(&server);
    assert_eq!(server.ok("PUT", FLOOD, server.get(FLOOD).to_string()), server.get(FLOOD));
    assert_flooded(&server);

    let question = json!({"from": "10", "to": "0", "scenario": "flood"});
    let slower = json!({"changed_links": [{"from": "0", "to": "10", "weight": 2.5}]});
    assert_eq!(server.send("PUT", FLOOD, slower.to_string()).status, 200);
    assert_eq!(server.post("/v1/graphs/g/distance", &question)["distance"], 2.5);
    server.ok("DELETE", FLOOD, "");
    server.send("POST", "/v1/graphs/g/distance", question.to_string()).assert_refused(404, "not_found", "flood");
}

#[test]
fn a_scenario_survives_a_kill_and_reaches_backups_and_replicas() {
    let mut server = flooded_grid(&[]);
    server.kill_and_restart(&[]);
    assert_flooded(&server);

    let restored = Server::start(&[]);
    restored.ok("PUT", "/v1/backup", server.send("GET", "/v1/backup", "").bytes);
    assert_flooded(&restored);

    let place = server.folder.path().join("published");
    run(lacuna(&server.folder, &["publish", "g", "--server", &server.address, "--to"]).arg(&place)).ok();
    let replica = Server::start(&["--replica", place.to_str().unwrap()]);
    assert_flooded(&replica);
    replica.send("DELETE", FLOOD, "").assert_refused(403, "forbidden", "replica");

    assert!(server.ok("PUT", "/v1/graphs/g", SMALL)["warnings"].to_string().contains("flood"));
    assert_eq!(server.get("/v1/graphs/g/scenarios"), json!({"scenarios": []}));
}

#[test]
fn a_scenario_follows_a_labeling_that_is_built_again() {
    let server = flooded_grid(&[]);
    let question = json!({"args": {}, "scenario": "flood"});
    for (text, value) in [("count(z: true)", 97), ("count(z: count(w: adj(z, w)) = 1)", 2)] {
        server.ok("PUT", "/v1/graphs/g/labelings/f", formula(text));
        (0..6).for_each(|_| assert_eq!(server.post("/v1/graphs/g/labelings/f/query", &question)["value"], value));
    }
}

#[test]
fn prepared_scenarios_keep_to_their_bound() {
    let roomy = flooded_grid(&[]);
    assert_flooded(&roomy);
    let metrics = |server: &Server| {
        ["hits_total", "misses_total", "evictions_total"]
            .map(|name| server.metric(&format!("lacuna_scenario_cache_{name}")))
    };
    assert_eq!(metrics(&roomy), [5.0, 1.0, 0.0]);

    let bound = roomy.metric("lacuna_scenario_cache_bytes") * 1.5;
    let tight = flooded_grid(&["--scenario-cache", &format!("{bound:.0}")]);
    tight.ok("PUT", "/v1/graphs/g/scenarios/again", flood().to_string());
    (0..6).for_each(|_| _ = tight.post("/v1/graphs/g/distance", &json!({"from": "0", "to": "9", "scenario": "again"})));
    assert_flooded(&tight);
    assert_eq!(metrics(&tight), [10.0, 2.0, 1.0]);
    assert!((1.0..=bound).contains(&tight.metric("lacuna_scenario_cache_bytes")));
}

#[test]
fn the_failures_of_a_batch_hold_for_its_items_by_id_and_by_label() {
    let (server, decoder) = (flooded_grid(&[]), Server::start(&["--decode-only"]));
    let mut queries = vec![json!({"distance": {"from": "10", "to": "0"}}); 6];
    queries.push(json!({"distance": {"from": "10", "to": "0", "failed_nodes": ["1"]}}));
    let mut results = vec![json!({"reachable": true, "distance": 7}); 6];
    results.push(json!({"reachable": false, "distance": null}));
    let (batch, wanted) = (json!({"queries": queries}), json!({"results": results}));

    let listed = with(&batch, &flood());
    assert_eq!(server.post("/v1/graphs/g/batch", &listed), wanted);
    assert_eq!(server.post("/v1/graphs/g/batch", &with(&batch, &json!({"scenario": "flood"}))), wanted);
    assert_eq!(decoder.post("/v1/decode/batch", &server.labelled("/v1/graphs/g/labelings/distance", &listed)), wanted);

    let unknown = with(&batch, &json!({"failed_nodes": ["Atlantis"]})).to_string();
    server.send("POST", "/v1/graphs/g/batch", unknown).assert_refused(422, "unknown_node", "failed_nodes[0]");
    let named = with(&batch, &json!({"scenario": "flood"})).to_string();
    decoder.send("POST", "/v1/decode/batch", named).assert_refused(400, "bad_request", "scenario");
}

#[test]
fn commands_take_a_scenario_and_a_file_of_pairs() {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("flood.json", r#"{"failed_nodes": ["Frankfurt"]}"#);
    write("pairs.csv", "note;to;from\nx;Vienna;London\ny;Cork;London\n");
    let ask = |pairs| {
        run(&mut lacuna(
            &folder,
            &["distance", BACKBONE, "--scenario", "flood.json", "--fail", "Dublin", "--pairs", pairs],
        ))
    };
    assert_eq!(
        Vec::from_iter(ask("pairs.csv").ok().lines()),
        ["\u{feff}from,to,distance", "London,Vienna,1430", "London,Cork,"]
    );
    write("typo.csv", "from,to\nLondon,Paris\nLodnon,Rome\n");
    ask("typo.csv").assert_failed(2, "line 3");

    write("joined.csv", "Trips from here to there\nfrom,to\nLondon,Cork\nfrom,to\nLondon,Vienna\n");
    assert_eq!(Vec::from_iter(ask("joined.csv").ok().lines().skip(1)), ["London,Cork,", "London,Vienna,1430"]);
    for (text, status, cause) in [
        ("London,Cork\nfrom,to\nLondon,Vienna\n", 1, "above the header"),
        ("from,to\nLondon,\n", 1, "no `to`"),
        ("from,to\n", 1, "no pairs"),
        ("depot,customer\nLondon,Cork\n", 2, "call its columns `from` and `to`"),
    ] {
        write("bad.csv", text);
        ask("bad.csv").assert_failed(status, cause);
    }
    run(&mut lacuna(&folder, &["decode", "--scenario", "flood.json"])).assert_failed(2, "labels in the place of ids");
}
