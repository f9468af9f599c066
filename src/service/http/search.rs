//! Finds names and the values of attributes, for a user who types.

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, GraphPath, Params};
use super::picture::{Owners, corners, with_picture};
use super::shapes::{NodeShape, Shapes};
use super::{Routes, Shared};
use crate::error::Error;
use crate::graph::Graph;
use crate::label::LinkIndex;
use crate::nodes::Node;
use crate::question::Attribute;
use crate::service::picture::Picture;
use crate::service::picture::search::{MOST_MATCHES, Misfit, Wanted, values};

/// The most values in a reply.
const MOST_VALUES: usize = 200;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(search)).routes(routes!(list_values))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct SearchRequest {
    /// A part of a name, in any case and without accents; a link's id; or two names with ` - ` between them.
    #[param(example = "lon")]
    text: String,
}

#[derive(Serialize, ToSchema)]
struct SearchReply {
    /// Up to 20, the best first.
    matches: Vec<Match>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum MatchKind {
    Node,
    /// The links that have one name and lie together.
    Street,
    /// One circuit.
    Link,
}

#[derive(Serialize, ToSchema)]
struct Match {
    kind: MatchKind,
    name: String,
    /// Whether the text is its whole name or id.
    exact: bool,
    /// Whether no other node, or no other street, has its name.
    only: bool,
    /// The name of a street or a node beside it, which tells it from others of its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    beside: Option<String>,
    /// The node itself, or one in its middle.
    node: NodeShape,
    /// The ids of its links.
    links: Vec<String>,
    /// The box round it, in the plane of the graph's picture.
    bounds: [f64; 4],
}

fn matches(graph: &Graph, picture: &Picture, text: &str) -> Vec<Match> {
    let (wanted, shapes) = (Wanted::new(text), Shapes::new(graph, picture));
    let of_links = |kind, misfit: Misfit, name: String, links: &[LinkIndex]| {
        let (bounds, middle) = picture.extent(graph, links);
        let beside =
            picture.landmark(&shapes.link_names, middle, &name).filter(|_| kind == MatchKind::Street).map(String::from);
        let links = links.iter().map(|&link| graph.table.id(link).into_owned()).collect();
        (
            misfit,
            Match {
                kind,
                name,
                exact: misfit == 0,
                only: true,
                beside,
                node: shapes.node(middle),
                links,
                bounds: corners(bounds),
            },
        )
    };
    let node = |(misfit, node): (Misfit, Node)| {
        let neighbour =
            graph.table.ends.iter().find(|ends| ends.contains(&node)).map(|&[from, to]| shapes.label(from ^ to ^ node));
        let beside =
            picture.landmark(&shapes.link_names, node, "").filter(|_| picture.is_roads).map(String::from).or(neighbour);
        let bounds = corners(rstar::AABB::from_point(picture.points[node as usize]));
        (
            misfit,
            Match {
                kind: MatchKind::Node,
                name: shapes.label(node),
                exact: misfit == 0,
                only: true,
                beside,
                node: shapes.node(node),
                links: Vec::new(),
                bounds,
            },
        )
    };
    // The id of a bend in a road means nothing to someone who types a part of it.
    let is_meant = |&(misfit, node): &(Misfit, Node)| {
        misfit == 0 || !picture.is_roads || shapes.node_names[node as usize].is_some()
    };
    let mut found = Vec::from_iter(wanted.nodes(graph).into_iter().filter(is_meant).take(MOST_MATCHES).map(node));
    let names = Vec::from_iter(found.iter().map(|(_, node)| node.name.clone()));
    found.iter_mut().for_each(|(_, node)| node.only = names.iter().filter(|&name| *name == node.name).count() == 1);
    for (misfit, name, links) in wanted.streets(graph).into_iter().take(MOST_MATCHES) {
        let streets = picture.apart(graph, &links);
        let each =
            streets.iter().take(MOST_MATCHES).map(|links| of_links(MatchKind::Street, misfit, name.to_string(), links));
        found.extend(each.map(|(misfit, street)| (misfit, Match { only: streets.len() == 1, ..street })));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let circuits = wanted.links(graph).into_iter().map(|(misfit, link)| (misfit, picture.circuit_of(link)));
    found.extend(circuits.filter(|(_, circuit)| seen.insert(circuit.link())).take(MOST_MATCHES).map(
        |(misfit, circuit)| {
            of_links(MatchKind::Link, misfit, circuit.ends.map(|end| shapes.label(end)).join(" – "), circuit.links())
        },
    ));
    found.sort_by_key(|(misfit, found)| (*misfit, found.kind));
    found.into_iter().take(MOST_MATCHES).map(|(_, found)| found).collect()
}

/// Find nodes, streets and links by name
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/search", tag = "picture", params(GraphPath, SearchRequest),
    responses((status = 200, description = "The best matches", body = SearchReply)),
)]
async fn search(
    State(shared): State<Shared>,
    At(at): At<GraphPath>,
    Params(SearchRequest { text }): Params<SearchRequest>,
) -> Result<Response, Error> {
    with_picture(shared, &at.graph, move |graph, picture| Ok(SearchReply { matches: matches(graph, picture, &text) }))
        .await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ValuesRequest {
    #[param(example = "speed")]
    attribute: String,
    /// Whose attribute it is.
    #[serde(default)]
    #[param(inline)]
    of: Owners,
    /// Only the values that have this in them.
    #[serde(default)]
    search: String,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"count": 1, "values": [{"value": 400, "count": 8}], "range": [400, 400]})))]
struct ValuesReply {
    /// How many distinct ones there are.
    count: usize,
    /// Up to 200, the commonest first. A list counts as its members.
    values: Vec<CountedValue>,
    /// The least and the greatest, if all are numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<[f64; 2]>,
}

#[derive(Serialize, ToSchema)]
struct CountedValue {
    value: Attribute,
    /// How many nodes or links have it.
    count: usize,
}

/// The distinct values of an attribute
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/values", tag = "picture", params(GraphPath, ValuesRequest),
    responses((status = 200, description = "The values, with their counts", body = ValuesReply)),
)]
async fn list_values(
    State(Shared { catalog, limiter }): State<Shared>,
    At(at): At<GraphPath>,
    Params(request): Params<ValuesRequest>,
) -> Result<Response, Error> {
    let (entry, ValuesRequest { attribute, of, search }) = (catalog.graph(&at.graph)?.visible, request);
    limiter
        .answer(move |_, _| {
            let (graph, wanted) = (entry.graph()?, Wanted::new(&search));
            let mut all = values(&graph, of.with(&graph, &attribute)?, &attribute);
            all.retain(|(value, _)| search.is_empty() || wanted.misfit(&value.text()).is_some());
            let numbers =
                all.iter().map(|(value, _)| value.number().map(|number| [number; 2])).collect::<Option<Vec<_>>>();
            Ok(ValuesReply {
                count: all.len(),
                range: numbers
                    .into_iter()
                    .flatten()
                    .reduce(|[least, most], [number, _]| [least.min(number), most.max(number)]),
                values: all
                    .iter()
                    .take(MOST_VALUES)
                    .map(|(value, count)| CountedValue { value: value.into(), count: *count })
                    .collect(),
            })
        })
        .await
}
