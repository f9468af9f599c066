//! Questions that read a whole stored graph.

use axum::extract::State;
use axum::response::Response;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::{Routes, Shared};
use crate::api::{
    Analysis, CheckQuestion, CheckReply, CutQuestion, CutReply, Problem, RankQuestion, RankReply, SolveQuestion,
    SolveReply,
};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(rank)).routes(routes!(check)).routes(routes!(cut)).routes(routes!(solve))
}

/// The failures that would hurt most
///
/// N-1 and N-2 analysis: it tries each node and each link alone, and every two of the candidates.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/rank", tag = "analysis", params(GraphPath), request_body = RankQuestion,
    responses((status = 200, description = "The ranking", body = RankReply)),
)]
async fn rank(
    State(Shared { catalog, gate }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<RankQuestion>,
) -> Result<Response, Problem> {
    let entry = catalog.graph(&at.graph)?.visible;
    let labeling = entry.labeling(&question.recipe().scheme().to_string())?.visible;
    gate.answer(move |turn| question.answer(entry.graph()?, labeling.ready()?, turn)).await
}

/// A formula's value, or the nodes that satisfy it
///
/// It needs no labeling, and keeps none.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/check", tag = "analysis", params(GraphPath), request_body = CheckQuestion,
    responses((status = 200, description = "The answer", body = CheckReply)),
)]
async fn check(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<CheckQuestion>,
) -> Result<Response, Problem> {
    analyse(shared, &at.graph, question).await
}

/// Node-disjoint paths, and a smallest set that separates two nodes
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/cut", tag = "analysis", params(GraphPath), request_body = CutQuestion,
    responses((status = 200, description = "The answer", body = CutReply)),
)]
async fn cut(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<CutQuestion>,
) -> Result<Response, Problem> {
    analyse(shared, &at.graph, question).await
}

/// An exact optimum, with a witness
///
/// A graph that is too wide for it gets `over_budget`.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/solve", tag = "analysis", params(GraphPath), request_body = SolveQuestion,
    responses((status = 200, description = "The answer", body = SolveReply)),
)]
async fn solve(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(question): Body<SolveQuestion>,
) -> Result<Response, Problem> {
    analyse(shared, &at.graph, question).await
}

async fn analyse(Shared { catalog, gate }: Shared, graph: &str, question: impl Analysis) -> Result<Response, Problem> {
    let entry = catalog.graph(graph)?.visible;
    gate.answer(move |turn| question.answer(entry.graph()?, turn)).await
}
