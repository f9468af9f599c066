//! What the API says of a formula's cover.

use serde::Serialize;
use utoipa::ToSchema;

use crate::scheme::formula::build::{self as formula, Cover};

/// The shape of a formula's cover.
#[derive(Default, Serialize, ToSchema)]
#[schema(as = Outline)]
pub(super) struct CoverDocument {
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
    /// Why the cover was ruled out.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl From<&formula::CoverStats> for CoverDocument {
    fn from(stats: &formula::CoverStats) -> Self {
        let estimate = |formula::Estimate { cover, bytes }: &_| Estimate {
            cover: *cover,
            bytes: bytes.clone().ok(),
            reason: bytes.clone().err(),
        };
        let formula::CoverStats { radius, clusters, overlap, depth, .. } = *stats;
        Self {
            radius,
            clusters: Some(clusters),
            overlap: Some(overlap),
            depth,
            estimates: stats.estimates.iter().map(estimate).collect(),
        }
    }
}
