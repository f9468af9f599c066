//! Relations, sums, tuples and the optima of formulas, over HTTP and on the command line.

use serde_json::{Value, json};

use crate::replicas::{publish, replica};
use crate::support::{BACKBONE, SMALL, Server, VALLEY, formula, lacuna, run};

const G: &str = "/v1/graphs/g";
const PAIRED: &str = "/v1/graphs/g/relations/paired";

fn with_relation() -> Server {
    let server = Server::start(&[]);
    server.ok("PUT", G, SMALL);
    assert_eq!(server.send("PUT", PAIRED, "one;other\na;d\nb;d\na;d\n").status, 201);
    server.ok("PUT", &format!("{G}/labelings/f"), formula("count(z: paired(z, x))"));
    server
}

fn asked(server: &Server, node: &str) -> Value {
    server.post(&format!("{G}/labelings/f/query"), &json!({"args": {"x": node}}))["value"].take()
}

#[test]
fn a_relation_is_an_edit_that_labelings_follow_and_that_adds_no_links() {
    let mut server = with_relation();
    let shown = json!({"name": "paired", "columns": ["one", "other"], "count": 2, "tuples": [["a", "d"], ["b", "d"]]});
    assert_eq!((server.get(PAIRED), asked(&server, "d")), (shown, json!(2)));
    let question = json!({"args": {"x": "d"}, "failed_links": [["a", "d"]]});
    server.send("POST", &format!("{G}/labelings/f/query"), question.to_string()).assert_refused(
        422,
        "unknown_link",
        "`a`",
    );

    let replaced = server.send("PUT", &format!("{PAIRED}?if_version=2"), "one,other\na,d\nb,d\nc,d\n");
    assert_eq!((replaced.status, &replaced.json()["version"], &replaced.json()["links"]), (200, &json!(3), &json!(4)));
    assert_eq!(asked(&server, "d"), 3);
    // The last node takes the number of the first, and a node of the same name does not get the tuple back.
    let removed = server.ok("PATCH", G, r#"{"remove_nodes": ["a"]}"#);
    assert!(removed["edit_warnings"].to_string().contains("`paired` has lost 1 of its 3 tuples"));
    server.ok("PATCH", G, r#"{"add_nodes": [{"id": "a"}]}"#);
    server.kill_and_restart(&[]);
    assert_eq!(
        (server.get(&format!("{G}/relations"))["relations"][0]["count"].take(), asked(&server, "d")),
        (json!(2), json!(2))
    );

    server.send("DELETE", PAIRED, "").assert_refused(
        422,
        "bad_argument",
        "`f` cannot follow this edit: it uses the relation",
    );
    server.ok("DELETE", &format!("{G}/labelings/f"), "");
    assert_eq!(server.send("DELETE", PAIRED, "").status, 204);
    server.send("GET", PAIRED, "").assert_refused(404, "not_found", "no relation `paired`");
}

#[test]
fn a_bad_relation_is_refused_and_changes_nothing() {
    let server = with_relation();
    for (table, code, cause) in [
        ("one,other\na,b\na,e\n", "unknown_node", "line 3"),
        ("one,other,km\na,b,12\n", "unknown_node", "in the column `km`; every column holds the ids of nodes"),
        ("one,other\nA,b\n", "unknown_node", "did you mean `a`?"),
        ("one,other\na\n", "bad_argument", "no `other`"),
        ("one,other\na,b,c\n", "bad_argument", "line 2"),
        (",one\n0,a\n", "bad_argument", "column 1 has no name"),
        ("", "bad_argument", "empty"),
        (r#"{"tuples": []}"#, "bad_argument", "JSON"),
        ("one\na\n", "bad_formula", "each of its columns, `one`, and has 2"),
    ] {
        server.send("PUT", PAIRED, table).assert_refused(422, code, cause);
    }
    for name in ["reach", "not", "two-words", "1st"] {
        server.send("PUT", &format!("{G}/relations/{name}"), "one\na\n").assert_refused(
            422,
            "bad_argument",
            "cannot name",
        );
    }
    server.send("PUT", &format!("{PAIRED}?if_version=1"), "one,other\n").assert_refused(409, "conflict", "version 2");
    assert_eq!((server.get(G)["version"].take(), asked(&server, "d")), (json!(2), json!(2)));
    assert!(server.ok("PUT", PAIRED, "a,d\nb,d\n")["edit_warnings"].to_string().contains("read as the header"));
    server.ok("PUT", PAIRED, "Pairs, as of 2026\nfirst draft\n\none,other\nb,d\n");
    assert_eq!(server.get(PAIRED)["tuples"], json!([["b", "d"]]));
}

#[test]
fn relations_go_into_backups_and_publications_and_stay_with_keep() {
    let (server, copy, folder) = (with_relation(), Server::start(&[]), tempfile::TempDir::new().unwrap());
    copy.ok("PUT", "/v1/backup", server.send("GET", "/v1/backup", "").bytes);
    publish(&server, &[], &["g", "--to", folder.path().to_str().unwrap()]).ok();
    for other in [copy, replica(&[], folder.path().to_str().unwrap(), &[])] {
        assert_eq!((other.get(PAIRED)["count"].take(), asked(&other, "d")), (json!(2), json!(2)));
    }
    let kept = server.ok("PUT", &format!("{G}?keep=true"), "source,target\nb,c\nc,d\n");
    assert!(kept["warnings"].to_string().contains("lost 1 of its 2 tuples"));
    assert_eq!(asked(&server, "d"), 1);
    assert!(server.ok("PUT", G, SMALL)["warnings"].to_string().contains("the relation `paired` went"));
}

#[test]
fn sums_and_distances_follow_edits_that_change_their_units() {
    let server = Server::start(&[]);
    server.ok("PUT", G, SMALL);
    server.ok("PATCH", G, r#"{"set_nodes": [{"where": "id != 'd'", "attributes": {"load": 1}}]}"#);
    for cover in ["whole", "balls"] {
        let request = json!({"scheme": "formula", "formula": "sum(z.load: distance(x, z) <= 3)", "cover": cover});
        server.ok("PUT", &format!("{G}/labelings/f"), request.to_string());
        for (edit, wanted) in [
            (json!({"set_nodes": [{"id": "b", "attributes": {"load": 0.1}}]}), json!(2.1)),
            (json!({"set_nodes": [{"id": "c", "attributes": {"load": 0.7}}]}), json!(1.8)),
            (json!({"set_links": [{"id": "2", "weight": 2.001}]}), json!(1.1)),
            (json!({"set_links": [{"id": "1", "weight": 0.999}]}), json!(1.8)),
            (json!({"set_links": [{"id": "1", "weight": 1}, {"id": "2", "weight": 2}]}), json!(1.8)),
            (json!({"set_nodes": [{"where": "load < 1", "attributes": {"load": 1}}]}), json!(3)),
        ] {
            server.ok("PATCH", G, edit.to_string());
            assert_eq!(asked(&server, "a"), wanted, "{edit} on {cover}");
        }
    }
    let text = r#"{"set_nodes": [{"id": "a", "attributes": {"load": "high"}}]}"#;
    server.send("PATCH", G, text).assert_refused(422, "bad_formula", "`high`, which is not a number");
}

#[test]
fn check_lists_tuples_up_to_a_limit() {
    let server = with_relation();
    let check = |question: Value| server.post(&format!("{G}/check"), &question);
    let text = "adj(x, y, id != 3) and paired(y, z)";
    let all = [("a", "b"), ("b", "a"), ("c", "b")].map(|(x, y)| json!({"x": x, "y": y, "z": "d"}));
    assert_eq!(check(json!({"formula": text})), json!({"tuples": all}));
    assert_eq!(check(json!({"formula": text, "limit": 3})), json!({"tuples": all}));
    assert_eq!(check(json!({"formula": text, "limit": 2})), json!({"tuples": all[..2], "truncated": true}));
    assert_eq!(check(json!({"formula": text, "failed_nodes": ["a"]})), json!({"tuples": all[2..]}));
    assert_eq!(check(json!({"formula": text, "failed_nodes": ["d"]})), json!({"tuples": []}));
    let cut = json!({"formula": "f != x and f != y and not reach(x, y without f)", "args": {"x": "a"}});
    assert_eq!(check(cut), json!({"tuples": [{"f": "c", "y": "d"}]}));
    assert_eq!(check(json!({"formula": "true or x = x", "limit": 1})), json!({"nodes": ["a"], "truncated": true}));
    let endless = json!({"formula": text, "limit": 9_000_000});
    server.send("POST", &format!("{G}/check"), endless.to_string()).assert_refused(413, "too_large", "--max-cells");
}

#[test]
fn an_unknown_name_suggests_the_nearest() {
    let server = with_relation();
    for (text, cause) in [
        (
            "true and\n paird(x, y)",
            "line 2, column 2: there is no relation or function `paird`; did you mean `paired`?",
        ),
        ("raech(x, y)", "did you mean `reach`?"),
        ("reach(x, y, id = 1 or wieght > 1)", "column 23: no link has the attribute `wieght`; did you mean `weight`?"),
    ] {
        server.send("PUT", &format!("{G}/labelings/g"), formula(text)).assert_refused(422, "bad_formula", cause);
    }
}

#[test]
fn solve_takes_a_formula() {
    let (server, route) = (Server::start(&[VALLEY]), "/v1/graphs/valley/solve");
    let cut = "not x in U and not y in U and not reach(x, y without U)";
    let question = json!({"formula": cut, "minimize": "U", "by": "Pd", "args": {"x": 1, "y": 5}, "failed_nodes": [4]});
    assert_eq!(server.post(route, &question), json!({"value": 17.5, "nodes": ["6"]}));
    assert_eq!(
        server.post(route, &json!({"formula": cut, "minimize": "U", "args": {"x": 1, "y": 2}})),
        json!({"value": null})
    );
    for (question, status, cause) in [
        (json!({}), 400, "`problem` or `formula`"),
        (json!({"problem": "coloring", "by": "Pd"}), 400, "takes no formula"),
        (json!({"formula": cut, "minimize": "U", "maximize": "U"}), 400, "either"),
        (json!({"formula": cut, "minimize": "V"}), 422, "there are `U`"),
        (json!({"formula": cut, "minimize": "U", "args": {"x": 1}}), 422, "`y` is missing"),
        (json!({"formula": "count(z: z in U)", "maximize": "U"}), 422, "a number"),
        (json!({"formula": "exists z: z in U", "minimize": "U", "by": "pd"}), 422, "did you mean `Pd`?"),
    ] {
        let code = if status == 400 { "bad_request" } else { "bad_argument" };
        server.send("POST", route, question.to_string()).assert_refused(status, code, cause);
    }
}

#[test]
fn the_command_line_sets_and_removes_a_relation() {
    let (mut server, folder) = (Server::start(&[]), tempfile::TempDir::new().unwrap());
    server.ok("PUT", G, SMALL);
    let table = folder.path().join("table.csv");
    std::fs::write(&table, "one\na\n").unwrap();
    let (table, address) = (table.to_str().unwrap(), server.address.to_string());
    let edit = |flags: &[&str]| run(lacuna(&folder, &["edit", "g", "--server", &address]).args(flags)).ok();
    assert!(edit(&[table, "--relation", "chosen"]).contains("version 2"));
    assert!(edit(&["--remove-relation", "chosen"]).contains("version 3"));
    server.kill();
    run(&mut lacuna(&server.folder, &["edit", "g", table, "--relation", "again"])).ok();
    server.kill_and_restart(&[]);
    assert_eq!(
        server.get(&format!("{G}/relations")),
        json!({"relations": [{"name": "again", "columns": ["one"], "count": 1}]})
    );
}

#[cfg(feature = "network")]
#[test]
fn the_protocols_refuse_what_they_cannot_do() {
    for text in ["forall x, y: reach(x, y)", "exists x, y: distance(x, y) > 9", "sum(z.lat: true)"] {
        run(&mut lacuna(".", &["simulate", "mso", BACKBONE, "--formula", text]))
            .assert_failed(2, "the protocols take no");
    }
}
