//! What is still connected?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Lookup, Nodes, Question};
use crate::error::Error;
use crate::scheme::connectivity::{Listed, connectivity_within, list};

/// The most nodes that a reply lists.
pub(super) const MAX_LISTED: usize = 10_000;

/// The components that survive, with directions ignored.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"nodes": ["Dublin", "Rome", "London"], "failed_nodes": ["London"]})))]
pub struct ConnectivityQuestion {
    /// The nodes whose components to name.
    #[serde(default)]
    pub nodes: Vec<Nodes>,
    /// Whether to list the nodes outside the largest component. Labels hold no ids, so the decode route refuses this.
    #[serde(default)]
    pub cut_off: bool,
}

/// The answer to a connectivity question.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({
    "components": 2, "largest": 17, "nodes": [{"component": 0, "size": 2}, {"component": 1, "size": 17}, null]
})))]
pub struct ConnectivityReply {
    /// How many components survive.
    pub components: u64,
    /// How many nodes the largest has.
    pub largest: u64,
    /// The component of each asked node; null for one that has failed.
    pub nodes: Vec<Option<Component>>,
    /// If they were asked for, the surviving nodes outside the largest component, up to 10,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<Vec<String>>,
    /// How many those are, with no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off_count: Option<u64>,
}

/// The component of one asked node.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(as = Membership)]
pub struct Component {
    /// Components count from 0, in the order in which the asked nodes meet them.
    pub component: usize,
    /// How many nodes it has.
    pub size: u64,
}

impl Question for ConnectivityQuestion {
    type Reply = ConnectivityReply;

    fn labeling(&self, _: bool) -> Option<&str> {
        Some("connectivity")
    }

    fn label_count(&self) -> Option<usize> {
        Nodes::count(&self.nodes).filter(|_| !self.cut_off).map(|count| 1 + count)
    }

    fn answer(&self, context: &Context<'_>) -> Result<ConnectivityReply, Error> {
        let labels = &context.labels_of("connectivity", Nodes::ids(&self.nodes))?;
        let mut nodes = labels.nodes("nodes", &self.nodes)?;
        let asked = nodes.len();
        // The question may name no node at all, and any one label shows the whole graph.
        if let Some(stored) = labels.stored.filter(|_| asked == 0) {
            nodes.push(labels.node_label(stored, 0)?);
        }
        let failures = context.failures(labels)?;
        let found = connectivity_within(&context.budget, &nodes, &failures).map_err(|error| context.explain(error))?;
        let component = |found: crate::Membership| Component { component: found.component, size: found.size };
        let nodes = found.nodes.into_iter().take(asked).map(|node| node.map(component)).collect();
        let (cut_off_count, cut_off) = match labels.stored {
            _ if !self.cut_off => (None, None),
            Some(stored) => {
                let label_of = |number| stored.label_numbered(number);
                let (count, runs) = list(&context.budget, &label_of, Listed::CutOff, &failures, MAX_LISTED)?;
                (Some(count), Some(stored.sorted_ids(runs)?))
            }
            None => {
                return Err(Error::bad_request("this lists ids, and labels hold none; ask by id").in_field("cut_off"));
            }
        };
        Ok(ConnectivityReply { components: found.components, largest: found.largest, nodes, cut_off, cut_off_count })
    }
}
