//! For this package's own binary, tests and benchmarks. It is no part of the API, and may change at any time.

use crate::catalog::Recipe;
pub use crate::cli::run;
pub use crate::graph::Graph;
pub use crate::import::ImportError;
pub use crate::logic::afresh::Afresh;
use crate::progress::Progress;
use crate::scheme::{Hierarchy, Job};
use crate::{Labeling, Scheme};

/// One of a graph's three usual labelings, built from nothing and with no budget.
pub fn labeling(graph: &Graph, scheme: Scheme) -> Option<Labeling> {
    let progress = Progress::default();
    let job = Job::new(graph, usize::MAX, &progress);
    Some(Recipe::named(&scheme.to_string())?.build(job, &mut None).ok()?.0)
}

/// The labeling of the formula `text` on the best cover, unless it is refused.
pub fn formula_labeling(graph: &Graph, text: &str, max_label_bytes: usize) -> Option<Labeling> {
    let progress = Progress::default();
    let job = Job::new(graph, max_label_bytes, &progress);
    Some(Recipe::formula(text).build(job, &mut None).ok()?.0)
}

/// The nodes in the order of Lacuna's nested dissection, with the root's separator last.
pub fn dissection_order(graph: &Graph) -> Option<Vec<u32>> {
    let mut order = Hierarchy::new(graph, &Progress::default()).ok()?.root.preorder();
    order.reverse();
    Some(order)
}
