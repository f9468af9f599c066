//! How many link failures a pair of nodes survives.
//!
//! This is a maximum flow with unit capacities, by Dinic's method. For k paths it takes O(m min(k, √m)) time.

use std::collections::VecDeque;

use super::harm::{Adjacency, Circuit, Exit};
use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;

const UNREACHED: u32 = u32::MAX;

/// As many link-disjoint paths as there are, and as many circuits that leave none.
#[derive(Debug)]
pub(crate) struct LinkCut {
    /// Shortest first. No path has a node twice.
    pub paths: Vec<Vec<Node>>,
    /// Sorted positions of circuits.
    pub cut: Vec<u32>,
}

/// The link-disjoint paths from `from` to `to`, which differ, and the smallest cut that is nearest to `from`.
/// A two-way circuit carries one path in all. A circuit at a failed node must have no ways.
pub(crate) fn link_cut(
    node_count: usize,
    circuits: &[Circuit],
    [from, to]: [Node; 2],
    progress: &Progress,
) -> Result<LinkCut, Cancelled> {
    assert_ne!(from, to, "a cut needs two different ends");
    let adjacency = Adjacency::new(node_count, circuits, |circuit| [circuit.ways != [false; 2]; 2]);
    let mut flow = Flow { circuits, adjacency: &adjacency, amounts: vec![0; circuits.len()] };
    let levels = loop {
        progress.check()?;
        let levels = flow.levels(from);
        if levels[to as usize] == UNREACHED {
            break levels;
        }
        flow.fill_shortest_paths(&levels, [from, to]);
    };
    let is_cut = |Circuit { ends, ways }: Circuit| {
        let is_reached = ends.map(|end| levels[end as usize] != UNREACHED);
        (0..2).any(|side| ways[side] && is_reached[side] && !is_reached[1 - side])
    };
    let cut = Vec::from_iter((0..circuits.len() as u32).filter(|&circuit| is_cut(circuits[circuit as usize])));
    let mut paths = flow.paths(cut.len(), [from, to]);
    paths.sort_by_key(Vec::len);
    Ok(LinkCut { paths, cut })
}

struct Flow<'a> {
    circuits: &'a [Circuit],
    /// Lists each circuit at both ends, since flow can be taken back against a one-way circuit.
    adjacency: &'a Adjacency,
    /// For each circuit, 1 if it carries a path from `ends[0]` to `ends[1]`, -1 if it carries one back, and else 0.
    amounts: Vec<i8>,
}

impl<'a> Flow<'a> {
    /// 1 if the link leads from its circuit's `ends[0]` to `ends[1]`, and else -1.
    fn sign(&self, link: Exit) -> i8 {
        if self.circuits[link.circuit as usize].ends[1] == link.node { 1 } else { -1 }
    }

    fn along(&self, link: Exit) -> i8 {
        self.amounts[link.circuit as usize] * self.sign(link)
    }

    fn has_room(&self, link: Exit) -> bool {
        self.along(link) < i8::from(self.circuits[link.circuit as usize].ways[usize::from(self.sign(link) < 0)])
    }

    /// Each node's links, for a search that looks at each link once.
    fn unused_links(&self) -> Vec<std::slice::Iter<'a, Exit>> {
        (0..self.adjacency.node_count() as Node).map(|node| self.adjacency.of(node).iter()).collect()
    }

    /// The fewest links with room from `from` to each node.
    fn levels(&self, from: Node) -> Vec<u32> {
        let mut levels = vec![UNREACHED; self.adjacency.node_count()];
        levels[from as usize] = 0;
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front() {
            for &link in self.adjacency.of(node) {
                if levels[link.node as usize] == UNREACHED && self.has_room(link) {
                    levels[link.node as usize] = levels[node as usize] + 1;
                    queue.push_back(link.node);
                }
            }
        }
        levels
    }

    /// Adds flow until no path with room goes up one level with each link.
    fn fill_shortest_paths(&mut self, levels: &[u32], [from, to]: [Node; 2]) {
        let (mut unused, mut path) = (self.unused_links(), Vec::<Exit>::new());
        loop {
            let node = path.last().map_or(from, |link| link.node) as usize;
            let leads_on = |link: &&Exit| levels[link.node as usize] == levels[node] + 1 && self.has_room(**link);
            if node == to as usize {
                path.drain(..).for_each(|link| self.amounts[link.circuit as usize] += self.sign(link));
            } else if let Some(&link) = unused[node].find(leads_on) {
                path.push(link);
            } else if path.pop().is_none() {
                return;
            }
        }
    }

    /// Splits a flow of `count` into paths, and drops its cycles.
    fn paths(&self, count: usize, [from, to]: [Node; 2]) -> Vec<Vec<Node>> {
        let (mut unused, mut is_on_path) = (self.unused_links(), vec![false; self.adjacency.node_count()]);
        let mut next_path = || {
            let (mut path, mut node) = (Vec::new(), from);
            while node != to {
                while is_on_path[node as usize]
                    && let Some(last) = path.pop()
                {
                    is_on_path[last as usize] = false;
                }
                is_on_path[node as usize] = true;
                path.push(node);
                node = unused[node as usize].find(|&&link| self.along(link) > 0).expect("flow is conserved").node;
            }
            path.iter().for_each(|&node| is_on_path[node as usize] = false);
            path.push(to);
            path
        };
        (0..count).map(|_| next_path()).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;
    use proptest::prelude::*;

    use super::*;
    use crate::analysis::harm::tests::random_circuits;
    use crate::testing::cases;

    fn leads(circuit: &Circuit, step: [Node; 2]) -> bool {
        (circuit.ways[0] && circuit.ends == step) || (circuit.ways[1] && circuit.ends == [step[1], step[0]])
    }

    proptest! {
        #![proptest_config(cases(3000))]

        /// Disjoint paths and a cut of the same size prove each other optimal.
        #[test]
        fn the_paths_are_disjoint_and_as_many_circuits_leave_none(seed: u64) {
            let mut rng = Rng::with_seed(seed);
            let size = rng.u32(2..30);
            let (circuits, from) = (random_circuits(&mut rng, size), rng.u32(..size));
            let to = (from + rng.u32(1..size)) % size;
            let LinkCut { paths, cut } = link_cut(size as usize, &circuits, [from, to], &Progress::default()).unwrap();
            prop_assert_eq!(paths.len(), cut.len());
            prop_assert!(paths.is_sorted_by_key(Vec::len) && cut.is_sorted_by(|one, other| one < other));

            // A step takes a one-way circuit while there is one, since a two-way one may be needed the other way.
            let mut free = circuits.clone();
            free.sort_by_key(|circuit| circuit.ways == [true; 2]);
            for path in &paths {
                prop_assert_eq!([path[0], path[path.len() - 1]], [from, to]);
                prop_assert_eq!(BTreeSet::from_iter(path).len(), path.len());
                for step in path.windows(2) {
                    let taken = free.iter().position(|circuit| leads(circuit, [step[0], step[1]]));
                    free.remove(taken.expect("each step has a circuit of its own"));
                }
            }

            let mut left = circuits;
            cut.iter().for_each(|&circuit| left[circuit as usize].ways = [false; 2]);
            let (mut reached, mut stack) = (BTreeSet::from([from]), vec![from]);
            while let Some(node) = stack.pop() {
                let onward = (0..size).filter(|&next| left.iter().any(|circuit| leads(circuit, [node, next])));
                stack.extend(onward.filter(|&next| reached.insert(next)));
            }
            prop_assert!(!reached.contains(&to));
        }
    }
}
