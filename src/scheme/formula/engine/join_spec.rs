//! How two parts meet: which of their classes are linked, and what class each becomes.

use super::super::header::Header;
use crate::label::{BitReader, DecodeError, require};
use crate::logic::{LinkFacts, LinkKinds};

/// A class of one part. Within a join, the right part's classes are numbered after the left's.
pub(crate) type Class = u32;

/// The most terminals of a part, so that a set of them is one `u32`.
pub(crate) const MAX_TERMINALS: usize = 24;

/// Each nested set quantifier recurses once for each terminal, so a formula with more takes no terminals.
pub(crate) const MAX_SET_DEPTH: usize = 6;

/// How a part meets the rest of the graph.
#[derive(Clone, Copy)]
pub(crate) enum Boundary {
    Classes(usize),
    Terminals(usize),
}

impl Boundary {
    pub fn classes(self) -> usize {
        let (Self::Classes(classes) | Self::Terminals(classes)) = self;
        classes
    }
}

/// What the two sides of a join are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in super::super) enum JoinKind {
    /// Any two parts, with each node in one class.
    Classes,
    /// Two parts with terminals, and no link between them.
    Merge,
    /// A part with terminals, and the node that is the last of them. That node's own last class is for those links.
    Absorb { has_failed: bool },
}

/// Which sides of a join have one of its terminals.
#[derive(Clone, Copy, PartialEq)]
pub(in super::super) enum Sharing {
    Left,
    Right,
    Both,
}

impl Sharing {
    pub const ALL: [Self; 3] = [Self::Left, Self::Right, Self::Both];

    /// That of a terminal which is on at least one of the two `sides`.
    pub fn of(sides: [bool; 2]) -> Self {
        match sides {
            [true, true] => Self::Both,
            [true, false] => Self::Left,
            [false, _] => Self::Right,
        }
    }
}

/// How a left and a right part are joined.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct JoinSpec {
    pub(in super::super) kind: JoinKind,
    /// How many classes the left and the right part have.
    pub sides: [usize; 2],
    /// For each class, the class of the joined part that it becomes; `None` if it has no more links.
    pub targets: Vec<Option<Class>>,
    /// For each class, the classes on the other side that it is linked with, in rising order.
    links: Vec<Vec<(Class, LinkFacts)>>,
}

impl JoinSpec {
    /// Each of `links` is a left class, a right class counting from 0, and the links from the left side.
    pub fn new(
        left: usize,
        targets: Vec<Option<Class>>,
        links: impl IntoIterator<Item = (Class, Class, LinkFacts)>,
    ) -> Self {
        let mut rows = vec![Vec::new(); targets.len()];
        for (from, to, link) in links {
            rows[left + to as usize].push((from, link.reversed()));
            rows[from as usize].push((left as Class + to, link));
        }
        rows.iter_mut().for_each(|row| row.sort_unstable());
        Self { kind: JoinKind::Classes, sides: [left, targets.len() - left], targets, links: rows }
    }

    /// The join of two parts that have these `terminals` together. With `absorbs`, the right one is a node.
    pub(in super::super) fn of_terminals(terminals: &[Sharing], absorbs: bool) -> Self {
        let [left, right] = [Sharing::Right, Sharing::Left].map(|other| {
            let own =
                (0..).zip(terminals).filter(|&(_, &sharing)| sharing != other).map(|(terminal, _)| Some(terminal));
            Vec::from_iter(own.chain(absorbs.then_some(None)))
        });
        let link = absorbs.then(|| (left.len() as Class - 1, right.len() as Class - 1, LinkKinds(u64::MAX).into()));
        let kind = if absorbs { JoinKind::Absorb { has_failed: false } } else { JoinKind::Merge };
        Self { kind, ..Self::new(left.len(), [left, right].concat(), link) }
    }

    /// The boundary of a side, or of the joined part, which has so many `classes`.
    pub fn boundary(&self, classes: usize) -> Boundary {
        if self.kind == JoinKind::Classes { Boundary::Classes(classes) } else { Boundary::Terminals(classes) }
    }

    /// About how many words of memory it takes.
    pub fn words(&self) -> usize {
        16 + self.links.iter().map(|row| 4 + 4 * row.len()).sum::<usize>()
    }

    /// How many classes the joined part has.
    pub fn joined(&self) -> usize {
        self.targets.iter().flatten().max().map_or(0, |&last| last as usize + 1)
    }

    pub fn links_of(&self, class: Class) -> &[(Class, LinkFacts)] {
        &self.links[class as usize]
    }

    /// The links as [`JoinSpec::new`] takes them.
    pub fn links(&self) -> impl Iterator<Item = (Class, Class, &LinkFacts)> {
        let left = self.sides[0] as Class;
        (0..left).flat_map(move |from| self.links_of(from).iter().map(move |(to, link)| (from, to - left, link)))
    }

    pub fn between(&self, from: Class, to: Class) -> LinkKinds {
        let row = self.links_of(from);
        row.binary_search_by_key(&to, |link| link.0).map_or(LinkKinds::default(), |index| row[index].1.kinds)
    }

    /// From format 2 on, a bit says whether the parts have terminals.
    pub fn read(reader: &mut BitReader<'_>, header: &Header) -> Result<Self, DecodeError> {
        if header.format.version < 2 || !reader.bit()? {
            return Self::read_classes(reader, header);
        }
        require(header.program.set_depth <= MAX_SET_DEPTH, "its formula is too deep for terminals")?;
        let (absorbs, count) = (reader.bit()?, reader.number_below(MAX_TERMINALS + 1)?);
        let terminals = (0..count).map(|_| Ok(Sharing::ALL[reader.index(Sharing::ALL.len())?]));
        Ok(Self::of_terminals(&terminals.collect::<Result<Vec<_>, DecodeError>>()?, absorbs))
    }

    /// Classes of the joined part are numbered as they first appear, so each target is one of:
    /// none, an earlier target, or the next new one.
    fn read_classes(reader: &mut BitReader<'_>, header: &Header) -> Result<Self, DecodeError> {
        let (left, right) = (reader.count()?, reader.count()?);
        let (mut targets, mut joined) = (Vec::new(), 0);
        for _ in 0..left + right {
            let code = reader.index(joined + 2)?;
            joined = joined.max(code);
            targets.push(code.checked_sub(1).map(|class| class as Class));
        }
        let mut pairs = Vec::new();
        reader.members(left.saturating_mul(right), |pair| {
            pairs.push(((pair / right) as Class, (pair % right) as Class))
        })?;
        let links = pairs.into_iter().map(|(from, to)| Ok((from, to, header.read_link(reader)?)));
        Ok(Self::new(left, targets, links.collect::<Result<Vec<_>, DecodeError>>()?))
    }
}
