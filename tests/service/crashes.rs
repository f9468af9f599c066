//! A real server, killed while it changes its store.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::json;

use crate::replicas::weighted_grid;
use crate::support::{Server, formula, grid, lacuna, run};

/// For each graph that there is: the weight of its links, and the value of its labeling `f`, if it has one.
type State = [Option<(u64, Option<u64>)>; 3];

/// A request, and the state after it. `stamp` tells its work from any other's.
fn change(rng: &mut Rng, mut state: State, stamp: u64) -> ((&'static str, String, String), State) {
    let graph = rng.usize(..state.len());
    let (path, side) = (format!("/v1/graphs/g{graph}"), rng.usize(5..30));
    let request;
    (request, state[graph]) = match (state[graph], rng.u8(..9)) {
        (Some(_), 0) => (("DELETE", path, String::new()), None),
        (Some((weight, Some(_))), 1) => (("DELETE", path + "/labelings/f", String::new()), Some((weight, None))),
        (Some((weight, _)), 1..4) => {
            let body = formula(&format!("{stamp} + count(z: adj(x, z))"));
            (("PUT", path + "/labelings/f", body), Some((weight, Some(stamp))))
        }
        (Some((_, value)), 4..7) => {
            let edit = json!({"set_links": [{"where": "weight > 0", "weight": stamp}]});
            (("PATCH", path, edit.to_string()), Some((stamp, value)))
        }
        _ => (("PUT", path, format!("from to weight\n{}", weighted_grid(side, stamp as usize))), Some((stamp, None))),
    };
    (request, state)
}

/// What the server shows. Each graph must be whole: all its labelings are ready, and answer alike.
fn state_of(server: &Server) -> State {
    std::array::from_fn(|graph| {
        let path = format!("/v1/graphs/g{graph}");
        let document = Some(server.send("GET", &path, "")).filter(|reply| reply.status != 404)?.json();
        let (labelings, nodes) = (document["labelings"].as_array().unwrap(), document["nodes"].as_u64().unwrap());
        assert!(labelings.iter().all(|labeling| labeling["state"] == "ready"), "{document}");
        assert_eq!(server.post(&format!("{path}/connectivity"), &json!({}))["largest"], nodes);
        assert_eq!(server.get(&format!("{path}/adjacency?from=0&to=1"))["adjacent"], true);
        let across = server.get(&format!("{path}/distance?from=0&to={}", nodes - 1))["distance"].as_u64().unwrap();
        let value = || server.post(&format!("{path}/labelings/f/query"), &json!({"args": {"x": 0}}))["value"].as_u64();
        Some((across / (2 * nodes.isqrt() - 2), (labelings.len() > 3).then(|| value().unwrap() - 2)))
    })
}

/// Sends changes until one gets no reply. Returns the last acknowledged state, and the one that was asked for.
fn change_until_killed(
    server: &Server,
    rng: &mut Rng,
    mut state: State,
    stamps: &mut impl Iterator<Item = u64>,
    is_killed: &AtomicBool,
) -> [State; 2] {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        let ((method, path, body), asked) = change(rng, state, stamps.next().unwrap());
        let Ok(reply) = server.try_send(&server.address, &[], method, &path, body.as_bytes()) else {
            assert!(is_killed.load(Ordering::SeqCst), "the server went by itself");
            return [state, asked];
        };
        assert!(reply.status < 300 && Instant::now() < deadline, "{method} {path}: {}", reply.json());
        state = asked;
    }
}

#[cfg(unix)]
#[test]
fn a_kill_at_any_moment_loses_nothing_that_was_acknowledged() {
    let seed = std::env::var("PROPTEST_RNG_SEED").map_or(1, |seed| seed.parse().unwrap());
    let kills: usize = std::env::var("KILLS").map_or(100, |kills| kills.parse().unwrap());
    let (mut server, mut rng, mut stamps) = (Server::start(&[]), Rng::with_seed(seed), 1..);
    let (mut state, mut landed, mut swept) = (State::default(), 0, 0);
    for kill in 0..kills {
        let (pause, is_killed) = (Duration::from_micros(rng.u64(..150_000)), AtomicBool::new(false));
        let possible = std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(pause);
                is_killed.store(true, Ordering::SeqCst);
                server.signal("KILL");
            });
            change_until_killed(&server, &mut rng, state, &mut stamps, &is_killed)
        });
        server.kill();
        let has_orphans = |server: &Server| run(&mut lacuna(&server.folder, &["verify"])).ok().contains("left over");
        // Half of the time, the server is the first to open what the kill left.
        swept += usize::from(kill % 2 == 0 && has_orphans(&server));
        server.kill_and_restart(&[]);
        server.kill();
        assert!(!has_orphans(&server), "kill {kill}");

        server.kill_and_restart(&[]);
        state = state_of(&server);
        assert!(possible.contains(&state), "kill {kill}: {state:?} is none of {possible:?}");
        landed += usize::from(state != possible[0]);
    }
    println!(
        "{} requests; {landed} unanswered ones had landed; {swept} of {} kills left orphans",
        stamps.start - 1,
        kills / 2
    );
    assert!(swept > 0, "no kill met unfinished work");
}

/// Edit number `n` hangs the node `tail n` on the one before, and gives the link from 0 to 1 the weight `n`.
#[cfg(unix)]
#[test]
fn a_kill_amid_edits_leaves_the_last_acknowledged_version_or_the_next() {
    let (mut server, mut rng, path) = (Server::start(&[]), Rng::with_seed(1), "/v1/graphs/g");
    server.ok("PUT", path, format!("{}0 tail1\n", grid(20)));
    server.ok("PUT", &format!("{path}/labelings/f"), formula("count(z: z != x)"));
    let mut version = 1;
    for _ in 0..30 {
        let pause = Duration::from_micros(rng.u64(..100_000));
        let edit = |next: u64| {
            let (last, new) = (format!("tail{}", next - 1), format!("tail{next}"));
            let edit = json!({
                "add_nodes": [{"id": new}], "add_links": [{"from": last, "to": new}],
                "set_links": [{"from": 0, "to": 1, "weight": next}],
            });
            server.try_send(&server.address, &[], "PATCH", path, edit.to_string().as_bytes()).ok()
        };
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(pause);
                server.signal("KILL");
            });
            while let Some(reply) = edit(version + 1) {
                version += 1;
                assert_eq!(reply.json()["version"], version);
            }
        });
        server.kill_and_restart(&[]);
        let found = server.get(path)["version"].as_u64().unwrap();
        assert!(found == version || found == version + 1, "{found} after {version}");
        version = found;
        let across = json!({"from": format!("tail{version}"), "to": 1, "failed_nodes": [20]});
        assert_eq!(server.post(&format!("{path}/distance"), &across)["distance"], 2 * version);
        assert_eq!(server.post(&format!("{path}/connectivity"), &json!({}))["largest"], 400 + version);
        assert_eq!(
            server.post(&format!("{path}/labelings/f/query"), &json!({"args": {"x": 0}}))["value"],
            399 + version
        );
    }
    assert!(version > 30, "too few edits were made");
}
