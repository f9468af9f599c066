//! The labels of a few nodes.

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, Body, LabelingPath, NoParams};
use super::{Routes, Shared};
use crate::error::Error;
use crate::network::NodeLabel;
use crate::question::{Context, Lookup, Nodes};
use crate::{Label, WhatIf, to_text};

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
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<NodePath>,
    _: NoParams,
) -> Result<Response, Error> {
    let network = catalog.graph(&at.graph)?.visible.network(Some(&at.name))?;
    limiter
        .answer(move |limits, progress| {
            let what_if = WhatIf::new();
            let context = Context::new(Some(&network), &what_if, limits, progress);
            let label = to_text(&(&context.labels(&at.name)?).node("node", &at.node.as_str().into())?.to_bytes());
            Ok(NodeLabel { node: at.node, label })
        })
        .await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"nodes": ["London", "Vienna"]})))]
struct LabelsRequest {
    nodes: Vec<Nodes>,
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
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<LabelingPath>,
    _: NoParams,
    Body(request): Body<LabelsRequest>,
) -> Result<Response, Error> {
    let network = catalog.graph(&at.graph)?.visible.network(Some(&at.name))?;
    limiter
        .answer(move |limits, progress| {
            let what_if = WhatIf::new();
            let context = Context::new(Some(&network), &what_if, limits, progress);
            let (found, reply) = (&context.labels(&at.name)?, context.labels(&at.name)?);
            let text = |bytes: Vec<u8>| reply.count_copied(bytes.len()).map(|()| to_text(&bytes));
            let labels = found.nodes("nodes", &request.nodes)?;
            Ok(LabelsReply { labels: labels.iter().map(Label::to_bytes).map(text).collect::<Result<_, _>>()? })
        })
        .await
}
