//! What the API says of a formula's cover.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::scheme::formula;

/// How a formula's graph is divided. `auto` takes the one whose labels promise to be shortest.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Cover {
    Auto,
    Whole,
    Balls,
    Neighborhood,
    Layers,
    Coloring,
}

impl Cover {
    /// `None` for `auto`.
    pub fn chosen(self) -> Option<formula::Cover> {
        formula::Cover::ALL.into_iter().find(|&cover| self == cover.into())
    }
}

impl From<formula::Cover> for Cover {
    fn from(cover: formula::Cover) -> Self {
        match cover {
            formula::Cover::Whole => Self::Whole,
            formula::Cover::Balls => Self::Balls,
            formula::Cover::Neighborhood => Self::Neighborhood,
            formula::Cover::Layers => Self::Layers,
            formula::Cover::Coloring => Self::Coloring,
        }
    }
}

/// The shape of a formula's cover.
#[derive(Default, Serialize, ToSchema)]
pub(super) struct Outline {
    /// The radius of the balls that the clusters hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clusters: Option<usize>,
    /// The most clusters that hold one node.
    #[serde(skip_serializing_if = "Option::is_none")]
    overlap: Option<usize>,
    /// The depth of the deepest partition tree.
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<usize>,
    /// What `auto` compared, where more than one cover could be the best.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    estimates: Vec<Estimate>,
}

#[derive(Serialize, ToSchema)]
struct Estimate {
    cover: Cover,
    /// The largest label and the header together, as a sample suggested or a build showed.
    #[serde(skip_serializing_if = "Option::is_none")]
    bytes: Option<usize>,
    /// Why the cover was out of the running.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl From<&formula::Outline> for Outline {
    fn from(outline: &formula::Outline) -> Self {
        let estimate = |formula::Estimate { cover, bytes }: &_| Estimate {
            cover: (*cover).into(),
            bytes: bytes.clone().ok(),
            reason: bytes.clone().err(),
        };
        let formula::Outline { radius, clusters, overlap, depth, .. } = *outline;
        Self {
            radius,
            clusters: Some(clusters),
            overlap: Some(overlap),
            depth,
            estimates: outline.estimates.iter().map(estimate).collect(),
        }
    }
}
