//! Single outages where every circuit is two-way, from bridges and cut nodes (Hopcroft and Tarjan), in O(n + m) time.

use super::state::OutageState;
use super::{Measure, SingleHarms};

/// What is known of a node once its children have been seen.
#[derive(Clone, Copy)]
struct Below {
    /// The earliest place that a link from a child's subtree leads to.
    low: usize,
    /// The total weight of the children's subtrees that hang on this node alone.
    hanging: i64,
    /// The largest weight among those.
    largest: i64,
}

pub(super) fn find_harms(state: &OutageState<'_>, singles: &mut SingleHarms) {
    let forest = &state.forest;
    let weights = state.subtree_weights(|place| forest.parent(place));
    let mut below = vec![Below { low: usize::MAX, hanging: 0, largest: 0 }; forest.len()];
    for place in (0..forest.len()).rev() {
        let (visit, Below { low, hanging, largest }) = (&forest[place], below[place]);
        if let Some(node) = state.node(visit.node) {
            singles[node] = if state.measure == Measure::Supply {
                state.weight(place) + hanging
            } else {
                let survivors = forest.size(forest.root(place)) - 1;
                survivors - largest.max(survivors - hanging)
            };
        }
        let Some(parent) = forest.parent(place) else { continue };
        let others = forest.links(&state.leaving, place).filter(|&(_, circuit)| circuit != visit.circuit);
        let low = others.map(|(other, _)| other).fold(low, usize::min);
        let above = &mut below[parent];
        above.low = above.low.min(low);
        if low >= parent {
            above.hanging += weights[place];
            above.largest = above.largest.max(weights[place]);
        }
        if low > parent
            && let Some(bridge) = state.circuit(visit.circuit)
        {
            singles[bridge] = state.split_harm(place, weights[place]);
        }
    }
}
