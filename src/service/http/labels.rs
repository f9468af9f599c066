//! The labels of a few nodes or links.

use axum::extract::State;
use axum::response::Response;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::extract::{At, Body, LabelingPath, NoParams};
use super::questions::ask;
use super::{Routes, Shared};
use crate::question::{Context, LabelsReply, LabelsRequest, Lookup};
use crate::service::export::NodeLabel;
use crate::{Error, WhatIf, to_text};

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

/// Fetch the labels of some nodes, or of some links
///
/// A link's label stands for its id on the decode routes.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/labelings/{name}/labels", tag = "labelings", params(LabelingPath), request_body = LabelsRequest,
    responses((status = 200, description = "The labels", body = LabelsReply)),
)]
async fn get_labels(
    State(shared): State<Shared>,
    At(at): At<LabelingPath>,
    _: NoParams,
    Body(request): Body<LabelsRequest>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, LabelsRequest { labeling: at.name, ..request }.into()).await
}
