//! `/v1/graphs`: upload, list, show and delete.

use axum::Json;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::documents::GraphDocument;
use super::extract::{At, GraphPath, NoParams, Params};
use super::files::{Files, Parts};
use super::labelings::run_build;
use super::specification::Binary;
use super::{Routes, Shared, blocking};
use crate::api::Limits;
use crate::api::{Format, Problem, bad_request};
use crate::catalog::{DEFAULT_MAX_LABEL_BYTES, GraphOptions, Recipe};
use crate::import::{self, MaxUnpacked};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(list_graphs)).routes(routes!(put_graph, get_graph, delete_graph))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Upload {
    /// By default found from the content, as is compression with gzip, xz, bzip2 or zstd.
    #[param(inline)]
    format: Option<Format>,
    /// By default what the file says; an edge list is undirected.
    directed: Option<bool>,
    /// The link attribute that holds weights, or `none`. By default the one named `weight`, or a
    /// headerless list's third column.
    weight: Option<String>,
    /// The node attribute to use as id, in place of the format's own.
    id: Option<String>,
    /// A table's column for the start of a link: a name, or without a header a number from 1.
    source: Option<String>,
    /// A table's column for the end of a link.
    target: Option<String>,
    /// A node table's column of ids, if it has no usual name.
    node_id: Option<String>,
    /// A workbook's sheet of links.
    sheet: Option<String>,
    /// The labelings to build with the graph, or `none`.
    #[param(default = "adjacency,connectivity,distance")]
    labelings: Option<String>,
    /// A labeling with a longer label is refused; the others still serve.
    #[param(default = 1048576)]
    max_label_bytes: Option<usize>,
    /// With `false`, reply as soon as the file is read.
    #[param(default = true)]
    wait: Option<bool>,
}

impl Upload {
    fn into_options(self, limits: &Limits) -> Result<GraphOptions, Problem> {
        let labelings = self.labelings.as_deref().map_or(Ok(Recipe::DEFAULTS.into()), Recipe::listed);
        Ok(GraphOptions {
            import: import::Options {
                format: self.format.map(Into::into),
                directed: self.directed,
                weight: self.weight.into(),
                id: self.id,
                source: self.source,
                target: self.target,
                node_id: self.node_id,
                sheet: self.sheet,
                max_unpacked: MaxUnpacked(limits.max_unpacked.0),
            },
            labelings: labelings.map_err(|cause| bad_request(format!("labelings: {cause}")))?,
            max_label_bytes: self.max_label_bytes.unwrap_or(DEFAULT_MAX_LABEL_BYTES),
        })
    }
}

/// Upload a graph and label it
///
/// The body is the file, in any of the `format`s; or a form with that file as `links`, and a table or
/// DIMACS coordinates as `nodes`. A graph of the same name
/// serves until the new one is stored, and then goes with all its labelings.
#[utoipa::path(
    put, path = "/v1/graphs/{graph}", tag = "graphs", params(GraphPath, Upload),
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
    State(Shared { catalog, gate }): State<Shared>,
    At(at): At<GraphPath>,
    Params(upload): Params<Upload>,
    request: Request,
) -> Result<(StatusCode, Json<GraphDocument>), Problem> {
    let (wait, options) = (upload.wait, upload.into_options(&gate.limits)?);
    catalog.store()?;
    let (building, files) = (gate.build()?, Files::read(request, &gate).await?);
    blocking(move || {
        let build = catalog.begin_graph(&at.graph, &files.links, files.nodes.as_deref(), options)?;
        drop(files);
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
) -> Result<Json<GraphDocument>, Problem> {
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
) -> Result<StatusCode, Problem> {
    blocking(move || Ok(catalog.delete_graph(&at.graph)?)).await.map(|()| StatusCode::NO_CONTENT)
}
