//! How two parts meet: which of their classes are linked, and what class each becomes.

use super::super::header::Header;
use crate::label::{BitReader, DecodeError};
use crate::logic::LinkKinds;

/// A class of one part. Within a join, the right part's classes are numbered after the left's.
pub(crate) type Class = u32;

/// How a left and a right part are joined.
pub(crate) struct JoinSpec {
    /// How many classes the left and the right part have.
    pub sides: [usize; 2],
    /// For each class, the class of the joined part that it becomes; `None` if it has no more links.
    pub targets: Vec<Option<Class>>,
    /// For each class, the classes on the other side that it is linked with, in rising order.
    links: Vec<Vec<(Class, LinkKinds)>>,
}

impl JoinSpec {
    /// Each of `links` is a left class, a right class counting from 0, and the kinds from the left side.
    pub fn new(
        left: usize,
        targets: Vec<Option<Class>>,
        links: impl IntoIterator<Item = (Class, Class, LinkKinds)>,
    ) -> Self {
        let mut rows = vec![Vec::new(); targets.len()];
        for (from, to, kinds) in links {
            rows[from as usize].push((left as Class + to, kinds));
            rows[left + to as usize].push((from, kinds.reversed()));
        }
        rows.iter_mut().for_each(|row| row.sort_unstable());
        Self { sides: [left, targets.len() - left], targets, links: rows }
    }

    /// How many classes the joined part has.
    pub fn joined(&self) -> usize {
        self.targets.iter().flatten().max().map_or(0, |&last| last as usize + 1)
    }

    pub fn links_of(&self, class: Class) -> &[(Class, LinkKinds)] {
        &self.links[class as usize]
    }

    /// The links as [`JoinSpec::new`] takes them.
    pub fn links(&self) -> impl Iterator<Item = (Class, Class, LinkKinds)> {
        let left = self.sides[0] as Class;
        (0..left).flat_map(move |from| self.links_of(from).iter().map(move |&(to, kinds)| (from, to - left, kinds)))
    }

    pub fn between(&self, from: Class, to: Class) -> LinkKinds {
        let row = self.links_of(from);
        row.binary_search_by_key(&to, |link| link.0).map_or(LinkKinds::default(), |index| row[index].1)
    }

    /// Classes of the joined part are numbered as they first appear, so each target is one of:
    /// none, an earlier target, or the next new one.
    pub fn read(reader: &mut BitReader<'_>, header: &Header) -> Result<Self, DecodeError> {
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
        let links = pairs.into_iter().map(|(from, to)| Ok((from, to, header.read_kinds(reader)?)));
        Ok(Self::new(left, targets, links.collect::<Result<Vec<_>, DecodeError>>()?))
    }
}
