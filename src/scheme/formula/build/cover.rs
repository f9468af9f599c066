//! The covers, and the figures that a formula's build reports on the one that it used.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How a graph is divided for a formula's labels. The answers are the same on every cover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cover {
    /// The one whose labels promise to be shortest.
    #[default]
    Auto,
    /// One tree over the whole graph. It serves every formula.
    Whole,
    /// Each label holds the graph near its node.
    Balls,
    /// Overlapping clusters of small radius.
    Neighborhood,
    /// Bands of breadth-first layers.
    Layers,
    /// The unions of a few colours of a colouring. It serves existential formulas.
    Coloring,
}

impl Cover {
    /// Those that `auto` compares, from the quickest to estimate.
    pub(crate) const ALL: [Self; 5] = [Self::Balls, Self::Whole, Self::Layers, Self::Neighborhood, Self::Coloring];
}

impl fmt::Display for Cover {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Auto => "auto",
            Self::Whole => "whole",
            Self::Balls => "balls",
            Self::Neighborhood => "neighborhood",
            Self::Layers => "layers",
            Self::Coloring => "coloring",
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CoverStats {
    pub cover: Cover,
    /// The radius of the balls that the clusters hold.
    pub radius: Option<u32>,
    pub clusters: usize,
    /// The most clusters that hold one node.
    pub overlap: usize,
    /// The most classes in a part, and the most levels, of any partition tree.
    pub width: Option<usize>,
    pub depth: Option<usize>,
    /// What the planner compared, if it had a choice.
    pub estimates: Vec<Estimate>,
}

impl CoverStats {
    pub(super) fn new(cover: Cover, clusters: usize, overlap: usize) -> Self {
        Self { cover, radius: None, clusters, overlap, width: None, depth: None, estimates: Vec::new() }
    }
}

/// The expected bytes of the largest label and the header, or why a cover was ruled out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub cover: Cover,
    pub bytes: Result<usize, String>,
}
