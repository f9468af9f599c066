//! Tree decompositions, and proofs that none is much narrower.
//!
//! | module | gives |
//! |---|---|
//! | [`greedy`] | a first decomposition, and a lower bound from a minor |
//! | [`refine`] | a narrower one, by decomposing patches again with [`fill`] |
//! | [`congestion`] | a lower bound from routes that no few nodes can all block |
//! | [`bounded`] | width 4k + 4 at most, or the proof that the treewidth is above k |

mod bounded;
mod congestion;
mod fill;
mod greedy;
mod refine;
#[cfg(test)]
mod tests;

use std::time::Instant;

pub(super) use greedy::elimination_order;
use rayon::prelude::*;

use super::{Region, Topology};
use crate::budget::{Cancelled, Progress};
use crate::nodes::{Bfs, Node};

/// Greedy elimination is given up at this degree, where it gets slow and nested dissection does better.
const GREEDY_DEGREE: usize = 128;

/// Up to this width, nested dissection is seldom narrower.
const GREEDY_IS_ENOUGH: usize = 12;

/// A tree of *bags*. Each link's ends share a bag, and the bags that hold one node are connected.
#[derive(Clone, Debug, Default)]
pub(crate) struct Decomposition {
    /// Each is sorted.
    pub bags: Vec<Vec<Node>>,
    pub links: Vec<[usize; 2]>,
}

/// A node that is taken out of the graph, and its neighbours then, which become a clique.
type Elimination = (Node, Vec<Node>);

/// How long to look for a narrower decomposition.
#[derive(Clone, Copy)]
pub(crate) struct RefineLimits {
    /// The patches that each thread tries.
    pub patches: usize,
    pub deadline: Option<Instant>,
    /// A width at which to stop.
    pub enough: usize,
}

impl Decomposition {
    /// The narrower of greedy elimination and nested dissection. Takes about O(m log n) time on a sparse graph.
    pub fn quick(graph: &impl Topology, progress: &Progress) -> Result<Self, Cancelled> {
        let greedy = greedy::by_least_degree(graph, GREEDY_DEGREE, progress)?;
        if greedy.width() <= GREEDY_IS_ENOUGH {
            return Ok(greedy);
        }
        let mut dissected = Self::default();
        dissected.add_region(&Region::dissect(graph, 4, progress)?, None);
        Ok(if greedy.width() <= dissected.width() { greedy } else { dissected })
    }

    /// The narrowest that this number of `searches` find from this one, each on a thread of its own.
    pub fn refined(
        &self,
        graph: &impl Topology,
        searches: u64,
        effort: RefineLimits,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let found = (0..searches).into_par_iter().map(|seed| refine::refine(graph, self, seed, effort, progress));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        Ok(found.into_iter().min_by_key(Self::width).unwrap_or_else(|| self.clone()))
    }

    /// A width that the treewidth cannot be below. It looks where this decomposition is widest, until the `deadline`.
    pub fn lower_bound(
        &self,
        graph: &impl Topology,
        deadline: Option<Instant>,
        progress: &Progress,
    ) -> Result<usize, Cancelled> {
        match greedy::minor_bound(graph, progress)? {
            bound if 2 * bound >= self.width() => Ok(bound),
            bound => Ok(bound.max(congestion::bound(graph, &self.nodes_near_widest(), deadline, progress)?)),
        }
    }

    /// One of width 4 `width` + 4 at most, or `None`, which proves that the treewidth is above `width`.
    /// Takes O(8^`width` n m) time at worst.
    pub fn bounded(graph: &impl Topology, width: usize, progress: &Progress) -> Result<Option<Self>, Cancelled> {
        bounded::decompose(graph, width, progress)
    }

    /// One that is `promised` wide at most, or `None`, which proves that the treewidth is above `width`. It tries the
    /// quick methods first. The promise must be 4 `width` + 4 or more.
    pub fn within(
        graph: &impl Topology,
        width: usize,
        promised: usize,
        progress: &Progress,
    ) -> Result<Option<Self>, Cancelled> {
        let first = Self::quick(graph, progress)?;
        if first.lower_bound(graph, None, progress)? > width {
            return Ok(None);
        }
        let found =
            first.refined(graph, 1, RefineLimits { patches: 2000, deadline: None, enough: promised }, progress)?;
        if found.width() <= promised { Ok(Some(found)) } else { Self::bounded(graph, width, progress) }
    }

    /// One less than the most nodes in a bag.
    pub fn width(&self) -> usize {
        self.bags.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1)
    }

    /// The nodes in an order of elimination that is no wider.
    pub fn order(&self) -> Vec<Node> {
        let mut order = indexmap::IndexSet::<Node>::new();
        self.outward(0).into_iter().for_each(|bag| order.extend(&self.bags[bag]));
        order.into_iter().rev().collect()
    }

    /// The bags next to each.
    fn around(&self) -> Vec<Vec<usize>> {
        let mut around = vec![Vec::new(); self.bags.len()];
        for &[one, other] in &self.links {
            around[one].push(other);
            around[other].push(one);
        }
        around
    }

    /// All bags, by their distance from `start`.
    fn outward(&self, start: usize) -> Vec<usize> {
        let (around, mut search) = (self.around(), Bfs::new(self.bags.len()));
        let starts = (start < self.bags.len()).then_some(start as Node);
        let found = search.run(starts, u32::MAX, |bag| around[bag as usize].iter().map(|&next| next as Node));
        found.iter().map(|&bag| bag as usize).collect()
    }

    /// Those of the widest bag, and as many again from the bags round it.
    fn nodes_near_widest(&self) -> Vec<Node> {
        let (widest, mut nodes) = (self.width() + 1, indexmap::IndexSet::<Node>::new());
        let start = self.bags.iter().position(|bag| bag.len() == widest).unwrap_or(0);
        for bag in self.outward(start) {
            nodes.extend(self.bags[bag].iter().take(2 * widest - nodes.len()));
        }
        nodes.into_iter().collect()
    }

    fn add(&mut self, mut bag: Vec<Node>, parent: Option<usize>) -> usize {
        bag.sort_unstable();
        self.links.extend(parent.map(|parent| [parent, self.bags.len()]));
        self.bags.push(bag);
        self.bags.len() - 1
    }

    fn add_region(&mut self, region: &Region, parent: Option<usize>) {
        let bag = parent.filter(|_| region.separator.is_empty());
        let bag = bag.unwrap_or_else(|| self.add([&region.boundary[..], &region.separator].concat(), parent));
        region.children.iter().for_each(|child| self.add_region(child, Some(bag)));
    }

    /// The decomposition by the `steps` of an elimination that left the `rest` of the graph's `nodes`. With it comes
    /// each node's bag: a clique lies in the last bag of any of its nodes.
    fn by_elimination(nodes: usize, steps: Vec<Elimination>, rest: Vec<Node>) -> (Self, Vec<usize>) {
        let (mut whole, mut homes) = (Self::default(), vec![0; nodes]);
        whole.add(rest, None);
        for (node, mut later) in steps.into_iter().rev() {
            let parent = later.iter().map(|&other| homes[other as usize]).max().unwrap_or(0);
            let is_whole_parent = whole.bags[parent].len() == later.len();
            later.push(node);
            homes[node as usize] = if is_whole_parent {
                later.sort_unstable();
                whole.bags[parent] = later;
                parent
            } else {
                whole.add(later, Some(parent))
            };
        }
        (whole, homes)
    }
}
