//! What have the failures changed?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Lookup, Nodes, Question, json};
use crate::analysis::harm::{Measure, harmed_nodes};
use crate::analysis::surviving::Surviving;
use crate::error::Error;
use crate::nodes::Node;
use crate::scheme::Differences;

/// An id in a reply takes the memory of about so many distances in a matrix.
const ID_CELLS: usize = 4;

/// The harm that the question's failures and changes do, beyond what is wrong with the graph itself.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"failed_nodes": ["London"]})))]
pub struct ImpactQuestion {
    /// Sources for this question, beside those that the graph was read with.
    #[serde(default)]
    pub sources: Vec<Nodes>,
    /// The most nodes in each list.
    #[serde(default = "default_limit")]
    #[schema(default = 1000)]
    pub limit: usize,
}

fn default_limit() -> usize {
    1000
}

impl Default for ImpactQuestion {
    fn default() -> Self {
        Self { sources: Vec::new(), limit: default_limit() }
    }
}

/// The answer to an impact question. Its counts are those of a ranking.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"cut_off": {"count": 2, "nodes": ["Dublin", "Cork"]}})))]
pub struct ImpactReply {
    /// The surviving nodes outside the largest remaining piece of the component that they were in.
    pub cut_off: HarmedNodes,
    /// In a directed graph, the same for strongly connected components: the nodes that are left with no way in or no way out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stranded: Option<HarmedNodes>,
    /// If there are sources, the surviving nodes that had supply and have lost it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unsupplied: Option<HarmedNodes>,
    /// If there are sources, the load of those nodes, and of the failed ones that had supply.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "json::number")]
    pub lost_load: Option<f64>,
}

/// The nodes that have come to one kind of harm.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct HarmedNodes {
    /// How many there are.
    pub count: usize,
    /// The first of them, in the order of the file.
    pub nodes: Vec<String>,
}

impl Question for ImpactQuestion {
    type Reply = ImpactReply;

    fn answer(&self, context: &Context<'_>) -> Result<ImpactReply, Error> {
        let (graph, most) = (context.graph()?, context.limits.max_cells / ID_CELLS);
        if self.limit.min(graph.node_count()) > most.max(default_limit()) {
            return Err(Error::too_large(format_args!("it may be {most}"), "max_cells").in_field("limit"));
        }
        let sources = [graph.supply.sources.as_slice(), &context.numbers()?.nodes("sources", &self.sources)?].concat();
        let [before, after] = [Surviving::new(graph, &Differences::default())?, context.surviving()?]
            .map(|left| left.topology(sources.iter().copied()).0);
        let harmed = |measure| context.budget.check().map(|()| harmed_nodes(&before, &after, measure));
        let listed = |nodes: &Vec<Node>| {
            let surviving = nodes.iter().filter(|&&node| after.is_live[node as usize]);
            let ids = surviving.clone().take(self.limit).map(|&node| graph.ids.id(node).to_owned());
            HarmedNodes { count: surviving.count(), nodes: ids.collect() }
        };
        let unsupplied = (!sources.is_empty()).then(|| harmed(Measure::Supply)).transpose()?;
        Ok(ImpactReply {
            cut_off: listed(&harmed(Measure::CutOff)?),
            stranded: graph.directed.then(|| harmed(Measure::Stranded)).transpose()?.as_ref().map(listed),
            lost_load: unsupplied
                .as_ref()
                .map(|nodes| graph.supply.load(nodes.iter().map(|&node| graph.supply.units(node)).sum())),
            unsupplied: unsupplied.as_ref().map(listed),
        })
    }
}
