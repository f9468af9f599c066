//! What is still connected?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Question;
use super::problem::{Problem, bad_request};
use super::source::{Link, Node, Source};
use crate::label::{Label, Loaded};
use crate::scheme::connectivity::connectivity_within;

const MOST_CUT_OFF: usize = 10_000;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"nodes": ["Dublin", "Rome", "London"], "failed_nodes": ["London"]})))]
pub(crate) struct ConnectivityQuestion {
    /// The nodes whose components to name.
    #[serde(default)]
    pub nodes: Vec<Node>,
    /// Nodes that have failed.
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    /// Links that have failed, each in both directions.
    #[serde(default)]
    pub failed_links: Vec<Link>,
    /// Whether to list the nodes outside the largest component. Labels hold no ids, so the decode route refuses this.
    #[serde(default)]
    pub cut_off: bool,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "components": 2, "largest": 17, "nodes": [{"component": 0, "size": 2}, {"component": 1, "size": 17}, null]
})))]
pub(crate) struct ConnectivityReply {
    /// How many components survive, with directions ignored.
    pub components: u64,
    /// How many nodes the largest has.
    pub largest: u64,
    /// The component of each asked node; null for one that has failed.
    pub nodes: Vec<Option<Membership>>,
    /// If they were asked for, the surviving nodes outside the largest component, up to 10,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<Vec<String>>,
    /// How many those are, with no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off_count: Option<u64>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Membership {
    /// Components count from 0, in the order in which the asked nodes meet them.
    pub component: usize,
    pub size: u64,
}

impl Question for ConnectivityQuestion {
    type Reply = ConnectivityReply;

    fn labeling(&self) -> &str {
        "connectivity"
    }

    fn linear_in(&self) -> Option<usize> {
        (!self.cut_off).then(|| 1 + self.nodes.len() + self.failed_nodes.len() + 2 * self.failed_links.len())
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<ConnectivityReply, Problem> {
        // The question may name no node at all, and any one label shows the whole graph.
        let any = source.ready.filter(|_| self.nodes.is_empty()).map(|ready| ready.labels.label(0)).transpose()?;
        let mut nodes: Vec<Label<'_>> = source.labels("nodes", &self.nodes)?;
        nodes.extend(any.as_ref().map(Loaded::label).transpose()?);
        let failures = source.failures(&self.failed_nodes, &self.failed_links)?;
        let found = connectivity_within(&source.allowance, &nodes, &failures);
        let found = found.map_err(|error| source.explain(error, &self.failed_links))?;
        let membership = |found: crate::Membership| Membership { component: found.component, size: found.size };
        let nodes = found.nodes.into_iter().take(self.nodes.len()).map(|node| node.map(membership)).collect();
        let (cut_off_count, cut_off) = match source.ready {
            Some(ready) if self.cut_off => Some(ready.cut_off(&source.allowance, &failures, MOST_CUT_OFF)?).unzip(),
            None if self.cut_off => return Err(bad_request("`cut_off` lists ids, and labels hold none; ask by id")),
            _ => (None, None),
        };
        Ok(ConnectivityReply { components: found.components, largest: found.largest, nodes, cut_off, cut_off_count })
    }
}
