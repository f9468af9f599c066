//! The nodes and links of a graph, with their attributes.

use axum::extract::{RawQuery, State};
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::openapi::schema::AnyOfBuilder;
use utoipa::openapi::{RefOr, Schema};
use utoipa::{IntoParams, PartialSchema, ToSchema};
use utoipa_axum::routes;

use super::drawing::NamedNode;
use super::extract::{At, GraphPath, Params, parse_query};
use super::questions::ask;
use super::{Routes, Shared};
use crate::Error;
use crate::graph::Graph;
use crate::question::{LinksQuestion, LinksReply, NodesQuestion, NodesReply};
use crate::service::picture::search::{MOST_MATCHES, Wanted};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(find_nodes)).routes(routes!(list_links))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Search {
    /// A part of an id or a name, in any case. It takes no other parameter.
    #[param(required = false, example = "lon")]
    search: String,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"nodes": [{"id": "London"}]})))]
struct Matches {
    /// Up to 20: the node with that very id, then whole matches, those at the start, and the rest.
    nodes: Vec<NamedNode>,
}

/// Either reply fits the schema of a search, so `oneOf` would be untrue.
struct FoundNodes;

impl ToSchema for FoundNodes {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        NodesReply::schemas(schemas);
        Matches::schemas(schemas);
    }
}

impl PartialSchema for FoundNodes {
    fn schema() -> RefOr<Schema> {
        Schema::AnyOf(AnyOfBuilder::new().item(NodesReply::schema()).item(Matches::schema()).build()).into()
    }
}

/// List nodes with their attributes, or find them by id or name
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/nodes", tag = "graphs", params(GraphPath, NodesQuestion, Search),
    responses((status = 200, description = "A page of nodes; with `search`, the best matches", body = FoundNodes)),
)]
async fn find_nodes(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    RawQuery(query): RawQuery,
) -> Result<Response, Error> {
    let query = query.unwrap_or_default();
    if !query.split('&').any(|pair| pair.split('=').next() == Some("search")) {
        return ask(shared, &at.graph, parse_query::<NodesQuestion>(&query)?.into()).await;
    }
    let (Search { search }, entry) = (parse_query(&query)?, shared.catalog.graph(&at.graph)?.visible);
    shared.limiter.answer(move |_, _| Ok(best_matches(&*entry.graph()?, &search))).await
}

fn best_matches(graph: &Graph, search: &str) -> Matches {
    let names = graph.names();
    let named = |(_, node)| NamedNode {
        id: graph.ids.id(node).to_owned(),
        name: names[node as usize].map(|name| name.text().into()),
    };
    Matches { nodes: Wanted::new(search).nodes(graph).into_iter().take(MOST_MATCHES).map(named).collect() }
}

/// List links with their ids and attributes
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/links", tag = "graphs", params(GraphPath, LinksQuestion),
    responses((status = 200, description = "A page of links", body = LinksReply)),
)]
async fn list_links(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(question): Params<LinksQuestion>,
) -> Result<Response, Error> {
    ask(shared, &at.graph, question.into()).await
}
