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

const MOST_MATCHES: usize = 20;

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
    let wanted = search.to_lowercase();
    let misfit =
        |text: &str| Some(text.to_lowercase()).and_then(|text| Some((text.find(&wanted)? > 0, text != wanted)));
    let mut matches = Vec::from_iter(graph.ids().zip(graph.names()).filter_map(|(id, name)| {
        let best = misfit(id).into_iter().chain(name.and_then(|name| misfit(&name.text()))).min()?;
        Some(((id != search, best), id, name))
    }));
    matches.sort_by_key(|&(misfit, ..)| misfit);
    let best = matches.into_iter().take(MOST_MATCHES);
    Matches {
        nodes: best
            .map(|(_, id, name)| NamedNode { id: id.to_owned(), name: name.map(|name| name.text().into()) })
            .collect(),
    }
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
