//! `check`, `cut`, `solve` and `decompose`.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{BACKBONE, Server, grid, lacuna, run};

#[test]
fn a_question_that_does_not_fit_is_refused_with_its_cause() {
    let server = Server::start(&[BACKBONE]);
    for (route, question, code, cause) in [
        ("check", json!({"formula": "x in S"}), "bad_argument", "sets: `S` is missing"),
        ("check", json!({"formula": "count(z: adj(x, z))"}), "bad_argument", "compare the term"),
        ("check", json!({"formula": "true", "args": {"x": "Rome"}}), "bad_argument", "does not take `x`"),
        (
            "check",
            json!({"formula": "x = x", "args": {"x": "Rome"}, "failed_nodes": ["Rome"]}),
            "bad_argument",
            "failed",
        ),
        ("check", json!({"formula": "x in S", "sets": {"S": ["Troy"]}}), "unknown_node", "sets.S[0]"),
        ("check", json!({"formula": "exists x"}), "bad_formula", "line 1"),
        ("cut", json!({"from": "London", "to": "Paris"}), "bad_argument", "adjacent"),
        ("cut", json!({"from": "Rome", "to": "Rome"}), "bad_argument", "one node"),
        ("cut", json!({"from": "Rome", "to": "Troy"}), "unknown_node", "Troy"),
        ("solve", json!({"problem": "coloring", "failed_links": [["Rome", "Oslo"]]}), "unknown_link", "Rome"),
    ] {
        server
            .send("POST", &format!("/v1/graphs/backbone/{route}"), question.to_string())
            .assert_refused(422, code, cause);
    }
    server.ok("PUT", "/v1/graphs/g?labelings=none", grid(80));
    server.send("POST", "/v1/graphs/g/solve", r#"{"problem": "vertex-cover"}"#).assert_refused(
        422,
        "over_budget",
        "has width",
    );
}

#[test]
fn nothing_need_survive() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g?labelings=none", "a b\nb c\n");
    for (route, mut question, wanted) in [
        ("check", json!({"formula": "forall x: false"}), json!({"value": true})),
        ("check", json!({"formula": "exists X: exists x: x in X"}), json!({"value": false})),
        ("check", json!({"formula": "x = x"}), json!({"nodes": []})),
        ("cut", json!({"from": "a", "to": "c"}), json!({"paths": [], "cut": []})),
        ("solve", json!({"problem": "dominating-set"}), json!({"value": 0, "nodes": []})),
        ("solve", json!({"problem": "coloring"}), json!({"value": 0, "colors": {}})),
    ] {
        question["failed_nodes"] = json!(["a", "b", "c"]);
        assert_eq!(server.post(&format!("/v1/graphs/g/{route}"), &question), wanted, "{question}");
    }
}

#[test]
fn a_command_and_the_server_give_one_reply() {
    let (folder, server) = (TempDir::new().unwrap(), Server::start(&[BACKBONE]));
    let near = "exists z: z in S and edge(x, z, weight < 400)";
    for (flags, mut question) in [
        (
            &["check", "--formula", near, "--set", "S=Paris,Munich"][..],
            json!({"formula": near, "sets": {"S": ["Paris", "Munich"]}}),
        ),
        (&["cut", "--from", "Paris", "--to", "Vienna"], json!({"from": "Paris", "to": "Vienna"})),
        (&["solve", "--problem", "vertex-cover"], json!({"problem": "vertex-cover"})),
    ] {
        question["failed_nodes"] = json!(["Zurich"]);
        let printed = run(lacuna(&folder, flags).args([BACKBONE, "--fail", "Zurich", "--json"])).ok();
        assert_eq!(
            printed.parse::<Value>().unwrap(),
            server.post(&format!("/v1/graphs/backbone/{}", flags[0]), &question)
        );
    }
}

#[test]
fn a_pace_graph_keeps_its_numbers_and_a_wide_one_is_proved_so() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("g.gr"), "p tw 5 3\n5 4\n4 2\n2 5\n").unwrap();
    std::fs::write(folder.path().join("grid.txt"), grid(40)).unwrap();
    let printed = run(&mut lacuna(&folder, &["decompose", "g.gr"])).ok();
    assert!(printed.starts_with("c width 2, lower bound 2\n") && printed.contains(" 2 4 5\n"), "{printed}");
    run(&mut lacuna(&folder, &["decompose", "grid.txt", "--width", "2"])).assert_failed(3, "the treewidth is at least");
}
