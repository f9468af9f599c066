//! The documents say what the server does.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::{BACKBONE, BINARY, Server, VALLEY, files_in, formula, run};

const PAGES: &[&str] = &[
    "README.md",
    "docs/analysis.md",
    "docs/api.md",
    "docs/commands.md",
    "docs/edits.md",
    "docs/formulas.md",
    "docs/links.md",
    "docs/places.md",
    "docs/ranking.md",
    "docs/scenarios.md",
    #[cfg(feature = "network")]
    "docs/protocols.md",
];

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// The contents of each code block in `language`.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Each command in the console blocks of `page`, as one line, and then what it prints. As in a shell, a command goes on after a
/// backslash or inside single quotes, and there a backslash stays.
fn sessions(page: &str) -> Vec<String> {
    let joined = |session: &str| {
        let (mut lines, mut command) = (session.lines(), String::new());
        for line in lines.by_ref() {
            command += line;
            let is_quoted = command.matches('\'').count() % 2 == 1;
            match command.strip_suffix('\\') {
                _ if is_quoted => {}
                Some(start) => command.truncate(start.len()),
                None => break,
            }
        }
        format!("{command}\n{}\n", Vec::from_iter(lines).join("\n"))
    };
    let sessions = |block: &str| Vec::from_iter(format!("\n{block}").split("\n$ ").skip(1).map(joined));
    blocks(page, "console").into_iter().flat_map(sessions).collect()
}

#[test]
fn the_openapi_file_is_current() {
    let served = format!("{:#}\n", Server::start(&[]).get("/openapi.json"));
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json"), &served).unwrap();
    }
    assert!(
        read("openapi/openapi.json") == served,
        "openapi/openapi.json is stale; run the tests with UPDATE_OPENAPI=1"
    );
}

#[test]
fn the_openapi_examples_are_true_of_the_example_network() {
    let server = Server::start(&[BACKBONE]);
    let schemas = server.get("/openapi.json")["components"]["schemas"].take();
    let example = |name: &str| schemas[name]["examples"][0].clone();
    server.ok("PUT", "/v1/graphs/backbone/labelings/two-hops", example("LabelingRequest").to_string());
    for (route, question, reply) in [
        ("adjacency", "AdjacencyQuestion", "AdjacencyReply"),
        ("distance", "DistanceQuestion", "DistanceReply"),
        ("distance-matrix", "MatrixQuestion", "MatrixReply"),
        ("connectivity", "ConnectivityQuestion", "ConnectivityReply"),
        ("supply", "SupplyQuestion", "SupplyReply"),
        ("labelings/two-hops/query", "FormulaQuestion", "FormulaReply"),
        ("nearest", "NearestQuestion", "NearestReply"),
        ("impact", "ImpactQuestion", "ImpactReply"),
        ("rank", "RankQuestion", "RankReply"),
        ("check", "CheckQuestion", "CheckReply"),
        ("cut", "CutQuestion", "CutReply"),
        ("batch", "Batch", "BatchReply"),
    ] {
        assert_eq!(server.post(&format!("/v1/graphs/backbone/{route}"), &example(question)), example(reply));
    }
}

