//! Questions by node id.

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, LabelingPath, NoBody, NoParams, Params};
use super::{Routes, Shared};
use crate::api::Node;
use crate::api::Problem;
use crate::api::Turn;
use crate::api::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, DistanceQuestion, DistanceReply,
    FormulaQuestion, FormulaReply, MatrixQuestion, MatrixReply, Question,
};
use crate::progress::Progress;

/// Labels of so many bytes in all decode in about 100 µs, which is too short to hand to another thread.
const BRIEF_BYTES: usize = 128 << 10;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(adjacency, get_adjacency))
        .routes(routes!(distance, get_distance))
        .routes(routes!(distance_matrix))
        .routes(routes!(connectivity))
        .routes(routes!(query))
}

async fn ask<Q: Question>(Shared { catalog, gate }: Shared, graph: &str, question: Q) -> Result<Response, Problem> {
    let entry = catalog.labeling(graph, question.labeling())?.visible;
    let ready = entry.ready()?;
    let bytes = question.linear_in().map(|labels| labels.saturating_mul(ready.largest_label_bytes));
    if ready.labels.held().is_some() && bytes.is_some_and(|bytes| bytes <= BRIEF_BYTES) {
        let turn = Turn { limits: &gate.limits, progress: &Progress::default() };
        return question.answer_from(Some(ready), &turn).map(|reply| Json(reply).into_response());
    }
    gate.answer(move |turn| question.answer_from(Some(entry.ready()?), turn)).await
}

/// Whether a link leads from one node to another
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/adjacency", tag = "questions", params(GraphPath), request_body = AdjacencyQuestion,
    responses((status = 200, description = "The answer", body = AdjacencyReply)),
)]
async fn adjacency(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<AdjacencyQuestion>,
) -> Result<Response, Problem> {
    ask(shared, &at.graph, question).await
}

/// The length of a shortest route
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/distance", tag = "questions", params(GraphPath), request_body = DistanceQuestion,
    responses((status = 200, description = "The answer", body = DistanceReply)),
)]
async fn distance(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<DistanceQuestion>,
) -> Result<Response, Problem> {
    ask(shared, &at.graph, question).await
}

/// The distances from some nodes to some others
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/distance-matrix", tag = "questions", params(GraphPath), request_body = MatrixQuestion,
    responses((status = 200, description = "The answer", body = MatrixReply)),
)]
async fn distance_matrix(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<MatrixQuestion>,
) -> Result<Response, Problem> {
    ask(shared, &at.graph, question).await
}

/// The components that survive
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/connectivity", tag = "questions", params(GraphPath), request_body = ConnectivityQuestion,
    responses((status = 200, description = "The answer", body = ConnectivityReply)),
)]
async fn connectivity(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<ConnectivityQuestion>,
) -> Result<Response, Problem> {
    ask(shared, &at.graph, question).await
}

/// The value of a labeling's formula
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/labelings/{name}/query", tag = "questions", params(LabelingPath), request_body = FormulaQuestion,
    responses((status = 200, description = "The answer", body = FormulaReply)),
)]
async fn query(
    State(shared): State<Shared>,
    At(at): At<LabelingPath>,
    _: NoParams,
    Body(question): Body<FormulaQuestion>,
) -> Result<Response, Problem> {
    ask(shared, &at.graph, FormulaQuestion { labeling: Some(at.name), ..question.outside_batch()? }).await
}

/// A question short enough for an address.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Pair {
    #[param(example = "London")]
    from: String,
    #[param(example = "Vienna")]
    to: String,
    /// A node that has failed. Repeat it for more.
    #[serde(default)]
    #[param(example = json!(["Frankfurt"]))]
    failed: Vec<String>,
}

impl Pair {
    fn into_nodes(self) -> (Node, Node, Vec<Node>) {
        (self.from.into(), self.to.into(), self.failed.into_iter().map(Node::from).collect())
    }
}

/// Whether a link leads from one node to another, asked in the address
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/adjacency", tag = "questions", params(GraphPath, Pair),
    responses((status = 200, description = "The answer", body = AdjacencyReply)),
)]
async fn get_adjacency(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(pair): Params<Pair>,
    _: NoBody,
) -> Result<Response, Problem> {
    let (from, to, failed_nodes) = pair.into_nodes();
    ask(shared, &at.graph, AdjacencyQuestion { from, to, failed_nodes, failed_links: Vec::new() }).await
}

/// The length of a shortest route, asked in the address
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/distance", tag = "questions", params(GraphPath, Pair),
    responses((status = 200, description = "The answer", body = DistanceReply)),
)]
async fn get_distance(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(pair): Params<Pair>,
    _: NoBody,
) -> Result<Response, Problem> {
    let (from, to, failed_nodes) = pair.into_nodes();
    ask(
        shared,
        &at.graph,
        DistanceQuestion { from, to, failed_nodes, failed_links: Vec::new(), changed_links: Vec::new(), route: false },
    )
    .await
}
