//! The picture of a graph, as the page loads it: its plane, its tiles, and what is at a point.

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, GraphPath, NoParams, Params};
use super::shapes::{CircuitShape, NodeShape, Shapes};
use super::{Routes, Shared};
use crate::error::Error;
use crate::graph::{Graph, Kind};
use crate::service::picture::tile::Tile;
use crate::service::picture::{Picture, Plane, Point};

/// The deepest zoom. A long line's ends still fit the numbers of a tile there.
const MAX_ZOOM: u32 = 19;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(picture)).routes(routes!(tile)).routes(routes!(pick))
}

/// Replies what `work` makes of a graph and its picture.
pub(super) async fn with_picture<T: Serialize>(
    Shared { catalog, limiter }: Shared,
    graph: &str,
    work: impl FnOnce(&Graph, &Picture) -> Result<T, Error> + Send + 'static,
) -> Result<Response, Error> {
    let entry = catalog.graph(graph)?.visible;
    limiter.answer(move |_, progress| entry.picture(progress).and_then(|(graph, picture)| work(&graph, &picture))).await
}

#[derive(Serialize, ToSchema)]
struct PictureDocument {
    plane: Plane,
    /// Whether its nodes are only the bends and junctions of roads.
    roads: bool,
    /// The box round all nodes: left, bottom, right and top.
    bounds: [f64; 4],
    /// The box of the one tile at zoom 0.
    square: [f64; 4],
    max_zoom: u32,
    /// The median length of its lines.
    spacing: f64,
    /// How many nodes supply the others.
    sources: usize,
    /// The greatest load of a node, if the graph has loads.
    #[serde(skip_serializing_if = "Option::is_none")]
    greatest_load: Option<f64>,
}

pub(super) fn corners(bounds: rstar::AABB<Point>) -> [f64; 4] {
    let ([left, bottom], [right, top]) = (bounds.lower(), bounds.upper());
    [left, bottom, right, top]
}

/// The plane that a graph is drawn in
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/picture", tag = "picture", params(GraphPath),
    responses((status = 200, description = "The picture's plane and size", body = PictureDocument)),
)]
async fn picture(State(shared): State<Shared>, At(at): At<GraphPath>, _: NoParams) -> Result<Response, Error> {
    with_picture(shared, &at.graph, |Graph { supply, .. }, picture| {
        let ([left, bottom], side) = picture.square();
        Ok(PictureDocument {
            plane: picture.plane,
            roads: picture.is_roads,
            bounds: corners(picture.bounds()),
            square: [left, bottom, left + side, bottom + side],
            max_zoom: MAX_ZOOM,
            spacing: picture.spacing,
            sources: supply.sources.len(),
            greatest_load: supply
                .loads
                .as_ref()
                .and_then(|loads| loads.units.iter().max())
                .map(|&units| supply.load(units)),
        })
    })
    .await
}

/// Nodes or links.
#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Owners {
    Nodes,
    #[default]
    Links,
}

impl Owners {
    /// Their kind, if some have the attribute `name`.
    pub fn with(self, graph: &Graph, name: &str) -> Result<Kind, Error> {
        let kind = if matches!(self, Self::Nodes) { Kind::Node } else { Kind::Link };
        let unknown = || Error::bad_argument(graph.attributes(kind).unknown(kind.name(), name)).in_field("attribute");
        graph.attributes(kind).column(name).map(|_| kind).ok_or_else(unknown)
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TileRequest {
    /// At zoom 0 one tile covers the picture's `square`. Each further zoom has twice as many columns and rows.
    #[param(maximum = 19, example = 0)]
    zoom: u32,
    /// From the left.
    #[param(example = 0)]
    column: u32,
    /// From the top.
    #[param(example = 0)]
    row: u32,
    /// An attribute to colour by, whose values the tile then has.
    attribute: Option<String>,
    /// Whose attribute that is.
    #[serde(default)]
    #[param(inline)]
    of: Owners,
}

/// One square of a graph's picture
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/picture/tile", tag = "picture", params(GraphPath, TileRequest),
    responses((status = 200, description = "The lines and nodes in it", body = Tile)),
)]
async fn tile(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(request): Params<TileRequest>,
) -> Result<Response, Error> {
    let TileRequest { zoom, column, row, attribute, of } = request;
    if zoom > MAX_ZOOM || column.max(row) >> zoom > 0 {
        return Err(Error::bad_argument(format_args!(
            "a zoom is at most {MAX_ZOOM}, and a column or a row is below 2 to its power"
        )));
    }
    with_picture(shared, &at.graph, move |graph, picture| {
        let colour = attribute.as_deref().map(|name| of.with(graph, name).map(|kind| (kind, name))).transpose()?;
        Ok(picture.tile(graph, [zoom, column, row], colour))
    })
    .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct PickRequest {
    /// In the picture's plane.
    x: f64,
    y: f64,
    /// How far from there a circuit may be.
    radius: f64,
}

#[derive(Serialize, ToSchema)]
struct Picked {
    /// The nearest node, however far it is.
    node: NodeShape,
    /// The nearest circuit, if one is within the radius.
    #[serde(skip_serializing_if = "Option::is_none")]
    circuit: Option<CircuitShape>,
}

/// The node and the circuit at a point of a graph's picture
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/picture/at", tag = "picture", params(GraphPath, PickRequest),
    responses((status = 200, description = "What is there", body = Picked)),
)]
async fn pick(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(PickRequest { x, y, radius }): Params<PickRequest>,
) -> Result<Response, Error> {
    if ![x, y, radius].iter().all(|number| number.abs() < 1e100) {
        return Err(Error::bad_argument("`x`, `y` and `radius` must be between -1e100 and 1e100"));
    }
    with_picture(shared, &at.graph, move |graph, picture| {
        let shapes = Shapes::new(graph, picture);
        Ok(Picked {
            node: shapes.node(picture.node_at([x, y])),
            circuit: picture.circuit_at([x, y], radius).map(|circuit| shapes.circuit(circuit)),
        })
    })
    .await
}
