//! How far, and by which way?

use serde::{Deserialize, Serialize, Serializer};
use utoipa::ToSchema;

use super::Limits;
use super::Question;
use super::problem::Problem;
use super::source::{Link, Node, Source};
use crate::LinkChange;
use crate::catalog::Error;
use crate::scheme::Failures;
use crate::scheme::distance::{distance_matrix_within, distance_within};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"from": "London", "to": "Vienna", "failed_nodes": ["Frankfurt"], "route": true})))]
pub(crate) struct DistanceQuestion {
    pub from: Node,
    pub to: Node,
    /// Nodes that have failed.
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    /// Links that have failed, each in both directions.
    #[serde(default)]
    pub failed_links: Vec<Link>,
    #[serde(default)]
    pub changed_links: Vec<ChangedLink>,
    /// Whether to give a shortest route too. Labels hold no ids, so the decode route gives none.
    #[serde(default)]
    pub route: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({
    "from": ["London", "Madrid"], "to": ["Vienna"], "changed_links": [{"from": "Madrid", "to": "Rome", "weight": 1400}]
})))]
pub(crate) struct MatrixQuestion {
    pub from: Vec<Node>,
    pub to: Vec<Node>,
    /// Nodes that have failed.
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    /// Links that have failed, each in both directions.
    #[serde(default)]
    pub failed_links: Vec<Link>,
    #[serde(default)]
    pub changed_links: Vec<ChangedLink>,
}

/// A link as it is in this one question. A failure wins over a change.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ChangedLink {
    from: Node,
    to: Node,
    /// The link's weight; the link is added if it is new. Null removes it.
    #[serde(deserialize_with = "Option::deserialize")]
    #[schema(required, minimum = 0)]
    weight: Option<f64>,
    /// Whether the other direction stays as it is.
    #[serde(default)]
    one_way: bool,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"reachable": true, "distance": 1430, "route": ["London", "Paris", "Zurich", "Munich", "Vienna"]})))]
pub(crate) struct DistanceReply {
    reachable: bool,
    /// Null where there is no route, or an end has failed.
    #[schema(required)]
    pub distance: Option<Length>,
    /// The ids along a shortest route, if it was asked for; null where there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<String>>)]
    pub route: Option<Option<Vec<String>>>,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"distances": [[1320], [1840]]})))]
pub(crate) struct MatrixReply {
    /// A row for each start and a column for each end; null where there is no route.
    distances: Vec<Vec<Option<Length>>>,
}

/// A sum of weights. A whole one is written as an integer.
#[derive(ToSchema)]
pub(crate) struct Length(pub f64);

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let whole = self.0 as i64;
        if whole as f64 == self.0 { serializer.serialize_i64(whole) } else { serializer.serialize_f64(self.0) }
    }
}

fn scenario<'a>(
    source: &Source<'a>,
    failed_nodes: &'a [Node],
    failed_links: &'a [Link],
    links: &'a [ChangedLink],
) -> Result<(Failures<'a>, Vec<LinkChange<'a>>), Problem> {
    source.limits.check_failures(failed_nodes.len() + failed_links.len() + links.len())?;
    let change = |link: &'a ChangedLink| {
        let change = LinkChange::new(
            source.label("changed_links", &link.from)?,
            source.label("changed_links", &link.to)?,
            link.weight,
        );
        Ok(if link.one_way { change.one_way() } else { change })
    };
    Ok((source.failures(failed_nodes, failed_links)?, links.iter().map(change).collect::<Result<_, Problem>>()?))
}

impl Question for DistanceQuestion {
    type Reply = DistanceReply;

    fn labeling(&self) -> &str {
        "distance"
    }

    fn linear_in(&self) -> Option<usize> {
        (!self.route).then(|| 2 + self.failed_nodes.len() + 2 * (self.failed_links.len() + self.changed_links.len()))
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<DistanceReply, Problem> {
        let (from, to) = (source.label("from", &self.from)?, source.label("to", &self.to)?);
        let (failures, changes) = scenario(source, &self.failed_nodes, &self.failed_links, &self.changed_links)?;
        let found = match source.ready {
            Some(ready) if self.route => ready
                .route(&source.allowance, [&from, &to], &failures, &changes)
                .map(Option::unzip)
                .map(|(length, route)| (length, Some(route))),
            _ => distance_within(&source.allowance, [&from, &to], &failures, &changes)
                .map(|length| (length, None))
                .map_err(Error::from),
        };
        let (length, route) = found.map_err(|error| source.explain(error, &self.failed_links))?;
        Ok(DistanceReply { reachable: length.is_some(), distance: length.map(Length), route })
    }
}

impl MatrixQuestion {
    /// Refuses `matrices` that are too large for one reply.
    pub fn check_cells<'a>(limits: &Limits, matrices: impl IntoIterator<Item = &'a Self>) -> Result<(), Problem> {
        let cells: usize = matrices.into_iter().map(|matrix| matrix.from.len() * matrix.to.len().max(1)).sum();
        match limits.max_cells {
            most if cells <= most => Ok(()),
            most => Err(Problem::too_large(format_args!("a request may ask for {most} distances"), "max-cells")),
        }
    }
}

impl Question for MatrixQuestion {
    type Reply = MatrixReply;

    fn labeling(&self) -> &str {
        "distance"
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<MatrixReply, Problem> {
        Self::check_cells(source.limits, [self])?;
        let (from, to) = (source.labels("from", &self.from)?, source.labels("to", &self.to)?);
        let (failures, changes) = scenario(source, &self.failed_nodes, &self.failed_links, &self.changed_links)?;
        let rows = distance_matrix_within(&source.allowance, [&from, &to], &failures, &changes);
        let rows = rows.map_err(|error| source.explain(error, &self.failed_links))?;
        Ok(MatrixReply {
            distances: rows.into_iter().map(|row| row.into_iter().map(|cell| cell.map(Length)).collect()).collect(),
        })
    }
}
