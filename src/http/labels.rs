//! The labels of a few nodes.

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, Body, LabelingPath, NoParams};
use super::{Routes, Shared};
use crate::api::Problem;
use crate::api::{Node, NodeLabel, Source};
use crate::{Label, to_text};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(get_label)).routes(routes!(get_labels))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
struct NodePath {
    #[param(example = "backbone")]
    graph: String,
    #[param(example = "distance")]
    name: String,
    /// The node's id.
    #[param(example = "London")]
    node: String,
}

/// Fetch one node's label
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/labelings/{name}/labels/{node}", tag = "labelings", params(NodePath),
    responses((status = 200, description = "The label", body = NodeLabel)),
)]
async fn get_label(
    State(Shared { catalog, gate }): State<Shared>,
    At(at): At<NodePath>,
    _: NoParams,
) -> Result<Response, Problem> {
    let (entry, node) = (catalog.labeling(&at.graph, &at.name)?.visible, Node::from(at.node));
    gate.answer(move |turn| {
        let label = to_text(&Source::new(Some(entry.ready()?), turn).label("node", &node)?.to_bytes());
        Ok(NodeLabel { node: node.text, label })
    })
    .await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"nodes": ["London", "Vienna"]})))]
struct LabelsRequest {
    nodes: Vec<Node>,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"labels": ["<label>", "<label>"]})))]
struct LabelsReply {
    /// In the order of the request.
    labels: Vec<String>,
}

/// Fetch the labels of some nodes
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/labelings/{name}/labels", tag = "labelings", params(LabelingPath), request_body = LabelsRequest,
    responses((status = 200, description = "The labels", body = LabelsReply)),
)]
async fn get_labels(
    State(Shared { catalog, gate }): State<Shared>,
    At(at): At<LabelingPath>,
    _: NoParams,
    Body(request): Body<LabelsRequest>,
) -> Result<Response, Problem> {
    let entry = catalog.labeling(&at.graph, &at.name)?.visible;
    gate.answer(move |turn| {
        let labels = Source::new(Some(entry.ready()?), turn).labels("nodes", &request.nodes)?;
        let reply = Source::new(None, turn);
        let text = |bytes: Vec<u8>| reply.count_fetched(bytes.len()).map(|()| to_text(&bytes));
        Ok(LabelsReply { labels: labels.iter().map(Label::to_bytes).map(text).collect::<Result<_, _>>()? })
    })
    .await
}
