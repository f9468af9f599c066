//! Dominator trees (Lengauer and Tarjan), and from them the supply that single outages cost, in O(m log n) time.
//!
//! A node *dominates* those that the root cannot reach without it, itself included.

use std::ops::Range;

use super::forest::{Forest, NONE};
use super::state::OutageState;
use super::{Adjacency, SingleHarms};

/// A dominator tree for each tree of a forest, indexed by the forest's places.
pub(super) struct Dominators<'a> {
    forest: &'a Forest,
    entering: &'a Adjacency,
    /// The immediate dominators. Each comes before its children, and a root has [`NONE`].
    parents: Vec<u32>,
    /// Each subtree, as a range in the preorder of the dominator trees. The node itself is the first.
    ranges: Vec<Range<u32>>,
}

impl<'a> Dominators<'a> {
    /// `entering` holds the reverses of the links that `forest` follows.
    pub fn new(forest: &'a Forest, entering: &'a Adjacency) -> Self {
        let parents = immediate_dominators(forest, entering);
        let mut sizes = vec![1; forest.len()];
        for place in (0..forest.len()).rev().filter(|&place| parents[place] != NONE) {
            sizes[parents[place] as usize] += sizes[place];
        }
        // A range's end is where its next child starts, so it is complete only after the last child.
        let mut ranges: Vec<Range<u32>> = Vec::with_capacity(forest.len());
        for (place, &parent) in parents.iter().enumerate() {
            let mut start = place as u32;
            if parent != NONE {
                start = ranges[parent as usize].end;
                ranges[parent as usize].end += sizes[place];
            }
            ranges.push(start..start + 1);
        }
        Self { forest, entering, parents, ranges }
    }

    pub fn parent(&self, place: usize) -> Option<usize> {
        Some(self.parents[place]).filter(|&parent| parent != NONE).map(|parent| parent as usize)
    }

    /// The nodes that `place` dominates, as a range in the preorder of the dominator trees.
    pub fn dominated(&self, place: usize) -> Range<u32> {
        self.ranges[place].clone()
    }

    /// The circuit into `place` that every path from the root to it takes, if there is one.
    ///
    /// Losing a circuit costs the root just what such a place dominates, or nothing: only one of its two ways can
    /// enter the set of nodes that are lost.
    pub fn bridge(&self, place: usize) -> Option<u32> {
        let mut links = self.forest.links(self.entering, place);
        let (dominated, own) = (self.dominated(place), self.forest[place].circuit);
        let is_only = links.all(|(other, circuit)| circuit == own || dominated.contains(&self.ranges[other].start));
        (own != NONE && is_only).then_some(own)
    }

    /// The lost load of each single outage, where the forest is that of `state`.
    pub fn find_harms(&self, state: &OutageState<'_>, singles: &mut SingleHarms) {
        for (place, load) in state.subtree_weights(|place| self.parent(place)).into_iter().enumerate() {
            let bridge = self.bridge(place).and_then(|circuit| state.circuit(circuit));
            state.node(self.forest[place].node).into_iter().chain(bridge).for_each(|cause| singles[cause] = load);
        }
    }
}

fn immediate_dominators(forest: &Forest, entering: &Adjacency) -> Vec<u32> {
    let count = forest.len();
    let mut paths = TreePaths {
        semidominators: Vec::from_iter(0..count as u32),
        ancestors: vec![NONE; count],
        least: Vec::from_iter(0..count as u32),
        stack: Vec::new(),
    };
    let mut dominators = vec![NONE; count];
    // For each place, a linked list of those that have it as their semidominator.
    let (mut first_waiting, mut next_waiting) = (vec![NONE; count], vec![NONE; count]);
    for place in (0..count).rev() {
        let mut waiting = first_waiting[place];
        while waiting != NONE {
            let least = paths.least(waiting as usize);
            let is_immediate = paths.semidominators[least] == place as u32;
            dominators[waiting as usize] = if is_immediate { place } else { least } as u32;
            waiting = next_waiting[waiting as usize];
        }
        let Some(parent) = forest.parent(place) else { continue };
        let mut semidominator = parent as u32;
        for (other, _) in forest.links(entering, place) {
            let least = paths.least(other);
            semidominator = semidominator.min(paths.semidominators[least]);
        }
        paths.semidominators[place] = semidominator;
        paths.ancestors[place] = parent as u32;
        next_waiting[place] = std::mem::replace(&mut first_waiting[semidominator as usize], place as u32);
    }
    // A place that did not get its semidominator got an earlier place with the same immediate dominator.
    for place in 0..count {
        if dominators[place] != NONE && dominators[place] != paths.semidominators[place] {
            dominators[place] = dominators[dominators[place] as usize];
        }
    }
    dominators
}

/// Finds the earliest semidominator on a path up the part of the forest that has been processed.
struct TreePaths {
    semidominators: Vec<u32>,
    /// [`NONE`] for a place that has not been processed.
    ancestors: Vec<u32>,
    /// The place with the earliest semidominator, from each place up to but without its entry in `ancestors`.
    least: Vec<u32>,
    stack: Vec<usize>,
}

impl TreePaths {
    /// Of `place` and its processed ancestors, the one with the earliest semidominator. Compresses the path.
    fn least(&mut self, place: usize) -> usize {
        let mut top = place;
        while self.ancestors[top] != NONE && self.ancestors[self.ancestors[top] as usize] != NONE {
            self.stack.push(top);
            top = self.ancestors[top] as usize;
        }
        while let Some(lower) = self.stack.pop() {
            if self.semidominators[self.least[top] as usize] < self.semidominators[self.least[lower] as usize] {
                self.least[lower] = self.least[top];
            }
            self.ancestors[lower] = self.ancestors[top];
            top = lower;
        }
        self.least[place] as usize
    }
}
