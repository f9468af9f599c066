//! What is still connected?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Question;
use crate::http::problem::Problem;
use crate::http::source::{Link, Node, Source};
use crate::label::{Label, Loaded};
use crate::scheme::connectivity::connectivity_within;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"nodes": ["Dublin", "Rome", "London"], "failed_nodes": ["London"]})))]
pub(in crate::http) struct ConnectivityQuestion {
    /// The nodes whose components to name.
    #[serde(default)]
    pub nodes: Vec<Node>,
    /// Nodes that have failed.
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    /// Links that have failed, each in both directions.
    #[serde(default)]
    pub failed_links: Vec<Link>,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "components": 2, "largest": 17, "nodes": [{"component": 0, "size": 2}, {"component": 1, "size": 17}, null]
})))]
pub(in crate::http) struct ConnectivityReply {
    /// How many components survive, with directions ignored.
    components: u64,
    /// How many nodes the largest has.
    largest: u64,
    /// The component of each asked node; null for one that has failed.
    nodes: Vec<Option<Membership>>,
}

#[derive(Serialize, ToSchema)]
struct Membership {
    /// Components count from 0, in the order in which the asked nodes meet them.
    component: usize,
    size: u64,
}

impl Question for ConnectivityQuestion {
    type Reply = ConnectivityReply;

    fn labeling(&self) -> &str {
        "connectivity"
    }

    fn linear_in(&self) -> Option<usize> {
        Some(1 + self.nodes.len() + self.failed_nodes.len() + 2 * self.failed_links.len())
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<ConnectivityReply, Problem> {
        // The question may name no node at all, and any one label shows the whole graph.
        let any = source.ready.filter(|_| self.nodes.is_empty()).map(|ready| ready.labels.label(0)).transpose()?;
        let mut nodes: Vec<Label<'_>> = source.labels("nodes", &self.nodes)?;
        nodes.extend(any.as_ref().map(Loaded::label).transpose()?);
        let found =
            connectivity_within(&source.allowance, &nodes, &source.failures(&self.failed_nodes, &self.failed_links)?);
        let found = found.map_err(|error| source.explain(error, &self.failed_links))?;
        let membership = |found: crate::Membership| Membership { component: found.component, size: found.size };
        let nodes = found.nodes.into_iter().take(self.nodes.len()).map(|node| node.map(membership)).collect();
        Ok(ConnectivityReply { components: found.components, largest: found.largest, nodes })
    }
}
