//! The commands that need no server.

use std::io::{Read, Write};
use std::process::Stdio;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{BACKBONE, Outcome, Server, formula, grid, lacuna, run};

const DEGREE: &str = "count(z: adj(x, z) or z in S)";

/// A folder with the example as `g.json`, and its bundle as `g.lacuna`.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::copy(BACKBONE, folder.path().join("g.json")).unwrap();
    run(&mut lacuna(&folder, &["label", "g.json", "-o", "g.lacuna", "--formula", &format!("f={DEGREE}")])).ok();
    folder
}

fn command(folder: &TempDir, line: &str) -> Outcome {
    run(lacuna(folder, &[]).args(line.split_whitespace().map(|word| if word == "DEGREE" { DEGREE } else { word })))
}

#[test]
fn a_graph_a_bundle_and_the_server_give_one_reply() {
    let (folder, server) = (folder(), Server::start(&["--demo"]));
    server.ok("PUT", "/v1/graphs/backbone/labelings/f", formula(DEGREE));
    let failures = "--fail Frankfurt,Zurich --fail-link Dublin London --json";
    for (flags, route, mut body) in [
        (
            "distance --from London --to Vienna --route",
            "distance",
            json!({"from": "London", "to": "Vienna", "route": true}),
        ),
        ("adjacency --from London --to Dublin", "adjacency", json!({"from": "London", "to": "Dublin"})),
        (
            "connectivity --node Cork,Zurich --cut-off",
            "connectivity",
            json!({"nodes": ["Cork", "Zurich"], "cut_off": true}),
        ),
        (
            "query --arg x=Paris --set S=Oslo --set S=Rome",
            "labelings/f/query",
            json!({"args": {"x": "Paris"}, "sets": {"S": ["Oslo", "Rome"]}}),
        ),
        ("query --arg x=Zurich --set S=", "labelings/f/query", json!({"args": {"x": "Zurich"}, "sets": {"S": []}})),
    ] {
        (body["failed_nodes"], body["failed_links"]) = (json!(["Frankfurt", "Zurich"]), json!([["Dublin", "London"]]));
        let wanted = server.send("POST", &format!("/v1/graphs/backbone/{route}"), body.to_string()).bytes;
        let text = if flags.starts_with("query") { "--formula DEGREE" } else { "" };
        for file in [format!("g.json {text}"), "g.lacuna".into()] {
            let outcome = command(&folder, &format!("{flags} {file} {failures}"));
            assert_eq!(outcome.out.trim(), String::from_utf8_lossy(&wanted), "{flags} {file}: {outcome:?}");
        }
    }
    let ranking = command(&folder, "rank g.json --pair London Vienna --candidate Paris,Amsterdam --json").ok();
    let question = json!({"pairs": [["London", "Vienna"]], "candidate_nodes": ["Paris", "Amsterdam"]});
    assert_eq!(ranking.parse::<Value>().unwrap(), server.post("/v1/graphs/backbone/rank", &question));
    for format in ["ndjson", "csv", "bundle"] {
        let exported =
            lacuna(&folder, &["export", "g.lacuna", "--labeling", "f", "--format", format]).output().unwrap();
        let address = format!("/v1/graphs/backbone/labelings/f/export?format={format}");
        assert_eq!(exported.stdout, server.send("GET", &address, "").bytes);
    }
}

