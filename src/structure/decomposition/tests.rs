use fastrand::Rng;
use proptest::prelude::*;

use super::*;
use crate::graph::Neighbours;
use crate::testing::{self, cases};

const SOME: RefineLimits = RefineLimits { patches: 200, deadline: None, enough: 0 };

/// By the best last node of each set of nodes that is eliminated first.
fn treewidth(graph: &Neighbours) -> usize {
    let nodes = graph.node_count();
    let rows = Vec::from_iter((0..nodes as Node).map(|node| graph.around(node).map(|other| 1 << other).sum::<usize>()));
    let degree = |gone: usize, node: usize| {
        let grow = |seen: usize, _| {
            (0..nodes).filter(|other| (seen & gone) >> other & 1 == 1).fold(seen, |seen, other| seen | rows[other])
        };
        ((0..nodes).fold(1 << node, grow) & !gone).count_ones() as usize
    };
    let mut best = vec![0];
    for gone in 1..1_usize << nodes {
        let last = (0..nodes).filter(|node| gone >> node & 1 == 1);
        best.push(last.map(|node| degree(gone, node).max(best[gone ^ 1 << node])).min().unwrap());
    }
    best[best.len() - 1]
}

impl Decomposition {
    #[track_caller]
    pub(crate) fn assert_valid(&self, graph: &impl Topology) {
        assert!(self.links.len() + 1 == self.bags.len() && self.outward(0).len() == self.bags.len());
        for node in 0..graph.node_count() as Node {
            let bags = Vec::from_iter(self.bags.iter().filter(|bag| bag.binary_search(&node).is_ok()));
            let links = self.links.iter().filter(|link| link.iter().all(|&bag| self.bags[bag].contains(&node)));
            assert_eq!(links.count() + 1, bags.len(), "the bags of {node}");
            assert!(graph.around(node).all(|other| bags.iter().any(|bag| bag.contains(&other))));
        }
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn the_bounds_hold_the_treewidth_between_them(seed: u64, size in 1..13_usize) {
        let (graph, progress) = (Neighbours::new(&testing::graph(&mut Rng::with_seed(seed), size)), &Progress::default());
        let found = Decomposition::quick(&graph, progress).unwrap().refined(&graph, 1, SOME, progress).unwrap();
        let (wanted, all) = (treewidth(&graph), Vec::from_iter(0..size as Node));
        prop_assert!((wanted..=wanted + 1).contains(&found.width()));
        prop_assert!(greedy::minor_bound(&graph, progress).unwrap() <= wanted);
        prop_assert!(congestion::bound(&graph, &all, None, progress).unwrap() <= wanted);
    }

    #[test]
    fn the_search_for_separators_never_refutes_a_true_width(seed: u64, size in 30..70_usize, width in 1..5_usize) {
        let graph = Neighbours::new(&testing::plain(size, testing::k_tree(&mut Rng::with_seed(seed), size, width)));
        let found = Decomposition::bounded(&graph, width, &Progress::default()).unwrap().unwrap();
        found.assert_valid(&graph);
        prop_assert!(found.width() <= 4 * width + 4);
    }

    #[test]
    fn every_way_gives_a_decomposition(seed: u64, size in 1..90_usize, width in 0..3_usize) {
        let (graph, progress) = (Neighbours::new(&testing::graph(&mut Rng::with_seed(seed), size)), &Progress::default());
        let mut dissected = Decomposition::default();
        dissected.add_region(&Region::dissect(&graph, 4, progress).unwrap(), None);
        for start in [dissected, greedy::by_least_degree(&graph, 3, progress).unwrap()] {
            let refined = start.refined(&graph, 1, RefineLimits { patches: 30, ..SOME }, progress).unwrap();
            start.assert_valid(&graph);
            refined.assert_valid(&graph);
            prop_assert!(refined.lower_bound(&graph, None, progress).unwrap() <= refined.width() && refined.width() <= start.width());
        }
        match Decomposition::bounded(&graph, width, progress).unwrap() {
            Some(found) => {
                found.assert_valid(&graph);
                prop_assert!(found.width() <= 4 * width + 4);
            }
            None => prop_assert!(Decomposition::quick(&graph, progress).unwrap().width() > width),
        }
    }
}

#[test]
fn a_grid_is_proved_wide_though_its_minors_are_sparse() {
    let (graph, progress) = (Neighbours::new(&testing::plain(1600, testing::grid(40))), &Progress::default());
    let bound = Decomposition::quick(&graph, progress).unwrap().lower_bound(&graph, None, progress).unwrap();
    assert!((12..=40).contains(&bound), "{bound}");
    assert!(Decomposition::bounded(&graph, 1, progress).unwrap().is_none());
}
