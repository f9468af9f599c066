//! The weights that a question's failed and changed links put in the place of the stored ones.
//!
//! Adjacency, connectivity, distance and the analyses all follow these rules. Each knows a node by a number of its own
//! choice, its *mark*.

use bumpalo::Bump;

use super::failures::{Change, Failures, LinkChange, Remaining, unordered};
use super::scratch::{List, Map, try_list};
use crate::MAX_WEIGHT;
use crate::label::{DecodeError, Label};

/// For each direction `(from, to)` that differs from the stored graph, its weight; `None` if no link is left.
pub(crate) type Overrides<'s> = Map<'s, (u32, u32), Option<f64>>;

/// Refuses the change at `position` if it `is_loop`, or its `weight` is out of range.
pub(crate) fn check_change(position: usize, is_loop: bool, weight: Option<f64>) -> Result<(), DecodeError> {
    let fault = match weight {
        _ if is_loop => "leads from a node to itself".to_owned(),
        Some(weight) if !(0.0..=MAX_WEIGHT).contains(&weight) => {
            format!("has the weight {weight:?}, but weights lie between 0 and {MAX_WEIGHT:e}")
        }
        _ => return Ok(()),
    };
    Err(DecodeError::BadArgument(format!("change {} of the changed links {fault}", position + 1)))
}

/// The overrides of `changes`, and of the failure of all links within `pairs`. `is_linked` tells of the stored graph.
pub(crate) fn overrides<'s>(
    arena: &'s Bump,
    changes: &[Change<u32>],
    pairs: &[[u32; 2]],
    is_linked: impl Fn(u32, u32) -> bool,
) -> Result<Overrides<'s>, DecodeError> {
    let mut overrides = Overrides::with_hasher_in(Default::default(), arena);
    let is_known = |overrides: &Overrides<'_>, one, other| {
        is_linked(one, other) || overrides.contains_key(&(one, other)) || overrides.contains_key(&(other, one))
    };
    for (position, &Change { ends: [from, to], weight, one_way }) in changes.iter().enumerate() {
        check_change(position, from == to, weight)?;
        match weight {
            None if !is_known(&overrides, from, to) => return Err(DecodeError::UnknownChangedLink(position)),
            _ => overrides
                .extend([(from, to), (to, from)].into_iter().take(2 - usize::from(one_way)).map(|way| (way, weight))),
        }
    }
    for (position, &[one, other]) in pairs.iter().enumerate() {
        if !is_known(&overrides, one, other) {
            return Err(DecodeError::UnknownLink(position));
        }
        overrides.extend([((one, other), None), ((other, one), None)]);
    }
    Ok(overrides)
}

/// A question's failures and changes, by the marks of their nodes.
pub(super) struct Marked<'s> {
    arena: &'s Bump,
    pub nodes: List<'s, u32>,
    pairs: List<'s, [u32; 2]>,
    changes: List<'s, Change<u32>>,
    remaining: std::collections::BTreeMap<(u32, u32), Remaining>,
}

impl<'s> Marked<'s> {
    /// Calls `mark` with every label of `failures` and of `more` changes.
    pub fn new<'a>(
        arena: &'s Bump,
        failures: &Failures<'a>,
        more: &[LinkChange<'a>],
        mut mark: impl FnMut(&Label<'a>) -> Result<u32, DecodeError>,
    ) -> Result<Self, DecodeError> {
        // The bits of weights, which are never negative, are in the same order as the weights.
        let remaining = failures.remaining_links(&mut mark, |bits| bits, u64::min)?;
        let mut both = |[one, other]: &[Label<'a>; 2]| Ok::<_, DecodeError>([mark(one)?, mark(other)?]);
        let pairs = try_list(arena, failures.0.pairs.iter().map(&mut both))?;
        let change = |Change { ends, weight, one_way }: &_| {
            both(ends).map(|ends| Change { ends, weight: *weight, one_way: *one_way })
        };
        let changes = try_list(arena, failures.changes(more).map(change))?;
        Ok(Self { arena, nodes: try_list(arena, failures.0.nodes.iter().map(mark))?, pairs, changes, remaining })
    }

    /// The [`unordered`] pairs that [`Self::overrides`] asks about.
    pub fn named_pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        let all = self.pairs.iter().chain(self.changes.iter().map(|change| &change.ends));
        all.map(|&[one, other]| unordered(one, other))
    }

    /// Where a scheme knows no weights, a direction that still has a link gets the weight 0.
    pub fn overrides(&self, is_linked: impl Fn(u32, u32) -> bool) -> Result<Overrides<'s>, DecodeError> {
        let mut overrides = overrides(self.arena, &self.changes, &self.pairs, is_linked)?;
        for (&way, remaining) in &self.remaining {
            // A change holds for the links that survive, and a failure wins over it.
            match *remaining {
                Remaining::Some(bits) => {
                    _ = overrides.entry(way).or_insert(Some(f64::from_bits(bits).abs().min(MAX_WEIGHT)))
                }
                Remaining::NeverLinked => _ = overrides.entry(way).or_insert(None),
                Remaining::AllFailed => _ = overrides.insert(way, None),
            }
        }
        Ok(overrides)
    }
}
