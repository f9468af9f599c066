//! `/v1/graphs/{graph}/labelings/{name}`: build, show and delete.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::covers::Cover;
use super::documents::{LabelingDocument, Scheme};
use super::extract::{At, Body, LabelingPath, NoParams, Params};
use super::guard::Lease;
use super::{Routes, Shared, blocking};
use crate::api::{Code, Problem};
use crate::catalog::{Build, DEFAULT_MAX_LABEL_BYTES, Error, Recipe, Stored};
use crate::logic::parse_within;
use crate::scheme::formula::Wish;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(put_labeling, get_labeling, delete_labeling))
}

/// Runs `build` on this blocking thread, or on another if the client does not `wait`.
pub(super) fn run_build(build: Build, building: Lease, wait: Option<bool>) -> Result<StatusCode, Problem> {
    if wait == Some(false) {
        tokio::task::spawn_blocking(move || {
            let _building = building;
            build.run(false)
        });
        return Ok(StatusCode::ACCEPTED);
    }
    Ok(if build.run(true)? == Stored::Created { StatusCode::CREATED } else { StatusCode::OK })
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Wait {
    /// With `false`, reply as soon as the request is checked.
    #[param(default = true)]
    wait: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"scheme": "formula", "formula": "exists z: edge(x, z) and edge(z, y)"})))]
struct LabelingRequest {
    scheme: Scheme,
    /// A formula or a term, for the scheme `formula`.
    formula: Option<String>,
    cover: Option<Cover>,
    /// With `false`, a formula's labels are shorter, and a question with failures is refused.
    #[schema(default = true)]
    failures: Option<bool>,
    /// The build is refused as soon as a label is longer.
    #[schema(default = 1048576)]
    max_label_bytes: Option<usize>,
}

impl LabelingRequest {
    fn into_recipe(self) -> Result<Recipe, Problem> {
        let wish = Wish { cover: self.cover.and_then(Cover::chosen), failures: self.failures.unwrap_or(true) };
        match (self.scheme, self.formula) {
            (Scheme::Formula, Some(text)) => Ok(Recipe::Formula { text, wish }),
            (Scheme::Formula, None) => Err(Problem::new(Code::BadRequest, "missing field `formula`")),
            (_, formula) if formula.is_some() || wish.cover.is_some() || !wish.failures => {
                let detail = "only the scheme `formula` takes a `formula`, a `cover` or `\"failures\": false`";
                Err(Problem::new(Code::BadArgument, detail))
            }
            (Scheme::Adjacency, _) => Ok(Recipe::Adjacency),
            (Scheme::Connectivity, _) => Ok(Recipe::Connectivity),
            (Scheme::Distance, _) => Ok(Recipe::Distance),
        }
    }
}

/// Build a labeling
///
/// A labeling of the same name serves until the new one is stored, and stays if that is refused.
#[utoipa::path(
    put, path = "/v1/graphs/{graph}/labelings/{name}", tag = "labelings", params(LabelingPath, Wait), request_body = LabelingRequest,
    responses(
        (status = 201, description = "Stored", body = LabelingDocument),
        (status = 200, description = "Stored in the place of an earlier labeling", body = LabelingDocument),
        (status = 202, description = "Being built", body = LabelingDocument),
    ),
)]
async fn put_labeling(
    State(Shared { catalog, gate }): State<Shared>,
    At(at): At<LabelingPath>,
    Params(Wait { wait }): Params<Wait>,
    Body(request): Body<LabelingRequest>,
) -> Result<(StatusCode, Json<LabelingDocument>), Problem> {
    let (max_label_bytes, recipe) =
        (request.max_label_bytes.unwrap_or(DEFAULT_MAX_LABEL_BYTES), request.into_recipe()?);
    let building = gate.build()?;
    blocking(move || {
        if let Recipe::Formula { text, .. } = &recipe {
            parse_within(text, gate.limits.formula()).map_err(Error::BadFormula)?;
        }
        let (build, entry) = catalog.begin_labeling(&at.graph, &at.name, recipe, max_label_bytes)?;
        Ok((run_build(build, building, wait)?, Json(entry.as_ref().into())))
    })
    .await
}

/// Show a labeling, or the progress of its build
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/labelings/{name}", tag = "labelings", params(LabelingPath),
    responses((status = 200, description = "The labeling", body = LabelingDocument)),
)]
async fn get_labeling(
    State(Shared { catalog, .. }): State<Shared>,
    At(at): At<LabelingPath>,
    _: NoParams,
) -> Result<Json<LabelingDocument>, Problem> {
    Ok(Json(catalog.labeling(&at.graph, &at.name)?.into()))
}

/// Delete a labeling, and cancel its build
#[utoipa::path(
    delete, path = "/v1/graphs/{graph}/labelings/{name}", tag = "labelings", params(LabelingPath),
    responses((status = 204, description = "Deleted")),
)]
async fn delete_labeling(
    State(Shared { catalog, .. }): State<Shared>,
    At(at): At<LabelingPath>,
    _: NoParams,
) -> Result<StatusCode, Problem> {
    blocking(move || Ok(catalog.delete_labeling(&at.graph, &at.name)?)).await.map(|()| StatusCode::NO_CONTENT)
}
