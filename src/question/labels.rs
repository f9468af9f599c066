//! What are the labels of some nodes, or of some links?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::reference::Selection;
use super::{Context, Lookup, Nodes, Question};
use crate::error::Error;
use crate::label::to_text;

/// Either `nodes` or `links`.
#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"nodes": ["London", "Vienna"]})))]
pub(crate) struct LabelsRequest {
    #[serde(skip)]
    pub labeling: String,
    #[schema(nullable = false)]
    pub nodes: Option<Vec<Nodes>>,
    /// The ids of links, or selectors.
    #[schema(value_type = Option<Vec<Nodes>>, nullable = false)]
    pub links: Option<Vec<Selection>>,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"labels": ["<label>", "<label>"]})))]
pub(crate) struct LabelsReply {
    /// In the order of the request. What a selector matches is in the order of its listing.
    pub labels: Vec<String>,
}

impl Question for LabelsRequest {
    type Reply = LabelsReply;

    fn labeling(&self, _: bool) -> Option<&str> {
        Some(&self.labeling)
    }

    fn answer(&self, context: &Context<'_>) -> Result<LabelsReply, Error> {
        let (found, reply) = (&context.labels(&self.labeling)?, context.labels(&self.labeling)?);
        let text = |bytes: Vec<u8>| reply.count_copied(bytes.len()).map(|()| to_text(&bytes));
        let labels = match (&self.nodes, &self.links) {
            (Some(nodes), None) => found.nodes("nodes", nodes)?.iter().map(|label| text(label.to_bytes())).collect(),
            (None, Some(selections)) => {
                let mut links = Vec::new();
                for (position, selection) in selections.iter().enumerate() {
                    found
                        .add_links(selection, &mut links)
                        .map_err(|error| error.in_field(format_args!("links[{position}]")))?;
                }
                links.iter().map(|label| text(label.to_bytes())).collect()
            }
            _ => Err(Error::bad_request("give either `nodes` or `links`")),
        };
        Ok(LabelsReply { labels: labels? })
    }
}
