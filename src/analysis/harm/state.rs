//! A topology after an outage, as one measure sees it, with its components. Built in O(n + m) time.
//!
//! For supply, one extra node after the topology's own is joined to each live source, by extra circuits after the topology's
//! own. None of these can fail. A node is supplied just when the extra node reaches it.

use super::forest::Forest;
use super::{Adjacency, Circuit, Element, Measure, Topology};
use crate::nodes::Node;

pub(super) struct OutageState<'a> {
    pub topology: &'a Topology,
    pub measure: Measure,
    pub leaving: Adjacency,
    /// `None` where it would equal `leaving`.
    entering: Option<Adjacency>,
    /// Follows `leaving`. For supply it is one tree from the extra node. Otherwise it has a tree for each component.
    pub forest: Forest,
}

impl<'a> OutageState<'a> {
    pub fn new(
        topology: &'a Topology,
        measure: Measure,
        failed_nodes: &[Node],
        failed_ways: &[(u32, [bool; 2])],
    ) -> Self {
        let (mut is_live, mut circuits) = (topology.is_live.clone(), topology.circuits.clone());
        failed_nodes.iter().for_each(|&node| is_live[node as usize] = false);
        for &(circuit, fails) in failed_ways {
            let ways = &mut circuits[circuit as usize].ways;
            *ways = [ways[0] && !fails[0], ways[1] && !fails[1]];
        }
        for Circuit { ends, ways } in &mut circuits {
            if !is_live[ends[0] as usize] || !is_live[ends[1] as usize] {
                *ways = [false; 2];
            } else if measure == Measure::CutOff {
                *ways = [ways[0] || ways[1]; 2];
            }
        }
        let extra = is_live.len() as Node;
        let live = (0..extra).filter(|&node| is_live[node as usize]);
        if measure == Measure::Supply {
            let sources = live.clone().filter(|&node| topology.is_source[node as usize]);
            circuits.extend(sources.map(|source| Circuit { ends: [extra, source], ways: [true; 2] }));
        }

        let leaving = Adjacency::new(is_live.len() + 1, &circuits, |circuit| circuit.ways);
        let entering = (circuits.iter().any(|circuit| circuit.ways[0] != circuit.ways[1]))
            .then(|| Adjacency::new(is_live.len() + 1, &circuits, |circuit| [circuit.ways[1], circuit.ways[0]]));
        let forest = match (measure, &entering) {
            (Measure::Supply, _) => Forest::new(&leaving, [extra]),
            (_, None) => Forest::new(&leaving, live),
            // Kosaraju's order: a link out of a strongly connected component leads to one that was searched earlier.
            (_, Some(entering)) => Forest::new(&leaving, Forest::new(entering, live).postorder().into_iter().rev()),
        };
        Self { topology, measure, leaving, entering, forest }
    }

    pub fn is_two_way(&self) -> bool {
        self.entering.is_none()
    }

    pub fn entering(&self) -> &Adjacency {
        self.entering.as_ref().unwrap_or(&self.leaving)
    }

    /// A forest that follows the links backward, with the same components and roots. Not for supply.
    pub fn backward_forest(&self) -> Forest {
        Forest::new(self.entering(), self.forest.roots().rev().map(|root| self.forest[root].node))
    }

    /// The topology's nodes if `nodes`, and then its circuits if `circuits`, failed ones too.
    pub fn elements(&self, nodes: bool, circuits: bool) -> impl Iterator<Item = Element> {
        let node_count = if nodes { self.topology.is_live.len() as Node } else { 0 };
        let circuit_count = if circuits { self.topology.circuits.len() as u32 } else { 0 };
        (0..node_count).map(Element::Node).chain((0..circuit_count).map(Element::Circuit))
    }

    /// `None` for the extra node.
    pub fn node(&self, node: Node) -> Option<Element> {
        ((node as usize) < self.topology.is_live.len()).then_some(Element::Node(node))
    }

    /// `None` for an extra circuit, and for the missing circuit above a root.
    pub fn circuit(&self, circuit: u32) -> Option<Element> {
        ((circuit as usize) < self.topology.circuits.len()).then_some(Element::Circuit(circuit))
    }

    /// The root of the tree that holds the node, or both ends of the circuit.
    pub fn component(&self, element: Element) -> Option<usize> {
        match element {
            Element::Node(node) => self.forest.root_of(node),
            Element::Circuit(circuit) => {
                let [one, other] = self.topology.circuits[circuit as usize].ends.map(|end| self.forest.root_of(end));
                one.filter(|_| one == other)
            }
        }
    }

    /// What the node at `place` counts for: its load for supply, and otherwise 1.
    pub fn weight(&self, place: usize) -> i64 {
        match self.measure {
            Measure::Supply => self.topology.loads.get(self.forest[place].node as usize).copied().unwrap_or(0),
            Measure::CutOff | Measure::Stranded => 1,
        }
    }

    /// The weight of each subtree, in a tree over the places where a parent comes before its children.
    pub fn subtree_weights(&self, parent: impl Fn(usize) -> Option<usize>) -> Vec<i64> {
        let mut weights = Vec::from_iter((0..self.forest.len()).map(|place| self.weight(place)));
        for place in (0..weights.len()).rev() {
            if let Some(parent) = parent(place) {
                weights[parent] += weights[place];
            }
        }
        weights
    }

    pub fn supplied_load(&self) -> i64 {
        (0..self.forest.len()).map(|place| self.weight(place)).sum()
    }

    /// The harm of cutting the tree of `place` in two, where the side without the root has this weight.
    pub fn split_harm(&self, place: usize, weight: i64) -> i64 {
        match self.measure {
            Measure::Supply => weight,
            Measure::CutOff | Measure::Stranded => weight.min(self.forest.size(self.forest.root(place)) - weight),
        }
    }
}
