use std::collections::BTreeMap;

use fastrand::Rng;
use proptest::prelude::*;

use super::formats::{DOT, MATPOWER};
use super::*;
use crate::testing::cases;

/// The weight of each pair of nodes from 1, the lower first. Every node has a link.
type Links = BTreeMap<(usize, usize), u32>;

/// One graph in each format that has a reader of ours.
fn written(size: usize, links: &Links) -> Vec<(FileFormat, String)> {
    let each =
        |row: &dyn Fn(usize, usize, u32) -> String| String::from_iter(links.iter().map(|(&(a, b), &w)| row(a, b, w)));
    let nodes = |row: &dyn Fn(usize) -> String| String::from_iter((1..=size).map(row));
    let count = links.len();
    let around = |node| {
        each(&|a, b, w| if a == node || b == node { format!("{} {w} ", a + b - node) } else { String::new() }) + "\n"
    };
    let xml = each(&|a, b, w| format!("<edge source='{a}' target='{b}'><data key='w'>{w}</data></edge>"));
    let json = each(&|a, b, w| format!(r#"{{"source": {a}, "target": "{b}", "weight": {w}}},"#));
    let branches = each(&|a, b, w| format!("{a} {b} 0 {w} 0 0 0 0 0 0 1;\n"));
    vec![
        (FileFormat::Csv, format!("to;weight;from\n{}", each(&|a, b, w| format!("{b};\"{w}\";{a}\n")))),
        (FileFormat::NetworkX, each(&|a, b, w| format!("{a} {b} {{'weight': {w}}}\n"))),
        (FileFormat::Dimacs, format!("p sp {size} {count}\n{}", each(&|a, b, w| format!("a {a} {b} {w}\n")))),
        (FileFormat::Metis, format!("{size} {count} 001 1\n{}", nodes(&around))),
        (
            FileFormat::MatrixMarket,
            format!(
                "%%MatrixMarket matrix coordinate integer symmetric\n{size} {size} {count}\n{}",
                each(&|a, b, w| format!("{b} {a} {w}\n"))
            ),
        ),
        (FileFormat::GraphMl, format!("<graphml><key id='w' attr.name='weight'/><graph>{xml}</graph></graphml>")),
        (
            FileFormat::Gml,
            format!("graph [ {} ]", each(&|a, b, w| format!("edge [ source {a} target {b} weight {w} ]\n"))),
        ),
        (FileFormat::Dot, format!("graph {{ {} }}", each(&|a, b, w| format!("{a}--\"{b}\" [weight={w}]\n")))),
        (FileFormat::Json, format!(r#"{{"links": [{}]}}"#, json.trim_end_matches(','))),
        (
            FileFormat::Tntp,
            format!(
                "<NUMBER OF LINKS> {count}\n~ from to weight b ;\n{}",
                each(&|a, b, w| format!("{a} {b} {w} 1 ;\n"))
            ),
        ),
        (
            FileFormat::Matpower,
            format!("mpc.bus = [{}];\nmpc.branch = [\n{branches}];", nodes(&|node| format!("{node} 1;"))),
        ),
    ]
}

fn random_links(rng: &mut Rng, size: usize) -> Links {
    (2..=size).chain(2..=size).map(|node| ((rng.usize(1..node), node), rng.u32(..1000))).collect()
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn every_format_is_recognised_and_reads_back(seed: u64, size in 2..30_usize) {
        let links = random_links(&mut Rng::with_seed(seed), size);
        for (format, text) in written(size, &links) {
            let weight = if format == FileFormat::Matpower { Some("x".into()) } else { None };
            let graph = read(&text, &ImportOptions { weight, ..ImportOptions::default() }).graph;
            let number = |node| graph.ids.id(node).parse::<usize>().unwrap();
            let found = graph.links().map(|link| ([link.from, link.to].map(number), link.weight as u32));
            prop_assert_eq!(&Links::from_iter(found.map(|([a, b], w)| ((a.min(b), a.max(b)), w))), &links, "{}", text);
        }
    }

    /// A list of links has nothing to show where it should end. Every other format has.
    #[test]
    fn a_file_without_its_last_third_is_refused(seed: u64, size in 8..30_usize) {
        let files = written(size, &random_links(&mut Rng::with_seed(seed), size));
        for (format, text) in files.into_iter().filter(|(format, _)| ![FileFormat::Csv, FileFormat::NetworkX].contains(format)) {
            prop_assert!(Graph::read(&text.as_bytes()[..text.len() * 2 / 3]).is_err(), "{:?}", format);
        }
    }
}

proptest! {
    #![proptest_config(cases(6000))]

    #[test]
    fn a_mangled_file_gives_a_sound_graph_or_an_error(
        which: prop::sample::Index,
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..6_usize, r#"["'<>\[\]{}&;,#%=.\\ \t\n0-9é-]{0,2}"#), 1..4),
    ) {
        let mut texts = Vec::from_iter(written(4, &random_links(&mut Rng::with_seed(1), 4)).into_iter().map(|(_, text)| text));
        texts.extend([CSV, GRAPHML, GML, JSON, DOT, MATPOWER, "id;x\nMalmö;1\n", "p aux sp co 1\nv 1 2 3\n"].map(String::from));
        let mut bytes = which.get(&texts).clone().into_bytes();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..(start + removed).min(bytes.len()), inserted.bytes());
        }
        for graph in [Graph::read(&bytes), import(CSV.as_bytes(), Some(&bytes), &ImportOptions::default()).map(|imported| imported.graph)].into_iter().flatten() {
            let is_sound = |(from, to, weight): (usize, usize, f64)| from != to && from.max(to) < graph.node_count() && weight >= 0.0;
            prop_assert!(graph.arcs().all(is_sound));
            prop_assert!(graph.node_attributes.0.values().flatten().all(|&(node, _)| (node as usize) < graph.node_count()));
        }
    }
}
