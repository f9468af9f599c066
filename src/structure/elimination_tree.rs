//! A shallow tree over the nodes whose parts have few terminals, for graphs of small treewidth.
//!
//! A part's *terminals* are its neighbours outside. A part grows by taking in one of them, or by merging with a part
//! that it has no link to. Eliminating a node of least degree each time gives such a tree, with some width k but of any
//! depth. Its long paths are then halved at their separators, after Bodlaender and Hagerup. The result is O(k log n)
//! deep, and a part has at most 3k + 1 terminals however large the graph is.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::balance::join_lightest;
use super::decomposition::elimination_order;
use super::{Topology, positions};
use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;

/// Halving a path adds terminals, so this many nodes for each unit of width are taken in one by one instead.
const STRAIGHT_RUN: usize = 4;

/// A node's position in an order. A node is taken in after all those that have higher ranks and are connected to it.
type Rank = u32;

/// A part, and how it is made.
pub(crate) struct TerminalPart {
    pub size: usize,
    /// In rising order, so the last is the first to be taken in.
    pub terminals: Vec<Rank>,
    pub step: Step,
    /// The most terminals of any part in it, and its levels.
    pub width: usize,
    pub depth: usize,
}

pub(crate) enum Step {
    /// A node, and the part whose last terminal it is, if there is one.
    Absorb(Node, Option<Box<TerminalPart>>),
    Merge(Box<[TerminalPart; 2]>),
}

impl TerminalPart {
    fn merge(self, other: Self) -> Self {
        let mut terminals = [&self.terminals[..], &other.terminals].concat();
        terminals.sort_unstable();
        terminals.dedup();
        let (width, depth) = (terminals.len().max(self.width).max(other.width), 1 + self.depth.max(other.depth));
        Self { size: self.size + other.size, terminals, width, depth, step: Step::Merge(Box::new([self, other])) }
    }

    /// One part of all `parts`. Those with the same terminals are merged first, which adds none.
    fn merge_all(parts: Vec<Self>) -> Option<Self> {
        let mut alike = BTreeMap::<Vec<Rank>, Vec<Self>>::new();
        parts.into_iter().for_each(|part| alike.entry(part.terminals.clone()).or_default().push(part));
        let merge = |parts| join_lightest(parts, |part: &Self| part.size, Self::merge);
        merge(alike.into_values().filter_map(merge).collect())
    }
}

/// The part of all nodes.
pub(crate) struct EliminationTree {
    pub root: TerminalPart,
}

impl EliminationTree {
    /// `None` if the graph has no node, or no tree is found whose parts have at most `max_width` terminals.
    pub fn new(graph: &impl Topology, max_width: usize, progress: &Progress) -> Result<Option<Self>, Cancelled> {
        let Some(mut first) = elimination_order(graph, max_width, progress)? else { return Ok(None) };
        first.reverse();
        let order = Vec::from_iter(Balancer::new(terminals(graph, &first)).order().map(|rank| first[rank as usize]));

        // The parts that wait for each rank; the last entry is for those that wait for none.
        let mut waiting = Vec::from_iter((0..=order.len()).map(|_| Vec::new()));
        for (rank, terminals) in terminals(graph, &order).into_iter().enumerate().rev() {
            let below = TerminalPart::merge_all(std::mem::take(&mut waiting[rank]));
            let (size, width, depth) = below.as_ref().map_or((0, 0, 0), |below| (below.size, below.width, below.depth));
            let (width, step) = (width.max(terminals.len()), Step::Absorb(order[rank], below.map(Box::new)));
            let next = terminals.last().map_or(order.len(), |&next| next as usize);
            waiting[next].push(TerminalPart { size: size + 1, terminals, step, width, depth: depth + 1 });
        }
        let root = waiting.pop().and_then(TerminalPart::merge_all);
        Ok(root.filter(|root| root.width <= max_width).map(|root| Self { root }))
    }
}

/// For each rank in `order`, the terminals of the part that has just taken that node in.
fn terminals(graph: &impl Topology, order: &[Node]) -> Vec<Vec<Rank>> {
    let (ranks, mut all) = (positions(order), vec![Vec::new(); order.len()]);
    for (rank, &node) in order.iter().enumerate().rev() {
        let (earlier, own) = all.split_at_mut(rank);
        own[0].extend(graph.around(node).map(|other| ranks[other as usize]).filter(|&other| (other as usize) < rank));
        own[0].sort_unstable();
        own[0].dedup();
        own[0].shrink_to_fit();
        if let Some((&parent, rest)) = own[0].split_last() {
            earlier[parent as usize].extend(rest);
        }
    }
    all
}

/// Orders the ranks of an elimination again, so that its tree is shallow.
struct Balancer {
    terminals: Vec<Vec<Rank>>,
    sizes: Vec<usize>,
    /// The largest child of each rank.
    heavy: Vec<Option<Rank>>,
    straight_run: usize,
    order: IndexSet<Rank, rustc_hash::FxBuildHasher>,
}

