//! Questions by label. These need no store and no graph.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Body, NoParams};
use super::guard::Limiter;
use crate::error::Error;
use crate::json::Asked;
use crate::question::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, Context, DistanceQuestion,
    DistanceReply, FormulaQuestion, FormulaReply, MatrixQuestion, MatrixReply, Question, SupplyQuestion, SupplyReply,
};

pub(super) fn routes() -> OpenApiRouter<Arc<Limiter>> {
    OpenApiRouter::new()
        .routes(routes!(decode_adjacency))
        .routes(routes!(decode_distance))
        .routes(routes!(decode_distance_matrix))
        .routes(routes!(decode_connectivity))
        .routes(routes!(decode_supply))
        .routes(routes!(decode_formula))
}

async fn decode<Q: Question>(limiter: Arc<Limiter>, Asked { question, what_if }: Asked<Q>) -> Result<Response, Error> {
    limiter.answer(move |limits, progress| Context::new(None, &what_if, limits, progress).answer(&question)).await
}

/// Whether a link leads from one node to another, from labels
#[utoipa::path(
    post, path = "/v1/decode/adjacency", tag = "decode",
    request_body(content = AdjacencyQuestion, example = json!({"from": "<label>", "to": "<label>"})),
    responses((status = 200, description = "The answer", body = AdjacencyReply)),
)]
async fn decode_adjacency(
    State(limiter): State<Arc<Limiter>>,
    _: NoParams,
    Body(asked): Body<Asked<AdjacencyQuestion>>,
) -> Result<Response, Error> {
    decode(limiter, asked).await
}

/// The length of a shortest path, from labels
#[utoipa::path(
    post, path = "/v1/decode/distance", tag = "decode",
    request_body(content = DistanceQuestion, example = json!({"from": "<label>", "to": "<label>", "failed_nodes": ["<label>"]})),
    responses((status = 200, description = "The answer", body = DistanceReply)),
)]
async fn decode_distance(
    State(limiter): State<Arc<Limiter>>,
    _: NoParams,
    Body(asked): Body<Asked<DistanceQuestion>>,
) -> Result<Response, Error> {
    decode(limiter, asked).await
}

/// The distances from some nodes to some others, from labels
#[utoipa::path(
    post, path = "/v1/decode/distance-matrix", tag = "decode",
    request_body(content = MatrixQuestion, example = json!({"from": ["<label>"], "to": ["<label>", "<label>"]})),
    responses((status = 200, description = "The answer", body = MatrixReply)),
)]
async fn decode_distance_matrix(
    State(limiter): State<Arc<Limiter>>,
    _: NoParams,
    Body(asked): Body<Asked<MatrixQuestion>>,
) -> Result<Response, Error> {
    decode(limiter, asked).await
}

/// The components that survive, from labels
#[utoipa::path(
    post, path = "/v1/decode/connectivity", tag = "decode",
    request_body(content = ConnectivityQuestion, example = json!({"nodes": ["<label>"], "failed_nodes": ["<label>"]})),
    responses((status = 200, description = "The answer", body = ConnectivityReply)),
)]
async fn decode_connectivity(
    State(limiter): State<Arc<Limiter>>,
    _: NoParams,
    Body(asked): Body<Asked<ConnectivityQuestion>>,
) -> Result<Response, Error> {
    decode(limiter, asked).await
}

/// The nodes and the load that have lost their supply, from connectivity labels
///
/// The graph must be undirected.
#[utoipa::path(
    post, path = "/v1/decode/supply", tag = "decode",
    request_body(content = SupplyQuestion, example = json!({"nodes": ["<label>"], "failed_links": [{"id": "<label>"}]})),
    responses((status = 200, description = "The answer", body = SupplyReply)),
)]
async fn decode_supply(
    State(limiter): State<Arc<Limiter>>,
    _: NoParams,
    Body(asked): Body<Asked<SupplyQuestion>>,
) -> Result<Response, Error> {
    decode(limiter, asked).await
}

/// The value of a header's formula, from labels
#[utoipa::path(
    post, path = "/v1/decode/formula", tag = "decode",
    request_body(content = FormulaQuestion, example = json!({"header": "<header>", "args": {"x": "<label>"}})),
    responses((status = 200, description = "The answer", body = FormulaReply)),
)]
async fn decode_formula(
    State(limiter): State<Arc<Limiter>>,
    _: NoParams,
    Body(asked): Body<Asked<FormulaQuestion>>,
) -> Result<Response, Error> {
    asked.question.check_outside_batch()?;
    decode(limiter, asked).await
}
