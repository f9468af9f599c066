//! `PATCH /v1/graphs/{graph}`.

use axum::Json;
use axum::extract::{Request, State};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::documents::GraphDocument;
use super::extract::{At, GraphPath, Params, count_values, incoming};
use super::guard::BodyMemory;
use super::specification::Binary;
use super::{Routes, Shared, blocking};
use crate::Edit;
use crate::error::Error;
use crate::import::DecimalMark;
use crate::json::{is_json, parse_edit};
use crate::service::catalog::Edited;
use crate::service::limits::ServerLimits;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(edit_graph))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct EditParameters {
    /// As in the body, for a table, which has no place for it.
    if_version: Option<u64>,
    /// A table's decimal mark, where `1,250` or `1.250` could be read in two ways.
    #[param(inline)]
    decimal: Option<DecimalMark>,
}

/// The graph after an edit.
#[derive(Serialize, ToSchema)]
pub(super) struct EditReply {
    #[serde(flatten)]
    graph: GraphDocument,
    /// The id of each of `add_links`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    added_links: Vec<String>,
    /// What was guessed or passed over in this edit.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    edit_warnings: Vec<String>,
}

/// Edit a graph
///
/// The body is JSON; or a table of weights, compressed or not, whose header has `weight` and either `id`, or `from` and `to`.
/// The reply comes once every labeling is up to date and stored. A refused edit changes nothing.
#[utoipa::path(
    patch, path = "/v1/graphs/{graph}", tag = "graphs", params(GraphPath, EditParameters),
    request_body(content(
        (Edit = "application/json"),
        (String = "text/csv", example = "from,to,weight\nLondon,Paris,360\n"),
        (inline(Binary) = "application/octet-stream"),
    )),
    responses((status = 200, description = "Stored", body = EditReply)),
)]
async fn edit_graph(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(EditParameters { if_version, decimal }): Params<EditParameters>,
    request: Request,
) -> Result<Json<EditReply>, Error> {
    let read = move |file: Vec<u8>, limits: &ServerLimits, memory: &_| {
        if is_json(&file) {
            if file.len() as u64 > limits.max_body.0 {
                return Err(Error::too_large(format_args!("the body may have {}", limits.max_body), "max_body"));
            }
            count_values(&file, limits.max_items, memory)?;
        }
        parse_edit(file)?.with_decimal(decimal).for_version(if_version)
    };
    Ok(Json(edit(shared, &at.graph, request, read).await?.1))
}

/// Makes the edit that `read` finds in the body of `request`, once it is its turn. Also gives the names of the relations before it.
pub(super) async fn edit(
    Shared { catalog, limiter }: Shared,
    graph: &str,
    request: Request,
    read: impl FnOnce(Vec<u8>, &ServerLimits, &BodyMemory) -> Result<Edit, Error> + Send + 'static,
) -> Result<(Vec<String>, EditReply), Error> {
    catalog.store()?;
    let (body, memory) = incoming(request, &limiter);
    let file = body.whole(limiter.limits.max_upload, "max_upload", &memory).await?;
    let waiting = limiter.wait()?;
    let (turn, editing) = (catalog.turn(graph).await?, limiter.build()?);
    drop(waiting);
    blocking(move || {
        let (limits, _editing) = (&limiter.limits, editing);
        let Edited { graph, warnings, added_links, earlier_relations } =
            catalog.edit(&turn, &read(file, limits, &memory)?, limits.of_an_edit())?;
        Ok((earlier_relations, EditReply { graph: graph.as_ref().into(), added_links, edit_warnings: warnings }))
    })
    .await
}
