//! Compares every harm with brute force on seeded random multigraphs.

use std::sync::Mutex;

use fastrand::Rng;
use proptest::prelude::*;

use super::{Circuit, Element, Harms, Measure, Topology};
use crate::budget::Progress;
use crate::nodes::Node;
use crate::testing::cases;

const MEASURES: [Measure; 3] = [Measure::CutOff, Measure::Stranded, Measure::Supply];

/// Circuits among `size` nodes, from sparse to dense: some parallel, one-way or failed, and a few loops.
pub fn random_circuits(rng: &mut Rng, size: Node) -> Vec<Circuit> {
    // Links between near numbers give long paths and nested cuts.
    let (reach, one_way_share) = ([2, 4, size][rng.usize(..3)], [0.0, 0.0, 0.2, 0.6, 1.0][rng.usize(..5)]);
    let mut ends = Vec::from_iter((1..size * rng.u32(..2)).map(|node| [node.saturating_sub(rng.u32(1..=reach)), node]));
    let most = size * rng.u32(1..4);
    for _ in 0..rng.u32(..=most) {
        let node = rng.u32(..size);
        ends.push([(node + rng.u32(1..=reach)) % size, node]);
    }
    rng.shuffle(&mut ends);
    let mut ways = || match (rng.u32(..20), rng.f64() < one_way_share, rng.bool()) {
        (0, ..) => [false; 2],
        (_, true, way) => [way, !way],
        (_, false, _) => [true; 2],
    };
    ends.into_iter().map(|ends| Circuit { ends, ways: ways() }).collect()
}

fn random_grid(rng: &mut Rng, most_nodes: Node) -> Topology {
    let size = rng.u32(1..=most_nodes);
    let (source_count, least_load) = (rng.u32(..4), [0, -3, -9][rng.usize(..3)]);
    let sources = Vec::from_iter((0..source_count).map(|_| rng.u32(..size)));
    Topology {
        is_live: (0..size).map(|_| rng.u32(..12) > 0).collect(),
        circuits: random_circuits(rng, size),
        is_source: (0..size).map(|node| sources.contains(&node)).collect(),
        loads: (0..size).map(|_| rng.i64(least_load..10)).collect(),
    }
}

/// For each node, the set of those that it reaches. It is empty for a failed node.
fn closure(grid: &Topology, measure: Measure) -> Vec<u64> {
    let mut reach = Vec::from_iter(grid.is_live.iter().enumerate().map(|(node, &is_live)| u64::from(is_live) << node));
    for &Circuit { ends, ways } in &grid.circuits {
        for side in 0..2 {
            let leads = ways[side] || (measure == Measure::CutOff && ways[1 - side]);
            if leads && ends.iter().all(|&end| grid.is_live[end as usize]) {
                reach[ends[side] as usize] |= 1 << ends[1 - side];
            }
        }
    }
    for via in 0..reach.len() {
        let onward = reach[via];
        reach.iter_mut().filter(|set| **set >> via & 1 == 1).for_each(|set| *set |= onward);
    }
    reach
}

fn brute_force(grid: &Topology, measure: Measure, nodes: &[Node], ways: &[(u32, [bool; 2])]) -> i64 {
    let mut damaged = grid.clone();
    nodes.iter().for_each(|&node| damaged.is_live[node as usize] = false);
    for &(circuit, fails) in ways {
        (0..2).for_each(|side| damaged.circuits[circuit as usize].ways[side] &= !fails[side]);
    }
    let (before, after, all) = (closure(grid, measure), closure(&damaged, measure), 0..grid.is_live.len());
    if measure == Measure::Supply {
        let supplied =
            |reach: &[u64]| all.clone().filter(|&node| grid.is_source[node]).fold(0, |set, node| set | reach[node]);
        let lost = supplied(&before) & !supplied(&after);
        return all.filter(|node| lost >> node & 1 == 1).map(|node| grid.loads[node]).sum();
    }
    // Two live nodes are in one strongly connected component just when they reach the same nodes.
    let piece_size = |node: usize| after.iter().filter(|&&set| set != 0 && set == after[node]).count();
    let firsts = all.clone().filter(|&node| !before[..node].contains(&before[node]));
    let largest =
        firsts.flat_map(|first| all.clone().filter(|&node| before[node] == before[first]).map(piece_size).max());
    (after.iter().filter(|&&set| set != 0).count() - largest.sum::<usize>()) as i64
}

fn harm_of(grid: &Topology, measure: Measure, outage: &[Element]) -> i64 {
    let (mut nodes, mut ways) = (Vec::new(), Vec::new());
    for &element in outage {
        match element {
            Element::Node(node) => nodes.push(node),
            Element::Circuit(circuit) => ways.push((circuit, [true; 2])),
        }
    }
    brute_force(grid, measure, &nodes, &ways)
}

