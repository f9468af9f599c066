//! Parallel links, selectors and supply, from outside.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Server, VALLEY, formula, lacuna, run};

/// A double circuit from `sub`, whose two links lie in different ducts, and then a feeder.
const FEEDER: &str = r#"{"nodes": [
    {"id": "sub", "kind": "substation"}, {"id": "f1", "mw": 4, "name": "Mill"}, {"id": "f2", "mw": 1.5, "name": "=Farm"},
    {"id": "f3", "mw": 30, "name": "Mill"}
], "links": [
    {"id": "east", "source": "sub", "target": "f1", "weight": 2, "duct": "D1"},
    {"id": "west", "source": "sub", "target": "f1", "weight": 5, "duct": "D2;D3"},
    {"id": "lane", "source": "f1", "target": "f2", "weight": 1, "duct": "D1"},
    {"id": "spur", "source": "f2", "target": "f3", "weight": 1}
]}"#;

fn feeder() -> Server {
    let server = Server::start(&[]);
    let document = server.ok("PUT", "/v1/graphs/g?sources=kind%3D%22substation%22&load=mw", FEEDER);
    assert_eq!((&document["links"], &document["parallel_links"]), (&json!(3), &json!(1)));
    server.ok("PUT", "/v1/graphs/g/labelings/f", formula("count(z: adj(x, z))"));
    server
}

#[test]
fn a_replica_fails_circuits_and_ducts_as_its_primary_does() {
    let primary = feeder();
    let place = primary.folder.path().join("published");
    run(lacuna(&primary.folder, &["publish", "g", "--server", &primary.address, "--to"]).arg(&place)).ok();
    let replica = Server::start(&["--replica", place.to_str().unwrap()]);
    let [east, duct] = [json!([{"id": "east"}]), json!([{"where": "duct has \"D3\" or duct = \"D1\""}])];
    for server in [&primary, &replica] {
        let ask = |route: &str, body: Value| server.post(&format!("/v1/graphs/g/{route}"), &body);
        assert_eq!(
            ask("distance", json!({"from": "sub", "to": "f2", "failed_links": east, "route": true})),
            json!({"reachable": true, "distance": 6, "route": ["sub", "f1", "f2"], "route_links": ["west", "lane"]})
        );
        for (failed, value) in [(&east, 1), (&duct, 0)] {
            assert_eq!(ask("labelings/f/query", json!({"args": {"x": "sub"}, "failed_links": failed}))["value"], value);
        }
        assert_eq!(
            ask("supply", json!({"failed_links": duct, "failed_nodes": [{"where": "mw > 10"}], "list": true})),
            json!({"unsupplied": 2, "unsupplied_load": 5.5, "failed_load": 30, "supplied": [], "list": ["f1", "f2"]})
        );
        let typo = json!({"failed_links": [{"where": "duct = \"D9\""}]}).to_string();
        server.send("POST", "/v1/graphs/g/supply", typo).assert_refused(422, "unknown_link", "D9");
        let typo = json!({"failed_links": [{"where": "dcut = \"D1\""}]}).to_string();
        server.send("POST", "/v1/graphs/g/supply", typo).assert_refused(422, "bad_formula", "dcut");
    }
}

#[test]
fn a_server_with_no_store_decodes_a_failed_circuit() {
    let (server, decoder) = (feeder(), Server::start(&["--decode-only"]));
    let path = "/v1/graphs/g/labelings/connectivity";
    let links = server.post(&format!("{path}/labels"), &json!({"links": ["east", "west"]}))["labels"].take();
    for (failed, load) in [(1, 0.0), (2, 35.5)] {
        let failed = Vec::from_iter((0..failed).map(|link| json!({"id": links[link]})));
        assert_eq!(decoder.post("/v1/decode/supply", &json!({"failed_links": failed}))["unsupplied_load"], load);
    }
}

#[test]
fn a_load_that_is_no_number_is_named() {
    let reply = Server::start(&[]).send("PUT", "/v1/graphs/g?load=name", FEEDER);
    reply.assert_refused(422, "bad_graph", "Mill");
}

#[test]
fn commands_take_names_and_write_csv_that_is_safe_in_a_spreadsheet() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("g.json"), FEEDER).unwrap();
    let command = |words: &[&str]| run(&mut lacuna(&folder, words));
    assert_eq!(command(&["distance", "g.json", "--from", "sub", "--to", "=Farm"]).ok().trim(), "3");
    command(&["distance", "g.json", "--from", "sub", "--to", "Mill"]).assert_failed(2, "`f1`, `f3`");
    assert!(command(&["nodes", "g.json", "--csv"]).ok().contains(",'=Farm"));
    let table = command(&["rank", VALLEY, "--by", "supply", "--singles", "links", "--top", "1", "--csv"]).ok();
    assert_eq!(table.lines().nth(1), Some("18.5,link 8: 6 (Upper mill) – 7 (Orchard),,,8"));
}
