use std::collections::BTreeSet;
use std::process::{Child, Command};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::support::objects::{BUCKET, ObjectServer};
use crate::support::{BACKBONE, Outcome, SMALL, Server, files_in, formula, grid, lacuna, run};

fn publish(primary: &Server, environment: &[(&str, &str)], arguments: &[&str]) -> Outcome {
    let mut command = lacuna(&primary.folder, &["publish", "--server", &primary.address]);
    run(command.args(arguments).envs(environment.iter().copied()))
}

fn replica(environment: &[(&str, &str)], place: &str, flags: &[&str]) -> Server {
    Server::start_with(environment, &[&["--replica", place, "--poll-seconds", "0.05"], flags].concat())
}

fn weighted_grid(side: usize, weight: usize) -> String {
    grid(side).replace('\n', &format!(" {weight}\n"))
}

#[test]
fn a_replica_answers_as_its_primary_does_with_a_cache_smaller_than_a_labeling() {
    let (objects, primary) = (ObjectServer::start(), Server::start(&[]));
    let path = "/v1/graphs/Stra%C3%9Fen%20netz";
    primary.ok("PUT", path, grid(70));
    primary.ok("PUT", &format!("{path}/labelings/f"), formula("count(z: z in S or adj(x, z))"));
    publish(&primary, &objects.environment(), &["Straßen netz", "--to", BUCKET]).ok();
    let replica = replica(&objects.environment(), BUCKET, &["--cache", "512KiB"]);

    let mut document = primary.get(path);
    document["version"] = json!(1);
    assert_eq!((replica.get(path), replica.metric("lacuna_page_cache_misses_total")), (document, 0.0));
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..8 {
        let [a, b, c, d] = [(); 4].map(|()| rng.usize(..4900));
        for (route, question) in [
            ("adjacency", json!({"from": a, "to": a + 1})),
            ("distance", json!({"from": a, "to": b, "failed_nodes": [c], "failed_links": [[0, 1]], "route": true})),
            ("distance", json!({"from": a, "to": "nowhere"})),
            ("distance-matrix", json!({"from": [a, b], "to": [c, d]})),
            ("connectivity", json!({"failed_nodes": [1, 70, d], "cut_off": true})),
            ("labelings/f/query", json!({"args": {"x": a}, "sets": {"S": [b, c]}, "failed_nodes": [d]})),
            ("labelings/f/labels", json!({"nodes": [a, b]})),
            ("batch", json!({"queries": [{"connectivity": {}}, {"distance": {"from": c, "to": d}}]})),
        ] {
            let ask = |server: &Server| server.send("POST", &format!("{path}/{route}"), question.to_string()).json();
            assert_eq!(ask(&replica), ask(&primary), "{route} {question}");
        }
    }
    for export in ["adjacency/export?format=csv", "distance/export?format=bundle"] {
        let [copied, original] =
            [&replica, &primary].map(|server| server.send("GET", &format!("{path}/labelings/{export}"), "").bytes);
        assert!(
            copied == original && (export.ends_with("csv") || copied.len() > 512 << 10),
            "{export}: {}",
            copied.len()
        );
    }
    assert!((1.0..=524_288.0).contains(&replica.metric("lacuna_page_cache_bytes")));
    assert!(files_in(replica.folder.path()).is_empty());
    for (method, path) in [("PUT", path), ("DELETE", path), ("GET", "/v1/backup")] {
        replica.send(method, path, "").assert_refused(403, "forbidden", "replica");
    }
    assert!(
        run(lacuna(&primary.folder, &["verify", BUCKET]).envs(objects.environment()))
            .ok()
            .contains("no damage; graphs: 1")
    );
}

#[test]
fn a_replica_follows_a_folder_and_old_versions_go_after_their_time() {
    let primary = Server::start(&[]);
    let folder = primary.folder.path().join("published");
    let place = folder.to_str().unwrap();
    let release = |weight, keep| {
        primary.ok("PUT", "/v1/graphs/g?labelings=distance", weighted_grid(3, weight));
        publish(&primary, &[], &["g", "--to", place, "--keep-seconds", keep]).ok();
        // Each version has a file for its labeling, and one for its links.
        files_in(&folder.join("labelings")).len() / 2
    };
    assert_eq!(release(1, "60"), 1);
    let replica = replica(&[], place, &[]);
    assert_eq!([release(2, "60"), release(3, "60"), release(4, "0.001")], [2, 3, 2]);
    replica.wait_until(|| replica.get("/v1/graphs/g")["version"] == 4);
    assert_eq!(replica.get("/v1/graphs/g/distance?from=0&to=1")["distance"], 4);

    publish(&primary, &[], &["g", "--to", place, "--withdraw"]).ok();
    replica.wait_until(|| replica.send("GET", "/v1/graphs/g", "").status == 404);
    assert!(files_in(&folder).is_empty());
    publish(&primary, &[], &["h", "--to", place]).assert_failed(1, "no graph `h`");
}

