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
use crate::budget::Progress;
use crate::error::Error;
use crate::question::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, Context, DistanceQuestion,
    DistanceReply, FormulaQuestion, FormulaReply, Limits, MatrixQuestion, MatrixReply, Nodes, Question, SupplyQuestion,
    SupplyReply,
};
use crate::service::catalog::GraphEntry;
use crate::service::json::{Asked, parse_json};
use crate::service::problem::Problem;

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
    #[schema(value_type = AdjacencyQuestion)]
    Adjacency(Asked<AdjacencyQuestion>),
    #[schema(value_type = DistanceQuestion)]
    Distance(Asked<DistanceQuestion>),
    #[schema(value_type = MatrixQuestion)]
    DistanceMatrix(Asked<MatrixQuestion>),
    #[schema(value_type = ConnectivityQuestion)]
    Connectivity(Asked<ConnectivityQuestion>),
    #[schema(value_type = SupplyQuestion)]
    Supply(Asked<SupplyQuestion>),
    #[schema(value_type = FormulaQuestion)]
    Query(Asked<FormulaQuestion>),
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"results": [
    {"reachable": true, "distance": 1320},
    {"error": {"title": "Unprocessable Entity", "status": 422, "code": "unknown_node", "detail": "to: there is no node `Atlantis`", "field": "to"}}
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
    Supply(SupplyReply),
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
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(batch): Body<Batch>,
) -> Result<Response, Error> {
    let graph = catalog.graph(&at.graph)?.visible;
    limiter
        .answer(move |limits, progress| {
            let queries: Vec<_> = batch.queries.par_iter().map(|query| parse_json(query.get().as_bytes())).collect();
            let sizes = Vec::from_iter(queries.iter().filter_map(|query| match query {
                Ok(BatchQuery::DistanceMatrix(asked)) => Some(size(&asked.question)),
                _ => None,
            }));
            let left = MatrixQuestion::check_cells(limits, sizes.iter().flatten().copied())?;
            let with_selectors =
                &Limits { max_cells: left / sizes.iter().filter(|size| size.is_none()).count().max(1), ..*limits };
            let results = queries.into_par_iter().map(|query| {
                query.and_then(|query| Items { graph: &graph, limits, with_selectors, progress }.answer(query))
            });
            let results = results
                .map(|result| result.unwrap_or_else(|error| BatchResult::Refused { error: Problem::from(&error) }));
            Ok(BatchReply { results: results.collect() })
        })
        .await
}

/// The rows and columns of `matrix`, unless it has a selector.
fn size(matrix: &MatrixQuestion) -> Option<[usize; 2]> {
    Some([Nodes::count(&matrix.from)?, Nodes::count(&matrix.to)?])
}

/// What the questions of one batch share.
struct Items<'a> {
    graph: &'a GraphEntry,
    limits: &'a Limits,
    /// For a matrix whose size is not known beforehand. All those share the cells that the others leave.
    with_selectors: &'a Limits,
    progress: &'a Progress,
}

impl Items<'_> {
    fn answer(&self, query: BatchQuery) -> Result<BatchResult, Error> {
        match query {
            BatchQuery::Adjacency(asked) => self.ask(asked).map(BatchResult::Adjacency),
            BatchQuery::Distance(asked) => self.ask(asked).map(BatchResult::Distance),
            BatchQuery::DistanceMatrix(asked) if size(&asked.question).is_none() => {
                Items { limits: self.with_selectors, ..*self }.ask(asked).map(BatchResult::Matrix)
            }
            BatchQuery::DistanceMatrix(asked) => self.ask(asked).map(BatchResult::Matrix),
            BatchQuery::Connectivity(asked) => self.ask(asked).map(BatchResult::Connectivity),
            BatchQuery::Supply(asked) => self.ask(asked).map(BatchResult::Supply),
            BatchQuery::Query(asked) if asked.question.labeling.is_none() => {
                Err(Error::bad_request("missing field `labeling`").in_field("query"))
            }
            BatchQuery::Query(asked) => self.ask(asked).map(BatchResult::Formula),
        }
    }

    fn ask<Q: Question>(&self, Asked { question, what_if }: Asked<Q>) -> Result<Q::Reply, Error> {
        let network = self.graph.network(question.labeling(self.graph.summary.directed))?;
        Context::new(Some(&network), &what_if, self.limits, self.progress).answer(&question)
    }
}
