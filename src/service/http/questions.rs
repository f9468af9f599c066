//! Questions by node id.

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, LabelingPath, NoBody, NoParams, Params};
use super::{Routes, Shared};
use crate::WhatIf;
use crate::budget::Progress;
use crate::error::Error;
use crate::json::Asked;
use crate::question::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, Context, DistanceQuestion,
    DistanceReply, FormulaQuestion, FormulaReply, Limits, MatrixQuestion, MatrixReply, NearestQuestion, NearestReply,
    Question, SupplyQuestion, SupplyReply,
};
use crate::service::store::only_cached;

/// Labels of so many bytes in all decode in about 100 µs, which is too short to hand to another thread. One that has to be
/// read from the disk still goes there.
const BRIEF_BYTES: usize = 128 << 10;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(adjacency, get_adjacency))
        .routes(routes!(distance, get_distance))
        .routes(routes!(distance_matrix))
        .routes(routes!(nearest))
        .routes(routes!(connectivity))
        .routes(routes!(supply))
        .routes(routes!(query))
}

pub(super) async fn ask<Q: Question>(
    Shared { catalog, limiter }: Shared,
    graph: &str,
    asked: Asked<Q>,
) -> Result<Response, Error> {
    let Asked { question, what_if } = asked;
    let entry = catalog.graph(graph)?.visible;
    let (what_if, in_use) = catalog.look_up_scenario(&entry, what_if, limiter.limits.scenario_cache.0)?;
    let network = entry.network(question.labeling(entry.summary.directed))?;
    let local = network.labelings.first().filter(|(_, labels)| !labels.source.is_remote());
    let count = question.label_count().zip(what_if.label_count()).map(|(own, failed)| own + failed);
    let bytes = count.zip(local).map(|(count, (_, labels))| count.saturating_mul(labels.largest_label_bytes));
    let answer = move |limits: &Limits, progress: &Progress| {
        in_use.iter().try_for_each(|scenario| scenario.check(&entry, limits, progress))?;
        Context::new(Some(&network), &what_if, limits, progress).answer(&question)
    };
    if bytes.is_some_and(|bytes| bytes <= BRIEF_BYTES)
        && let Some(reply) = only_cached(|| answer(&limiter.limits.of_a_question(), &Progress::default()))
    {
        return reply.map(|reply| Json(reply).into_response());
    }
    limiter.answer(answer).await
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
    Body(asked): Body<Asked<AdjacencyQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}

/// The length of a shortest path
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/distance", tag = "questions", params(GraphPath), request_body = DistanceQuestion,
    responses((status = 200, description = "The answer", body = DistanceReply)),
)]
async fn distance(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(asked): Body<Asked<DistanceQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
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
    Body(asked): Body<Asked<MatrixQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}

/// The sites that are nearest to a node or a place
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/nearest", tag = "questions", params(GraphPath), request_body = NearestQuestion,
    responses((status = 200, description = "The answer", body = NearestReply)),
)]
async fn nearest(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(asked): Body<Asked<NearestQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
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
    Body(asked): Body<Asked<ConnectivityQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}

/// The nodes and the load that have lost their supply
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/supply", tag = "questions", params(GraphPath), request_body = SupplyQuestion,
    responses((status = 200, description = "The answer", body = SupplyReply)),
)]
async fn supply(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(asked): Body<Asked<SupplyQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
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
    Body(mut asked): Body<Asked<FormulaQuestion>>,
) -> Result<Response, Error> {
    asked.question.check_outside_batch()?;
    asked.question.labeling = Some(at.name);
    ask(shared, &at.graph, asked).await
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
    /// The name of a stored scenario.
    scenario: Option<String>,
}

impl Pair {
    fn into_asked<Q>(self, question: fn(String, String) -> Q) -> Asked<Q> {
        Asked {
            question: question(self.from, self.to),
            what_if: self
                .failed
                .into_iter()
                .fold(WhatIf { scenario: self.scenario, ..WhatIf::new() }, WhatIf::fail_nodes),
        }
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
) -> Result<Response, Error> {
    ask(shared, &at.graph, pair.into_asked(AdjacencyQuestion::new)).await
}

/// The length of a shortest path, asked in the address
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/distance", tag = "questions", params(GraphPath, Pair),
    responses((status = 200, description = "The answer", body = DistanceReply)),
)]
async fn get_distance(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(pair): Params<Pair>,
    _: NoBody,
) -> Result<Response, Error> {
    ask(shared, &at.graph, pair.into_asked(DistanceQuestion::new)).await
}
