//! Distances on regions that stay unpacked between questions.
//!
//! A [`region`] is *eliminated*, as in a build: each separator node gets a row of lengths to the earlier nodes of its bag.
//! A walk up those rows gives a node's hub list, and one down them its distance from every node above it. All of a
//! region follows from the label of any node in it, so a question reads nothing that its labels do not say.
//!
//! A scenario eliminates the regions round its failures again, once. Its questions then need no search at all. A question's
//! own failures need a [`search`], and a matrix takes them as a scenario of its own.
//!
//! Each function gives `None` or an error where it cannot help. The caller then decodes from the pieces.

mod cache;
mod cells;
mod climb;
mod ends;
mod opened;
mod region;
mod search;

use cache::RegionCache;
use climb::Climb;
use ends::End;
use opened::{Opened, Spare};
use region::Region;
use rustc_hash::FxHashSet;
use search::{Replaced, Search};

use super::in_units;
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Prepared};
use crate::scheme::failures::unordered;
use crate::scheme::regions::Failed;
use crate::scheme::scratch::{List, try_list, with_scratch};
use crate::scheme::{Failures, LinkChange};

/// The most that a labeling in memory keeps unpacked.
const LABELING_BYTES: usize = 128 << 20;

/// The same for a scenario, of labels that come as bytes.
const SCENARIO_BYTES: usize = 32 << 20;

/// Up to so many cells, a search for each is quicker than eliminating the failures' regions again.
const FEW_CELLS: usize = 4;

/// A prepared scenario.
pub(super) struct Closures {
    /// The regions round its nodes, each below its parent.
    root: Option<Box<Region>>,
    /// The links that it adds, by the numbers of their ends. No region has a place for them.
    added: Vec<([u32; 2], f64)>,
    /// The [`unordered`] pairs of numbers whose links it fails or changes.
    pairs: FxHashSet<(u32, u32)>,
    /// Only if its labels are in no labeling.
    cache: Option<RegionCache>,
    bytes: usize,
}

impl Prepared for Closures {
    fn bytes(&self) -> usize {
        self.bytes + self.cache.as_ref().map_or(0, RegionCache::bytes)
    }
}

/// The cache of the labeling in memory that all `labels` are from, once it has had enough `questions`.
fn labeling_cache<'a>(mut labels: impl Iterator<Item = &'a Label<'a>>, questions: usize) -> Option<&'a RegionCache> {
    labels.next()?.cache_with(labels)?.get(questions, || Some(RegionCache::new(LABELING_BYTES)))
}

/// The new length of each direction in `failed`, in units of 1 / `scale`.
fn replaced<'s>(opened: &Opened<'s>, failed: &Failed<'s>, scale: f64) -> List<'s, Replaced> {
    let length = |weight: &Option<f64>| weight.map_or(f64::INFINITY, |weight| in_units(weight, scale));
    List::from_iter_in(failed.overrides.iter().map(|(&way, weight)| (way, length(weight))), opened.scratch)
}

/// The open regions as `failed` leaves them, and the links that it adds.
fn applied<'s>(
    opened: &Opened<'s>,
    failed: &Failed<'s>,
    scale: f64,
) -> Result<(Vec<Region>, Vec<Replaced>), DecodeError> {
    let (mut lengths, mut added) = (Vec::new(), Vec::new());
    for ((from, to), length) in replaced(opened, failed, scale) {
        match opened.link(from, to) {
            Some(link) => lengths.push((link, length)),
            None => added.extend(length.is_finite().then_some(((from, to), length))),
        }
    }
    Ok((opened.without(&failed.nodes, &lengths)?, added))
}

impl Closures {
    pub fn new(budget: &Budget<'_>, failures: &Failures<'_>, scale: f64) -> Result<Self, DecodeError> {
        let shared = labeling_cache(failures.labels(), usize::MAX >> 16);
        let cache = RegionCache::new(SCENARIO_BYTES);
        let (root, added, pairs, bytes) = with_scratch(budget, |scratch| {
            let spare = Spare::new();
            let mut opened = Opened::new(scratch, shared.unwrap_or(&cache), None, &spare);
            let failed = opened.mark_failures(failures, &[])?;
            let (mut regions, added) = applied(&opened, &failed, scale)?;
            let bytes = regions.iter().map(Region::bytes).sum::<usize>() + 32 * failed.overrides.len();
            // Each moves below its parent, which comes before it.
            for (index, place) in opened.places.iter().enumerate().rev() {
                if let Some(parent) = place.parent
                    && let Some(region) = regions.pop()
                {
                    let side = usize::from(opened.places[parent].below[0] != Some(index));
                    regions[parent].parts.children[side].region = Box::new(region).into();
                }
            }
            let numbers = |(from, to)| [from, to].map(|slot| opened.number(slot));
            let pairs =
                failed.overrides.keys().map(|&way| numbers(way)).map(|[one, other]| unordered(one, other)).collect();
            let added = added.into_iter().map(|(way, length)| (numbers(way), length)).collect();
            Ok::<_, DecodeError>((regions.pop().map(Box::new), added, pairs, bytes))
        })?;
        Ok(Self { root, added, pairs, cache: shared.is_none().then_some(cache), bytes })
    }
}

