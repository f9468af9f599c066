//! Covers in which each node has a *home*: a cluster that holds its whole ball.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::layering::from_far_ends;
use crate::logic::LinksWithKinds;
use crate::nodes::{Bfs, Node};

/// Some nodes, and those of them that have their home here. Both are sorted.
#[derive(Debug)]
pub(crate) struct Cluster {
    pub nodes: Vec<Node>,
    pub homes: Vec<Node>,
}

impl Cluster {
    pub(super) fn new(mut nodes: Vec<Node>, mut homes: Vec<Node>) -> Self {
        nodes.sort_unstable();
        homes.sort_unstable();
        Self { nodes, homes }
    }
}

/// Peleg's cover: a cluster grows from a node until one more step would not double it.
///
/// The sets that the last steps start from are disjoint, so the clusters have at most 2n nodes in
/// all, and each lies within 2 · `radius` · (log₂ n + 1) of its first node.
pub(crate) fn neighborhoods(links: &LinksWithKinds, radius: u32) -> Vec<Cluster> {
    let count = links.node_count();
    // A node of high degree goes first, and gives its neighbours one home. Otherwise it would be in each of their
    // homes.
    let mut seeds = Vec::from_iter(0..count as Node);
    seeds.sort_by_key(|&node| Reverse(links.of(node).len().checked_ilog(16)));

    let (mut search, mut is_homeless, mut clusters) = (Bfs::new(count), vec![true; count], Vec::new());
    let mut widened = |nodes: &[Node]| search.run(nodes.iter().copied(), radius, |node| links.around(node)).to_vec();
    for seed in seeds {
        let mut core = vec![seed];
        while is_homeless[seed as usize] {
            let homes = Vec::from_iter(widened(&core).into_iter().filter(|&node| is_homeless[node as usize]));
            let nodes = widened(&homes);
            if nodes.len() > 2 * core.len() {
                core = nodes;
            } else {
                homes.iter().for_each(|&node| is_homeless[node as usize] = false);
                clusters.push(Cluster::new(nodes, homes));
            }
        }
    }
    clusters
}

/// Eppstein's cover: each 2 · `radius` layers of a search are the homes of a band that reaches
/// `radius` further both ways, and a band's components are the clusters.
///
/// No node is in more than two. In a planar graph, a band's width is linear in its layers.
pub(crate) fn layers(links: &LinksWithKinds, radius: u32) -> Vec<Cluster> {
    let (mut band, mut search) = (Bfs::new(links.node_count()), Bfs::new(links.node_count()));
    let mut clusters = Vec::new();
    from_far_ends(links, |layers| {
        let storey = |node: Node| layers.distance(node).map(|layer| layer / radius.saturating_mul(2).max(1));
        for homes in layers.found().chunk_by(|&one, &other| storey(one) == storey(other)) {
            band.run(homes.iter().copied(), radius, |node| links.around(node));
            for nodes in components(links, &mut search, homes, |node| band.position(node).is_some()) {
                let homes = nodes.iter().copied().filter(|&node| band.distance(node) == Some(0)).collect();
                clusters.push(Cluster::new(nodes, homes));
            }
        }
    });
    clusters
}

/// The components that hold `seeds`, in the graph on the nodes `inside`.
pub(super) fn components(
    links: &LinksWithKinds,
    search: &mut Bfs,
    seeds: &[Node],
    inside: impl Fn(Node) -> bool,
) -> Vec<Vec<Node>> {
    let (mut seen, mut components) = (FxHashSet::<Node>::default(), Vec::new());
    for &seed in seeds {
        if !seen.contains(&seed) {
            let nodes = search.run([seed], u32::MAX, |node| links.around(node).filter(|&other| inside(other)));
            seen.extend(nodes);
            components.push(nodes.to_vec());
        }
    }
    components
}

/// For each of the graph's `nodes`, how many of `clusters` hold it.
pub(crate) fn overlaps(clusters: &[Cluster], nodes: usize) -> Vec<usize> {
    let mut overlaps = vec![0; nodes];
    clusters.iter().flat_map(|cluster| &cluster.nodes).for_each(|&node| overlaps[node as usize] += 1);
    overlaps
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{self, cases};

    /// All distances, by Floyd and Warshall.
    fn distances(links: &LinksWithKinds) -> Vec<Vec<u32>> {
        let count = links.node_count();
        let mut table = vec![vec![1 << 20; count]; count];
        for (node, row) in table.iter_mut().enumerate() {
            links.around(node as Node).for_each(|other| row[other as usize] = 1);
            row[node] = 0;
        }
        for (by, from, to) in (0..count.pow(3)).map(|all| (all / count / count, all / count % count, all % count)) {
            table[from][to] = table[from][to].min(table[from][by] + table[by][to]);
        }
        table
    }

    fn check_homes(clusters: &[Cluster], distances: &[Vec<u32>], radius: u32) {
        let mut homes = Vec::from_iter(clusters.iter().flat_map(|cluster| cluster.homes.clone()));
        homes.sort_unstable();
        assert_eq!(homes, Vec::from_iter(0..distances.len() as Node), "each node has one home");
        for cluster in clusters {
            let is_near =
                |&node: &Node| cluster.homes.iter().any(|&home| distances[home as usize][node as usize] <= radius);
            assert_eq!(cluster.nodes, Vec::from_iter((0..distances.len() as Node).filter(is_near)));
        }
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn neighborhoods_hold_every_ball_and_are_few_and_tight(seed: u64, size in 1..80_usize, radius in 0..4_u32) {
            let links = testing::links(&testing::graph(&mut fastrand::Rng::with_seed(seed), size));
            let (clusters, distances) = (neighborhoods(&links, radius), distances(&links));
            check_homes(&clusters, &distances, radius);
            prop_assert!(overlaps(&clusters, size).iter().sum::<usize>() <= 2 * size);
            for Cluster { nodes, .. } in &clusters {
                let spread = |&centre: &Node| nodes.iter().map(|&node| distances[centre as usize][node as usize]).max();
                prop_assert!(nodes.iter().filter_map(spread).min() <= Some(2 * radius * (size.ilog2() + 1)));
            }
        }

        #[test]
        fn layers_hold_every_ball_and_overlap_twice(seed: u64, size in 1..80_usize, radius in 0..4_u32) {
            let links = testing::links(&testing::graph(&mut fastrand::Rng::with_seed(seed), size));
            let clusters = layers(&links, radius);
            check_homes(&clusters, &distances(&links), radius);
            prop_assert!(overlaps(&clusters, size).iter().all(|&overlap| overlap <= 2));
        }
    }
}
