//! Finds a graph's sources and loads.

use super::Read;
use crate::budget::Budget;
use crate::compiler::Bounds;
use crate::error::Error;
use crate::graph::{Directory, Graph, Kind, Loads};
use crate::nodes::Node;

/// What a format says of supply unless the user says otherwise.
#[derive(Default)]
pub(in crate::import) struct UsualSupply {
    /// A test. It need not match any node.
    pub sources: Option<&'static str>,
    pub load: Option<&'static str>,
}

/// The nodes that pass `test`. One that the user has `said` must match some.
pub(crate) fn sources(graph: &Graph, test: &str, said: bool) -> Read<Vec<Node>> {
    let found = graph.select_some(Kind::Node, test, Bounds::WIDEST, &Budget::default().with_steps(usize::MAX));
    if said { found.map_err(|error| error.in_field("sources")) } else { Ok(found.unwrap_or_default()) }
}

/// The loads in the attribute `name`. A node without it has none.
pub(crate) fn loads(graph: &Graph, name: &str) -> Read<Loads> {
    let wrong = |cause: String| Error::bad_graph(cause).in_field("load");
    let column =
        graph.node_attributes.column(name).ok_or_else(|| wrong(graph.node_attributes.unknown("node", name)))?;
    let mut loads = vec![0.0; graph.node_count()];
    for (node, value) in column {
        let cause = || {
            format!(
                "the `{name}` of the node `{}` is `{:.80}`, which is not a number",
                graph.ids.id(*node),
                value.text()
            )
        };
        loads[*node as usize] = value.number().ok_or_else(|| wrong(cause()))?;
    }
    Loads::new(&loads).ok_or_else(|| wrong(format!("the loads in `{name}` add up to more than 1e18")))
}