fn elements(grid: &Topology) -> Vec<Element> {
    let nodes = (0..grid.is_live.len() as Node).map(Element::Node);
    nodes.chain((0..grid.circuits.len() as u32).map(Element::Circuit)).collect()
}

fn sorted_doubles(harms: &Harms<'_>, nodes: bool, circuits: bool) -> Vec<([Element; 2], i64)> {
    let found = Mutex::new(Vec::new());
    harms.doubles(nodes, circuits, &|pair, harm| found.lock().unwrap().push((pair, harm))).unwrap();
    let mut found = found.into_inner().unwrap();
    found.sort_unstable();
    found
}

proptest! {
    #![proptest_config(cases(1500))]

    #[test]
    fn single_outages_match_brute_force(seed: u64) {
        let (grid, progress) = (random_grid(&mut Rng::with_seed(seed), 24), Progress::default());
        for measure in MEASURES {
            let harms = Harms::new(&grid, measure, &progress).unwrap();
            for element in elements(&grid) {
                let wanted = harm_of(&grid, measure, &[element]);
                prop_assert_eq!(harms.single(element), wanted, "{:?} of {:?} in {:?}", measure, element, grid);
            }
        }
    }

    #[test]
    fn any_outage_matches_brute_force(seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let (grid, progress) = (random_grid(&mut rng, 24), Progress::default());
        let nodes = Vec::from_iter((0..rng.u32(..4)).map(|_| rng.u32(..grid.is_live.len() as Node)));
        let mut ways = Vec::new();
        for _ in 0..rng.usize(..=grid.circuits.len().min(8)) {
            ways.push((rng.u32(..grid.circuits.len() as u32), [rng.bool(), rng.bool()]));
        }
        for measure in MEASURES {
            let got = Harms::new(&grid, measure, &progress).unwrap().of(&nodes, &ways);
            let wanted = brute_force(&grid, measure, &nodes, &ways);
            prop_assert_eq!(got, wanted, "{:?} of {:?} and {:?} in {:?}", measure, nodes, ways, grid);
        }
    }

    #[test]
    fn double_outages_match_brute_force(seed: u64) {
        let (grid, progress) = (random_grid(&mut Rng::with_seed(seed), 11), Progress::default());
        for measure in MEASURES {
            let singles = Vec::from_iter(elements(&grid).into_iter().map(|one| (one, harm_of(&grid, measure, &[one]))));
            let mut all = Vec::new();
            for (index, &(one, one_harm)) in singles.iter().enumerate() {
                for &(other, other_harm) in &singles[index + 1..] {
                    let harm = harm_of(&grid, measure, &[one, other]);
                    if harm > 0 && harm > one_harm + other_harm {
                        all.push(([one, other], harm));
                    }
                }
            }
            let harms = Harms::new(&grid, measure, &progress).unwrap();
            for (nodes, circuits) in [(true, true), (true, false), (false, true), (false, false)] {
                let is_asked = |element: &Element| if matches!(element, Element::Node(_)) { nodes } else { circuits };
                let wanted = Vec::from_iter(all.iter().copied().filter(|(pair, _)| pair.iter().all(is_asked)));
                prop_assert!(harms.doubles_steps(nodes, circuits) >= wanted.len() as u64);
                prop_assert_eq!(sorted_doubles(&harms, nodes, circuits), wanted, "{:?} in {:?}", measure, grid);
            }
        }
    }
}

/// A ring of nodes with a load of 1 each, supplied from node 0.
fn ring(size: Node, ways: [bool; 2]) -> Topology {
    Topology {
        is_live: vec![true; size as usize],
        circuits: (0..size).map(|node| Circuit { ends: [node, (node + 1) % size], ways }).collect(),
        is_source: (0..size).map(|node| node == 0).collect(),
        loads: vec![1; size as usize],
    }
}

#[test]
fn a_long_ring_does_not_overflow_the_stack() {
    let (grid, progress) = (ring(100_000, [true, false]), Progress::default());
    for (measure, wanted) in MEASURES.into_iter().zip([0, 99_998, 99_990]) {
        assert_eq!(Harms::new(&grid, measure, &progress).unwrap().single(Element::Node(10)), wanted);
    }
}

#[test]
fn the_estimate_counts_every_pair_of_a_long_ring() {
    let (grid, progress) = (ring(100_000, [true; 2]), Progress::default());
    let steps = Harms::new(&grid, Measure::CutOff, &progress).unwrap().doubles_steps(false, true);
    assert!(steps >= 100_000 * 99_999 / 2, "{steps}");
}

#[test]
fn a_grid_without_nodes_has_no_harm() {
    let (grid, progress) = (ring(0, [true; 2]), Progress::default());
    for measure in MEASURES {
        let harms = Harms::new(&grid, measure, &progress).unwrap();
        assert_eq!((harms.of(&[], &[]), sorted_doubles(&harms, true, true)), (0, Vec::new()));
    }
}
