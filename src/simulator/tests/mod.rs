//! Each protocol against the central answer.

mod formulas;
mod shapes;
mod width;

use fastrand::Rng;
use proptest::prelude::*;

use super::runtime::Site;
use super::*;
use crate::budget::DEFAULT_STEPS;
use crate::structure::Topology;
use crate::testing::{self, cases};

const USUAL: Settings = Settings { is_asynchronous: false, seed: 0, max_rounds: 10_000_000, max_steps: DEFAULT_STEPS };

fn any_settings(rng: &mut Rng) -> Settings {
    Settings { is_asynchronous: rng.bool(), seed: rng.u64(..), ..USUAL }
}

/// What a `protocol` gives, which must keep to the size of a message.
fn run<T>(
    graph: &Graph,
    text: &str,
    settings: Settings,
    protocol: impl FnOnce(&Simulation<'_>) -> RunResult<T>,
) -> RunResult<T> {
    let (query, progress) = (Query::compile(text, graph).unwrap(), Progress::default());
    let (answer, costs) = protocol(&Simulation::new(graph, &query, settings, &progress)?)?;
    assert!(costs.max_message_bits <= 16 * u64::from(graph.node_count().next_power_of_two().ilog2()));
    Ok((answer, costs))
}

fn faces(rotations: &[Vec<Node>]) -> usize {
    let darts = (0..).zip(rotations).flat_map(|(node, row)| row.iter().map(move |&other| (node, other)));
    let (mut left, mut faces) = (std::collections::BTreeSet::<(Node, Node)>::from_iter(darts), 0);
    while let Some(mut dart) = left.first().copied() {
        faces += 1;
        while left.remove(&dart) {
            let row = &rotations[dart.1 as usize];
            dart = (dart.1, row[(row.iter().position(|&back| back == dart.0).unwrap() + 1) % row.len()]);
        }
    }
    faces
}

proptest! {
    #![proptest_config(cases(600))]

    /// By Euler's formula, so a graph that is not planar cannot pass.
    #[test]
    fn a_planar_graph_is_embedded_and_any_embedding_is_plane(seed: u64, size in 2..60_usize, extra in 0..3_usize) {
        let mut rng = Rng::with_seed(seed);
        let mut pairs = shapes::planar(&mut rng, size);
        pairs.extend((0..extra).map(|_| (rng.usize(..size), rng.usize(..size))));
        let links = testing::links(&testing::plain(size, pairs));
        let Some(rotations) = embedding::embed(&links) else { return if extra > 0 { Ok(()) } else { panic!("refused") } };
        for (node, mut row) in (0..).zip(rotations.clone()) {
            row.sort_unstable();
            prop_assert!(row.into_iter().eq(links.around(node)));
        }
        prop_assert_eq!(size + faces(&rotations), links.link_count() + 2);
    }

    #[test]
    fn the_root_gathers_every_link(seed: u64, size in 1..60_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = shapes::connected(&mut rng, size);
        let (learnt, _) = run(&graph, "true", any_settings(&mut rng), |network| network.gather()).unwrap();
        let links = testing::links(&graph);
        prop_assert_eq!(learnt, Vec::from_iter((0..size as Node).map(|node| Vec::from_iter(Topology::around(&links, node)))));
    }
}

#[test]
fn long_data_takes_a_round_for_each_message() {
    // Among 16 nodes a message has 7 bytes. These 68, with their channel and their length, take 70.
    let program = async |site: &Site, ()| {
        Ok(match site.id {
            0 => site.line(0).exchange(0..1, |_| vec![7_u8; 68]).await,
            1 => site.line(0).exchange(0..1, |_| Vec::new()).await,
            _ => Vec::new(),
        })
    };
    let path = testing::plain(16, (1..16).map(|node| (node - 1, node)));
    let timed = |settings| run(&path, "true", settings, |network| network.simulator(None).run((), program));
    let (received, costs) = timed(USUAL).unwrap();
    assert_eq!(received[1], [[7; 68]]);
    assert_eq!(costs, Costs { rounds: 10, max_messages_per_link: 11, max_message_bits: 57, messages: 11, bits: 579 });
    assert!(timed(Settings { max_rounds: 9, ..USUAL }).unwrap_err().to_string().contains("more than 9 rounds"));

    let delayed = |seed| timed(Settings { is_asynchronous: true, seed, ..USUAL }).unwrap();
    assert!(delayed(1).0 == received && delayed(1).1.rounds > 10 && delayed(1) == delayed(1));
    assert!((2..9).any(|seed| delayed(seed) != delayed(1)));
}
