//! Which nodes have lost their supply, and how much load?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::connectivity::MAX_LISTED;
use super::{Context, Lookup, Nodes, Question, json};
use crate::error::Error;
use crate::nodes::Node;
use crate::scheme::connectivity::{Listed, list, no_sources, supply_within};

/// What has no way from a surviving source. Where links lead one way, the way follows them.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"sources": ["Paris"], "failed_nodes": ["London"], "nodes": ["Rome", "Cork", "London"], "list": true})))]
pub struct SupplyQuestion {
    /// Sources for this question, beside those that the graph was read with.
    #[serde(default)]
    pub sources: Vec<Nodes>,
    /// The nodes to ask about.
    #[serde(default)]
    pub nodes: Vec<Nodes>,
    /// Whether to list the nodes without supply. Labels hold no ids, so the decode route refuses this.
    #[serde(default)]
    pub list: bool,
}

/// The answer to a supply question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({
    "unsupplied": 2, "unsupplied_load": 2, "failed_load": 1, "supplied": [true, false, null], "list": ["Dublin", "Cork"]
})))]
pub struct SupplyReply {
    /// How many surviving nodes have no supply.
    pub unsupplied: u64,
    /// The load of those nodes.
    #[serde(serialize_with = "json::number")]
    pub unsupplied_load: f64,
    /// The load of the failed nodes.
    #[serde(serialize_with = "json::number")]
    pub failed_load: f64,
    /// For each asked node, whether it has supply; null for one that has failed.
    pub supplied: Vec<Option<bool>>,
    /// If they were asked for, the nodes without supply, up to 10,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<Vec<String>>,
}

impl Question for SupplyQuestion {
    type Reply = SupplyReply;

    fn labeling(&self, directed: bool) -> Option<&str> {
        (!directed).then_some("connectivity")
    }

    fn answer(&self, context: &Context<'_>) -> Result<SupplyReply, Error> {
        let has_one_way_change = context.what_if.changes().any(|change| change.one_way);
        if context.is_directed() || has_one_way_change && context.graph().is_ok() {
            self.by_search(context)
        } else {
            self.by_labels(context)
        }
    }
}

impl SupplyQuestion {
    fn by_labels(&self, context: &Context<'_>) -> Result<SupplyReply, Error> {
        let labels = &context.labels("connectivity")?;
        let (mut nodes, sources) = (labels.nodes("nodes", &self.nodes)?, labels.nodes("sources", &self.sources)?);
        let asked = nodes.len();
        // The question may name no node at all, and any one label shows the whole graph.
        if let Some(stored) = labels.stored.filter(|_| asked == 0) {
            nodes.push(labels.node_label(stored, 0)?);
        }
        let failures = context.failures(labels)?;
        let found =
            supply_within(&context.budget, &nodes, &sources, &failures).map_err(|error| context.explain(error))?;
        let list = match labels.stored {
            _ if !self.list => None,
            Some(stored) => {
                let label_of = |number| stored.label_numbered(number);
                let (_, runs) = list(&context.budget, &label_of, Listed::Unsupplied(&sources), &failures, MAX_LISTED)?;
                Some(stored.sorted_ids(runs)?)
            }
            None => return Err(Error::bad_request("this lists ids, and labels hold none; ask by id").in_field("list")),
        };
        let crate::Supply { unsupplied, unsupplied_load, failed_load, mut supplied } = found;
        supplied.truncate(asked);
        Ok(SupplyReply { unsupplied, unsupplied_load, failed_load, supplied, list })
    }

    fn by_search(&self, context: &Context<'_>) -> Result<SupplyReply, Error> {
        let surviving = context.surviving()?;
        let (graph, is_reached) =
            (surviving.graph, surviving.reached_from(all_sources(context, &self.sources)?.into_iter()));
        let state = |node: Node| surviving.is_live[node as usize].then(|| is_reached[node as usize]);
        let nodes = |wanted| (0..graph.node_count() as Node).filter(move |&node| state(node) == wanted);
        let load = |wanted| graph.supply.load(nodes(wanted).map(|node| graph.supply.units(node)).sum());
        Ok(SupplyReply {
            unsupplied: nodes(Some(false)).count() as u64,
            unsupplied_load: load(Some(false)),
            failed_load: load(None),
            supplied: context.numbers()?.nodes("nodes", &self.nodes)?.into_iter().map(state).collect(),
            list: self
                .list
                .then(|| nodes(Some(false)).take(MAX_LISTED).map(|node| graph.ids.id(node).to_owned()).collect()),
        })
    }
}

/// The graph's sources, and `more`. There must be some.
pub(super) fn all_sources(context: &Context<'_>, more: &[Nodes]) -> Result<Vec<Node>, Error> {
    let sources = [context.graph()?.supply.sources.as_slice(), &context.numbers()?.nodes("sources", more)?].concat();
    if sources.is_empty() { Err(no_sources().into()) } else { Ok(sources) }
}
