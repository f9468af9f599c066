//! How long is the shortest path, and which way does it go?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::lookup::LabelLookup;
use super::route::{Route, RouteFeature, Step};
use super::{Context, Limits, Lookup, NodeRef, Nodes, Question, json};
use crate::error::Error;
use crate::graph::Kind;
use crate::label::Label;
use crate::network::Labels;
use crate::scheme::Failures;
use crate::scheme::distance::{distance_matrix_within, distance_within};

/// The length of a shortest path.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"from": "London", "to": "Vienna", "failed_nodes": ["Frankfurt"], "route": true})))]
pub struct DistanceQuestion {
    /// Where it starts.
    pub from: NodeRef,
    /// Where it ends.
    pub to: NodeRef,
    /// Whether to give the path too. Labels hold no ids, so the decode route gives none.
    #[serde(default)]
    pub route: bool,
    /// Whether to give the path as streets or links, each with its length. Not on the decode route.
    #[serde(default)]
    pub steps: bool,
    /// Whether to give the path as GeoJSON. Not on the decode route.
    #[serde(default)]
    pub geojson: bool,
}

/// The answer to a distance question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"reachable": true, "distance": 1430, "route": ["London", "Paris", "Zurich", "Munich", "Vienna"], "route_links": ["1", "19", "21", "22"]})))]
pub struct DistanceReply {
    /// Whether there is a path.
    pub reachable: bool,
    /// Null where there is no path, or an end has failed.
    #[serde(serialize_with = "json::number")]
    #[schema(required)]
    pub distance: Option<f64>,
    /// The ids along a shortest path, if it was asked for; null where there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<String>>)]
    pub route: Option<Option<Vec<String>>>,
    /// With the route, the ids of its links. A link that the question adds is `changed_links[0]`, or the like.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<String>>)]
    pub route_links: Option<Option<Vec<String>>>,
    /// The nodes at the two ends, if either was given as a place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snapped: Option<Snapped>,
    /// With `steps` or `geojson`, the sum of the attribute `seconds`, if all links of the path have it.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "json::number")]
    pub seconds: Option<f64>,
    /// The parts of the path, if they were asked for; null where there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Step>>)]
    pub steps: Option<Option<Vec<Step>>>,
    /// The path as a Feature, if it was asked for; null where there is none, or none of its nodes has coordinates.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<RouteFeature>)]
    pub geojson: Option<Option<RouteFeature>>,
}

/// The nodes that the ends of a question stand for.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Snapped {
    /// The id of its start.
    pub from: String,
    /// The id of its end.
    pub to: String,
}

