//! What each format wrote must open in every later release. The fixtures are never made again.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use lacuna::{Bundle, Failures};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Server, files_in, lacuna, run};

/// Named after the format of their store.
const FORMATS: [&str; 7] = ["format-1", "format-2", "format-3", "format-4", "format-5", "format-6", "format-7"];

/// Bundles and questions of a scheme's later version, with no store.
const SCHEMES: [&str; 1] = ["formula-2"];

fn fixture(format: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(format).join(name)
}

/// Each is a `route`, a `body` by id, the same as `labels` for the route `decode`, and the `reply`.
/// From format 2 on it names the `bundle` of those labels too.
fn questions(format: &str) -> Vec<Value> {
    let lines = std::fs::read_to_string(fixture(format, "questions.ndjson")).unwrap();
    let questions: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(questions.len() >= 5);
    questions
}

/// A folder whose `lacuna-data` is a copy of the format's store.
fn store(format: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let store = folder.path().join("lacuna-data");
    std::fs::create_dir(&store).unwrap();
    for file in std::fs::read_dir(fixture(format, "store")).unwrap().map(|file| file.unwrap().path()) {
        let mut unpacked = flate2::read::GzDecoder::new(File::open(&file).unwrap());
        std::io::copy(&mut unpacked, &mut File::create(store.join(file.file_stem().unwrap())).unwrap()).unwrap();
    }
    folder
}

fn serve(folder: TempDir, flags: &[&str]) -> Server {
    Server::of(lacuna(&folder, &["serve"]).args(flags), folder)
}

/// A server on the format's store, one on its restored backup, and a replica of its publication.
fn servers(format: &str) -> [Server; 3] {
    let (restored, published) = (TempDir::new().unwrap(), fixture(format, "published"));
    run(lacuna(&restored, &["restore"]).arg(fixture(format, "all.backup"))).ok();
    let replica = serve(TempDir::new().unwrap(), &["--replica", published.to_str().unwrap()]);
    [serve(store(format), &[]), serve(restored, &[]), replica]
}

fn assert_answers(format: &str, server: &Server) {
    for question in questions(format) {
        assert_eq!(server.post(question["route"].as_str().unwrap(), &question["body"]), question["reply"]);
    }
}

#[test]
fn labels_decode() {
    let decoder = Server::start(&["--decode-only"]);
    for question in FORMATS.into_iter().chain(SCHEMES).flat_map(questions) {
        assert_eq!(decoder.post(question["decode"].as_str().unwrap(), &question["labels"]), question["reply"]);
    }
}

#[test]
fn stores_open_backups_restore_and_publications_serve() {
    assert_answers("format-1", &serve(store("format-1"), &[]));
    for format in &FORMATS[1..] {
        servers(format).iter().for_each(|server| assert_answers(format, server));
    }
}

#[test]
fn a_store_with_no_room_to_be_rewritten_still_serves_and_is_rewritten_later() {
    let mut server = serve(store("format-4"), &["--min-free", "1000000TB"]);
    assert_answers("format-4", &server);
    server.send("DELETE", "/v1/graphs/ring/scenarios/works", "").assert_refused(507, "disk_full", "make room");
    let copy = Server::start(&[]);
    copy.ok("PUT", "/v1/backup", server.send("GET", "/v1/backup", "").bytes);
    server.kill_and_restart(&[]);
    for server in [server, copy] {
        assert_answers("format-4", &server);
        server.ok("DELETE", "/v1/graphs/ring/scenarios/works", "");
    }
}

#[test]
fn scenarios_are_kept() {
    let question = json!({"from": "north", "to": "east", "scenario": "works"});
    for server in servers("format-4") {
        assert_eq!(server.post("/v1/graphs/ring/distance", &question)["distance"], 14);
    }
}

#[test]
fn relations_are_kept() {
    for server in servers("format-7") {
        assert_eq!(
            server.get("/v1/graphs/estate/relations/shares")["tuples"][1],
            json!(["house7", "house5", "house9"])
        );
    }
}

#[test]
fn pages_keep_attributes_and_supply_and_an_unfinished_build_goes_on() {
    let servers = servers("format-5");
    for server in &servers {
        let question = json!({"failed_links": [{"where": "duct = \"east\""}], "scenario": "works"});
        assert_eq!(server.post("/v1/graphs/town/supply", &question)["unsupplied_load"], 5);
    }
    servers[0].wait_until(|| servers[0].get("/v1/graphs/town/labelings/later")["state"] == "ready");
}

