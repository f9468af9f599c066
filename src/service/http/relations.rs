//! `/v1/graphs/{graph}/relations`: store, show, list and delete.

use axum::Json;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::edits::{EditReply, edit};
use super::extract::{At, GraphPath, NoParams, Params};
use super::specification::Binary;
use super::{Routes, Shared};
use crate::Edit;
use crate::error::Error;
use crate::graph::{Relation, find_relation};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(list_relations)).routes(routes!(put_relation, get_relation, delete_relation))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
struct RelationPath {
    /// The graph's name.
    #[param(example = "backbone")]
    graph: String,
    /// The name by which formulas call it.
    #[param(example = "backs_up")]
    name: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Condition {
    /// It is refused with `conflict` unless the graph has this version.
    if_version: Option<u64>,
}

/// A stored relation.
#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"name": "backs_up", "columns": ["spare", "site"], "count": 1, "tuples": [["Paris", "Madrid"]]})))]
struct RelationDocument {
    name: String,
    /// The header of its table.
    columns: Vec<String>,
    /// How many tuples it has.
    count: usize,
    /// In the order of its table. A list of relations leaves them out.
    #[serde(skip_serializing_if = "Option::is_none")]
    tuples: Option<Vec<Vec<String>>>,
}

impl RelationDocument {
    fn new(name: &str, relation: &Relation) -> Self {
        Self { name: name.to_owned(), columns: relation.columns.clone(), count: relation.tuples().len(), tuples: None }
    }
}

#[derive(Serialize, ToSchema)]
struct RelationList {
    /// In the order of their names.
    relations: Vec<RelationDocument>,
}

/// Store a relation
///
/// The body is a table, compressed or not, with a header, a column for each place, and a node's id in each cell. This is an
/// edit: the reply is the graph's document, once every labeling is up to date. It adds no links.
#[utoipa::path(
    put, path = "/v1/graphs/{graph}/relations/{name}", tag = "relations", params(RelationPath, Condition),
    request_body(content(
        (String = "text/csv", example = "spare,site\nParis,Madrid\n"),
        (inline(Binary) = "application/octet-stream"),
    )),
    responses(
        (status = 201, description = "Stored", body = EditReply),
        (status = 200, description = "Stored in the place of an earlier relation", body = EditReply),
    ),
)]
async fn put_relation(
    State(shared): State<Shared>,
    At(RelationPath { graph, name }): At<RelationPath>,
    Params(Condition { if_version }): Params<Condition>,
    request: Request,
) -> Result<(StatusCode, Json<EditReply>), Error> {
    let own = name.clone();
    let read = move |table, _: &_, _: &_| Edit::new().set_relation(own, table).for_version(if_version);
    let (earlier, reply) = edit(shared, &graph, request, read).await?;
    Ok((if earlier.contains(&name) { StatusCode::OK } else { StatusCode::CREATED }, Json(reply)))
}

/// Show a relation
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/relations/{name}", tag = "relations", params(RelationPath),
    responses((status = 200, description = "The relation", body = RelationDocument)),
)]
async fn get_relation(
    State(Shared { catalog, limiter }): State<Shared>,
    At(RelationPath { graph, name }): At<RelationPath>,
    _: NoParams,
) -> Result<Response, Error> {
    let graph = catalog.graph(&graph)?.visible;
    let show = move |_: &_, _: &_| {
        let relations = graph.relations()?;
        let relation = find_relation(&relations, &name)?;
        let tuples = Some(relation.tuples().map(<[_]>::to_vec).collect());
        Ok(RelationDocument { tuples, ..RelationDocument::new(&name, relation) })
    };
    limiter.answer(show).await
}

/// List a graph's relations
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/relations", tag = "relations", params(GraphPath),
    responses((status = 200, description = "The relations", body = RelationList)),
)]
async fn list_relations(
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
) -> Result<Response, Error> {
    let graph = catalog.graph(&at.graph)?.visible;
    let list = move |_: &_, _: &_| {
        let relations = graph.relations()?;
        Ok(RelationList { relations: relations.iter().map(|(name, its)| RelationDocument::new(name, its)).collect() })
    };
    limiter.answer(list).await
}

/// Delete a relation
///
/// This is an edit. It is refused while a labeling's formula uses the relation.
#[utoipa::path(
    delete, path = "/v1/graphs/{graph}/relations/{name}", tag = "relations", params(RelationPath, Condition),
    responses((status = 204, description = "Deleted")),
)]
async fn delete_relation(
    State(shared): State<Shared>,
    At(RelationPath { graph, name }): At<RelationPath>,
    Params(Condition { if_version }): Params<Condition>,
    request: Request,
) -> Result<StatusCode, Error> {
    let read = move |_, _: &_, _: &_| Edit::new().remove_relation(name).for_version(if_version);
    edit(shared, &graph, request, read).await.map(|_| StatusCode::NO_CONTENT)
}
