//! For this package's own binary, tests and benchmarks. It is no part of the API, and may change at any time.

pub use crate::cli::run;
pub use crate::graph::Graph;
pub use crate::import::ImportError;
use crate::logic::Query;
pub use crate::logic::afresh::Afresh;
use crate::progress::Progress;
use crate::scheme::formula::{self, Wish};
use crate::scheme::{Hierarchy, Job, adjacency, connectivity, distance};
use crate::{Labeling, Scheme};

/// One of a graph's three usual labelings, built from nothing and with no budget.
pub fn labeling(graph: &Graph, scheme: Scheme) -> Option<Labeling> {
    let job = Job { graph, max_label_bytes: usize::MAX, progress: &Progress::default() };
    let hierarchy = || Hierarchy::new(graph, job.progress).ok();
    match scheme {
        Scheme::Adjacency => adjacency::build(job).ok(),
        Scheme::Connectivity => connectivity::build(job, &hierarchy()?).ok(),
        Scheme::Distance => distance::build(job, &hierarchy()?).ok(),
        Scheme::Formula => None,
    }
}

/// The labeling of the formula `text` on the best cover, unless it is refused.
pub fn formula_labeling(graph: &Graph, text: &str, max_label_bytes: usize) -> Option<Labeling> {
    let job = Job { graph, max_label_bytes, progress: &Progress::default() };
    let built = formula::build(job, &Query::compile(text, graph).ok()?, Wish { cover: None, failures: true });
    built.ok().map(|(labeling, _)| labeling)
}

/// The nodes in the order of Lacuna's nested dissection, with the root's separator last.
pub fn dissection_order(graph: &Graph) -> Option<Vec<u32>> {
    let mut order = Hierarchy::new(graph, &Progress::default()).ok()?.root.preorder();
    order.reverse();
    Some(order)
}
