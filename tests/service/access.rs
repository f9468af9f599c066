use tempfile::TempDir;

use crate::support::{ADMIN_KEY, BACKBONE, SMALL, Server, lacuna, run};

const READ_KEY: &str = "read-0123456789abcdef";
const QUESTION: &str = "/v1/graphs/backbone/adjacency?from=London&to=Paris";

#[test]
fn a_key_opens_what_its_scope_allows_and_is_never_logged() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("keys"), format!("\u{feff}# who\r\n\r\nADMIN {ADMIN_KEY} # the office\r\n"))
        .unwrap();
    let mut command = lacuna(&folder, &["serve", BACKBONE, "--keys-file", "keys", "--log", "debug"]);
    let server = Server::of(command.env("LACUNA_READ_KEYS", format!("another-0123456789, {READ_KEY}")), folder);
    let with = |key: &str, method, path| {
        server.send_with(
            &[("authorization", &format!("Bearer {key}"))],
            method,
            path,
            if method == "PUT" { SMALL } else { "" },
        )
    };

    for (method, path, read, admin) in [
        ("GET", QUESTION, 200, 200),
        ("GET", "/metrics", 200, 200),
        ("POST", "/v1/decode/distance", 400, 400),
        ("GET", "/v1/backup", 403, 200),
        ("HEAD", "/v1/backup", 403, 200),
        ("PUT", "/v1/graphs/g", 403, 201),
        ("DELETE", "/v1/graphs/g", 403, 204),
    ] {
        let wrong = [&READ_KEY[1..], &format!("{READ_KEY}0"), &READ_KEY.replace('f', "e"), ""];
        assert_eq!(wrong.map(|key| with(key, method, path).status), [401; 4], "{method} {path}");
        assert_eq!([READ_KEY, ADMIN_KEY].map(|key| with(key, method, path).status), [read, admin], "{method} {path}");
    }
    let bare = server.send("GET", QUESTION, "");
    bare.assert_refused(401, "unauthorized", "Authorization: Bearer");
    assert_eq!(bare.header("www-authenticate"), "Bearer");
    assert_eq!(["/healthz", "/readyz", "/openapi.json"].map(|path| server.send("GET", path, "").status), [200; 3]);

    server.wait_until(|| server.log().contains("/openapi.json"));
    let log = server.log();
    assert!(log.contains("read-2") && log.contains("admin-1") && !log.contains("0123456789"), "{log}");
}

#[test]
fn without_keys_only_this_machines_names_and_pages_may_call() {
    let server = Server::start(&[BACKBONE, "--allow-host", "lacuna.internal"]);
    let as_host = |host| server.send_with(&[("host", host)], "GET", QUESTION, "");
    for host in ["localhost:7411", "LOCALHOST", "127.0.0.1", "[::1]:80", "lacuna.internal:8080"] {
        assert_eq!(as_host(host).status, 200, "{host}");
    }
    for host in ["example.org", "localhost.example.org", "127.0.0.1.example.org:7411"] {
        as_host(host).assert_refused(403, "forbidden", "--allow-host");
    }
    let page = [("origin", "https://example.org"), ("sec-fetch-site", "cross-site")];
    let reply = server.send_with(&page, "POST", "/v1/graphs/backbone/connectivity", "{}");
    reply.assert_refused(403, "forbidden", "--cors-origin");
    assert_eq!(reply.header("access-control-allow-origin"), "");
}

#[test]
fn cors_lets_in_the_sites_that_are_named() {
    let server = Server::start_with(&[("LACUNA_ADMIN_KEYS", ADMIN_KEY)], &["--cors-origin", "https://example.org/"]);
    for (origin, allowed) in [("https://example.org", "https://example.org"), ("https://example.com", "")] {
        let headers = [("origin", origin), ("access-control-request-method", "POST")];
        let reply = server.send_with(&headers, "OPTIONS", "/v1/decode/distance", "");
        assert_eq!((reply.status, reply.header("access-control-allow-origin")), (200, allowed));
        assert!(reply.header("access-control-allow-headers").contains("authorization"));
    }
}

#[test]
fn a_server_that_others_can_reach_needs_keys_or_a_waiver() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("keys"), "read 0123456789abcdef\nwrite secret-0123456789\n").unwrap();
    std::fs::write(folder.path().join("empty"), "# none\n").unwrap();
    for (flags, keys, cause) in [
        (&[][..], "", "needs keys"),
        (&["--no-auth"], ADMIN_KEY, "drop one"),
        (&[], "secret", "LACUNA_ADMIN_KEYS: a key has 16 to 256"),
        (&["--keys-file", "keys"], "", "line 2: expected"),
        (&["--keys-file", "empty"], "", "holds no key"),
        // Past the check on keys, this stops at the next fault.
        (&["--no-auth", "missing.csv"], "", "cannot read missing.csv"),
    ] {
        let outcome =
            run(lacuna(&folder, &["serve", "--listen", "0.0.0.0:0"]).args(flags).env("LACUNA_ADMIN_KEYS", keys));
        outcome.assert_failed(1, cause);
        assert!(!outcome.errors.contains("secret"), "{outcome:?}");
    }
}

#[test]
fn each_key_has_a_rate_of_its_own() {
    let server =
        Server::start_with(&[("LACUNA_READ_KEYS", READ_KEY), ("LACUNA_ADMIN_KEYS", ADMIN_KEY)], &["--rate", "2"]);
    let with = |key: &str| server.send_with(&[("authorization", &format!("bearer {key}"))], "GET", "/v1/graphs", "");
    let refusal = (0..1000).map(|_| with(READ_KEY)).find(|reply| reply.status != 200).unwrap();
    refusal.assert_refused(429, "rate_limited", "--rate");
    assert_eq!((refusal.header("retry-after"), with(ADMIN_KEY).status), ("1", 200));
    server.wait_until(|| with(READ_KEY).status == 200);
}
