//! Where some nodes and links are in a graph's picture, and what they are called.

use axum::extract::State;
use axum::response::Response;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::extract::{At, Body, GraphPath, NoParams};
use super::{Routes, Shared};
use crate::error::Error;
use crate::graph::{Graph, Kind, NAME_ATTRIBUTES, Value};
use crate::json::Asked;
use crate::nodes::Node;
use crate::question::{Context, Links, Lookup, Nodes};
use crate::service::picture::{Circuit, Picture};

/// A shape in a reply takes the memory of about so many distances in a matrix.
const SHAPE_CELLS: usize = 16;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(shapes))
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
