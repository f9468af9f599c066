//! A small graph or a part of a large one in one reply, for a client that draws it.

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::{Routes, Shared};
use crate::error::Error;
use crate::question::{Context, Lookup, Nodes};
use crate::service::picture::Point;
use crate::service::picture::drawing::Drawing;

const MOST_NODES: usize = 12_000;

/// Of a graph with more nodes than the most, so many are drawn beside those asked for.
const SURROUNDINGS: usize = 4_000;

const MOST_LINKS: usize = 100_000;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(drawing))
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
pub(super) struct NamedNode {
    pub id: String,
    /// Its attribute `name`, `label` or `title`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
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
    post, path = "/v1/graphs/{graph}/drawing", tag = "picture", params(GraphPath), request_body = DrawingRequest,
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
        .answer(move |limits, progress| {
            let (network, what_if) = (entry.network(None)?, crate::WhatIf::new());
            let context = Context::new(Some(&network), &what_if, limits, progress);
            let (graph, numbers) = (context.graph()?, context.numbers()?);
            let (around, names) = (numbers.nodes("around", &request.around)?, graph.names());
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
                nodes: drawing.nodes.iter().zip(drawing.points).map(placed).collect(),
                links: drawing.links.iter().take(MOST_LINKS).map(link).collect(),
                more_links: drawing.links.len().saturating_sub(MOST_LINKS),
            })
        })
        .await
}
