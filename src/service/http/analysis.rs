//! Questions that read a whole stored graph.

use axum::extract::State;
use axum::response::Response;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::questions::ask;
use super::{Routes, Shared};
use crate::error::Error;
use crate::json::Asked;
use crate::json::{SolutionSchema, SolveRequest};
use crate::question::{
    CheckQuestion, CheckReply, CutQuestion, CutReply, ImpactQuestion, ImpactReply, RankQuestion, RankReply,
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(impact))
        .routes(routes!(rank))
        .routes(routes!(check))
        .routes(routes!(cut))
        .routes(routes!(solve))
}

/// What the failures have changed
///
/// The nodes that are newly cut off, stranded or without supply, and the load that is lost.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/impact", tag = "analysis", params(GraphPath), request_body = ImpactQuestion,
    responses((status = 200, description = "The answer", body = ImpactReply)),
)]
async fn impact(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(asked): Body<Asked<ImpactQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}

/// The outages that would do most harm
///
/// N-1 and N-2 contingency analysis: each node and link alone, groups that share an attribute, and pairs.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/rank", tag = "analysis", params(GraphPath), request_body = RankQuestion,
    responses((status = 200, description = "The ranking", body = RankReply)),
)]
async fn rank(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(asked): Body<Asked<RankQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}

/// A formula's value, or the nodes or tuples that satisfy it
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
    Body(asked): Body<Asked<CheckQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}

/// Disjoint paths, and a smallest set of nodes or links that separates two nodes
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/cut", tag = "analysis", params(GraphPath), request_body = CutQuestion,
    responses((status = 200, description = "The answer", body = CutReply)),
)]
async fn cut(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(asked): Body<Asked<CutQuestion>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}

/// An exact optimum, with a witness
///
/// A graph that is too wide for it gets `over_budget`.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/solve", tag = "analysis", params(GraphPath), request_body = SolveRequest,
    responses((status = 200, description = "The answer", body = SolutionSchema)),
)]
async fn solve(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(asked): Body<Asked<SolveRequest>>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, asked).await
}
