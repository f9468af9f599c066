//! Questions by place, and the picture, on a server and on its replicas.

use serde_json::{Value, json};

use crate::replicas::{publish, replica};
use crate::support::{SMALL, Server, TOWN, grid, lacuna, run};

const PATH: &str = "/v1/graphs/town";

fn ask(server: &Server, route: &str, question: &Value) -> Value {
    server.post(&format!("{PATH}/{route}"), question)
}

fn trip() -> Value {
    json!({"from": {"lat": 52.009, "lon": 5.005}, "to": {"lat": 52.0, "lon": 5.02}, "steps": true, "geojson": true})
}

#[test]
fn a_replica_answers_by_place_and_draws_as_its_primary_does() {
    let primary = Server::start(&[TOWN]);
    let flood = json!({"lat": 52.006, "lon": 5.015, "metres": 100});
    primary.ok("PUT", &format!("{PATH}/scenarios/flood"), json!({"failed_nodes": [flood]}).to_string());
    primary.ok("PUT", "/v1/graphs/large?labelings=adjacency", grid(100));
    let folder = primary.folder.path().join("published");
    for graph in ["town", "large"] {
        publish(&primary, &[], &[graph, "--to", folder.to_str().unwrap()]).ok();
    }
    let replica = replica(&[], folder.to_str().unwrap(), &["--cache", "512KiB"]);
    for (route, question) in [
        ("distance", trip()),
        (
            "nearest",
            json!({"from": {"lat": 52.006, "lon": 5.015}, "to": [11, 44, 23], "count": 3, "scenario": "flood"}),
        ),
        ("impact", json!({"failed_links": [flood]})),
        ("rank", json!({"by": "stranded"})),
        ("picture/shapes", json!({"lists": [{"nodes": [flood], "links": [flood]}]})),
    ] {
        assert_eq!(ask(&replica, route, &question), ask(&primary, route, &question), "{route}");
    }
    for route in ["picture", "picture/tile?zoom=0&column=0&row=0", "search?text=mill", "values?attribute=highway"] {
        assert_eq!(replica.get(&format!("{PATH}/{route}")), primary.get(&format!("{PATH}/{route}")), "{route}");
    }
    replica.send("POST", "/v1/graphs/large/rank", "{}").assert_refused(403, "forbidden", "only if its cache has");
    replica.send("GET", "/v1/graphs/large/picture", "").assert_refused(422, "over_budget", "needs a cache of");
}

#[test]
fn what_is_wrong_with_a_place_is_said() {
    let server = Server::start(&[TOWN]);
    server.ok("PUT", "/v1/graphs/plain", SMALL);
    let (near, far) = (json!({"lat": 52.0, "lon": 5.0}), json!({"lat": 52.1, "lon": 5.0}));
    let open = json!({"within": {"type": "Polygon", "coordinates": [[[5, 52], [6, 52], [6, 53], [5, 53]]]}});
    let swapped = json!({"within": {"type": "Polygon", "coordinates": [[[52, 5], [52, 6], [53, 6], [52, 5]]]}});
    for (graph, question, status, code, cause) in [
        ("town", json!({"from": {"lat": 95, "lon": 5}, "to": 11}), 422, "bad_argument", "from: the latitude 95"),
        ("town", json!({"from": 11, "to": {"lat": 5.005, "lon": 52.009}}), 422, "unknown_node", "swapped"),
        ("town", json!({"from": 11, "to": far}), 422, "unknown_node", "snap_metres"),
        ("town", json!({"from": 11, "to": near, "snap_metres": -1}), 422, "bad_argument", "0 or more"),
        ("town", json!({"from": 11, "to": {"lat": 52}}), 400, "bad_request", "both `lat` and `lon`"),
        ("town", json!({"from": 11, "to": {"lat": 52, "lon": 5, "metres": 9}}), 400, "bad_request", "expected a node"),
        ("town", json!({"from": 11, "to": 12, "failed_links": [near]}), 422, "bad_argument", "add `metres`"),
        (
            "town",
            json!({"from": 11, "to": 12, "failed_nodes": [open]}),
            422,
            "bad_argument",
            "failed_nodes[0]: the polygon is broken",
        ),
        ("town", json!({"from": 11, "to": 12, "failed_links": [swapped]}), 422, "unknown_link", "longitude first"),
        ("town", json!({"from": near, "to": 11, "failed_nodes": ["x"]}), 422, "unknown_node", "failed_nodes[0]: there"),
        ("plain", json!({"from": "a", "to": near}), 422, "bad_argument", "no coordinates"),
        ("plain", json!({"from": "a", "to": "b", "geojson": true}), 422, "bad_argument", "no coordinates"),
    ] {
        server
            .send("POST", &format!("/v1/graphs/{graph}/distance"), question.to_string())
            .assert_refused(status, code, cause);
    }
    let by_label = json!({"from": near, "to": near}).to_string();
    server.send("POST", "/v1/decode/distance", by_label).assert_refused(400, "bad_request", "ask by id");

    let batch = json!({"snap_metres": 20_000, "queries": [{"nearest": {"from": far, "to": [11]}}, {"distance": {"from": far, "to": 11, "snap_metres": 5}}]});
    let results = ask(&server, "batch", &batch)["results"].take();
    assert_eq!(
        (&results[0]["nearest"][0]["node"], &results[1]["error"]["code"]),
        (&json!("11"), &json!("unknown_node"))
    );
}