#[test]
fn the_exit_status_tells_what_went_wrong() {
    let folder = folder();
    std::fs::write(folder.path().join("bad.csv"), "source,target,weight\na,b,-1\n").unwrap();
    std::fs::write(folder.path().join("cut.lacuna"), &std::fs::read(folder.path().join("g.lacuna")).unwrap()[..99])
        .unwrap();
    for (line, status, cause) in [
        ("connectivity nowhere.csv", 1, "cannot read nowhere.csv"),
        ("connectivity bad.csv", 1, "line 2"),
        ("connectivity cut.lacuna", 1, "cut off"),
        ("distance g.json --from Lodnon --to Rome", 2, "--from: there is no node `Lodnon`; did you mean `London`?"),
        ("distance g.lacuna --from Rome --to Rome --fail Oslo,paris", 2, "did you mean `Paris`?"),
        ("connectivity g.json --fail-link Rome Oslo", 2, "no link between `Rome` and `Oslo`"),
        ("connectivity g.lacuna --directed", 2, "is a bundle"),
        ("query g.json --formula adj(x,)", 2, "\n  adj(x,)\n        ^"),
        ("query g.lacuna --labeling h", 2, "it has `adjacency`, `connectivity`, `distance`, `f`"),
        ("query g.lacuna --formula true", 2, "needs the graph's own file"),
        ("rank g.lacuna", 2, "needs the graph's own file"),
        ("rank g.json --candidate Rome", 2, "two or more"),
        ("label g.json -o g.json", 2, "is no bundle"),
        ("label g.json -o h.lacuna --formula x.role=\"core\"", 2, "put a name"),
        ("inspect nowhere", 1, "there is no file `nowhere`"),
        ("inspect g.json", 1, "makes a bundle of a graph"),
        ("verify g.lacuna", 1, "this is no backup"),
        ("check g.json --formula DEGREE --arg x=Rome", 2, "--set: `S` is missing"),
        ("solve g.json --problem vertex-cover --max-steps 9", 4, "(--max-steps)"),
        ("distance g.json --from Cork --to Rome --fail Dublin --assert", 3, ""),
        ("connectivity g.json --fail Dublin --assert", 3, ""),
        ("connectivity g.json --fail Dublin --node Rome,Oslo --assert", 0, ""),
        ("label g.json -o g.lacuna --max-label-bytes 20", 4, "raise --max-label-bytes"),
        ("query g.lacuna --arg x=Rome --set S= --assert", 0, ""),
    ] {
        command(&folder, line).assert_failed(status, cause);
    }
}

#[test]
fn decode_answers_each_line_in_its_place() {
    let folder = folder();
    let label = |flags: &str| command(&folder, &format!("export g.lacuna {flags}")).ok().trim().to_owned();
    let [header, paris] = ["--header", "--node Paris"].map(|flags| label(&format!("--labeling f {flags}")));
    let [cork, dublin] = ["--node Cork", "--node Dublin"].map(label);
    assert!(command(&folder, &format!("inspect {header}")).ok().starts_with("header of a formula(x, S)"));
    assert!(command(&folder, &format!("inspect {cork} --json")).ok().contains(r#""scheme":"distance""#));

    let lines = [
        json!({"distance": {"from": cork, "to": dublin}}),
        json!({"distance": {"from": cork, "to": paris}}),
        json!({"formula": {"header": header, "args": {"x": paris}, "sets": {"S": []}}}),
    ];
    let mut decoder = lacuna(&folder, &["decode"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    write!(decoder.stdin.take().unwrap(), "\u{feff}{}\r\n\n{}\n{}", lines[0], lines[1], lines[2]).unwrap();
    let output = decoder.wait_with_output().unwrap();
    let replies =
        Vec::from_iter(serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().map(Result::unwrap));
    assert_eq!(
        json!([replies[0]["distance"], replies[1]["error"]["code"], replies[2]["value"]]),
        json!([220, "bad_label", 6])
    );
    assert_eq!((replies.len(), output.status.code()), (3, Some(2)));
}

#[test]
fn a_pipe_that_closes_ends_a_command_quietly() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("grid.txt"), grid(50)).unwrap();
    let mut export = lacuna(&folder, &["export", "grid.txt", "--weight", "none"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    export.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = export.wait_with_output().unwrap();
    assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).as_ref()), (Some(0), ""));
}

#[test]
fn an_id_may_hold_a_comma_and_cannot_steer_the_terminal() {
    let folder = TempDir::new().unwrap();
    let links = json!({"nodes": [], "links": [{"source": "a,b", "target": "\u{1b}[2J"}, {"source": "\u{1b}[2J", "target": -1}]});
    std::fs::write(folder.path().join("g.json"), links.to_string()).unwrap();
    assert_eq!(command(&folder, "distance g.json --from a,b --to -1 --route").ok(), "2\na,b → \u{fffd}[2J → -1\n");
    assert_eq!(command(&folder, "connectivity g.json --fail a,b").ok(), "1 component; the largest has 2 nodes\n");
}

#[test]
fn completions_know_the_flags() {
    assert!(command(&TempDir::new().unwrap(), "completions bash").ok().contains("--fail-link"));
}
