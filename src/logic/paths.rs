//! How `hops`, `distance` and `reach` measure a path, and how a guard measures what is near.

use super::link::LinkFacts;
use super::program::Atom;

/// A path's count of links, or its weight in the formula's unit.
pub(crate) type Length = u64;

pub(crate) const NO_WAY: Length = Length::MAX;

/// Whether a search follows the links, or goes against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Measure {
    Hops,
    /// By the [lengths](LinkFacts::lengths) at this position.
    Weight(usize),
    /// Every path has the length 0.
    Reach,
}

impl Measure {
    /// The least that a link adds to a path.
    pub fn least_link(self) -> Length {
        (self == Self::Hops).into()
    }
}

/// The kind of link that a path follows, and what it adds up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Metric {
    pub kind: usize,
    pub measure: Measure,
}

/// The nodes that a path may not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Avoided {
    /// A node or a set.
    Variable(usize),
    /// Those that pass this test.
    Passing(usize),
}

/// What a link counts as in a guard or a radius, whichever way it leads.
///
/// Counted in hops, a bound on `distance` would be as many as the lightest links allow, and balls would be far too large.
/// So with `distance` a link counts by its length, but never as more than one hop does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Spacing {
    /// Each counts as 1.
    #[default]
    Hops,
    /// Each counts as its length divided by `unit`, or as `hop` if that is less.
    Weighted { hop: u32, unit: Length },
}

impl Spacing {
    /// The most that one link counts as.
    pub fn hop(self) -> u32 {
        if let Self::Weighted { hop, .. } = self { hop } else { 1 }
    }

    pub fn of(self, link: &LinkFacts) -> u32 {
        let shortest = link.lengths.iter().flatten().min();
        shortest.map_or(u32::MAX, |&length| self.of_length(length)).min(self.hop())
    }

    fn of_length(self, length: Length) -> u32 {
        let Self::Weighted { unit, .. } = self else { return u32::MAX };
        (length / unit).try_into().unwrap_or(u32::MAX)
    }

    /// The two node variables that `atom` relates, and how far apart they are at most if it holds. `reach` has no such bound.
    pub fn tie(self, atom: Atom) -> Option<(usize, usize, u32)> {
        match atom {
            Atom::Same(one, other) => Some((one, other, 0)),
            Atom::Link { from, to, .. } => Some((from, to, self.hop())),
            Atom::Path { from, to, metric, bound, .. } => match metric.measure {
                Measure::Hops => Some((from, to, u32::try_from(bound).unwrap_or(u32::MAX).saturating_mul(self.hop()))),
                Measure::Weight(_) => Some((from, to, self.of_length(bound))),
                Measure::Reach => None,
            },
            Atom::Member { .. } | Atom::Passes { .. } => None,
        }
    }

    /// The radius of the balls round the ends of a path this `long` that hold each of its links.
    pub fn half(self, long: u32) -> u32 {
        long.midpoint(self.hop())
    }
}
