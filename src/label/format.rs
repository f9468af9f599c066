//! The schemes, and the version of each one's format.

use std::fmt;

/// The kind of question that a labeling answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Whether a link leads from one node to another.
    Adjacency = 1,
    /// The components, and which nodes share one.
    Connectivity = 2,
    /// The length of a shortest route.
    Distance = 3,
    /// The value of one formula.
    Formula = 4,
}

impl Scheme {
    pub(crate) const ALL: [Self; 4] = [Self::Adjacency, Self::Connectivity, Self::Distance, Self::Formula];

    /// The version of this scheme's format that a build writes. Its decoder reads that one and all before it.
    pub(crate) fn newest(self) -> Format {
        let version = match self {
            Self::Adjacency | Self::Distance => 1,
            Self::Connectivity | Self::Formula => 3,
        };
        Format { scheme: self, version }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Adjacency => "adjacency",
            Self::Connectivity => "connectivity",
            Self::Distance => "distance",
            Self::Formula => "formula",
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// How a labeling's pieces, own bytes and header are laid out. Each label, header and stored labeling says it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub scheme: Scheme,
    /// From 1 to 15.
    pub version: u8,
}

impl Format {
    /// A stored labeling's first byte: the version less one, then the scheme, in four bits each.
    pub fn to_byte(self) -> u8 {
        (self.version - 1) << 4 | self.scheme as u8
    }
}
