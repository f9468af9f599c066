//! Many questions in one request.

use axum::extract::State;
use axum::response::Response;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::{Routes, Shared};
use crate::api::Turn;
use crate::api::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, DistanceQuestion, DistanceReply,
    FormulaQuestion, FormulaReply, MatrixQuestion, MatrixReply, Question,
};
use crate::api::{Code, Problem, parse_json};
use crate::catalog::{Error, GraphEntry};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(batch))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"queries": [
    {"distance": {"from": "London", "to": "Vienna"}}, {"adjacency": {"from": "London", "to": "Atlantis"}}
]})))]
struct Batch {
    // Each is parsed by itself, so that a malformed one spoils no other.
    #[schema(value_type = Vec<BatchQuery>)]
    queries: Vec<Box<RawValue>>,
}

/// One question, under the name of its route.
#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum BatchQuery {
    Adjacency(AdjacencyQuestion),
    Distance(DistanceQuestion),
    DistanceMatrix(MatrixQuestion),
    Connectivity(ConnectivityQuestion),
    Query(FormulaQuestion),
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"results": [
    {"reachable": true, "distance": 1320},
    {"error": {"title": "Unprocessable Entity", "status": 422, "code": "unknown_node", "detail": "to: there is no node `Atlantis`"}}
]})))]
struct BatchReply {
    /// In the order of the queries.
    results: Vec<BatchResult>,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum BatchResult {
    Adjacency(AdjacencyReply),
    Distance(DistanceReply),
    Matrix(MatrixReply),
    Connectivity(ConnectivityReply),
    Formula(FormulaReply),
    Refused { error: Problem },
}

/// Many questions at once
///
/// All are answered on one version of the graph. A bad one gives an error in its place.
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/batch", tag = "questions", params(GraphPath), request_body = Batch,
    responses((status = 200, description = "A result for each query", body = BatchReply)),
)]
async fn batch(
    State(Shared { catalog, gate }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(batch): Body<Batch>,
) -> Result<Response, Problem> {
    let graph = catalog.graph(&at.graph)?.visible;
    gate.answer(move |turn| {
        let queries: Vec<_> = batch.queries.par_iter().map(|query| parse_json(query.get().as_bytes())).collect();
        MatrixQuestion::check_cells(
            turn.limits,
            queries.iter().filter_map(|query| match query {
                Ok(BatchQuery::DistanceMatrix(matrix)) => Some(matrix),
                _ => None,
            }),
        )?;
        let results = queries.into_par_iter().map(|query| query.and_then(|query| answer(query, &graph, turn)));
        let results = results.map(|result| result.unwrap_or_else(|error| BatchResult::Refused { error }));
        Ok(BatchReply { results: results.collect() })
    })
    .await
}

fn answer(query: BatchQuery, graph: &GraphEntry, turn: &Turn<'_>) -> Result<BatchResult, Problem> {
    fn ask<Q: Question>(question: Q, graph: &GraphEntry, turn: &Turn<'_>) -> Result<Q::Reply, Problem> {
        turn.progress.check().map_err(Error::from)?;
        question.answer_from(Some(graph.labeling(question.labeling())?.visible.ready()?), turn)
    }

    match query {
        BatchQuery::Adjacency(question) => ask(question, graph, turn).map(BatchResult::Adjacency),
        BatchQuery::Distance(question) => ask(question, graph, turn).map(BatchResult::Distance),
        BatchQuery::DistanceMatrix(question) => ask(question, graph, turn).map(BatchResult::Matrix),
        BatchQuery::Connectivity(question) => ask(question, graph, turn).map(BatchResult::Connectivity),
        BatchQuery::Query(FormulaQuestion { labeling: None, .. }) => {
            Err(Problem::new(Code::BadRequest, "query: missing field `labeling`"))
        }
        BatchQuery::Query(question) => ask(question, graph, turn).map(BatchResult::Formula),
    }
}
