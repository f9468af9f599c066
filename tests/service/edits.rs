//! `PATCH /v1/graphs/{graph}`, and `lacuna edit`.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::replicas::{publish, replica, weighted_grid};
use crate::support::{SMALL, Server, files_in, formula, grid, lacuna, run};

const G: &str = "/v1/graphs/g";

impl Server {
    #[track_caller]
    fn edit(&self, edit: &Value) -> Value {
        self.ok("PATCH", G, edit.to_string())
    }

    fn distance(&self, from: impl ToString, to: impl ToString) -> Value {
        self.post(&format!("{G}/distance"), &json!({"from": from.to_string(), "to": to.to_string()}))["distance"].take()
    }
}

fn serving(file: &str, flags: &[&str]) -> Server {
    let server = Server::start(flags);
    server.ok("PUT", G, file);
    server
}

fn weight(from: usize, to: usize, weight: usize) -> Value {
    json!({"set_links": [{"from": from, "to": to, "weight": weight}]})
}

#[test]
fn each_upload_and_edit_raises_the_version_and_a_stale_one_is_a_conflict() {
    let mut server = serving(SMALL, &[]);
    assert_eq!(server.ok("PUT", G, SMALL)["version"], 2);
    let reply = server.edit(&json!({"if_version": 2, "add_links": [{"from": "a", "to": "d", "weight": 3}]}));
    assert_eq!(
        (&reply["version"], &reply["added_links"], server.distance("a", "d")),
        (&json!(3), &json!(["5"]), json!(3))
    );
    server.send("PATCH", G, r#"{"if_version": 2}"#).assert_refused(409, "conflict", "version 3");
    server.send("PATCH", &format!("{G}?if_version=2"), "id,weight\n5,1\n").assert_refused(409, "conflict", "version 3");
    server.send("PATCH", G, r#"{"remove_nodes": ["a", "z"]}"#).assert_refused(422, "unknown_node", "remove_nodes[1]");
    server.send("PATCH", G, r#"{"remove_node": ["a"]}"#).assert_refused(400, "bad_request", "remove_node");
    server.send("PATCH", "/v1/graphs/h", "{}").assert_refused(404, "not_found", "`h`");
    server.wait_until(|| server.log().lines().any(|line| line.contains("PATCH") && line.contains("status=200")));
    server.kill_and_restart(&[]);
    assert_eq!((server.get(G)["version"].take(), server.distance("a", "d")), (json!(3), json!(3)));
}

#[test]
fn limits_bound_an_edit() {
    let server = serving(SMALL, &["--max-edit", "2", "--max-upload", "1KiB"]);
    let all = json!({"set_links": [{"where": "weight > 0", "weight": 9}]});
    server.send("PATCH", G, all.to_string()).assert_refused(413, "too_large", "--max-edit");
    server.send("PATCH", G, format!("id,weight\n{}", "1,9\n".repeat(300))).assert_refused(
        413,
        "too_large",
        "--max-upload",
    );
    assert_eq!((server.get(G)["version"].take(), server.distance("a", "d")), (json!(1), json!(4)));
}

#[test]
fn labels_from_before_an_edit_mix_only_where_it_left_their_labeling_alone() {
    let server = serving(SMALL, &[]);
    let label = |name: &str, id: &str| server.labelled(&format!("{G}/labelings/{name}"), &json!(id));
    let [adjacency, distance] = ["adjacency", "distance"].map(|name| label(name, "a"));
    server.ok("PATCH", G, "id,weight\n2,5\n");
    let question = json!({"from": adjacency, "to": label("adjacency", "b")});
    assert_eq!(server.post("/v1/decode/adjacency", &question)["adjacent"], true);
    let question = json!({"from": distance, "to": label("distance", "b")});
    server.send("POST", "/v1/decode/distance", question.to_string()).assert_refused(422, "mixed_labelings", "");
}

/// Each table gives all links one weight, so a distance from labels of two versions is no multiple of the hops.
#[test]
fn edits_that_arrive_together_are_made_in_turn_and_each_question_sees_one_version() {
    let (server, is_done) = (serving(&weighted_grid(30, 1), &[]), AtomicBool::new(false));
    let (server, rows) = (&server, &grid(30).replace(' ', ","));
    let corners = json!({"distance": {"from": 0, "to": 899, "failed_nodes": [465]}});
    let batch = json!({"queries": vec![corners; 50]});
    let (mut made, seen) = std::thread::scope(|scope| {
        let asker = scope.spawn(|| {
            let replies = std::iter::repeat_with(|| server.post(&format!("{G}/batch"), &batch)["results"].take());
            Vec::from_iter(replies.take_while(|_| !is_done.load(SeqCst)))
        });
        let feed = |weight: u64| {
            let table = format!("from,to,weight\n{}", rows.replace('\n', &format!(",{weight}\n")));
            (server.send("PATCH", G, table).json()["version"].as_u64(), weight)
        };
        let feeds =
            [1, 2, 3, 4].map(|feeder| scope.spawn(move || [10, 20, 30, 40, 50].map(|turn| feed(turn + feeder))));
        let made = feeds.map(|feed| feed.join());
        is_done.store(true, SeqCst);
        (Vec::from_iter(made.into_iter().flat_map(Result::unwrap)), asker.join().unwrap())
    });
    made.sort_unstable();
    assert!(made.iter().map(|&(version, _)| version).eq((2..22).map(Some)), "{made:?}");
    assert_eq!(server.distance(0, 899), 58 * made[19].1);
    assert!(seen.iter().any(|results| *results != seen[0]));
    for results in seen.iter().map(|results| results.as_array().unwrap()) {
        assert!(results[0]["distance"].as_u64().unwrap() % 58 == 0 && results.iter().all(|each| *each == results[0]));
    }
}

#[test]
fn a_scenario_follows_and_waits_for_what_an_edit_has_removed() {
    let (server, question) = (serving(SMALL, &[]), json!({"from": "a", "to": "d", "scenario": "s"}));
    let ask = || server.send("POST", &format!("{G}/distance"), question.to_string());
    let assert_distance = |wanted: u32| (0..6).for_each(|_| assert_eq!(ask().json()["distance"], wanted));
    server.ok(
        "PUT",
        &format!("{G}/scenarios/s"),
        r#"{"failed_nodes": ["b"], "failed_links": [{"where": "weight = 2"}]}"#,
    );
    assert_distance(8);
    server.edit(&json!({"add_links": [{"from": "a", "to": "d", "weight": 2}, {"from": "a", "to": "d", "weight": 6}]}));
    assert_distance(6);
    server.edit(&json!({"remove_nodes": ["b"]}));
    ask().assert_refused(409, "not_ready", "`b`");
    assert!(server.get(&format!("{G}/scenarios/s"))["reason"].as_str().unwrap().contains("`b`"));
    server.edit(&json!({"add_nodes": [{"id": "b"}]}));
    assert_distance(6);
}

#[test]
fn an_upload_keeps_formulas_and_scenarios_only_if_asked() {
    let server = serving(SMALL, &[]);
    server.ok("PUT", &format!("{G}/labelings/f"), formula("count(z: adj(x, z))"));
    server.ok("PUT", &format!("{G}/scenarios/s"), r#"{"failed_nodes": ["b"]}"#);
    server.ok("PUT", &format!("{G}?keep=true"), format!("{SMALL}a,d,1\na,e,1\n"));
    let (path, question) = (format!("{G}/labelings/f/query"), json!({"args": {"x": "a"}, "scenario": "s"}));
    assert_eq!(server.post(&path, &question)["value"], 3);
    assert_eq!(server.ok("PUT", G, SMALL)["labelings"].as_array().unwrap().len(), 3);
    assert_eq!(server.get(&format!("{G}/scenarios")), json!({"scenarios": []}));
}

#[test]
fn publishing_an_edit_writes_little_and_a_replica_keeps_its_cache() {
    let primary = serving(&grid(80), &[]);
    let folder = primary.folder.path().join("out");
    let published = || {
        publish(&primary, &[], &["g", "--to", "out"]).ok();
        files_in(&folder).values().map(Vec::len).sum::<usize>()
    };
    let (first, replica) = (published(), replica(&[], folder.to_str().unwrap(), &[]));
    let misses = || {
        let before = replica.metric("lacuna_page_cache_misses_total");
        (0..6400).step_by(97).for_each(|node| assert_eq!(replica.distance(0, node), primary.distance(0, node)));
        replica.metric("lacuna_page_cache_misses_total") - before
    };
    let cold = misses();
    primary.edit(&weight(0, 1, 50));
    let second = published();
    replica.wait_until(|| replica.get(G)["version"] == 2);
    let warm = misses();
    assert!(second > first && second - first < first / 10 && warm < cold / 4.0, "{first}, {second}; {cold}, {warm}");
    assert_eq!(replica.distance(0, 1), 3);
    replica.send("PATCH", G, "{}").assert_refused(403, "forbidden", "replica");
    assert!(run(&mut lacuna(&primary.folder, &["verify", "out"])).ok().contains("no damage"));
}

#[test]
fn many_edits_leave_a_small_store_and_a_backup_has_them_all() {
    let (mut server, mut rng) = (serving(&grid(30), &[]), Rng::with_seed(1));
    let backup = |server: &Server| server.send("GET", "/v1/backup", "").bytes;
    let fresh = backup(&server).len();
    for turn in 0..200 {
        let node = 30 * rng.usize(..29) + rng.usize(..29);
        server.edit(&match turn % 3 {
            0 => json!({"add_links": [{"from": node, "to": node + 31, "weight": 1}]}),
            _ => weight(node, node + 1, rng.usize(..9)),
        });
        assert!(turn % 20 != 19 || backup(&server).len() < 2 * fresh + (1 << 20), "edit {turn}");
    }
    let (copy, all) = (Server::start(&[]), json!({"from": [0, 29, 450], "to": Vec::from_iter(0..900)}));
    copy.ok("PUT", "/v1/backup", backup(&server));
    let distances = |server: &Server| server.post(&format!("{G}/distance-matrix"), &all);
    let before = distances(&server);
    server.kill_and_restart(&[]);
    assert!(distances(&server) == before && distances(&copy) == before);
    assert_eq!(copy.edit(&weight(0, 1, 0))["version"], 202);
    server.ok("PUT", &format!("{G}/labelings/distance"), r#"{"scheme": "distance"}"#);
    assert!(distances(&server) == before);
    assert!(server.terminate().success());
    let report = run(&mut lacuna(&server.folder, &["verify"])).ok();
    assert!(report.contains("no damage") && !report.contains("left over"), "{report}");
}

#[test]
fn the_command_edits_a_server_and_a_folder() {
    let mut server = serving(SMALL, &[]);
    let edit = |server: &Server, file: &str, flags: &[&str]| {
        std::fs::write(server.folder.path().join("edit"), file).unwrap();
        run(lacuna(&server.folder, &["edit", "g", "edit"]).args(flags))
    };
    let remote = ["--server", &server.address.clone()];
    assert_eq!(
        edit(&server, "from,to,weight\nd,c,\"5,000\"\n", &[&remote[..], &["--decimal", "comma"]].concat()).ok(),
        "`g` has version 2 (nodes: 4, links: 4)\n"
    );
    edit(&server, "id,weight\n9,5\n", &remote).assert_failed(2, "line 2");
    edit(&server, "{}", &[]).assert_failed(1, "--server");
    server.kill();
    edit(&server, "{}", &["--if-version", "1"]).assert_failed(2, "version 2");
    edit(&server, r#"{"remove_nodes": ["z"]}"#, &[]).assert_failed(2, "remove_nodes[0]");
    assert_eq!(edit(&server, r#"{"remove_nodes": ["b"]}"#, &[]).ok(), "`g` has version 3 (nodes: 3, links: 2)\n");
    server.kill_and_restart(&[]);
    assert_eq!(server.distance("a", "d"), 12);
}