#[test]
fn a_replica_outlasts_stray_files_a_damaged_manifest_and_a_lost_folder() {
    let primary = Server::start(&[]);
    let [folder, away] = ["out", "away"].map(|name| primary.folder.path().join(name));
    let release = |name: &str, path: &str| {
        primary.ok("PUT", &format!("/v1/graphs/{path}?labelings=distance"), format!("{SMALL}d,{name},1\n"));
        publish(&primary, &[], &[name, "--to", "out"]).ok();
    };
    [("g", "g"), ("h", "h"), ("ü", "%C3%BC")].into_iter().for_each(|(name, path)| release(name, path));
    publish(&primary, &[], &["", "--to", "out", "--withdraw"]).assert_failed(2, "cannot be a name");
    std::fs::copy(folder.join("manifests/g"), folder.join("manifests/g.bak")).unwrap();
    std::fs::write(folder.join("manifests/.DS_Store"), "?").unwrap();
    release("g", "g");
    assert!(run(&mut lacuna(&primary.folder, &["verify", "out"])).ok().contains("no damage; graphs: 3"));
    let running = replica(&[], folder.to_str().unwrap(), &[]);
    let question = "/v1/graphs/g/distance?from=a&to=d";
    assert_eq!((&running.get("/v1/graphs/g")["version"], &running.get(question)["distance"]), (&json!(2), &json!(4)));

    std::fs::rename(&folder, &away).unwrap();
    running.wait_until(|| running.log().contains("is gone"));
    assert_eq!(running.get(question)["distance"], 4);
    running.send("GET", "/v1/graphs/h/distance?from=a&to=d", "").assert_refused(503, "unavailable", "log");
    std::fs::rename(&away, &folder).unwrap();

    std::fs::write(folder.join("manifests/g"), "?").unwrap();
    publish(&primary, &[], &["h", "--to", "out", "--withdraw"]).ok();
    running.wait_until(|| running.send("GET", "/v1/graphs/h", "").status == 404);
    assert_eq!(running.get(question)["distance"], 4);
    replica(&[], folder.to_str().unwrap(), &[]).get("/v1/graphs/%C3%BC");
    run(&mut lacuna(&primary.folder, &["verify", "out"])).assert_failed(1, "damaged graphs: 1 of 2");
}

#[test]
fn a_damaged_page_is_never_decoded_and_publishing_again_mends_it() {
    let primary = Server::start(&[]);
    primary.ok("PUT", "/v1/graphs/g?labelings=distance", SMALL);
    publish(&primary, &[], &["g", "--to", "out"]).ok();
    let folder = primary.folder.path().join("out");
    for (path, mut bytes) in files_in(&folder.join("labelings")) {
        bytes[20] ^= 1;
        std::fs::write(path, bytes).unwrap();
    }

    let (replica, question) = (replica(&[], folder.to_str().unwrap(), &[]), "/v1/graphs/g/distance?from=a&to=d");
    replica.send("GET", question, "").assert_refused(503, "unavailable", "log");
    assert!(run(&mut lacuna(&primary.folder, &["verify", "out"])).out.contains("fails its checksum"));
    publish(&primary, &[], &["g", "--to", "out"]).ok();
    assert_eq!(replica.get(question)["distance"], 4);
}

#[test]
fn a_replica_outlasts_its_object_storage_and_seeks_no_keys_by_itself() {
    let (mut objects, primary) = (ObjectServer::start(), Server::start(&[BACKBONE]));
    let [endpoint, id, _] = objects.environment();
    publish(&primary, &[endpoint], &["backbone", "--to", BUCKET]).assert_failed(1, "set AWS_ACCESS_KEY_ID");
    publish(&primary, &[endpoint, id, ("AWS_SECRET_ACCESS_KEY", "wrong")], &["backbone", "--to", BUCKET])
        .assert_failed(1, "403");
    publish(&primary, &objects.environment(), &["backbone", "--to", BUCKET]).ok();

    let replica = replica(&objects.environment(), BUCKET, &[]);
    let cached = || replica.get("/v1/graphs/backbone/distance?from=London&to=Vienna")["distance"].take();
    assert_eq!(cached(), 1320);
    drop(objects.runtime.take());
    let refusal = replica.send("GET", "/v1/graphs/backbone/adjacency?from=London&to=Paris", "");
    refusal.assert_refused(503, "unavailable", "cannot be read");
    assert_eq!((refusal.header("retry-after"), cached()), ("1", json!(1320)));
}