/// What a question is asked under.
pub(super) struct Conditions<'q, 'a> {
    pub scenario: Option<&'q Closures>,
    /// The question's own.
    pub failures: &'q Failures<'a>,
    pub changes: &'q [LinkChange<'a>],
    /// How many units of length make a weight of 1.
    pub scale: f64,
}

impl<'a> Conditions<'_, 'a> {
    /// Runs `work` with the failures marked, for so many `questions` about the labels `asked`.
    fn with_failures<'l, T>(
        &'l self,
        budget: &Budget<'_>,
        (asked, questions): (impl Iterator<Item = &'l Label<'l>>, usize),
        work: impl for<'s> FnOnce(&mut Opened<'s>, &Failed<'s>, &'s &'a ()) -> Result<Option<T>, DecodeError>,
    ) -> Result<Option<T>, DecodeError> {
        let labels = asked.chain(self.failures.labels()).chain(LinkChange::labels(self.changes));
        // Nothing from a scenario that came as bytes may reach a labeling's cache.
        let cache =
            self.scenario.and_then(|scenario| scenario.cache.as_ref()).or_else(|| labeling_cache(labels, questions));
        let Some(cache) = cache.filter(|cache| !cache.is_too_wide()) else { return Ok(None) };
        with_scratch(&budget.fresh(), |scratch| {
            let spare = Spare::new();
            let mut opened =
                Opened::new(scratch, cache, self.scenario.and_then(|scenario| scenario.root.as_deref()), &spare);
            cache.prefetch(self.failures.labels());
            let failed = opened.mark_failures(self.failures, self.changes)?;
            // What two sets of failures do to the links of one pair cannot be told from either alone.
            let is_in_both = |&(one, other): &_| {
                self.scenario.is_some_and(|scenario| {
                    scenario.pairs.contains(&unordered(opened.number(one), opened.number(other)))
                })
            };
            if failed.overrides.keys().any(is_in_both) { Ok(None) } else { work(&mut opened, &failed, &&()) }
        })
    }

    fn added(&self) -> &[([u32; 2], f64)] {
        self.scenario.map_or(&[], |scenario| &scenario.added)
    }

    /// The length between two `ends`, in units. If it is `known` already, the failures are only checked.
    pub fn length(
        &self,
        budget: &Budget<'_>,
        ends: [&Label<'a>; 2],
        known: Option<f64>,
    ) -> Result<Option<f64>, DecodeError> {
        self.with_failures(budget, (ends.into_iter().map(|end| -> &Label<'_> { end }), 1), |opened, failed, _| {
            if known.is_some() {
                return Ok(known);
            }
            let mut replaced = replaced(opened, failed, self.scale);
            for &([from, to], length) in self.added() {
                replaced.push(((opened.mark_number(from, None)?, opened.mark_number(to, None)?), length));
            }
            let (searched, ends) = (opened.places.len(), opened.starts(ends)?);
            let (below, climbs) = climb::meet(opened, ends, searched);
            if searched == 0 {
                return Ok(Some(below));
            }
            replaced.sort_unstable_by_key(|&(way, _)| way);
            Ok(Search::new(opened, searched, &failed.nodes, &replaced).run(climbs, below))
        })
    }

    /// The distances from each of `from` to each of `to`.
    pub fn matrix(
        &self,
        budget: &Budget<'_>,
        [from, to]: [&[Label<'a>]; 2],
    ) -> Result<Option<Vec<Vec<Option<f64>>>>, DecodeError> {
        let distance = |length: f64| length.is_finite().then(|| length / self.scale);
        if (1..=FEW_CELLS).contains(&(from.len() * to.len())) {
            let cell = |from, to| Ok(self.length(budget, [from, to], None)?.map(distance));
            return from.iter().map(|from| to.iter().map(|to| cell(from, to)).collect()).collect();
        }
        let asked = from.iter().chain(to).map(|end| -> &Label<'_> { end });
        self.with_failures(budget, (asked, from.len() + to.len()), |opened, failed, _| {
            let (regions, added) = applied(opened, failed, self.scale)?;
            if !added.is_empty() || !self.added().is_empty() {
                return Ok(None);
            }
            for (place, region) in regions.into_iter().enumerate() {
                opened.places[place].region = opened.keep(region);
            }
            let all = try_list(opened.scratch, from.iter().chain(to).map(|label| opened.start(label)))?;
            let mut climb = Climb::new(opened);
            let end = |(index, &start)| End::new(&mut climb, start, usize::from(index >= from.len()));
            let all = try_list(opened.scratch, all.iter().enumerate().map(end))?;
            let (starts, ends) = all.split_at(from.len());
            let row = |start: &End<'_>| {
                budget.check()?;
                Ok(ends.iter().map(|end| distance(start.length_to(end))).collect())
            };
            starts.iter().map(row).collect::<Result<_, _>>().map(Some)
        })
    }
}
