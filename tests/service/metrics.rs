use serde_json::{Value, json};

use crate::support::{Server, formula, grid, lacuna, run};

#[test]
fn metrics_count_requests_builds_and_caches() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", grid(20));
    server.send("PUT", "/v1/graphs/g/labelings/f", json!({"scheme": "distance", "max_label_bytes": 1}).to_string());
    for to in ["399", "399", "nowhere"] {
        server.send("GET", &format!("/v1/graphs/g/distance?from=0&to={to}&failed=1"), "");
    }
    server.send("TRACE", "/made/up", "");
    let requests = |method, route, status| {
        server.metric(&format!(
            r#"lacuna_request_duration_seconds_count{{method="{method}",route="{route}",status="{status}"}}"#
        ))
    };
    assert_eq!([200, 422].map(|status| requests("GET", "/v1/graphs/{graph}/distance", status)), [2.0, 1.0]);
    assert_eq!(requests("other", "other", 404), 1.0);
    let metric = |name: &str| server.metric(&format!("lacuna_{name}"));
    assert_eq!(
        ["builds_stored_total", "builds_failed_total", "builds_running", "graphs"].map(metric),
        [1.0, 1.0, 0.0, 1.0]
    );
    assert_eq!(metric("table_cache_hits_total"), metric("table_cache_misses_total"));
    assert!(
        ["table_cache_hits_total", "store_bytes", "disk_free_bytes", "build_seconds_total"]
            .map(metric)
            .iter()
            .all(|&figure| figure > 0.0)
    );
}

#[test]
fn the_log_finds_a_request_by_its_id() {
    let server = Server::start(&["--log-format", "json"]);
    let given = server.send_with(&[("x-request-id", "from-the-proxy")], "GET", "/v1/graphs", "");
    let made = server.send_with(
        &[("x-request-id", "not \"plain\"")],
        "PUT",
        "/v1/graphs/g/labelings/f?wait=true",
        formula("true"),
    );
    assert_eq!((given.header("x-request-id"), made.header("x-request-id").len()), ("from-the-proxy", 16));
    server.wait_until(|| server.log().contains(made.header("x-request-id")));
    let lines: Vec<Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = lines.iter().find(|line| line["request_id"] == made.header("x-request-id")).unwrap();
    assert_eq!(
        json!(["path", "status", "detail"].map(|field| &line[field])),
        json!(["/v1/graphs/g/labelings/f", 404, "there is no graph `g`"])
    );
}

#[test]
fn the_health_command_says_whether_a_server_runs() {
    let mut server = Server::start(&["--decode-only"]);
    let mut health = lacuna(&server.folder, &["health", "--listen", &server.address.replace("127.0.0.1", "0.0.0.0")]);
    assert_eq!(run(&mut health).ok(), "ok\n");
    server.kill();
    run(&mut health).assert_failed(1, "no healthy server");
}
