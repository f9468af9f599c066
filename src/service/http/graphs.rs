//! `/v1/graphs`: upload, list, show and delete.

use axum::Json;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::documents::GraphDocument;
use super::extract::{At, GraphPath, NoParams, parse_query};
use super::files::{Files, Parts};
use super::labelings::run_build;
use super::specification::Binary;
use super::{Routes, Shared, blocking};
use crate::error::Error;
use crate::import::MaxUnpacked;
use crate::scheme::build::DEFAULT_MAX_LABEL_BYTES;
use crate::service::catalog;
use crate::{ImportOptions, LabelingOptions};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(list_graphs)).routes(routes!(put_graph, get_graph, delete_graph))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Upload {
    /// The labelings to build with the graph, or `none`.
    #[param(default = "adjacency,connectivity,distance")]
    labelings: Option<String>,
    /// A labeling with a longer label is refused; the others still serve.
    #[param(default = 1048576)]
    max_label_bytes: Option<usize>,
    /// With `true`, the formula labelings of the graph that this replaces are built again, and its scenarios stay.
    #[param(default = false)]
    keep: Option<bool>,
    /// With `false`, reply as soon as the file is read and stored. The build then outlasts a restart.
    #[param(default = true)]
    wait: Option<bool>,
}

/// The parameters of an upload: those that say what to build, and those that say how to read the file.
fn parameters(query: &str) -> Result<(Upload, ImportOptions), Error> {
    let own = Upload::into_params(|| None);
    let is_own = |pair: &&str| own.iter().any(|parameter| pair.split('=').next() == Some(&parameter.name));
    let (own, others): (Vec<&str>, Vec<&str>) = query.split('&').partition(is_own);
    Ok((parse_query(&own.join("&"))?, parse_query(&others.join("&"))?))
}

/// Upload a graph and label it
///
/// The body is the file, in any of the `format`s; or a form with that file as `links`, and a table or
/// DIMACS coordinates as `nodes`. A graph of the same name
/// serves until the new one is stored, and then goes with all its labelings, relations and scenarios, unless `keep` is given.
#[utoipa::path(
    put, path = "/v1/graphs/{graph}", tag = "graphs", params(GraphPath, ImportOptions, Upload),
    request_body(content(
        (String = "text/plain", example = "source,target,weight\nLondon,Paris,344\nParis,Zurich,488\n"),
        (inline(Binary) = "application/octet-stream"),
        (Parts = "multipart/form-data"),
    )),
    responses(
        (status = 201, description = "Stored, with its labelings", body = GraphDocument),
        (status = 200, description = "Stored in the place of an earlier graph", body = GraphDocument),
        (status = 202, description = "Read, and being labelled", body = GraphDocument),
    ),
)]
async fn put_graph(
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,

    request: Request,
) -> Result<(StatusCode, Json<GraphDocument>), Error> {
    let (Upload { labelings, max_label_bytes, keep, wait }, mut options) =
        parameters(request.uri().query().unwrap_or_default())?;
    options.max_unpacked = MaxUnpacked(limiter.limits.max_unpacked.0);
    let labelings = labelings.as_deref().unwrap_or("adjacency,connectivity,distance");
    let labelings = LabelingOptions::listed(labelings, max_label_bytes.unwrap_or(DEFAULT_MAX_LABEL_BYTES))?;
    let (store, building) = (catalog.store()?, limiter.build()?);
    let Files { links, nodes } = Files::read(request, store, &limiter).await?;
    blocking(move || {
        let build = catalog.begin_graph(
            &at.graph,
            (links, nodes),
            catalog::Upload { options, labelings, keep: keep == Some(true) },
        )?;
        let graph = build.graph.clone();
        Ok((run_build(build, building, wait)?, Json(graph.as_ref().into())))
    })
    .await
}

#[derive(Serialize, ToSchema)]
struct GraphList {
    graphs: Vec<GraphDocument>,
}

/// List the graphs
#[utoipa::path(
    get, path = "/v1/graphs", tag = "graphs",
    responses((status = 200, description = "All graphs, by name", body = GraphList)),
)]
async fn list_graphs(State(Shared { catalog, .. }): State<Shared>, _: NoParams) -> Json<GraphList> {
    Json(GraphList { graphs: catalog.graphs().into_iter().map(GraphDocument::from).collect() })
}

/// Show a graph, and the progress of its builds
#[utoipa::path(
    get, path = "/v1/graphs/{graph}", tag = "graphs", params(GraphPath),
    responses((status = 200, description = "The graph", body = GraphDocument)),
)]
async fn get_graph(
    State(Shared { catalog, .. }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
) -> Result<Json<GraphDocument>, Error> {
    Ok(Json(catalog.graph(&at.graph)?.into()))
}

/// Delete a graph with its labelings, and cancel their builds
#[utoipa::path(
    delete, path = "/v1/graphs/{graph}", tag = "graphs", params(GraphPath),
    responses((status = 204, description = "Deleted")),
)]
async fn delete_graph(
    State(Shared { catalog, .. }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
) -> Result<StatusCode, Error> {
    blocking(move || catalog.delete_graph(&at.graph)).await.map(|()| StatusCode::NO_CONTENT)
}
