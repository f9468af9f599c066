//! How many failures does a pair of nodes survive?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Lookup, NodeRef, Question};
use crate::analysis::cut::cut;
use crate::error::Error;
use crate::graph::Graph;
use crate::structure::DisjointPaths;

/// Node-disjoint paths between two nodes, and a smallest set that separates them.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"from": "Cork", "to": "Paris"})))]
pub struct CutQuestion {
    /// Where the paths start.
    pub from: NodeRef,
    /// Where they end. No link may lead here from `from`.
    pub to: NodeRef,
}

/// The answer to a cut question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"paths": [["Cork", "Dublin", "London", "Paris"]], "cut": ["Dublin"]})))]
pub struct CutReply {
    /// As many as there are that share only their ends. None if an end has failed.
    pub paths: Vec<Vec<String>>,
    /// As few other nodes as leave no path; they are as many as the paths.
    pub cut: Vec<String>,
}

impl CutReply {
    pub(crate) fn new(graph: &Graph, found: DisjointPaths) -> Self {
        let ids = |nodes: Vec<u32>| nodes.into_iter().map(|node| graph.ids.id(node).to_owned()).collect();
        Self { paths: found.paths.into_iter().map(ids).collect(), cut: ids(found.cut) }
    }
}

impl CutQuestion {
    /// The question about these two nodes.
    ///
    /// ```
    /// use lacuna::question::CutQuestion;
    /// use lacuna::{Network, WhatIf};
    ///
    /// let network = Network::read("examples/backbone.json")?;
    /// assert_eq!(network.ask(&CutQuestion::new("Cork", "Paris"), &WhatIf::new())?.cut, ["Dublin"]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(from: impl Into<NodeRef>, to: impl Into<NodeRef>) -> Self {
        Self { from: from.into(), to: to.into() }
    }
}

impl Question for CutQuestion {
    type Reply = CutReply;

    fn answer(&self, context: &Context<'_>) -> Result<CutReply, Error> {
        let (whole, left) = (context.graph()?, context.surviving()?);
        let ids = [whole.node("from", &self.from)?, whole.node("to", &self.to)?].map(|end| whole.ids.id(end));
        let [Some(from), Some(to)] = ids.map(|id| left.ids.node(id)) else { return Ok(CutReply::default()) };
        let found = cut(&left, [from, to], context.budget.progress)?.ok_or_else(|| {
            let cause =
                if from == to { "are one node" } else { "are adjacent; fail their link to count the other paths" };
            Error::bad_argument(format_args!("no nodes can separate `{}` and `{}`, as they {cause}", ids[0], ids[1]))
        })?;
        Ok(CutReply::new(&left, found))
    }
}
