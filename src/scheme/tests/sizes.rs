use fastrand::Rng;

use super::{REACHES, formula_labeling, labelings};
use crate::budget::Progress;
use crate::graph::Graph;
use crate::scheme::build::Job;
use crate::scheme::regions::build::Hierarchy;
use crate::{Labeling, testing};

pub(super) fn largest(labeling: &Labeling) -> usize {
    labeling.set.label_lengths().max().unwrap()
}

pub(super) fn formula_bytes(graph: &Graph, text: &str) -> usize {
    let (labeling, _) = formula_labeling(graph, text);
    largest(&labeling) + labeling.header().unwrap().len()
}

pub(super) fn grid(side: usize) -> Graph {
    testing::plain(side * side, testing::grid(side))
}

#[test]
fn hubs_leave_labels_short() {
    for hubs in [1, 2, 3] {
        let graph = testing::plain(20_000, (hubs..20_000).flat_map(|leaf| (0..hubs).map(move |hub| (hub, leaf))));
        let sizes = labelings(&graph).each_ref().map(largest);
        assert!(sizes[0] <= 14 + 3 * hubs && sizes[1] <= 256 && sizes[2] <= 256, "{hubs} hubs: {sizes:?}");
    }
}

#[test]
fn a_formula_without_quantifiers_is_short_on_a_grid_and_on_a_clique() {
    assert!(formula_bytes(&grid(100), "edge(x, y) and not y in S") <= 48);
    let clique = testing::plain(400, (0..400).flat_map(|one| (0..one).map(move |other| (one, other))));
    assert!(formula_bytes(&clique, "edge(x, y) and not y in S") <= 80);
}

#[test]
fn formula_labels_grow_logarithmically_on_bounded_clique_width() {
    for (pendants, small, large) in [(3, 100, 10_000), (2, 50, 2500), (0, 30, 900)] {
        let graph = |size| testing::plain(size, testing::distance_hereditary(&mut Rng::with_seed(5), size, pendants));
        let (small, large) = (graph(small), graph(large));
        for text in [REACHES, "count(z: not exists w: w in S and adj(z, w)) % 3 = 0", "count(z: hops(x, z) <= 2) >= 5"]
        {
            // Squaring the nodes doubles a logarithm.
            let sizes = (formula_bytes(&small, text), formula_bytes(&large, text));
            assert!(sizes.1 <= sizes.0 * 5 / 2 && sizes.1 <= 1024, "{text}: {sizes:?}");
        }
    }
}

#[test]
fn the_budget_is_exact_and_a_refusal_comes_early() {
    let graph = grid(60);
    let progress = Progress::default();
    let (hierarchy, [adjacency, ..]) = (Hierarchy::new(&graph, &progress).unwrap(), labelings(&graph));
    let job = |max_label_bytes| Job::new(&graph, max_label_bytes, &progress);
    let build = |scheme: crate::Scheme, most| super::built(job(most), &scheme.into()).map(|(labeling, _)| labeling);
    let [fits, is_too_long] = [0, 1].map(|less| build(crate::Scheme::Adjacency, largest(&adjacency) - less));
    assert!(fits.is_ok() && is_too_long.is_err());
    let distance = |most| build(crate::Scheme::Distance, most);
    let lengths = distance(usize::MAX).unwrap();
    assert!(distance(largest(&lengths)).is_ok());
    assert!(distance(largest(&lengths) - 1).is_err());

    let reason = distance(100).unwrap_err().to_string();
    assert!(
        reason.contains(&format!("width is {}", hierarchy.width)) && reason.contains("max_label_bytes"),
        "{reason}"
    );
    assert!(progress.read().1 < 0.5);
    progress.cancel();
    assert_eq!(distance(usize::MAX), Err(crate::budget::Cancelled.into()));
}

#[test]
fn labels_are_the_same_whether_small_tiles_are_kept_or_summed_twice() {
    for (seed, scheme) in (0..12).zip([crate::Scheme::Connectivity, crate::Scheme::Distance].into_iter().cycle()) {
        let graph = testing::graph(&mut Rng::with_seed(seed), 60 + seed as usize);
        let [kept, summed_twice] = [usize::MAX, 0].map(|kept_nodes| {
            let (labeling, _) =
                testing::build(&graph, |job| super::built(Job { kept_nodes, ..job }, &scheme.into())).unwrap();
            Vec::from_iter(graph.ids().map(|id| labeling.label(id).unwrap().to_bytes()))
        });
        assert_eq!(kept, summed_twice);
    }
}
