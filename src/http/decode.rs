//! Questions by label. These need no store and no graph.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{Body, NoParams};
use super::guard::Gate;
use crate::api::Problem;
use crate::api::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, DistanceQuestion, DistanceReply,
    FormulaQuestion, FormulaReply, MatrixQuestion, MatrixReply, Question,
};

pub(super) fn routes() -> OpenApiRouter<Arc<Gate>> {
    OpenApiRouter::new()
        .routes(routes!(decode_adjacency))
        .routes(routes!(decode_distance))
        .routes(routes!(decode_distance_matrix))
        .routes(routes!(decode_connectivity))
        .routes(routes!(decode_formula))
}

async fn decode<Q: Question>(gate: Arc<Gate>, question: Q) -> Result<Response, Problem> {
    gate.answer(move |turn| question.answer_from(None, turn)).await
}

/// Whether a link leads from one node to another, from labels
#[utoipa::path(
    post, path = "/v1/decode/adjacency", tag = "decode",
    request_body(content = AdjacencyQuestion, example = json!({"from": "<label>", "to": "<label>"})),
    responses((status = 200, description = "The answer", body = AdjacencyReply)),
)]
async fn decode_adjacency(
    State(gate): State<Arc<Gate>>,
    _: NoParams,
    Body(question): Body<AdjacencyQuestion>,
) -> Result<Response, Problem> {
    decode(gate, question).await
}

/// The length of a shortest route, from labels
#[utoipa::path(
    post, path = "/v1/decode/distance", tag = "decode",
    request_body(content = DistanceQuestion, example = json!({"from": "<label>", "to": "<label>", "failed_nodes": ["<label>"]})),
    responses((status = 200, description = "The answer", body = DistanceReply)),
)]
async fn decode_distance(
    State(gate): State<Arc<Gate>>,
    _: NoParams,
    Body(question): Body<DistanceQuestion>,
) -> Result<Response, Problem> {
    decode(gate, question).await
}

/// The distances from some nodes to some others, from labels
#[utoipa::path(
    post, path = "/v1/decode/distance-matrix", tag = "decode",
    request_body(content = MatrixQuestion, example = json!({"from": ["<label>"], "to": ["<label>", "<label>"]})),
    responses((status = 200, description = "The answer", body = MatrixReply)),
)]
async fn decode_distance_matrix(
    State(gate): State<Arc<Gate>>,
    _: NoParams,
    Body(question): Body<MatrixQuestion>,
) -> Result<Response, Problem> {
    decode(gate, question).await
}

/// The components that survive, from labels
#[utoipa::path(
    post, path = "/v1/decode/connectivity", tag = "decode",
    request_body(content = ConnectivityQuestion, example = json!({"nodes": ["<label>"], "failed_nodes": ["<label>"]})),
    responses((status = 200, description = "The answer", body = ConnectivityReply)),
)]
async fn decode_connectivity(
    State(gate): State<Arc<Gate>>,
    _: NoParams,
    Body(question): Body<ConnectivityQuestion>,
) -> Result<Response, Problem> {
    decode(gate, question).await
}

/// The value of a header's formula, from labels
#[utoipa::path(
    post, path = "/v1/decode/formula", tag = "decode",
    request_body(content = FormulaQuestion, example = json!({"header": "<header>", "args": {"x": "<label>"}})),
    responses((status = 200, description = "The answer", body = FormulaReply)),
)]
async fn decode_formula(
    State(gate): State<Arc<Gate>>,
    _: NoParams,
    Body(question): Body<FormulaQuestion>,
) -> Result<Response, Problem> {
    decode(gate, question.outside_batch()?).await
}
