//! Questions that read a whole stored graph.

use axum::extract::State;
use axum::response::Response;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::{Routes, Shared};
use crate::api::{Problem, RankQuestion, RankReply};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(rank))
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
