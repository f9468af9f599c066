use serde_json::json;

use crate::support::{BACKBONE, SMALL, Server, formula};

#[test]
fn answers_are_the_same_by_id_and_from_labels_alone() {
    let (server, decoder) = (Server::start(&[BACKBONE]), Server::start(&["--decode-only"]));
    let cut_off = json!({"components": 2, "largest": 17, "nodes": [{"component": 0, "size": 2}, {"component": 1, "size": 17}, null]});
    for (route, body, wanted) in [
        ("adjacency", json!({"from": "Paris", "to": "London"}), json!({"adjacent": true})),
        (
            "adjacency",
            json!({"from": "Paris", "to": "London", "failed_links": [["London", "Paris"]]}),
            json!({"adjacent": false}),
        ),
        ("distance", json!({"from": "London", "to": "Vienna"}), json!({"reachable": true, "distance": 1320})),
        (
            "distance",
            json!({"from": "Cork", "to": "Rome", "failed_nodes": ["Dublin"]}),
            json!({"reachable": false, "distance": null}),
        ),
        (
            "distance-matrix",
            json!({"from": ["Lisbon", "Rome"], "to": ["Rome", "Lisbon"], "changed_links": [{"from": "Madrid", "to": "Rome", "weight": 0.5, "one_way": true}]}),
            json!({"distances": [[500.5, 0], [0, 2190]]}),
        ),
        ("connectivity", json!({"nodes": ["Dublin", "Rome", "London"], "failed_nodes": ["London"]}), cut_off),
    ] {
        assert_eq!(server.post(&format!("/v1/graphs/backbone/{route}"), &body), wanted);
        let labels =
            server.labelled(&format!("/v1/graphs/backbone/labelings/{}", route.trim_end_matches("-matrix")), &body);
        assert_eq!(decoder.post(&format!("/v1/decode/{route}"), &labels), wanted);
    }

    let path = "/v1/graphs/backbone/labelings/f";
    let header = server.ok("PUT", path, formula("count(z: not exists w: w in S and adj(z, w))"))["header"].take();
    for (body, wanted) in
        [(json!({"sets": {"S": []}}), 20), (json!({"sets": {"S": ["London"]}, "failed_nodes": ["Oslo"]}), 16)]
    {
        assert_eq!(server.post(&format!("{path}/query"), &body), json!({"value": wanted}));
        let mut labels = server.labelled(path, &body);
        labels["header"] = header.clone();
        assert_eq!(decoder.post("/v1/decode/formula", &labels), json!({"value": wanted}));
    }
    decoder.send("GET", "/v1/graphs", "").assert_refused(404, "not_found", "only decodes");
    assert_eq!(std::fs::read_dir(&decoder.folder).unwrap().count(), 0);
}

#[test]
fn a_question_may_be_short() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", "1,2,3000000000\n2,a/b c,3000000000\n1,a/b c,9007199254740992\n");
    assert_eq!(server.get("/v1/graphs/g/distance?from=1&to=a%2Fb+c")["distance"], 6_000_000_000_u64);
    assert_eq!(server.get("/v1/graphs/g/distance?from=1&to=a%2Fb+c&failed=2&failed=2")["distance"], 1_u64 << 53);
    assert_eq!(server.get("/v1/graphs/g/adjacency?from=1&to=2&failed=a%2Fb+c&failed=1"), json!({"adjacent": false}));
    assert_eq!(server.get("/v1/graphs/g/labelings/distance/labels/a%2Fb%20c")["node"], "a/b c");
    assert_eq!(
        server.post("/v1/graphs/g/connectivity", &json!({})),
        json!({"components": 1, "largest": 3, "nodes": []})
    );
    assert_eq!(
        server.post("/v1/graphs/g/distance", &json!({"from": 1, "to": 2, "route": true}))["route"],
        json!(["1", "2"])
    );
}

#[test]
fn a_bad_item_spoils_no_other_in_a_batch() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", SMALL);
    server.ok("PUT", "/v1/graphs/g/labelings/near", formula("hops(x, y) <= 2"));
    let queries = json!([
        {"distance": {"from": "a", "to": "d", "failed_nodes": ["b"], "route": true}},
        {"distance": {"from": "a", "to": "nowhere"}},
        {"distance": {"from": "a", "to": "d", "failed_node": ["b"]}},
        {"distance": {"from": "a", "to": "d"}, "failed_nodes": ["b"]},
        {"distance-matrix": {"from": ["a"], "to": ["c", "d"]}},
        {"query": {"labeling": "near", "args": {"x": "a", "y": "d"}}},
    ]);
    let results = server.post("/v1/graphs/g/batch", &json!({"queries": queries}))["results"].take();
    assert_eq!(
        results[0],
        json!({"reachable": true, "distance": 8, "route": ["a", "c", "d"], "route_links": ["3", "4"]})
    );
    assert_eq!([1, 2, 3].map(|item| &results[item]["error"]["code"]), ["unknown_node", "bad_request", "bad_request"]);
    assert_eq!([&results[4], &results[5]], [&json!({"distances": [[3, 4]]}), &json!({"value": true})]);
}
