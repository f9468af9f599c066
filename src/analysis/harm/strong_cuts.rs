//! The nodes that each single outage strands in a directed graph, in O(m log n) time.
//!
//! The method is that of Georgiadis, Italiano and Parotsidis. An outage takes one dominator subtree out of the root's
//! reach, and another one can no longer reach the root. All other nodes stay in the root's piece. Each piece within
//! such a subtree is the loop of its first node, so the subtree's largest piece is its largest loop.

use std::ops::Range;

use super::dominators::Dominators;
use super::forest::Forest;
use super::loops::loop_sizes;
use super::state::OutageState;
use super::{Adjacency, Element, SingleHarms};
use crate::budget::{Cancelled, Progress};

/// The nodes that an outage parts from the root in one direction, with the failed node if there is one.
#[derive(Default)]
struct Lost {
    /// A range in the preorder of that direction's dominator trees.
    nodes: Range<u32>,
    largest_piece: u32,
}

/// The paths from the roots, or those to them.
struct Direction<'a> {
    forest: &'a Forest,
    dominators: Dominators<'a>,
    loop_sizes: Vec<u32>,
    /// For each place, the largest loop among the other places that it dominates.
    largest_below: Vec<u32>,
}

impl<'a> Direction<'a> {
    fn new(forest: &'a Forest, entering: &'a Adjacency, progress: &Progress) -> Result<Self, Cancelled> {
        let dominators = Dominators::new(forest, entering);
        progress.check()?;
        let (loop_sizes, mut largest_below) = (loop_sizes(forest, entering), vec![0; forest.len()]);
        for place in (0..forest.len()).rev() {
            if let Some(parent) = dominators.parent(place) {
                largest_below[parent] = largest_below[parent].max(largest_below[place]).max(loop_sizes[place]);
            }
        }
        progress.check()?;
        Ok(Self { forest, dominators, loop_sizes, largest_below })
    }

    fn lost(&self, state: &OutageState<'_>, element: Element) -> Option<Lost> {
        let (top, largest_piece) = match element {
            Element::Node(node) => self.forest.place(node).map(|top| (top, self.largest_below[top]))?,
            Element::Circuit(circuit) => {
                let mut ends =
                    state.topology.circuits[circuit as usize].ends.into_iter().flat_map(|end| self.forest.place(end));
                // The first test keeps the work linear: only one circuit for each node gets to the second.
                let top =
                    ends.find(|&end| self.forest[end].circuit == circuit && self.dominators.bridge(end).is_some())?;
                (top, self.largest_below[top].max(self.loop_sizes[top]))
            }
        };
        Some(Lost { nodes: self.dominators.dominated(top), largest_piece })
    }
}

pub(super) fn find_harms(
    state: &OutageState<'_>,
    singles: &mut SingleHarms,
    progress: &Progress,
) -> Result<(), Cancelled> {
    let (forest, backward_forest) = (&state.forest, state.backward_forest());
    let forward = Direction::new(forest, state.entering(), progress)?;
    let backward = Direction::new(&backward_forest, &state.leaving, progress)?;

    let mut cuts = Vec::new();
    for element in state.elements(true, true) {
        let lost = [&forward, &backward].map(|direction| direction.lost(state, element).unwrap_or_default());
        if lost.iter().any(|lost| lost.largest_piece > 0) {
            cuts.push((element, lost));
        }
    }
    let mut backward_positions = vec![0; forest.len()];
    for place in 0..forest.len() {
        let backward_place = backward_forest.place(forest[place].node).expect("both forests hold every live node");
        backward_positions[forward.dominators.dominated(place).start as usize] =
            backward.dominators.dominated(backward_place).start;
    }
    let rectangles = Vec::from_iter(cuts.iter().map(|(_, lost)| lost.each_ref().map(|lost| lost.nodes.clone())));
    for ((element, [one, other]), common) in cuts.into_iter().zip(count_points(&backward_positions, &rectangles)) {
        let size = forest.size(state.component(element).expect("only a part of a component can split it"));
        let with_root = size - one.nodes.len() as i64 - other.nodes.len() as i64 + common;
        let largest = with_root.max(one.largest_piece.max(other.largest_piece).into());
        singles[element] = size - element.node_count() - largest;
    }
    Ok(())
}

/// How many of the points `(x, ys[x])` lie in each rectangle. Every y is less than the number of points.
fn count_points(ys: &[u32], rectangles: &[[Range<u32>; 2]]) -> Vec<i64> {
    let mut sides = Vec::with_capacity(2 * rectangles.len());
    for (index, [xs, _]) in rectangles.iter().enumerate() {
        sides.extend([(xs.start as usize, index, -1), (xs.end as usize, index, 1)]);
    }
    sides.sort_unstable_by_key(|&(x, ..)| x);
    // A Fenwick tree, from index 1, over the y of each point left of the sweep.
    let (mut fenwick, mut swept) = (vec![0_u32; ys.len() + 1], 0);
    let mut counts = vec![0; rectangles.len()];
    for (x, index, sign) in sides {
        for &y in &ys[swept..x] {
            let mut cell = y as usize + 1;
            while cell < fenwick.len() {
                fenwick[cell] += 1;
                cell += 1 << cell.trailing_zeros();
            }
        }
        swept = x;
        let below = |y: u32| {
            let cells = std::iter::successors(Some(y), |&cell| (cell > 0).then(|| cell & (cell - 1)));
            cells.map(|cell| i64::from(fenwick[cell as usize])).sum::<i64>()
        };
        let [_, range] = &rectangles[index];
        counts[index] += sign * (below(range.end) - below(range.start));
    }
    counts
}
