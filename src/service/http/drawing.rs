//! What a picture of a graph needs: nodes with their places, and nodes by name.

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams, Params};
use super::{Routes, Shared};
use crate::error::Error;
use crate::question::{Lookup, Nodes};
use crate::service::drawing::{Drawing, Point, names};

const MOST_NODES: usize = 12_000;

/// Of a graph with more nodes than the most, so many are drawn beside those asked for.
const SURROUNDINGS: usize = 4_000;

const MOST_LINKS: usize = 100_000;

const MOST_MATCHES: usize = 20;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(drawing)).routes(routes!(find_nodes))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"around": ["London"]})))]
struct DrawingRequest {
    /// Where the graph is too large to draw, the nodes to draw with their surroundings.
    #[serde(default)]
    around: Vec<Nodes>,
}

#[derive(Serialize, ToSchema)]
struct DrawingReply {
    /// Whether these are all nodes of the graph. There are 12,000 at most.
    whole: bool,
    /// Whether the places are the graph's own coordinates, and not a layout.
    map: bool,
    nodes: Vec<PlacedNode>,
    /// 100,000 at most.
    links: Vec<DrawnLink>,
    /// How many links among these nodes were left out.
    more_links: usize,
}

#[derive(Serialize, ToSchema)]
struct NamedNode {
    id: String,
    /// Its attribute `name`, `label` or `title`.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct PlacedNode {
    #[serde(flatten)]
    node: NamedNode,
    /// Rightward, on any scale.
    x: f64,
    /// Upward, on the same scale.
    y: f64,
}

/// A link between two positions in `nodes`.
#[derive(Serialize, ToSchema)]
struct DrawnLink {
    from: u32,
    to: u32,
    one_way: bool,
}

/// Nodes with places, and the links among them
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/drawing", tag = "graphs", params(GraphPath), request_body = DrawingRequest,
    responses((status = 200, description = "The graph, or a part of it", body = DrawingReply)),
)]
async fn drawing(
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(request): Body<DrawingRequest>,
) -> Result<Response, Error> {
    let entry = catalog.graph(&at.graph)?.visible;
    limiter
        .answer(move |_, progress| {
            let graph = entry.graph()?.as_ref();
            let (around, names) = (graph.nodes("around", &request.around)?, names(graph));
            let whole = graph.node_count() <= MOST_NODES;
            let most = if whole { MOST_NODES } else { MOST_NODES.min(SURROUNDINGS + 8 * around.len()) };
            let drawing = Drawing::new(graph, &around, most, progress)?;
            let placed = |(&node, [x, y]): (&u32, Point)| {
                let name = names[node as usize].map(|name| name.text().into());
                PlacedNode { node: NamedNode { id: graph.ids.id(node).to_owned(), name }, x, y }
            };
            let link = |&([from, to], both_ways): &([u32; 2], bool)| DrawnLink { from, to, one_way: !both_ways };
            Ok(DrawingReply {
                whole,
                map: drawing.is_map,
                nodes: drawing.nodes.iter().zip(drawing.places).map(placed).collect(),
                links: drawing.links.iter().take(MOST_LINKS).map(link).collect(),
                more_links: drawing.links.len().saturating_sub(MOST_LINKS),
            })
        })
        .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Sought {
    /// A part of an id or a name, in any case.
    #[serde(default)]
    #[param(example = "lon")]
    search: String,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"nodes": [{"id": "London"}]})))]
struct Matches {
    /// Up to 20: the node with that very id, then whole matches, those at the start, and the rest.
    nodes: Vec<NamedNode>,
}

/// Find nodes by id or name
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/nodes", tag = "graphs", params(GraphPath, Sought),
    responses((status = 200, description = "The best matches", body = Matches)),
)]
async fn find_nodes(
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,
    Params(Sought { search }): Params<Sought>,
) -> Result<Response, Error> {
    let entry = catalog.graph(&at.graph)?.visible;
    limiter
        .answer(move |_, _| {
            let (graph, wanted) = (entry.graph()?, search.to_lowercase());
            let misfit =
                |text: &str| Some(text.to_lowercase()).and_then(|text| Some((text.find(&wanted)? > 0, text != wanted)));
            let mut matches = Vec::from_iter(graph.ids().zip(names(graph)).filter_map(|(id, name)| {
                let best = misfit(id).into_iter().chain(name.and_then(|name| misfit(&name.text()))).min()?;
                Some(((id != search, best), id, name))
            }));
            matches.sort_by_key(|&(misfit, ..)| misfit);
            let best = matches.into_iter().take(MOST_MATCHES);
            let nodes =
                best.map(|(_, id, name)| NamedNode { id: id.to_owned(), name: name.map(|name| name.text().into()) });
            Ok(Matches { nodes: nodes.collect() })
        })
        .await
}
