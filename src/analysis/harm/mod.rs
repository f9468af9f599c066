//! The harm of outages: of any one in linear time, of all single ones in O(m log n), and of pairs.
//!
//! Harm is always counted beyond the topology's present state.

mod adjacency;
mod bridges;
mod circuit_pairs;
mod dominators;
mod doubles;
mod forest;
mod loops;
mod state;
mod strong_cuts;
#[cfg(test)]
pub(super) mod tests;

use std::ops::{Index, IndexMut};

pub(super) use adjacency::{Adjacency, Exit};
use dominators::Dominators;
use rustc_hash::FxHashMap;
use state::OutageState;

use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;

/// One link, or in a directed graph a link and its opposite one, which fail together. Parallel circuits are separate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Circuit {
    pub ends: [Node; 2],
    /// Whether it leads from `ends[0]` to `ends[1]`, and back. Both are false if it has already failed.
    pub ways: [bool; 2],
}

/// A network after a question's own failures. A circuit at a node that is not live counts as absent.
#[derive(Clone, Debug)]
pub(crate) struct Topology {
    pub is_live: Vec<bool>,
    pub circuits: Vec<Circuit>,
    /// Only [`Measure::Supply`] reads this and `loads`.
    pub is_source: Vec<bool>,
    /// In fixed point. They may be negative, and their absolute values add up to less than 2^62.
    pub loads: Vec<i64>,
}

/// What counts as harm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The surviving nodes outside the largest remaining piece of the component that they were in. Ignores direction.
    CutOff,
    /// The same for strongly connected components.
    Stranded,
    /// The load of the nodes that a live source reached and no longer does, the failed ones included.
    Supply,
}

/// What can fail: a node, or a circuit by its position in the topology.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Element {
    Node(Node),
    Circuit(u32),
}

impl Element {
    /// How many nodes fail with it.
    fn node_count(self) -> i64 {
        matches!(self, Self::Node(_)).into()
    }
}

/// The harm of each outage of one topology, by one measure.
pub(crate) struct Harms<'a> {
    state: OutageState<'a>,
    singles: SingleHarms,
    progress: &'a Progress,
}

impl<'a> Harms<'a> {
    /// Works out every single outage, in O(m log n) time.
    pub fn new(topology: &'a Topology, measure: Measure, progress: &'a Progress) -> Result<Self, Cancelled> {
        Self::from_state(OutageState::new(topology, measure, &[], &[]), progress)
    }

    fn from_state(state: OutageState<'a>, progress: &'a Progress) -> Result<Self, Cancelled> {
        progress.check()?;
        let OutageState { topology, measure, .. } = state;
        let mut singles =
            SingleHarms { nodes: vec![0; topology.is_live.len()], circuits: vec![0; topology.circuits.len()] };
        match (state.is_two_way(), measure) {
            (true, _) => bridges::find_harms(&state, &mut singles),
            (false, Measure::Supply) => {
                Dominators::new(&state.forest, state.entering()).find_harms(&state, &mut singles)
            }
            (false, _) => strong_cuts::find_harms(&state, &mut singles, progress)?,
        }
        Ok(Self { state, singles, progress })
    }

    /// The harm of losing `element` alone. It is 0 for one that has already failed, and may be negative for supply.
    pub fn single(&self, element: Element) -> i64 {
        self.singles[element]
    }

    /// The harm of any outage, in O(n + m) time. Each of `ways` is a circuit and which of its two ways fail.
    pub fn of(&self, nodes: &[Node], ways: &[(u32, [bool; 2])]) -> i64 {
        let before = &self.state;
        let after = OutageState::new(before.topology, before.measure, nodes, ways);
        if before.measure == Measure::Supply {
            return before.supplied_load() - after.supplied_load();
        }
        let mut largest = vec![0; before.forest.len()];
        for root in after.forest.roots() {
            let component = before.forest.root_of(after.forest[root].node).expect("a survivor was live before");
            largest[component] = largest[component].max(after.forest.size(root));
        }
        after.forest.len() as i64 - largest.iter().sum::<i64>()
    }
}

/// For each node, whether it is in the largest strongly connected component. Takes O(n + m) time.
pub(crate) fn largest_component(topology: &Topology) -> Vec<bool> {
    let forest = OutageState::new(topology, Measure::Stranded, &[], &[]).forest;
    let largest = forest.roots().max_by_key(|&root| forest.size(root));
    (0..topology.is_live.len() as Node).map(|node| largest.is_some() && forest.root_of(node) == largest).collect()
}

/// The nodes that count towards the harm of going from one topology to another, in rising order. Takes O(n + m) time.
pub(crate) fn harmed_nodes(before: &Topology, after: &Topology, measure: Measure) -> Vec<Node> {
    let [old, new] = [before, after].map(|topology| OutageState::new(topology, measure, &[], &[]).forest);
    let nodes = 0..before.is_live.len() as Node;
    if measure == Measure::Supply {
        return nodes.filter(|&node| old.place(node).is_some() && new.place(node).is_none()).collect();
    }
    // A piece is what an old component shares with a new one. Of equally large ones, that with the first node counts as the largest.
    let pieces = nodes.filter_map(|node| Some((node, (old.root_of(node)?, new.root_of(node)?))));
    let (mut sizes, mut largest) = (FxHashMap::<_, usize>::default(), FxHashMap::default());
    pieces.clone().for_each(|(_, piece)| *sizes.entry(piece).or_default() += 1);
    for (_, piece) in pieces.clone() {
        let best = largest.entry(piece.0).or_insert(piece);
        if sizes[&piece] > sizes[best] {
            *best = piece;
        }
    }
    pieces.filter(|(_, piece)| largest[&piece.0] != *piece).map(|(node, _)| node).collect()
}

/// The harm of each single outage.
struct SingleHarms {
    nodes: Vec<i64>,
    circuits: Vec<i64>,
}

impl Index<Element> for SingleHarms {
    type Output = i64;

    fn index(&self, element: Element) -> &i64 {
        match element {
            Element::Node(node) => &self.nodes[node as usize],
            Element::Circuit(circuit) => &self.circuits[circuit as usize],
        }
    }
}

impl IndexMut<Element> for SingleHarms {
    fn index_mut(&mut self, element: Element) -> &mut i64 {
        match element {
            Element::Node(node) => &mut self.nodes[node as usize],
            Element::Circuit(circuit) => &mut self.circuits[circuit as usize],
        }
    }
}