/// The new node is a dead end, and goes again.
#[test]
fn every_stored_graph_can_be_edited() {
    for format in FORMATS {
        let mut server = serve(store(format), &[]);
        for graph in server.get("/v1/graphs")["graphs"].as_array().unwrap() {
            let path = format!("/v1/graphs/{}", graph["name"].as_str().unwrap());
            server.wait_until(|| !server.get(&path).to_string().contains("building"));
            let first = server.get(&format!("{path}/nodes"))["nodes"][0]["id"].take();
            let edit = json!({"add_nodes": [{"id": "new"}], "add_links": [{"from": first, "to": "new", "weight": 3}]});
            server.ok("PATCH", &path, edit.to_string());
            assert_eq!(server.post(&format!("{path}/distance"), &json!({"from": first, "to": "new"}))["distance"], 3);
            server.ok("PATCH", &path, r#"{"remove_nodes": ["new"]}"#);
        }
        server.kill_and_restart(&[]);
        assert_answers(format, &server);
    }
}

#[test]
fn a_graph_with_merged_links_says_so_and_has_supply_once_it_is_labelled_again() {
    let server = serve(store("format-2"), &[]);
    let path = "/v1/graphs/backbone";
    assert!(server.get(path)["warnings"].to_string().contains("A new upload would keep the links apart"));

    let id = server.get(&format!("{path}/links?node=Cork"))["links"][0]["id"].take();
    let question = json!({"sources": ["Paris"], "failed_links": [{"id": id}]});
    server.send("POST", &format!("{path}/supply"), question.to_string()).assert_refused(
        422,
        "bad_argument",
        "build the labeling again",
    );
    server.ok("PUT", &format!("{path}/labelings/connectivity"), r#"{"scheme": "connectivity"}"#);
    assert_eq!(server.post(&format!("{path}/supply"), &question)["unsupplied"], 1);
}

#[test]
fn the_attributes_that_selectors_read_are_kept() {
    let question = json!({"failed_links": [{"where": "duct = \"D3\""}]});
    for server in servers("format-3") {
        assert_eq!(server.post("/v1/graphs/feeder/supply", &question)["unsupplied_load"], 27.75);
    }
}

#[test]
fn bundles_open() {
    let open = |format, name: &str| Bundle::parse(&std::fs::read(fixture(format, name)).unwrap()).unwrap();
    let bundle = open("format-1", "distance.lacuna");
    let (_, labeling) = bundle.labelings().next().unwrap();
    let label = |id| labeling.label(id).unwrap();
    assert_eq!(
        lacuna::distance(&label("London"), &label("Vienna"), &Failures::new().node(label("Frankfurt")), &[]),
        Ok(Some(1430.0))
    );

    for (format, question) in FORMATS[1..]
        .iter()
        .chain(&SCHEMES)
        .flat_map(|format| questions(format).into_iter().map(move |each| (format, each)))
    {
        let bundle = open(format, question["bundle"].as_str().unwrap());
        let (_, labeling) = bundle.labelings().next().unwrap();
        let mut labels = question["body"].to_string();
        for id in labeling.ids() {
            let label = lacuna::to_text(&labeling.label(id).unwrap().to_bytes());
            labels = labels.replace(&format!("\"{id}\""), &format!("\"{label}\""));
        }
        let mut labels: Value = serde_json::from_str(&labels).unwrap();
        let links = labels.get_mut("failed_links").and_then(Value::as_array_mut).into_iter().flatten();
        for id in links.filter_map(|link| link.get_mut("id")) {
            *id = lacuna::to_text(&labeling.link_label(id.as_str().unwrap()).unwrap().to_bytes()).into();
        }
        labeling.header().into_iter().for_each(|header| labels["header"] = lacuna::to_text(&header).into());
        assert_eq!(labels, question["labels"]);
    }
}

/// The kills come later and later, until five in a row have come after the migration.
#[test]
fn a_migration_survives_a_kill() {
    let (mut delay, mut early, mut late) = (Duration::ZERO, 0, 0);
    while late < 5 {
        let folder = store("format-1");
        let mut server = lacuna(&folder, &["serve", "--listen", "127.0.0.1:0"]).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(delay);
        server.kill().and_then(|()| server.wait()).unwrap();
        let is_migrated = folder.path().join("lacuna-data/seal").exists();
        (early, late) = if is_migrated { (early, late + 1) } else { (early + 1, 0) };
        assert_answers("format-1", &serve(folder, &[]));
        delay += delay / 16 + Duration::from_micros(500);
    }
    assert!(early > 0, "no kill came before the migration had ended");
}

#[test]
fn a_newer_store_is_refused_untouched() {
    let folder = store("format-2");
    std::fs::write(folder.path().join("lacuna-data/seal"), "lacuna format 99 and more\n").unwrap();
    let before = files_in(folder.path());
    for command in [&["serve", "--listen", "127.0.0.1:0"][..], &["verify"], &["backup", "copy"]] {
        run(&mut lacuna(&folder, command)).assert_failed(1, "format 99");
    }
    assert_eq!(files_in(folder.path()), before);
}
