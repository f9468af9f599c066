//! Each scheme against brute force, and all of them against labels that lie.

mod covers;
mod formulas;
mod hostile;
mod networks;
mod sizes;

use super::formula::{Cover, Outline, Wish};
use super::{BuildError, Hierarchy, adjacency, connectivity, distance, formula};
use crate::graph::Graph;
use crate::logic::Query;
use crate::{Header, Labeling, testing};

/// The adjacency, connectivity and distance labelings.
fn labelings(graph: &Graph) -> [Labeling; 3] {
    testing::build(graph, |job| {
        let hierarchy = Hierarchy::new(graph, job.progress).unwrap();
        // Even a small graph gets shelters here, of any size.
        let shelter_size = [0, 3, 16, 64][graph.node_count() % 4];
        [
            adjacency::build(job),
            connectivity::build(job, &hierarchy),
            distance::build_with_shelters(job, &hierarchy, shelter_size),
        ]
        .map(Result::unwrap)
    })
}

fn on(cover: Cover) -> Wish {
    Wish { cover: Some(cover), failures: true }
}

fn build_formula(graph: &Graph, text: &str, wish: Wish) -> Result<(Labeling, Outline), BuildError> {
    let query = Query::compile(text, graph).unwrap_or_else(|error| panic!("{text}: {error}"));
    testing::build(graph, |job| formula::build(job, &query, wish))
}

/// The labels on the cover `whole`.
fn formula_labeling(graph: &Graph, text: &str) -> (Labeling, Header) {
    let (labeling, _) =
        build_formula(graph, text, on(Cover::Whole)).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    let header = Header::parse(&labeling.header().unwrap()).unwrap();
    (labeling, header)
}
