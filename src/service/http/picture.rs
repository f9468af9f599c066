//! The picture of a graph, as the page loads it: its tiles, what is at a point, and where some nodes and links are.

use axum::extract::State;
use axum::response::Response;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams, Params};
use super::{Routes, Shared};
use crate::error::Error;
use crate::graph::{Graph, Kind, NAME_ATTRIBUTES, Value};
use crate::nodes::Node;
use crate::question::{Context, Links, Lookup, Nodes};
use crate::service::json::Asked;
use crate::service::picture::tile::Tile;
use crate::service::picture::{Circuit, Picture, Plane, Point};

/// The deepest zoom. A long line's ends still fit the numbers of a tile there.
const MAX_ZOOM: u32 = 19;

/// A shape in a reply takes the memory of about so many distances in a matrix.
const SHAPE_CELLS: usize = 16;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(picture)).routes(routes!(tile)).routes(routes!(pick)).routes(routes!(shapes))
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

#[derive(Serialize, ToSchema)]
pub(super) struct NodeShape {
    pub id: String,
    /// Its attribute `name`, `label` or `title`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    at: [f64; 2],
    /// If the graph has loads.
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<f64>,
}

/// A link, or in a directed graph a link with one opposite link.
#[derive(Serialize, ToSchema)]
pub(super) struct CircuitShape {
    pub ids: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The names of its ends, or else their ids.
    pub ends: [String; 2],
    /// Whether another circuit has the same ends.
    parallel: bool,
    path: Vec<[f64; 2]>,
}

/// Gives nodes and circuits their names and points.
pub(super) struct Shapes<'a> {
    graph: &'a Graph,
    picture: &'a Picture,
    pub node_names: Vec<Option<&'a Value>>,
    pub link_names: Vec<Option<&'a Value>>,
}

impl<'a> Shapes<'a> {
    pub fn new(graph: &'a Graph, picture: &'a Picture) -> Self {
        Self { graph, picture, node_names: graph.names(), link_names: graph.values(Kind::Link, &NAME_ATTRIBUTES) }
    }

    /// The name of `node`, or else its id.
    pub fn label(&self, node: Node) -> String {
        self.node_names[node as usize].map_or(self.graph.ids.id(node).into(), Value::text).into_owned()
    }

    pub fn node(&self, node: Node) -> NodeShape {
        let Graph { ids, supply, .. } = self.graph;
        NodeShape {
            id: ids.id(node).to_owned(),
            name: self.node_names[node as usize].map(|name| name.text().into()),
            at: self.picture.points[node as usize],
            load: supply.loads.is_some().then(|| supply.load(supply.units(node))),
        }
    }

    pub fn circuit(&self, circuit: &Circuit) -> CircuitShape {
        CircuitShape {
            ids: circuit.links().iter().map(|&link| self.graph.table.id(link).into_owned()).collect(),
            name: self.link_names[circuit.link() as usize].map(|name| name.text().into()),
            ends: circuit.ends.map(|end| self.label(end)),
            parallel: circuit.is_parallel,
            path: self.picture.path(circuit).to_vec(),
        }
    }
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

/// Some lists of nodes and links. Its failures matter only to the places among them.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"lists": [{"nodes": ["London"], "links": [["Paris", "Zurich"]]}]})))]
struct ShapesQuestion {
    lists: Vec<ShapeList>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ShapeList {
    #[serde(default)]
    nodes: Vec<Nodes>,
    #[serde(default)]
    links: Vec<Links>,
    /// Whether to give the circuits between its nodes too.
    #[serde(default)]
    between: bool,
}

#[derive(Serialize, ToSchema)]
struct ShapesReply {
    /// In the order of the request.
    lists: Vec<ListShapes>,
}

#[derive(Serialize, ToSchema)]
struct ListShapes {
    nodes: Vec<NodeShape>,
    /// Each once.
    circuits: Vec<CircuitShape>,
}

impl ShapeList {
    /// Its nodes and its circuits.
    fn find<'p>(
        &self,
        context: &Context<'_>,
        graph: &Graph,
        picture: &'p Picture,
    ) -> Result<(Vec<Node>, Vec<&'p Circuit>), Error> {
        let numbers = context.numbers()?;
        let (nodes, mut links) = (numbers.nodes("nodes", &self.nodes)?, numbers.links("links", &self.links)?);
        if self.between {
            let own = FxHashSet::from_iter(&nodes);
            links.extend(
                (0..)
                    .zip(&graph.table.ends)
                    .filter(|(_, ends)| ends.iter().all(|end| own.contains(end)))
                    .map(|(link, _)| link),
            );
            context.budget.spend(graph.table.len() / 8)?;
        }
        let mut seen = FxHashSet::default();
        Ok((
            nodes,
            links
                .into_iter()
                .map(|link| picture.circuit_of(link))
                .filter(|circuit| seen.insert(circuit.link()))
                .collect(),
        ))
    }
}

/// Where some nodes and links are in a graph's picture, with their names
#[utoipa::path(
    post, path = "/v1/graphs/{graph}/picture/shapes", tag = "picture", params(GraphPath), request_body = ShapesQuestion,
    responses((status = 200, description = "The shapes of each list", body = ShapesReply)),
)]
async fn shapes(
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,
    _: NoParams,
    Body(Asked { question, what_if }): Body<Asked<ShapesQuestion>>,
) -> Result<Response, Error> {
    let entry = catalog.graph(&at.graph)?.visible;
    let (what_if, in_use) = catalog.look_up_scenario(&entry, what_if, limiter.limits.scenario_cache.0)?;
    limiter
        .answer(move |limits, progress| {
            in_use.iter().try_for_each(|scenario| scenario.check(&entry, limits, progress))?;
            let ((graph, picture), network) = (entry.picture(progress)?, entry.network(None)?);
            let (context, shapes) =
                (Context::new(Some(&network), &what_if, limits, progress), Shapes::new(&graph, &picture));
            let (most, mut count) = (limits.max_cells / SHAPE_CELLS, 0);
            let list = |list: &ShapeList| {
                let (nodes, circuits) = list.find(&context, &graph, &picture)?;
                count += nodes.len() + circuits.len();
                if count > most {
                    return Err(Error::too_large(format_args!("a reply may have {most} shapes"), "max_cells"));
                }
                Ok(ListShapes {
                    nodes: nodes.into_iter().map(|node| shapes.node(node)).collect(),
                    circuits: circuits.into_iter().map(|circuit| shapes.circuit(circuit)).collect(),
                })
            };
            Ok(ShapesReply { lists: question.lists.iter().map(list).collect::<Result<_, _>>()? })
        })
        .await
}