#[test]
fn while_storage_hangs_the_cache_still_answers_and_the_replica_is_not_ready() {
    let (objects, primary) = (ObjectServer::start(), Server::start(&[BACKBONE]));
    publish(&primary, &objects.environment(), &["backbone", "--to", BUCKET]).ok();
    let environment = [&objects.environment()[..], &[("AWS_TIMEOUT", "4s")]].concat();
    let replica = replica(&environment, BUCKET, &["--max-running", "2"]);
    let [cached, uncached] =
        ["distance", "adjacency"].map(|route| format!("/v1/graphs/backbone/{route}?from=London&to=Vienna"));
    replica.get(&cached);

    objects.hang(|_| true);
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| replica.send("GET", &uncached, "").assert_refused(503, "unavailable", "cannot be read"));
        }
        replica.wait_until(|| replica.metric("lacuna_questions_running") == 2.0);
        assert_eq!(replica.get(&cached)["distance"], 1320);
    });
    replica.send("GET", "/readyz", "").assert_refused(503, "overloaded", "storage");
    objects.hang(|_| false);
    replica.wait_until(|| replica.send("GET", "/readyz", "").status == 200);
    assert_eq!(replica.get(&uncached)["adjacent"], false);
}

#[test]
fn a_part_that_times_out_is_sent_again_and_a_failed_upload_is_aborted() {
    let (objects, primary) = (ObjectServer::start(), Server::start(&[]));
    primary.ok(
        "PUT",
        "/v1/graphs/g?labelings=adjacency",
        String::from_iter((0..900).map(|node| format!("{node:x<10000} hub\n"))),
    );
    let [(_, endpoint), id, key] = objects.environment();
    let environment = [("AWS_ENDPOINT_URL_S3", endpoint), id, key, ("AWS_TIMEOUT", "3s")];
    let is_part = |uri: &hyper::Uri| uri.query().is_some_and(|query| query.contains("partNumber=2"));

    let mut is_first = true;
    objects.hang(move |request| is_part(request.uri()) && std::mem::take(&mut is_first));
    publish(&primary, &environment, &["g", "--to", BUCKET]).ok();
    assert!(run(lacuna(&primary.folder, &["verify", BUCKET]).envs(environment)).ok().contains("no damage; graphs: 1"));

    let (methods, seen) = std::sync::mpsc::channel();
    objects.hang(move |request| methods.send(request.method().clone()).is_ok() && is_part(request.uri()));
    publish(&primary, &environment, &["g", "--to", BUCKET]).assert_failed(1, "cannot publish");
    assert_eq!(seen.try_iter().last(), Some(hyper::Method::DELETE));
}

#[test]
fn a_folder_takes_a_long_name_and_loses_what_a_killed_publisher_left() {
    let (primary, name) = (Server::start(&[]), "網".repeat(40));
    let (folder, path) = (primary.folder.path().join("out"), format!("/v1/graphs/{}", "%E7%B6%B2".repeat(40)));
    primary.ok("PUT", &path, SMALL);
    publish(&primary, &[], &[&name, "--to", "out"]).ok();
    let before = Vec::from_iter(files_in(&folder).into_keys());
    before.iter().for_each(|file| std::fs::write(format!("{}#1", file.display()), "half").unwrap());
    publish(&primary, &[], &[&name, "--to", "out"]).ok();
    assert_eq!(Vec::from_iter(files_in(&folder).into_keys()), before);

    let unset = [("LACUNA_DEMO", "false"), ("LACUNA_DECODE_ONLY", "0")];
    assert_eq!(
        replica(&unset, folder.to_str().unwrap(), &[]).get(&format!("{path}/distance?from=a&to=d"))["distance"],
        4
    );
    run(&mut lacuna(&folder, &["serve", "--demo", "--replica", "."]))
        .assert_failed(2, "--demo cannot be used with --replica");
}

/// nginx with the configuration that we ship, in front of `replicas`.
struct Proxy(Child, String);

