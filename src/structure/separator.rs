//! Chooses the few vertices that split a connected graph.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::cut_node::best_cut_node;
use super::metis;
use super::subgraph::Subgraph;

/// A small set of vertices, never empty, that leaves no component above 7/8 of `graph`.
pub(super) fn balanced_separator(graph: &Subgraph) -> Vec<usize> {
    let size = graph.len();
    let (vertex, largest) = best_cut_node(graph, &vec![1; size]);
    if 4 * largest <= 3 * size {
        return vec![vertex];
    }
    // A large region's separator is in many labels, so it is worth more tries; but on a very large one they would take
    // much of the build.
    let imbalances: &[i32] = match size {
        0..200 => &[400],
        200..5_000 => &[200, 500],
        5_000..300_000 => &[100, 300, 500, 600],
        _ => &[300, 600],
    };
    let tries = imbalances.par_iter().filter_map(|&imbalance| metis::bisect(graph, imbalance / 100, imbalance));
    tries
        .filter(|(separator, smaller)| !separator.is_empty() && 8 * (separator.len() + smaller) >= size)
        .min_by(|(a, a_smaller), (b, b_smaller)| (a.len() * (b_smaller + 1)).cmp(&(b.len() * (a_smaller + 1))))
        .map_or_else(|| busier_half(graph), |(separator, _)| separator)
}

/// The fallback where nothing separates, as in a clique.
fn busier_half(graph: &Subgraph) -> Vec<usize> {
    let mut vertices: Vec<usize> = (0..graph.len()).collect();
    vertices.sort_by_key(|&vertex| Reverse(graph.around(vertex).len()));
    vertices.truncate(graph.len().div_ceil(2));
    vertices
}
