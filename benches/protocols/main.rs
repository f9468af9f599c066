//! What the protocols cost as a network grows, beside sending all of it to one node.
//!
//! ```sh
//! cargo bench --bench protocols [-- PLOT.svg]
//! ```
//!
//! The figures are counts, and the same on any machine.

#[path = "../support/plot.rs"]
mod plot;
mod shapes;

use std::process::Command;

use plot::{Panel, Series};
use serde_json::Value;
use shapes::{Family, GRID, HALIN, LADDER, TREE, WHEEL, diameter};

const SIZES: [usize; 5] = [100, 316, 1000, 3162, 10_000];
const TRIANGLE: [&str; 2] = ["--formula", "exists x, y, z: adj(x, y) and adj(y, z) and adj(z, x)"];
const BIPARTITE: [&str; 2] = ["--formula", "exists X: forall u, v: adj(u, v) -> not (u in X <-> v in X)"];

/// The reply of `protocol` at each size. `paths` joins two nodes that are farthest apart.
fn replies(protocol: &str, (_, shape): Family, flags: &[&str]) -> [Value; 5] {
    SIZES.map(|size| {
        let (links, file) = (shape(size), tempfile::NamedTempFile::new().expect("a file"));
        let lines = links.iter().map(|[one, other]| format!("{one} {other}\n"));
        std::fs::write(&file, String::from_iter(lines)).expect("room for it");
        let mut command = Command::new(env!("CARGO_BIN_EXE_lacuna"));
        command.args(["simulate", protocol, "--json"]).arg(file.path()).args(flags);
        if protocol == "paths" {
            let [from, to] = diameter(&links).1;
            command.args([format!("--from={from}"), format!("--to={to}")]);
        }
        let output = command.output().expect("a built binary");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).expect("a reply")
    })
}

/// Prints a row of a table.
fn series(name: String, values: [u64; 5], is_baseline: bool) -> Series {
    println!("| {name} | {} |", values.map(|value| value.to_string()).join(" | "));
    Series { name, points: SIZES.into_iter().zip(values).collect(), is_baseline }
}

fn field(replies: &[Value; 5], name: &str) -> [u64; 5] {
    replies.each_ref().map(|reply| reply[name].as_u64().expect("a count"))
}

fn busiest_links() -> Panel {
    let runs = [
        ("fo", GRID, &TRIANGLE[..]),
        ("fo-planar", GRID, &TRIANGLE),
        ("fo-planar", WHEEL, &TRIANGLE),
        ("mso", TREE, &BIPARTITE),
        ("mso", WHEEL, &BIPARTITE),
        ("mso", LADDER, &BIPARTITE),
        ("gather", GRID, &[]),
        ("gather", WHEEL, &[]),
    ];
    let measured = runs.map(|(protocol, family, flags)| {
        let replies = replies(protocol, family, flags);
        let series =
            series(format!("{protocol}, {}", family.0), field(&replies, "max_messages_per_link"), protocol == "gather");
        println!("    rounds: {:?}", field(&replies, "rounds"));
        series
    });
    Panel { title: "formulas".into(), unit: "messages on the busiest link", series: measured.into() }
}

fn rounds(family: Family) -> Panel {
    println!("\n{}", family.0);
    let diameters = SIZES.map(|size| diameter(&family.1(size)).0 as u64);
    let runs = [
        ("paths", &[][..]),
        ("treewidth", &["--width", "3"]),
        ("solve", &["--width", "3", "--problem", "independent-set"]),
        ("gather", &[]),
    ];
    let mut all = Vec::from(runs.map(|(protocol, flags)| {
        let replies = replies(protocol, family, flags);
        let rounds = field(&replies, "rounds");
        let series = series(protocol.into(), rounds, protocol == "gather");
        let scaled = (0..SIZES.len()).map(|at| rounds[at] as f64 / diameters[at] as f64 / (SIZES[at] as f64).log2());
        println!("    over D log₂ n: {:.0?}", Vec::from_iter(scaled));
        println!("    messages on the busiest link: {:?}", field(&replies, "max_messages_per_link"));
        series
    }));
    all.push(series("diameter".into(), diameters, true));
    Panel { title: family.0.into(), unit: "rounds", series: all }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let panels = [busiest_links(), rounds(WHEEL), rounds(HALIN), rounds(LADDER)];
    std::env::args().skip(1).find(|word| !word.starts_with('-')).map_or(Ok(()), |path| plot::draw(&path, &panels))
}