impl Proxy {
    fn start(replicas: &[Server; 2]) -> Self {
        let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        let site = include_str!("../../deploy/nginx.conf").replace("listen 8080", &format!("listen {address}"));
        let site = site.replace("replica-1:7411", &replicas[0].address).replace("replica-2:7411", &replicas[1].address);
        let paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path {kind};"))
            .concat();
        let whole =
            format!("daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {paths} {site} }}");
        let folder = replicas[0].folder.path();
        std::fs::write(folder.join("nginx.conf"), whole).unwrap();
        Self(
            Command::new("nginx").arg("-p").arg(folder).args(["-c", "nginx.conf", "-e", "log"]).spawn().unwrap(),
            address,
        )
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
#[ignore = "it needs nginx"]
fn nginx_asks_the_other_replica_after_a_503() {
    let primary = Server::start(&[BACKBONE]);
    let replicas = ["lost", "kept"].map(|name| {
        publish(&primary, &[], &["backbone", "--to", name]).ok();
        replica(&[], primary.folder.path().join(name).to_str().unwrap(), &[])
    });
    std::fs::remove_dir_all(primary.folder.path().join("lost/labelings")).unwrap();
    let (proxy, path, body) =
        (Proxy::start(&replicas), "/v1/graphs/backbone/distance", r#"{"from": "London", "to": "Vienna"}"#);
    assert_eq!(replicas[0].send("POST", path, body).status, 503);
    primary.wait_until(|| primary.try_send(&proxy.1, &[], "GET", "/readyz", b"").is_ok());
    (0..10).for_each(|_| {
        assert_eq!(primary.try_send(&proxy.1, &[], "POST", path, body.as_bytes()).unwrap().json()["distance"], 1320)
    });
}

#[test]
#[ignore = "it needs nginx"]
fn behind_nginx_no_request_fails_or_mixes_versions_while_replicas_move_and_stop() {
    let (objects, primary) = (ObjectServer::start(), Server::start(&[]));
    let release = |weight| {
        primary.ok("PUT", "/v1/graphs/g?labelings=distance", weighted_grid(40, weight));
        publish(&primary, &objects.environment(), &["g", "--to", BUCKET]).ok();
    };
    release(1);
    let mut replicas = [(); 2].map(|()| replica(&objects.environment(), BUCKET, &["--cache", "1MiB"]));
    let proxy = Proxy::start(&replicas);
    primary.wait_until(|| primary.try_send(&proxy.1, &[], "GET", "/readyz", b"").is_ok());

    let (answered, versions, is_done) = (AtomicUsize::new(0), Mutex::new(BTreeSet::new()), AtomicBool::new(false));
    let deadline = Instant::now() + Duration::from_secs(120);
    let client = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in (0..100_000).take_while(|_| !is_done.load(Ordering::SeqCst) && Instant::now() < deadline) {
            // Each weight is its version's number, and each pair lies in different rows and columns.
            let ends = [(); 4].map(|()| [rng.u64(1..40), rng.u64(1..40)]);
            let queries = ends
                .map(|[row, column]| json!({"distance": {"from": 0, "to": 40 * row + column, "failed_nodes": [1]}}));
            let body = json!({"queries": queries}).to_string();
            let reply = primary.try_send(&proxy.1, &[], "POST", "/v1/graphs/g/batch", body.as_bytes()).unwrap().json();
            let is_of = |version: &u64| {
                let results =
                    ends.map(|[row, column]| json!({"reachable": true, "distance": version * (row + column)}));
                reply["results"] == Value::from_iter(results)
            };
            versions.lock().unwrap().insert((1..=3).find(is_of).unwrap_or_else(|| panic!("{body} gave {reply}")));
            answered.fetch_add(1, Ordering::SeqCst);
        }
    };
    let _serving_until_the_last_reply = std::thread::scope(|scope| {
        (0..8).for_each(|seed| drop(scope.spawn(move || client(seed))));
        let after_more_load = || {
            let before = answered.load(Ordering::SeqCst);
            primary.wait_until(|| answered.load(Ordering::SeqCst) > before + 500);
        };
        after_more_load();
        release(2);
        after_more_load();
        assert!(replicas.iter().all(|replica| replica.metric("lacuna_page_cache_hits_total") > 0.0));
        assert!(replicas[0].terminate().success());
        after_more_load();
        let back = replica(&objects.environment(), BUCKET, &["--listen", &replicas[0].address]);
        primary.wait_until(|| back.metric("lacuna_page_cache_hits_total") > 0.0);
        release(3);
        replicas[1].kill();
        primary.wait_until(|| versions.lock().unwrap().contains(&3));
        after_more_load();
        is_done.store(true, Ordering::SeqCst);
        back
    });
    println!("{answered:?} batches answered");
    assert_eq!(versions.into_inner().unwrap(), BTreeSet::from([1, 2, 3]));
}
