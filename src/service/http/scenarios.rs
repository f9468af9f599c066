//! `/v1/graphs/{graph}/scenarios`: store, show, list and delete.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::{Routes, Shared, blocking};
use crate::budget::Progress;
use crate::error::Error;
use crate::question::{ChangedLink, Limits, Links, Nodes};
use crate::service::catalog::{GraphEntry, ScenarioEntry, Stored};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(list_scenarios)).routes(routes!(put_scenario, get_scenario, delete_scenario))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
struct ScenarioPath {
    /// The graph's name.
    #[param(example = "backbone")]
    graph: String,
    /// The scenario's name.
    #[param(example = "flood")]
    name: String,
}

/// Failures and changes that hold for many questions.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
#[schema(examples(json!({"failed_nodes": ["Frankfurt"], "failed_links": [["London", "Paris"]]})))]
struct ScenarioRequest {
    /// It is ignored, so that a scenario can be stored as it was shown.
    #[serde(rename = "name")]
    _name: Option<String>,
    #[schema(value_type = Vec<Nodes>)]
    failed_nodes: Vec<Box<RawValue>>,
    #[schema(value_type = Vec<Links>)]
    failed_links: Vec<Box<RawValue>>,
    #[schema(value_type = Vec<ChangedLink>)]
    changed_links: Vec<Box<RawValue>>,
}

/// A stored scenario, with its lists as they were given.
#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "name": "flood", "failed_nodes": ["Frankfurt"], "failed_links": [["London", "Paris"]], "changed_links": []
})))]
struct ScenarioDocument {
    name: String,
    #[schema(value_type = Vec<Nodes>)]
    failed_nodes: Vec<Box<RawValue>>,
    #[schema(value_type = Vec<Links>)]
    failed_links: Vec<Box<RawValue>>,
    #[schema(value_type = Vec<ChangedLink>)]
    changed_links: Vec<Box<RawValue>>,
    /// How it is damaged, or what it names that an edit has removed.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl ScenarioDocument {
    fn new(name: String, json: Result<&str, &str>) -> Self {
        let lists = json.ok().and_then(|json| serde_json::from_str(json).ok());
        let ScenarioRequest { failed_nodes, failed_links, changed_links, .. } = lists.unwrap_or_default();
        Self { name, failed_nodes, failed_links, changed_links, reason: json.err().map(str::to_owned) }
    }

    fn of_stored(
        name: String,
        entry: &ScenarioEntry,
        graph: &GraphEntry,
        limits: &Limits,
        progress: &Progress,
    ) -> Self {
        let (document, misfit) = (Self::new(name, entry.json()), entry.misfit(graph, limits, progress).ok().flatten());
        Self { reason: document.reason.clone().or_else(|| misfit.map(str::to_owned)), ..document }
    }
}

#[derive(Serialize, ToSchema)]
struct ScenarioList {
    /// In the order of their names.
    scenarios: Vec<ScenarioDocument>,
}

/// Store a scenario
///
/// A question that names it is answered under its failures and changes. They are prepared once, for all such questions.
#[utoipa::path(
    put, path = "/v1/graphs/{graph}/scenarios/{name}", tag = "scenarios", params(ScenarioPath), request_body = ScenarioRequest,
    responses(
        (status = 201, description = "Stored", body = ScenarioDocument),
        (status = 200, description = "Stored in the place of an earlier scenario", body = ScenarioDocument),
    ),
)]
async fn put_scenario(
    State(Shared { catalog, limiter }): State<Shared>,
    At(ScenarioPath { graph, name }): At<ScenarioPath>,
    _: NoParams,
    Body(json): Body<Box<RawValue>>,
) -> Result<(StatusCode, Json<ScenarioDocument>), Error> {
    let storing = limiter.build()?;
    blocking(move || {
        let (stored, _storing) =
            (catalog.put_scenario(&graph, &name, json.get(), &limiter.limits.of_a_question())?, storing);
        let status = if stored == Stored::Created { StatusCode::CREATED } else { StatusCode::OK };
        Ok((status, Json(ScenarioDocument::new(name, Ok(json.get())))))
    })
    .await
}

/// Show a scenario
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/scenarios/{name}", tag = "scenarios", params(ScenarioPath),
    responses((status = 200, description = "The scenario", body = ScenarioDocument)),
)]
async fn get_scenario(
    State(Shared { catalog, limiter }): State<Shared>,
    At(ScenarioPath { graph, name }): At<ScenarioPath>,
    _: NoParams,
) -> Result<Response, Error> {
    let graph = catalog.graph(&graph)?.visible;
    let entry = graph.scenario(&name)?;
    limiter
        .answer(move |limits, progress| Ok(ScenarioDocument::of_stored(name, &entry, &graph, limits, progress)))
        .await
}

/// List a graph's scenarios
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/scenarios", tag = "scenarios", params(GraphPath),
    responses((status = 200, description = "The scenarios", body = ScenarioList)),
)]
async fn list_scenarios(
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
) -> Result<Response, Error> {
    let graph = catalog.graph(&at.graph)?.visible;
    let list = move |limits: &Limits, progress: &Progress| {
        let documents = graph
            .scenarios()
            .into_iter()
            .map(|(name, entry)| ScenarioDocument::of_stored(name, &entry, &graph, limits, progress));
        Ok(ScenarioList { scenarios: documents.collect() })
    };
    limiter.answer(list).await
}

/// Delete a scenario
#[utoipa::path(
    delete, path = "/v1/graphs/{graph}/scenarios/{name}", tag = "scenarios", params(ScenarioPath),
    responses((status = 204, description = "Deleted")),
)]
async fn delete_scenario(
    State(Shared { catalog, .. }): State<Shared>,
    At(at): At<ScenarioPath>,
    _: NoParams,
) -> Result<StatusCode, Error> {
    blocking(move || catalog.delete_scenario(&at.graph, &at.name)).await.map(|()| StatusCode::NO_CONTENT)
}
