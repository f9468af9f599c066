//! Reads adjacency labels.

use bitvec::prelude::*;

use super::WIDTH_BITS;
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::Failures;
use crate::scheme::overrides::Marked;
use crate::scheme::scratch::{Map, with_scratch};

/// Whether a link leads from `from` to `to` after `failures`. Takes O(d) time for each label.
///
/// ```
/// use lacuna::{Failures, Network, Scheme};
///
/// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
/// network.build([Scheme::Adjacency])?;
/// let labeling = network.labeling("adjacency")?;
/// let [a, b, c] = ["a", "b", "c"].map(|id| labeling.label(id).unwrap());
/// assert_eq!(lacuna::adjacent(&a, &b, &Failures::new()), Ok(true));
/// assert_eq!(lacuna::adjacent(&a, &c, &Failures::new()), Ok(false));
/// # Ok::<(), lacuna::Error>(())
/// ```
///
/// # Errors
/// [`DecodeError::UnknownLink`] if a failed link is not in the graph, and the errors of labels
/// that are damaged or were not built together.
pub fn adjacent(from: &Label<'_>, to: &Label<'_>, failures: &Failures<'_>) -> Result<bool, DecodeError> {
    failures.check(Scheme::Adjacency, [from, to])?;
    let check = |_: &Budget<'_>, standing: &Failures<'_>| is_linked(from, to, standing).map(drop);
    let relevant = failures.relevant(&Budget::default(), Scheme::Adjacency, [from, to].into_iter(), check);
    relevant
        .and_then(|relevant| is_linked(from, to, &relevant).ok())
        .map_or_else(|| is_linked(from, to, &failures.all()), Ok)
}

fn is_linked(from: &Label<'_>, to: &Label<'_>, failures: &Failures<'_>) -> Result<bool, DecodeError> {
    let (from, to) = (Entry::read(from.own)?, Entry::read(to.own)?);
    if failures.labels().next().is_none() {
        return Ok(from.leads_to(&to));
    }
    let ends = (from.number, to.number);
    with_scratch(&Budget::default(), |scratch| {
        let mut entries = Map::with_hasher_in(Default::default(), &scratch.room);
        let marked = Marked::new(scratch, failures, &[], |label| {
            Entry::read(label.own).map(|entry| entries.entry(entry.number).or_insert(entry).number)
        })?;
        let overrides = marked.overrides(|one, other| {
            entries[&one].leads_to(&entries[&other]) || entries[&other].leads_to(&entries[&one])
        })?;
        let has_failed = marked.nodes.contains(&ends.0) || marked.nodes.contains(&ends.1);
        Ok(!has_failed && overrides.get(&ends).map_or_else(|| from.leads_to(&to), Option::is_some))
    })
}

/// The neighbours that a label records, from its `own` bytes.
pub(super) fn recorded_neighbours(own: &[u8]) -> Result<Vec<u32>, DecodeError> {
    let Entry { width, later, .. } = Entry::read(own)?;
    Ok(later
        .chunks_exact(2 + width)
        .filter(|neighbour| neighbour[..2].any())
        .map(|neighbour| neighbour[2..].load_le())
        .collect())
}

/// A label's fields.
struct Entry<'a> {
    number: u32,
    width: usize,
    later: &'a BitSlice<u8, Lsb0>,
}

impl<'a> Entry<'a> {
    const OUT: usize = 0;
    const BACK: usize = 1;

    fn read(own: &'a [u8]) -> Result<Self, DecodeError> {
        let split = |bits: &'a BitSlice<u8, Lsb0>, width: usize| {
            let field = bits.get(..width).ok_or(DecodeError::Damaged("it ends before its node's number"))?;
            Ok::<_, DecodeError>((field.load_le::<u32>(), &bits[width..]))
        };
        let (width, rest) = split(own.view_bits(), WIDTH_BITS as usize)?;
        let width = width as usize + 1;
        let (number, later) = split(rest, width)?;
        Ok(Self { number, width, later })
    }

    fn lists(&self, other: &Self, direction: usize) -> bool {
        let mut neighbours = self.later.chunks_exact(2 + self.width);
        neighbours.any(|neighbour| neighbour[direction] && neighbour[2..].load_le::<u32>() == other.number)
    }

    fn leads_to(&self, other: &Self) -> bool {
        self.lists(other, Self::OUT) || other.lists(self, Self::BACK)
    }
}
