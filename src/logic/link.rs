//! What a formula knows of the links between two nodes.

use super::paths::{Direction, Length, Measure, Metric, NO_WAY};

/// The most distinct link tests, so that [`LinkKinds`] is one `u64`.
pub(crate) const MAX_LINK_TESTS: usize = 31;

/// The same in a formula with `distance`, where a link's [value](LinkFacts::of_value) holds its length too.
pub(crate) const MAX_WEIGHED_LINK_TESTS: usize = 13;

const LENGTH_SHIFT: usize = MAX_WEIGHED_LINK_TESTS + 1;

/// In a value, the length of a link that is too long for every bound. No bound is as high.
const TOO_LONG: Length = Length::MAX >> LENGTH_SHIFT;

/// The kinds of link between two nodes, from the side of one of them. Kind 0 is any link, and kind `1 + t` a link that
/// passes test `t`. Each kind has a bit for leading out, then one for back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LinkKinds(pub u64);

impl LinkKinds {
    pub const OUT_BITS: u64 = 0x5555_5555_5555_5555;

    pub fn out(kind: usize) -> Self {
        Self(1 << (2 * kind))
    }

    /// The same links, from the side of the other node.
    pub fn reversed(self) -> Self {
        Self((self.0 & Self::OUT_BITS) << 1 | self.0 >> 1 & Self::OUT_BITS)
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// The links between two nodes, from the side of one of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LinkFacts {
    pub kinds: LinkKinds,
    /// For each kind that the formula [weighs](super::Program::weighed): the shortest such link out, and back. Links that are not
    /// the graph's own may have none.
    pub lengths: Box<[[Length; 2]]>,
}

impl From<LinkKinds> for LinkFacts {
    fn from(kinds: LinkKinds) -> Self {
        Self { kinds, lengths: Box::default() }
    }
}

impl LinkFacts {
    /// The number that stands for one link in its label, if it has these `kinds` out. Only a formula with `distance` gives a `length`.
    pub fn value(kinds: LinkKinds, length: Option<Length>) -> u64 {
        let Some(length) = length else { return kinds.0 };
        let packed = (0..LENGTH_SHIFT).map(|kind| u64::from(kinds.meets(LinkKinds::out(kind))) << kind);
        packed.sum::<u64>() | length.min(TOO_LONG) << LENGTH_SHIFT
    }

    /// The link that has this `value` and leads out, in a formula that has `weighed` these kinds.
    pub fn of_value(value: u64, weighed: &[usize]) -> Self {
        if weighed.is_empty() {
            return LinkKinds(value & LinkKinds::OUT_BITS).into();
        }
        let kinds = LinkKinds((0..LENGTH_SHIFT).map(|kind| (value >> kind & 1) << (2 * kind)).sum());
        Self::outward(kinds, Some(value >> LENGTH_SHIFT).filter(|&length| length < TOO_LONG).unwrap_or(NO_WAY), weighed)
    }

    /// One link that leads out, with these `kinds` and this `length`, in a formula that has `weighed` these kinds.
    pub fn outward(kinds: LinkKinds, length: Length, weighed: &[usize]) -> Self {
        let of_kind = |&kind: &usize| [if kinds.meets(LinkKinds::out(kind)) { length } else { NO_WAY }, NO_WAY];
        Self { kinds, lengths: weighed.iter().map(of_kind).collect() }
    }

    /// Whether there is no link.
    pub fn is_none(&self) -> bool {
        self.kinds.0 == 0
    }

    /// The same links, from the side of the other node.
    #[inline]
    pub fn reversed(&self) -> Self {
        let mut lengths = self.lengths.clone();
        lengths.iter_mut().for_each(|ways| ways.reverse());
        Self { kinds: self.kinds.reversed(), lengths }
    }

    /// These links, and `others` between the same two nodes.
    pub fn with(self, others: Self) -> Self {
        let kinds = self.kinds.with(others.kinds);
        let (all, more) = if self.lengths.is_empty() { (others, self) } else { (self, others) };
        Self { kinds, lengths: combined(all.lengths, &more.lengths, Length::min) }
    }

    /// What is left of these links, where only some kinds are `kept`, and none is shorter than those.
    pub fn within(self, kept: &Self) -> Self {
        Self {
            kinds: LinkKinds(self.kinds.0 & kept.kinds.0),
            lengths: combined(self.lengths, &kept.lengths, Length::max),
        }
    }

    /// What a path adds up on crossing it, if the path may.
    #[inline]
    pub fn length(&self, Metric { kind, measure }: Metric, direction: Direction) -> Option<Length> {
        let length = match measure {
            Measure::Weight(slot) => self.lengths.get(slot).map_or(0, |ways| ways[direction as usize]),
            other => other.least_link(),
        };
        (self.kinds.0 >> (2 * kind + direction as usize) & 1 == 1 && length != NO_WAY).then_some(length)
    }
}

fn combined(
    mut lengths: Box<[[Length; 2]]>,
    others: &[[Length; 2]],
    choose: fn(Length, Length) -> Length,
) -> Box<[[Length; 2]]> {
    lengths.iter_mut().flatten().zip(others.iter().flatten()).for_each(|(own, &other)| *own = choose(*own, other));
    lengths
}
