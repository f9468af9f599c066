//! Many questions in one request, by id or by label.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::guard::Limiter;
use super::{Routes, Shared};
use crate::WhatIf;
use crate::budget::Progress;
use crate::error::Error;
use crate::json::{Asked, from_json};
use crate::question::{Context, FormulaQuestion, Limits, MatrixQuestion, Nodes, Question};
use crate::service::catalog::{Catalog, GraphEntry};
use crate::service::queries::{Answerer, BatchQuery, BatchResult, FromLabels};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(batch))
}

pub(super) fn decode_routes() -> OpenApiRouter<Arc<Limiter>> {
    OpenApiRouter::new().routes(routes!(decode_batch))
}

/// Its failures, changes and scenario hold for all its queries, and are prepared once.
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

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"results": [
    {"reachable": true, "distance": 1320},
    {"error": {"title": "Unprocessable Entity", "status": 422, "code": "unknown_node", "detail": "to: there is no node `Atlantis`", "field": "to"}}
]})))]
struct BatchReply {
    /// In the order of the queries.
    results: Vec<BatchResult>,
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
    Body(Asked { question: batch, what_if }): Body<Asked<Batch>>,
) -> Result<Response, Error> {
    let (graph, scenario_bytes) = (catalog.graph(&at.graph)?.visible, limiter.limits.scenario_cache.0);
    let has_lists = what_if.has_lists();
    let (what_if, in_use) = catalog.look_up_scenario(&graph, what_if, scenario_bytes)?;
    limiter
        .answer(move |limits, progress| {
            in_use.iter().try_for_each(|scenario| scenario.check(&graph, limits, progress))?;
            // What an earlier release published has no directory, so there each query finds the fault.
            if has_lists && graph.directory().is_ok() {
                Context::new(Some(&graph.network(None)?), &what_if, limits, progress).check_what_if()?;
            }
            let shared = &what_if.into_scenario();
            batch.answer(&ById { catalog: &catalog, graph: &graph, shared, scenario_bytes, progress }, limits)
        })
        .await
}

/// Many questions at once, from labels
///
/// The batch's own failures are of one labeling, so its queries must be too. A bad one gives an error in its place.
#[utoipa::path(
    post, path = "/v1/decode/batch", tag = "decode",
    request_body(content = Batch, example = json!({
        "failed_nodes": ["<label>"], "queries": [{"distance": {"from": "<label>", "to": "<label>"}}]
    })),
    responses((status = 200, description = "A result for each query", body = BatchReply)),
)]
async fn decode_batch(
    State(limiter): State<Arc<Limiter>>,
    _: NoParams,
    Body(Asked { question: batch, what_if }): Body<Asked<Batch>>,
) -> Result<Response, Error> {
    what_if.refuse_name()?;
    limiter
        .answer(move |limits, progress| {
            batch.answer(&FromLabels { shared: &what_if.into_scenario(), progress }, limits)
        })
        .await
}

impl Batch {
    fn answer(&self, answerer: &impl Answerer, limits: &Limits) -> Result<BatchReply, Error> {
        let queries: Vec<_> = self.queries.par_iter().map(|query| from_json(query.get().as_bytes())).collect();
        let sizes = Vec::from_iter(queries.iter().flatten().filter_map(size));
        let left = MatrixQuestion::check_cells(limits, sizes.iter().flatten().copied())?;
        // The matrices whose sizes are not known beforehand share the cells that the others leave.
        let with_selectors =
            &Limits { max_cells: left / sizes.iter().filter(|size| size.is_none()).count().max(1), ..*limits };
        let answer = |query: BatchQuery| {
            let limits = if size(&query) == Some(None) { with_selectors } else { limits };
            answerer.answer(query, limits)
        };
        let results =
            queries.into_par_iter().map(|query| query.and_then(answer).unwrap_or_else(|error| (&error).into()));
        Ok(BatchReply { results: results.collect() })
    }
}

/// If `query` needs a matrix: its rows and columns, unless it has a selector.
fn size(query: &BatchQuery) -> Option<Option<[usize; 2]>> {
    let (rows, to) = match query {
        BatchQuery::DistanceMatrix(Asked { question, .. }) => (Nodes::count(&question.from), &question.to),
        BatchQuery::Nearest(Asked { question, .. }) => (Some(1), &question.to),
        _ => return None,
    };
    Some(rows.zip(Nodes::count(to)).map(Into::into))
}

/// Answers on one version of a graph, with the failures in `shared`.
struct ById<'a> {
    catalog: &'a Arc<Catalog>,
    graph: &'a GraphEntry,
    shared: &'a WhatIf,
    scenario_bytes: u64,
    progress: &'a Progress,
}

impl Answerer for ById<'_> {
    fn ask<Q: Question>(&self, Asked { question, what_if }: Asked<Q>, limits: &Limits) -> Result<Q::Reply, Error> {
        let (what_if, in_use) = self.catalog.look_up_scenario(self.graph, what_if, self.scenario_bytes)?;
        in_use.iter().try_for_each(|scenario| scenario.check(self.graph, limits, self.progress))?;
        let network = self.graph.network(question.labeling(self.graph.summary.directed))?;
        Context::new(Some(&network), &what_if.on_top_of(self.shared), limits, self.progress).answer(&question)
    }

    fn check_formula(&self, question: &FormulaQuestion) -> Result<(), Error> {
        question
            .labeling
            .as_ref()
            .map(drop)
            .ok_or_else(|| Error::bad_request("missing field `labeling`").in_field("query"))
    }
}
