//! Is there a link?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Question;
use super::problem::Problem;
use super::source::{Link, Node, Source};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"from": "Paris", "to": "Frankfurt", "failed_nodes": ["Zurich"]})))]
pub(crate) struct AdjacencyQuestion {
    pub from: Node,
    pub to: Node,
    /// Nodes that have failed.
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    /// Links that have failed, each in both directions.
    #[serde(default)]
    pub failed_links: Vec<Link>,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"adjacent": true})))]
pub(crate) struct AdjacencyReply {
    /// Whether a link leads from the one to the other. False if either has failed.
    pub adjacent: bool,
}

impl Question for AdjacencyQuestion {
    type Reply = AdjacencyReply;

    fn labeling(&self) -> &str {
        "adjacency"
    }

    fn linear_in(&self) -> Option<usize> {
        Some(2 + self.failed_nodes.len() + 2 * self.failed_links.len())
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<AdjacencyReply, Problem> {
        let (from, to) = (source.label("from", &self.from)?, source.label("to", &self.to)?);
        let adjacent = crate::adjacent(&from, &to, &source.failures(&self.failed_nodes, &self.failed_links)?);
        Ok(AdjacencyReply { adjacent: adjacent.map_err(|error| source.explain(error, &self.failed_links))? })
    }
}