#[test]
fn the_reference_page_loads_nothing_from_elsewhere() {
    let server = Server::start(&["--decode-only"]);
    let page = server.get("/docs").as_str().unwrap().to_owned();
    let addresses: Vec<&str> = ["src=\"", "href=\""]
        .iter()
        .flat_map(|start| page.split(start).skip(1))
        .filter_map(|rest| rest.split('"').next())
        .collect();
    assert!(addresses.len() > 3);
    for address in addresses {
        assert_eq!(
            server.send("GET", &format!("/docs/{}", address.trim_start_matches("./")), "").status,
            200,
            "{address}"
        );
    }
    assert!(server.get("/docs/swagger-initializer.js").as_str().unwrap().contains(r#""validatorUrl": "none""#));
}

/// Each `curl` in a console block is followed by its reply, unless that is too long to show.
#[test]
fn the_curl_examples_give_the_replies_shown() {
    let server = Server::start(&[BACKBONE, VALLEY]);
    let mut compared = 0;
    for page in PAGES.iter().map(|page| read(page)) {
        for session in sessions(&page).iter().filter_map(|session| session.strip_prefix("curl ")) {
            let (command, shown) = session.split_once('\n').unwrap();
            let between =
                |start: &str, end: char| Some(command.split_once(start)?.1.split(end).next()?.trim_end_matches('\''));
            let body = between("-d '", '\'');
            let method = between("-X ", ' ').unwrap_or(if body.is_some() { "POST" } else { "GET" });
            let file = between("-T ", ' ').map(read);
            let (method, body) = file.as_deref().map_or((method, body), |file| ("PUT", Some(file)));
            let reply = server.send(method, between("localhost:7411", ' ').unwrap(), body.unwrap_or_default());
            match serde_json::from_str::<Value>(shown) {
                Ok(shown) => assert_eq!(reply.json(), shown, "{command}"),
                Err(_) => assert!(reply.status < 300 && shown.trim() == "{…}", "{command}"),
            }
            compared += 1;
        }
    }
    assert!(compared >= 6);
}

#[test]
fn the_commands_print_what_is_shown() {
    let (folder, mut compared) = (tempfile::TempDir::new().unwrap(), 0);
    std::fs::create_dir(folder.path().join("examples")).unwrap();
    for (path, bytes) in files_in(Path::new(BACKBONE).parent().unwrap()) {
        std::fs::write(folder.path().join("examples").join(path.file_name().unwrap()), bytes).unwrap();
    }
    let path = format!("{}:/usr/bin:/bin", Path::new(BINARY).parent().unwrap().display());
    for session in PAGES.iter().flat_map(|page| sessions(&read(page))).filter(|session| !session.starts_with("curl")) {
        let (command, shown) = session.split_once('\n').unwrap();
        let outcome = run(Command::new("sh").args(["-c", command]).current_dir(&folder).env("PATH", &path));
        assert_eq!((outcome.out + &outcome.errors).trim_start_matches('\u{feff}').trim(), shown.trim(), "{command}");
        compared += 1;
    }
    assert!(compared >= 8);
}

/// A recipe is a formula of one line, then a table of requests and their values.
#[test]
fn the_cookbook_gives_the_values_shown() {
    let (server, page) = (Server::start(&[BACKBONE, VALLEY]), read("docs/cookbook.md"));
    server.ok("PUT", "/v1/graphs/backbone/relations/backs_up", read("examples/spares.csv"));
    let recipes: Vec<&str> = page.split("\n### ").skip(1).collect();
    assert!(recipes.len() >= 20);
    for recipe in recipes {
        let (title, text) = (recipe.lines().next().unwrap(), blocks(recipe, "text")[0].trim());
        assert!(text.len() <= 100 && text.lines().count() == 1, "{title}");
        let graph = if text.contains(".Pd") { "/v1/graphs/valley" } else { "/v1/graphs/backbone" };
        server.ok("PUT", &format!("{graph}/labelings/recipe"), formula(text));
        let rows: Vec<Vec<&str>> =
            recipe.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('`').collect()).collect();
        assert!(rows.len() >= 2, "{title}");
        for row in rows {
            let mut request: Value = serde_json::from_str(row[1]).unwrap();
            let value =
                |route: &str, request: &Value| server.post(&format!("{graph}/{route}"), request)["value"].to_string();
            let is_optimum = row[1].contains("imize");
            assert!(is_optimum || value("labelings/recipe/query", &request) == row[3], "{title} with {request}");
            request["formula"] = text.into();
            assert_eq!(value(if is_optimum { "solve" } else { "check" }, &request), row[3], "{title} with {request}");
        }
    }
}
