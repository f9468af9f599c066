//! How long is the shortest path, and which way does it go?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Limits, Lookup, NodeRef, Nodes, Question, json};
use crate::error::Error;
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
}

/// The answer to a distance question.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"reachable": true, "distance": 1430, "route": ["London", "Paris", "Zurich", "Munich", "Vienna"]})))]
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
        Self { from: from.into(), to: to.into(), route: false }
    }
}

impl Question for DistanceQuestion {
    type Reply = DistanceReply;

    fn labeling(&self) -> Option<&str> {
        Some("distance")
    }

    fn label_count(&self) -> Option<usize> {
        (!self.route).then_some(2)
    }

    fn answer(&self, context: &Context<'_>) -> Result<DistanceReply, Error> {
        let labels = &context.labels("distance")?;
        let ends = [&labels.node("from", &self.from)?, &labels.node("to", &self.to)?];
        let failures = labels.failures()?;
        let (distance, route) = match labels.stored.filter(|_| self.route) {
            Some(stored) => {
                let (distance, nodes) = labels.route(stored, ends, &failures)?.unzip();
                (
                    distance,
                    Some(nodes.map(|nodes| nodes.into_iter().map(|node| stored.id(node)).collect()).transpose()?),
                )
            }
            None => {
                (distance_within(&context.budget, ends, &failures, &[]).map_err(|error| labels.explain(error))?, None)
            }
        };
        Ok(DistanceReply { reachable: distance.is_some(), distance, route })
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

    /// Refuses matrices with these counts of rows and columns, if they are too large for one reply.
    pub(crate) fn check_cells(limits: &Limits, sizes: impl IntoIterator<Item = [usize; 2]>) -> Result<(), Error> {
        let cells: usize = sizes.into_iter().map(|[rows, columns]| rows * columns.max(1)).sum();
        match limits.max_cells {
            most if cells <= most => Ok(()),
            most => Err(Error::too_large(format_args!("a request may ask for {most} distances"), "max_cells")),
        }
    }
}

impl Question for MatrixQuestion {
    type Reply = MatrixReply;

    fn labeling(&self) -> Option<&str> {
        Some("distance")
    }

    fn answer(&self, context: &Context<'_>) -> Result<MatrixReply, Error> {
        Self::check_cells(context.limits, [[self.from.len(), self.to.len()]])?;
        let labels = &context.labels("distance")?;
        let (from, to) = (labels.nodes("from", &self.from)?, labels.nodes("to", &self.to)?);
        let rows = distance_matrix_within(&context.budget, [&from, &to], &labels.failures()?, &[]);
        Ok(MatrixReply { distances: rows.map_err(|error| labels.explain(error))? })
    }
}