#[test]
fn places_and_the_picture_follow_edits_and_restarts() {
    let mut server = Server::start(&[TOWN]);
    let start = |server: &Server| ask(server, "distance", &trip())["snapped"]["from"].take();
    let found = |server: &Server| server.get(&format!("{PATH}/search?text=depot"))["matches"].as_array().unwrap().len();
    assert_eq!((start(&server), found(&server)), (json!("11"), 0));
    let depot = json!({"id": "Depot", "attributes": {"lat": 52.009, "lon": 5.005}});
    let edit = json!({"add_nodes": [depot], "add_links": [{"from": "Depot", "to": {"lat": 52.006, "lon": 5.005}, "weight": 9}]});
    server.ok("PATCH", PATH, edit.to_string());
    assert_eq!((start(&server), found(&server)), (json!("Depot"), 1));
    // The new link has no `seconds`, so neither has the route.
    assert_eq!(ask(&server, "distance", &trip()).get("seconds"), None);
    server.kill_and_restart(&[]);
    assert_eq!(start(&server), "Depot");
    server.ok("PATCH", PATH, json!({"remove_nodes": [{"lat": 52.009, "lon": 5.005, "metres": 1}]}).to_string());
    assert_eq!((start(&server), found(&server)), (json!("11"), 0));
}

#[test]
fn a_search_tells_two_streets_of_one_name_apart() {
    let server = Server::start(&[TOWN]);
    let found = server.get(&format!("{PATH}/search?text=MILL%20lane"))["matches"].take();
    let streets = found
        .as_array()
        .unwrap()
        .iter()
        .map(|street| (street["links"].as_array().unwrap().len(), street["exact"] == true));
    assert_eq!(Vec::from_iter(streets), [(6, true), (2, true)]);
    assert_eq!(found[1]["beside"], "North Road");
}

#[test]
fn the_page_may_load_tiles_only_from_where_its_operator_says() {
    let images = |server: Server| {
        server.send("GET", "/", "").header("content-security-policy").split_once("img-src ").unwrap().1.to_owned()
    };
    assert_eq!(images(Server::start(&[])), "'self'");
    assert_eq!(
        images(Server::start(&["--tiles", "https://tiles.example/a/{z}/{x}/{y}.png"])),
        "'self' https://tiles.example"
    );
    run(&mut lacuna(std::env::temp_dir(), &["serve", "--tiles", "https://tiles.example/map.png"]))
        .assert_failed(2, "{z}");
}

#[test]
fn a_scenario_of_places_keeps_its_own_reach_and_says_when_it_no_longer_fits() {
    let server = Server::start(&[]);
    server.ok("PUT", &format!("{PATH}?weight=seconds"), std::fs::read(TOWN).unwrap());
    let change = json!({"from": {"lat": 52.0105, "lon": 5.04}, "to": {"lat": 52.008, "lon": 5.042}, "weight": 1});
    let scenario = json!({"failed_nodes": [{"lat": 52.009, "lon": 5.01}], "changed_links": [change]});
    server.ok("PUT", &format!("{PATH}/scenarios/s"), scenario.to_string());
    let alone = ask(&server, "distance", &json!({"from": 11, "to": 13, "scenario": "s", "snap_metres": 5}));
    for failed in [json!([]), json!([44])] {
        let batch = json!({"scenario": "s", "snap_metres": 5, "failed_nodes": failed, "queries": [{"distance": {"from": 11, "to": 13}}]});
        assert_eq!(ask(&server, "batch", &batch)["results"][0], alone);
    }
    let bridge = json!({"from": 11, "to": 44, "steps": true, "changed_links": [{"from": 11, "to": 44, "weight": 5}]});
    assert_eq!(ask(&server, "distance", &bridge)["seconds"], 5);
    server.ok("PATCH", PATH, r#"{"remove_nodes": [51]}"#);
    server.send("POST", &format!("{PATH}/impact"), r#"{"scenario": "s"}"#).assert_refused(
        409,
        "not_ready",
        "to itself",
    );
}

#[test]
fn weights_are_hops_only_until_an_edit() {
    let server = Server::start(&[]);
    assert_eq!(server.ok("PUT", PATH, "a b\n")["weight_unit"], "hops");
    assert_eq!(server.ok("PATCH", PATH, r#"{"set_links": [{"id": 1, "weight": 7.5}]}"#).get("weight_unit"), None);
}
