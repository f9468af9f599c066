//! How many failures does a pair of nodes survive?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Lookup, NodeRef, Question};
use crate::analysis::cut::cut;
use crate::analysis::link_cut::{LinkCut, link_cut};
use crate::error::Error;
use crate::graph::Graph;
use crate::structure::DisjointPaths;

/// Disjoint paths between two nodes, and a smallest set of nodes or links that separates them.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"from": "Cork", "to": "Paris"})))]
pub struct CutQuestion {
    /// Where the paths start.
    pub from: NodeRef,
    /// Where they end. For a cut of nodes, no link may lead here from `from`.
    pub to: NodeRef,
    /// What the paths may not share, and the cut is made of.
    #[serde(default)]
    pub of: Of,
}

/// Nodes or links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Of {
    /// Nodes.
    #[default]
    Nodes,
    /// Links. Parallel ones count separately.
    Links,
}

/// The answer to a cut question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"paths": [["Cork", "Dublin", "London", "Paris"]], "cut": ["Dublin"]})))]
pub struct CutReply {
    /// As many as there are that share only their ends, or no link. None if an end has failed.
    pub paths: Vec<Vec<String>>,
    /// The ids of as few other nodes, or links, as leave no path; they are as many as the paths.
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
        Self { from: from.into(), to: to.into(), of: Of::Nodes }
    }
}

impl Question for CutQuestion {
    type Reply = CutReply;

    fn answer(&self, context: &Context<'_>) -> Result<CutReply, Error> {
        context.what_if.refuse_changes()?;
        let (surviving, numbers) = (context.surviving()?, context.numbers()?);
        let (whole, ends) = (surviving.graph, [numbers.node("from", &self.from)?, numbers.node("to", &self.to)?]);
        let ids = ends.map(|end| whole.ids.id(end));
        if !ends.iter().all(|&end| surviving.is_live[end as usize]) {
            return Ok(CutReply::default());
        }
        if self.of == Of::Links {
            if ends[0] == ends[1] {
                return Err(Error::bad_argument(format_args!("no links can separate `{}` from itself", ids[0])));
            }
            let LinkCut { paths, cut } =
                link_cut(whole.node_count(), &surviving.links(), ends, context.budget.progress)?;
            let paths = CutReply::new(whole, DisjointPaths { paths, cut: Vec::new() }).paths;
            return Ok(CutReply {
                paths,
                cut: cut.into_iter().map(|link| whole.table.id(link).into_owned()).collect(),
            });
        }
        let left = surviving.to_graph();
        let [from, to] = ids.map(|id| left.ids.node(id).expect("it survives"));
        let found = cut(&left, [from, to], context.budget.progress)?.ok_or_else(|| {
            let cause = if from == to { "are one node" } else { "are adjacent" };
            let hint = (from != to)
                .then_some("{of=links} gives the links that do; or fail their link to count the other paths");
            Error::bad_argument(format_args!("no nodes can separate `{}` and `{}`, as they {cause}", ids[0], ids[1]))
                .with_hint(hint)
        })?;
        Ok(CutReply::new(&left, found))
    }
}
