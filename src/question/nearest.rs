//! Which of some sites are the nearest, by the network?

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Lookup, MatrixQuestion, NodeRef, Nodes, Question, json};
use crate::error::Error;
use crate::graph::Kind;
use crate::label::{DecodeError, Label};
use crate::scheme::Failures;
use crate::scheme::distance::{distance_matrix_within, distance_within};

/// Under failures, a matrix of all sites takes about as long as so many single distances.
const MOST_SINGLES: usize = 8;

/// The sites that are nearest to one node.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"from": "Cork", "to": [{"where": "role = \"core\""}], "count": 2})))]
pub struct NearestQuestion {
    /// The node to measure from.
    pub from: NodeRef,
    /// The sites.
    pub to: Vec<Nodes>,
    /// How many to give.
    #[serde(default = "one")]
    #[schema(default = 1, minimum = 1)]
    pub count: usize,
    /// Whether to measure from each site instead, as for a vehicle that comes from there.
    #[serde(default)]
    pub inbound: bool,
}

fn one() -> usize {
    1
}

/// The answer to a question for the nearest sites.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"nearest": [{"node": "London", "distance": 680}, {"node": "Paris", "distance": 1020}]})))]
pub struct NearestReply {
    /// The nearest first, and equally near ones in the order of `to`. Those that cannot be reached are left out.
    pub nearest: Vec<Site>,
    /// The node that `from` stands for, if that is a place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snapped: Option<SnappedStart>,
}

/// A site with its distance.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Site {
    /// Its id.
    pub node: String,
    /// The length of a shortest path.
    #[serde(serialize_with = "json::number")]
    pub distance: f64,
}

/// The node that a place stands for.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct SnappedStart {
    /// Its id.
    pub from: String,
}

impl NearestQuestion {
    /// The question for the one of `to` that has the shortest path from `from`.
    ///
    /// ```
    /// use lacuna::question::NearestQuestion;
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// let question = NearestQuestion::new("Prague", ["London", "Vienna", "Frankfurt"]);
    /// assert_eq!(network.ask(&question, &WhatIf::new().fail_nodes("Vienna"))?.nearest[0].node, "Frankfurt");
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(from: impl Into<NodeRef>, to: impl IntoIterator<Item = impl Into<Nodes>>) -> Self {
        Self { from: from.into(), to: to.into_iter().map(Into::into).collect(), count: 1, inbound: false }
    }

    /// The distances of the nearest `sites`, each with its position.
    fn search<'a>(
        &self,
        context: &Context<'_>,
        from: &Label<'a>,
        sites: &[Label<'a>],
        failures: &Failures<'a>,
    ) -> Result<Vec<(f64, usize)>, DecodeError> {
        let sort = |found: &mut Vec<(f64, usize)>| {
            found.sort_by(|one, other| one.0.total_cmp(&other.0).then(one.1.cmp(&other.1)))
        };
        let all = |failures| {
            let from = std::slice::from_ref(from);
            let rows = distance_matrix_within(
                &context.budget,
                if self.inbound { [sites, from] } else { [from, sites] },
                failures,
                &[],
            )?;
            let mut found =
                Vec::from_iter(rows.into_iter().flatten().zip(0..).filter_map(|(cell, site)| Some((cell?, site))));
            sort(&mut found);
            Ok::<_, DecodeError>(found)
        };
        if failures.0.is_empty() || self.count > MOST_SINGLES || context.what_if.changes().next().is_some() {
            return all(failures);
        }
        // A failure shortens no path, so the usual distances say which sites can still be the nearest.
        let (no_failures, mut found) = (Failures::new(), Vec::<(f64, usize)>::new());
        let usual = all(&no_failures)?;
        for (tried, &(least, site)) in usual.iter().enumerate() {
            if found.get(self.count - 1).is_some_and(|&last| last < (least, site)) {
                break;
            }
            if tried == MOST_SINGLES {
                return all(failures);
            }
            let ends = if self.inbound { [&sites[site], from] } else { [from, &sites[site]] };
            found.extend(distance_within(&context.budget, ends, failures, &[])?.map(|distance| (distance, site)));
            sort(&mut found);
        }
        // Only a decode checks the failures.
        if usual.is_empty() { all(failures) } else { Ok(found) }
    }
}

impl Question for NearestQuestion {
    type Reply = NearestReply;

    fn labeling(&self, _: bool) -> Option<&str> {
        Some("distance")
    }

    fn answer(&self, context: &Context<'_>) -> Result<NearestReply, Error> {
        if self.count == 0 {
            return Err(Error::bad_argument("it must be 1 or more").in_field("count"));
        }
        let (numbers, mut seen) = (context.numbers()?, FxHashSet::default());
        let (from, mut sites) = (numbers.node("from", &self.from)?, numbers.nodes("to", &self.to)?);
        sites.retain(|&site| seen.insert(site));
        MatrixQuestion::check_cells(context.limits, [[1, sites.len()]])?;
        let labels = &context.labels_of("distance", Nodes::ids(&self.to).chain([&self.from]))?;
        let ends = sites.iter().map(|&site| labels.node_numbered(site)).collect::<Result<Vec<_>, _>>()?;
        let found = self.search(context, &labels.node_numbered(from)?, &ends, &context.failures(labels)?);
        let id = |node| numbers.directory.id(Kind::Node, node).map(String::from);
        let site = |(distance, site): (f64, usize)| Ok(Site { node: id(sites[site])?, distance });
        Ok(NearestReply {
            nearest: found
                .map_err(|error| context.explain(error))?
                .into_iter()
                .take(self.count)
                .map(site)
                .collect::<Result<_, Error>>()?,
            snapped: self.from.is_place().then(|| id(from).map(|from| SnappedStart { from })).transpose()?,
        })
    }
}