impl Balancer {
    fn new(terminals: Vec<Vec<Rank>>) -> Self {
        let (mut sizes, mut heavy) = (vec![1; terminals.len()], vec![None; terminals.len()]);
        for (rank, own) in terminals.iter().enumerate().rev() {
            let Some(parent) = own.last().map(|&parent| parent as usize) else { continue };
            sizes[parent] += sizes[rank];
            if heavy[parent].is_none_or(|known: Rank| sizes[known as usize] < sizes[rank]) {
                heavy[parent] = Some(rank as Rank);
            }
        }
        let straight_run = STRAIGHT_RUN * terminals.iter().map(Vec::len).fold(1, usize::max);
        Self { terminals, sizes, heavy, straight_run, order: IndexSet::default() }
    }

    /// Each path of largest children comes before the trees that hang from it.
    fn order(mut self) -> impl Iterator<Item = Rank> {
        for top in 0..self.terminals.len() as Rank {
            if !self.order.contains(&top) {
                self.place(&Vec::from_iter(std::iter::successors(Some(top), |&rank| self.heavy[rank as usize])));
            }
        }
        self.order.into_iter()
    }

    /// Orders a stretch of a path, whose terminals at both ends are ordered already. Each call halves its weight.
    fn place(&mut self, path: &[Rank]) {
        let (Some(&top), Some(&bottom)) = (path.first(), path.last()) else { return };
        let below = self.heavy[bottom as usize].map_or(0, |next| self.sizes[next as usize]);
        let half = (self.sizes[top as usize] + below) / 2;
        let middle = path.partition_point(|&rank| self.sizes[rank as usize] > half) - 1;
        if path.len() <= self.straight_run {
            return self.order.extend(path);
        }
        if middle < self.straight_run {
            self.order.extend(&path[..=middle]);
        } else {
            self.order.extend(self.terminals[path[middle] as usize].iter().chain([&path[middle]]));
            self.place(&path[..middle]);
        }
        self.place(&path[middle + 1..]);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;
    use proptest::prelude::*;

    use super::*;
    use crate::logic::LinksWithKinds;
    use crate::testing::{self, cases};

    fn tree(links: &LinksWithKinds) -> EliminationTree {
        EliminationTree::new(links, 100, &Progress::default()).unwrap().unwrap()
    }

    /// Checks the terminals of `part` and of all in it, and returns its nodes. `above` has the nodes that are taken in later,
    /// from the last, and `known` the node of each rank that was met.
    fn check(
        part: &TerminalPart,
        above: &[Node],
        known: &mut BTreeMap<Rank, Node>,
        links: &LinksWithKinds,
    ) -> BTreeSet<Node> {
        let inside = BTreeSet::from_iter(match &part.step {
            Step::Absorb(node, below) => {
                let above = [above, &[*node]].concat();
                Vec::from_iter(below.iter().flat_map(|below| check(below, &above, known, links)).chain([*node]))
            }
            Step::Merge(halves) => halves.iter().flat_map(|half| check(half, above, known, links)).collect(),
        });
        let outside = BTreeSet::from_iter(
            inside.iter().flat_map(|&node| links.around(node)).filter(|node| !inside.contains(node)),
        );
        assert_eq!((part.terminals.len(), part.size), (outside.len(), inside.len()));
        let in_order = Vec::from_iter(above.iter().filter(|node| outside.contains(node)));
        assert_eq!(in_order.len(), outside.len());
        for (&rank, &node) in part.terminals.iter().zip(in_order) {
            assert_eq!(*known.entry(rank).or_insert(node), node, "rank {rank}");
        }
        inside
    }

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn the_terminals_are_the_neighbours_outside(seed: u64, size in 1..120_usize) {
            let links = testing::links(&testing::graph(&mut Rng::with_seed(seed), size));
            let tree = tree(&links);
            prop_assert_eq!(check(&tree.root, &[], &mut BTreeMap::new(), &links).len(), size);
        }
    }

    #[test]
    fn width_stays_and_depth_is_logarithmic() {
        for (k, size) in [1, 2, 3].into_iter().flat_map(|k| [(k, 300_usize), (k, 30_000)]) {
            let strip = (0..size).flat_map(|node| (node.saturating_sub(k)..node).map(move |other| (node, other)));
            for pairs in [strip.collect(), testing::k_tree(&mut Rng::with_seed(1), size, k)] {
                let TerminalPart { width, depth, .. } = tree(&testing::links(&testing::plain(size, pairs))).root;
                assert!(
                    width <= 3 * k + 1 && depth <= (k + 3) * size.ilog2() as usize,
                    "{k}, {size}: {width}, {depth}"
                );
            }
        }
    }
}