impl DistanceQuestion {
    /// The question about these two nodes, without the route.
    ///
    /// ```
    /// use lacuna::question::DistanceQuestion;
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// let mut question = DistanceQuestion::new("Cork", "London");
    /// question.route = true;
    /// assert_eq!(network.ask(&question, &WhatIf::new())?.route.flatten().unwrap(), ["Cork", "Dublin", "London"]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(from: impl Into<NodeRef>, to: impl Into<NodeRef>) -> Self {
        Self { from: from.into(), to: to.into(), route: false, steps: false, geojson: false }
    }

    fn needs_path(&self) -> bool {
        self.route || self.steps || self.geojson
    }

    /// The reply with each form of the path that is asked for.
    fn with_path(
        &self,
        context: &Context<'_>,
        (labels, stored): (&LabelLookup<'_>, &Labels),
        ends: [&Label<'_>; 2],
        failures: &Failures<'_>,
    ) -> Result<DistanceReply, Error> {
        let found = stored.route(&context.budget, ends, failures);
        let (distance, nodes) = found.map_err(|error| error.or_explained(|error| context.explain(error)))?.unzip();
        let mut reply = DistanceReply { reachable: distance.is_some(), distance, ..DistanceReply::default() };
        if self.route {
            reply.route = Some(
                nodes.as_ref().map(|nodes| nodes.iter().map(|&node| stored.source.id(node)).collect()).transpose()?,
            );
        }
        // What an earlier release wrote has no ids of links.
        if context.numbers().is_err() && !self.steps && !self.geojson {
            return Ok(reply);
        }
        let (directory, differences) = (context.numbers()?.directory, context.differences_in(labels)?);
        let route = nodes.as_ref().map(|nodes| Route::new(nodes, stored, directory, &differences)).transpose()?;
        if self.route {
            reply.route_links = Some(route.as_ref().map(Route::link_ids).transpose()?);
        }
        let (steps, seconds) =
            route.filter(|_| self.steps || self.geojson).map(|route| route.steps()).transpose()?.unzip();
        (reply.steps, reply.seconds) = (self.steps.then_some(steps), seconds.flatten());
        if self.geojson {
            let places = context.places().map_err(|error| error.in_field("geojson"))?;
            reply.geojson = Some(
                nodes
                    .zip(distance)
                    .and_then(|(nodes, distance)| RouteFeature::new(&nodes, places, distance, reply.seconds)),
            );
        }
        Ok(reply)
    }
}

impl Question for DistanceQuestion {
    type Reply = DistanceReply;

    fn labeling(&self, _: bool) -> Option<&str> {
        Some("distance")
    }

    fn label_count(&self) -> Option<usize> {
        (!self.needs_path()).then_some(2)
    }

    fn answer(&self, context: &Context<'_>) -> Result<DistanceReply, Error> {
        let labels = &context.labels_of("distance", [&self.from, &self.to])?;
        let (ends, snapped) = if self.from.is_place() || self.to.is_place() {
            let numbers = context.numbers()?;
            let ends = [numbers.node("from", &self.from)?, numbers.node("to", &self.to)?];
            let [from, to] = ends.map(|end| numbers.directory.id(Kind::Node, end).map(String::from));
            ([labels.node_numbered(ends[0])?, labels.node_numbered(ends[1])?], Some(Snapped { from: from?, to: to? }))
        } else {
            ([labels.node("from", &self.from)?, labels.node("to", &self.to)?], None)
        };
        let failures = context.failures(labels)?;
        let reply = match labels.stored {
            Some(stored) if self.needs_path() => {
                self.with_path(context, (labels, stored), ends.each_ref(), &failures)?
            }
            None if self.steps || self.geojson => return Err(Context::lacks_ids()),
            _ => {
                let distance = distance_within(&context.budget, ends.each_ref(), &failures, &[])
                    .map_err(|error| context.explain(error))?;
                DistanceReply { reachable: distance.is_some(), distance, ..DistanceReply::default() }
            }
        };
        Ok(DistanceReply { snapped, ..reply })
    }
}

/// The distances from some nodes to some others.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({
    "from": ["London", "Madrid"], "to": ["Vienna"], "changed_links": [{"from": "Madrid", "to": "Rome", "weight": 1400}]
})))]
pub struct MatrixQuestion {
    /// The starts.
    pub from: Vec<Nodes>,
    /// The ends.
    pub to: Vec<Nodes>,
}

/// The answer to a matrix question.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"distances": [[1320], [1840]]})))]
pub struct MatrixReply {
    /// A row for each start and a column for each end; null where there is no path.
    #[serde(serialize_with = "json::rows")]
    pub distances: Vec<Vec<Option<f64>>>,
}

impl MatrixQuestion {
    /// The question about these starts and ends.
    ///
    /// ```
    /// use lacuna::question::MatrixQuestion;
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// let reply = network.ask(&MatrixQuestion::new(["London", "Vienna"], ["Vienna"]), &WhatIf::new())?;
    /// assert_eq!(reply.distances, [[Some(1320.0)], [Some(0.0)]]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(
        from: impl IntoIterator<Item = impl Into<Nodes>>,
        to: impl IntoIterator<Item = impl Into<Nodes>>,
    ) -> Self {
        Self { from: from.into_iter().map(Into::into).collect(), to: to.into_iter().map(Into::into).collect() }
    }

    /// Refuses matrices with these counts of rows and columns, if they are too large for one reply. Returns
    /// the cells that are left.
    pub(crate) fn check_cells(limits: &Limits, sizes: impl IntoIterator<Item = [usize; 2]>) -> Result<usize, Error> {
        let cells: usize = sizes.into_iter().map(|[rows, columns]| rows * columns.max(1)).sum();
        match limits.max_cells {
            most if cells <= most => Ok(most - cells),
            most => Err(Error::too_large(format_args!("a request may ask for {most} distances"), "max_cells")),
        }
    }
}

impl Question for MatrixQuestion {
    type Reply = MatrixReply;

    fn labeling(&self, _: bool) -> Option<&str> {
        Some("distance")
    }

    fn answer(&self, context: &Context<'_>) -> Result<MatrixReply, Error> {
        Self::check_cells(context.limits, [[self.from.len(), self.to.len()]])?;
        let labels = &context.labels_of("distance", Nodes::ids(&self.from).chain(Nodes::ids(&self.to)))?;
        let (from, to) = (labels.nodes("from", &self.from)?, labels.nodes("to", &self.to)?);
        Self::check_cells(context.limits, [[from.len(), to.len()]])?;
        let rows = distance_matrix_within(&context.budget, [&from, &to], &context.failures(labels)?, &[]);
        Ok(MatrixReply { distances: rows.map_err(|error| context.explain(error))? })
    }
}
