//! The questions that a [`Network`](crate::Network) answers, and their replies.
//!
//! They are the bodies of the HTTP API, field for field. What has failed is kept apart, in a [`WhatIf`].
//!
//! | question | reads |
//! |---|---|
//! | [`AdjacencyQuestion`] | the labeling `adjacency` |
//! | [`DistanceQuestion`], [`MatrixQuestion`], [`NearestQuestion`] | the labeling `distance` |
//! | [`ConnectivityQuestion`] | the labeling `connectivity` |
//! | [`SupplyQuestion`] | the labeling `connectivity`; where links lead one way, the graph |
//! | [`FormulaQuestion`] | the formula's labeling |
//! | [`RankQuestion`] | the graph; by distance, that labeling too |
//! | [`ImpactQuestion`], [`NodesQuestion`], [`LinksQuestion`] | the graph |
//! | [`CheckQuestion`], [`CutQuestion`], [`SolveQuestion`], [`OptimumQuestion`] | the graph |

mod adjacency;
mod bindings;
mod check;
mod connectivity;
mod context;
mod cut;
mod distance;
mod formula;
mod impact;
mod json;
mod labels;
mod listing;
mod lookup;
mod nearest;
mod optimum;
mod rank;
mod reference;
mod reference_json;
mod route;
mod solve;
mod standing;
mod supply;
#[cfg(test)]
mod tests;
pub(crate) mod what_if;

pub use adjacency::{AdjacencyQuestion, AdjacencyReply};
pub use check::{CheckQuestion, CheckReply};
pub use connectivity::{Component, ConnectivityQuestion, ConnectivityReply};
pub(crate) use context::{Context, Limits};
pub use cut::{CutQuestion, CutReply, Of};
pub use distance::{DistanceQuestion, DistanceReply, MatrixQuestion, MatrixReply, Snapped};
pub use formula::{FormulaQuestion, FormulaReply, Value};
pub use impact::{HarmedNodes, ImpactQuestion, ImpactReply};
pub(crate) use json::distinct_keys;
pub(crate) use labels::{LabelsReply, LabelsRequest};
pub use listing::{Attribute, LinksQuestion, LinksReply, ListedLink, ListedNode, NodesQuestion, NodesReply};
pub(crate) use lookup::{Among, Lookup, NumberLookup};
pub use nearest::{NearestQuestion, NearestReply, Site, SnappedStart};
pub use optimum::{OptimumQuestion, OptimumReply};
pub use rank::{By, Doubles, Outage, RankQuestion, RankReply, Singles};
pub(crate) use reference::{Id, LinkItem, Named, Selection};
pub use reference::{Links, NodeRef, Nodes};
pub(crate) use reference_json::shared_schemas;
pub use route::{RouteFeature, RouteLine, RouteProperties, Step};
pub use solve::{Goal, SolveQuestion, SolveReply};
pub(crate) use standing::Standing;
pub use supply::{SupplyQuestion, SupplyReply};
pub use what_if::ChangedLink;
use what_if::WhatIf;

use crate::error::Error;
pub use crate::graph::{Area, Place};

/// What [`Network::ask`](crate::Network::ask) takes. Only this module's types implement it.
pub trait Question: Send + Sync + 'static {
    /// The answer.
    type Reply: serde::Serialize + Send;

    /// The name of the labeling that it reads on a graph that is `directed` or not, if it reads one.
    #[doc(hidden)]
    fn labeling(&self, _directed: bool) -> Option<&str> {
        None
    }

    /// How many labels it names beside the failed ones, if its work is only about linear in them.
    #[doc(hidden)]
    fn label_count(&self) -> Option<usize> {
        None
    }

    #[doc(hidden)]
    fn answer(&self, context: &Context<'_>) -> Result<Self::Reply, Error>;
}
