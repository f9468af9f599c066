use serde_json::json;

use crate::support::{SMALL, Server, formula};

#[test]
fn a_failure_list_is_never_ignored() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", SMALL);
    for (method, query, body, cause) in [
        ("POST", "", r#"{"from": "a", "to": "d", "failed_node": ["b"]}"#, "unknown field `failed_node`"),
        ("POST", "", r#"{"from": "a", "to": "d", "failed_nodes": "b"}"#, "failed_nodes: invalid type"),
        ("POST", "", r#"{"from": "a", "to": "d", "failed_nodes": ["b"], "failed_nodes": []}"#, "duplicate field"),
        ("POST", "", r#"{"from": "a", "to": "d", "failed_links": [["a", "b", "c"]]}"#, "failed_links[0]"),
        ("POST", "", r#"{"from": "a", "to": }"#, "not JSON"),
        ("POST", "", r#"{"from": "a", "to": "d"} {"failed_nodes": ["b"]}"#, "not JSON"),
        (
            "POST",
            "",
            r#"{"from": "a", "to": "d", "changed_links": [{"from": "a", "to": "b"}]}"#,
            "missing field `weight`",
        ),
        ("POST", "", r#"["a", "d", ["b"]]"#, "expected an object"),
        ("POST", "?failed=b", r#"{"from": "a", "to": "d"}"#, "no query parameters"),
        ("GET", "?from=a&to=d&failed_nodes=b", "", "unknown field `failed_nodes`"),
        ("GET", "?from=a&to=d", r#"{"failed_nodes": ["b"]}"#, "takes no body"),
    ] {
        server.send(method, &format!("/v1/graphs/g/distance{query}"), body).assert_refused(400, "bad_request", cause);
    }
}

#[test]
fn each_refusal_names_its_cause() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g?labelings=distance", SMALL);
    server.ok("PUT", "/v1/graphs/g/labelings/f", formula("x in S"));
    let ends = |more: &str| format!(r#"{{"from": "a", "to": "d"{more}}}"#);
    for (method, path, body, status, code, cause) in [
        (
            "POST",
            "g/distance",
            ends(r#", "failed_nodes": ["b", "z"]"#),
            422,
            "unknown_node",
            "failed_nodes[1]: there is no node `z`",
        ),
        ("POST", "g/distance", ends(r#", "failed_links": [["d", "a"]]"#), 422, "unknown_link", "between `d` and `a`"),
        (
            "POST",
            "g/distance",
            ends(r#", "changed_links": [{"from": "a", "to": "b", "weight": -1}]"#),
            422,
            "bad_argument",
            "weight -1",
        ),
        ("POST", "h/distance", ends(""), 404, "not_found", "no graph `h`"),
        ("POST", "g/adjacency", ends(""), 404, "not_found", "no labeling `adjacency`"),
        ("POST", "g/nothing", ends(""), 404, "not_found", "no route"),
        ("POST", "g", String::new(), 405, "method_not_allowed", "POST"),
        ("PUT", "g", "a,b,1\nb,c,-1\n".into(), 422, "bad_graph", "line 2"),
        ("PUT", "g", "p tw 9000000000 0\n".into(), 413, "too_large", "nodes"),
        ("PUT", "g?labelings=distances", SMALL.into(), 400, "bad_request", "`distances`"),
        ("PUT", "g?directed=maybe", SMALL.into(), 400, "bad_request", "directed"),
        ("PUT", "a%2Fb", SMALL.into(), 422, "bad_argument", "cannot be a name"),
        ("PUT", "g/labelings/f", formula("x in S and\n  y"), 422, "bad_formula", "line 2, column 4"),
        (
            "PUT",
            "g/labelings/f",
            formula("edge(x, y, sped > 1)"),
            422,
            "bad_formula",
            "no link has the attribute `sped`; there are `weight`",
        ),
        (
            "PUT",
            "g/labelings/f?wait=false",
            json!({"scheme": "formula", "formula": "exists X: x in X and y in X", "cover": "balls"}).to_string(),
            422,
            "bad_argument",
            "`whole` can",
        ),
        (
            "PUT",
            "g/labelings/d",
            r#"{"scheme": "distance", "failures": false}"#.into(),
            422,
            "bad_argument",
            "only the scheme",
        ),
        ("PUT", "g/labelings/distance", formula("true"), 422, "bad_argument", "is kept for"),
        ("POST", "g/labelings/f/query", r#"{"args": {"x": "a"}}"#.into(), 422, "bad_argument", "`S` is missing"),
        ("POST", "g/labelings/f/query", r#"{"sets": {"S": ["a"], "S": []}}"#.into(), 400, "bad_request", "key `S`"),
        ("POST", "g/labelings/distance/query", "{}".into(), 422, "bad_argument", "needs a formula labeling"),
        ("GET", "g/labelings/f/export?format=xml", String::new(), 400, "bad_request", "`ndjson`"),
    ] {
        server.send(method, &format!("/v1/graphs/{path}"), body).assert_refused(status, code, cause);
    }
    assert_eq!(server.get("/v1/graphs/g/distance?from=a&to=d")["distance"], 4);
    assert_eq!(server.get("/v1/graphs/g/labelings/f")["formula"], "x in S");
}

#[test]
fn a_request_cannot_ask_for_all_the_memory() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", SMALL);
    let matrix = json!({"distance-matrix": {"from": vec!["a"; 1500], "to": vec!["b"; 1500]}});
    let batch = json!({"queries": [matrix, matrix]}).to_string();
    server.send("POST", "/v1/graphs/g/batch", batch).assert_refused(413, "too_large", "distances at most");
    let question = format!(r#"{{"failed_nodes": [{}"a"]}}"#, r#""a","#.repeat(1_000_000));
    server.send("POST", "/v1/graphs/g/connectivity", question).assert_refused(413, "too_large", "values at most");
}

#[test]
fn damaged_and_foreign_labels_are_refused() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", SMALL);
    server.ok("PUT", "/v1/graphs/renamed", SMALL.replace('b', "e"));
    let label = |path: &str| server.get(&format!("/v1/graphs/{path}/labels/d"))["label"].as_str().unwrap().to_owned();
    let good = label("g/labelings/distance");
    for (to, code, cause) in [
        (label("renamed/labelings/distance"), "mixed_labelings", "different labelings"),
        (label("g/labelings/adjacency"), "bad_label", "adjacency scheme"),
        (good[4..].to_owned(), "bad_label", "to: not a valid label"),
        ("not base64!".to_owned(), "bad_label", "base64url"),
        (String::new(), "bad_label", "empty"),
    ] {
        server
            .send("POST", "/v1/decode/distance", json!({"from": good, "to": to}).to_string())
            .assert_refused(422, code, cause);
    }
    server.send("POST", "/v1/decode/formula", json!({"header": good}).to_string()).assert_refused(
        422,
        "bad_label",
        "a header is needed",
    );
}
