//! Distances from labels: by their hub lists where nothing is in the way, and else by a search.

use std::slice::from_ref;

use super::hubs::{HubDistances, is_off_the_route};
use super::question::MarkedQuestion;
use super::search::Search;
use super::unpacked::{Closures, Conditions};
use super::{MAX_PLACES, scale};
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::LinkChange;
use crate::scheme::failures::Failures;
use crate::scheme::regions::{Sketch, number_of};
use crate::scheme::scratch::{Scratch, with_scratch};

/// With more failures, a search is quicker than reading the hub lists of each.
const MANY_FAILURES: usize = 4096;

/// The same in a labeling in memory, where a search is on unpacked regions.
const MANY_FAILURES_IN_MEMORY: usize = 4;

/// The length of a shortest route from `from` to `to` after `changes` and `failures`, if there is
/// a route. Takes time about linear in the labels' length, and once a thread is warm, no memory
/// from the heap.
///
/// ```
/// use lacuna::{Failures, Network, Scheme};
///
/// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0), ("a", "c", 9.0)], false)?;
/// network.build([Scheme::Distance])?;
/// let labeling = network.labeling("distance")?;
/// let [a, b, c] = ["a", "b", "c"].map(|id| labeling.label(id).unwrap());
/// assert_eq!(lacuna::distance(&a, &c, &Failures::new(), &[]), Ok(Some(5.0)));
/// assert_eq!(lacuna::distance(&a, &c, &Failures::new().node(b), &[]), Ok(Some(9.0)));
/// # Ok::<(), lacuna::Error>(())
/// ```
///
/// # Errors
/// [`DecodeError::UnknownLink`] or [`DecodeError::UnknownChangedLink`] if a failed or removed link
/// is not in the graph, [`DecodeError::BadArgument`] if a change is a loop or has a negative
/// weight, [`DecodeError::OverBudget`] if the labels' tables unpack to more than 512 MiB, and the
/// errors of labels that are damaged or were not built together.
pub fn distance(
    from: &Label<'_>,
    to: &Label<'_>,
    failures: &Failures<'_>,
    changes: &[LinkChange<'_>],
) -> Result<Option<f64>, DecodeError> {
    distance_within(&Budget::default(), [from, to], failures, changes)
}

pub(crate) fn distance_within<'a>(
    budget: &Budget<'_>,
    [from, to]: [&Label<'a>; 2],
    failures: &Failures<'a>,
    changes: &[LinkChange<'a>],
) -> Result<Option<f64>, DecodeError> {
    let scale = checked_scale(from_ref(from), from_ref(to), failures, changes)?;
    let prepared = closures(budget, failures, scale, 1).and_then(|scenario| {
        Conditions { scenario: Some(scenario), failures, changes, scale }.length(budget, [from, to], None).ok()?
    });
    let length = match prepared {
        Some(length) => length,
        None => length(budget, [from, to], &Conditions { scenario: None, failures: &failures.all(), changes, scale })?,
    };
    Ok(length.is_finite().then(|| length / scale))
}

/// The scenario of `failures`, once it is prepared.
pub(super) fn closures<'a>(
    budget: &Budget<'_>,
    failures: &Failures<'a>,
    scale: f64,
    questions: usize,
) -> Option<&'a Closures> {
    failures.prepared(budget, Scheme::Distance, questions, |budget, standing| Closures::new(budget, standing, scale))
}

/// The length in units, without a prepared scenario. It is infinite if there is no path.
fn length<'a>(
    budget: &Budget<'_>,
    [from, to]: [&Label<'a>; 2],
    conditions: &Conditions<'_, 'a>,
) -> Result<f64, DecodeError> {
    let &Conditions { failures, changes, scale, .. } = conditions;
    let most = if from.cache_with([]).is_some() { MANY_FAILURES_IN_MEMORY } else { MANY_FAILURES };
    let known = match changes.is_empty() && failures.0.changes.is_empty() && failures.0.len() <= most {
        true => with_scratch(budget, |scratch| by_hubs(scratch, from, to, failures))?,
        false => None,
    };
    // Only a pair's region shows that it has a link to fail.
    if let Some(length) = known.filter(|_| failures.0.pairs.is_empty()) {
        return Ok(length);
    }
    if let Ok(Some(length)) = conditions.length(budget, [from, to], known) {
        return Ok(length);
    }
    with_scratch(budget, |scratch| {
        if let Some(length) = known {
            return Sketch::new(scratch).mark_failures(failures, &[]).map(|_| length);
        }
        let question = MarkedQuestion::new(scratch, scale, from_ref(from), from_ref(to), failures, changes)?;
        let search_graph = question.search_graph()?;
        let mut search = Search::new(scratch, &search_graph);
        search.start(question.sources[0], question.failed_nodes.iter().copied());
        Ok(search.length_to(question.targets[0]).unwrap_or(f64::INFINITY))
    })
}

/// How many units of length make a weight of 1, if all the labels are of one distance labeling.
pub(super) fn checked_scale(
    from: &[Label<'_>],
    to: &[Label<'_>],
    failures: &Failures<'_>,
    changes: &[LinkChange<'_>],
) -> Result<f64, DecodeError> {
    failures.check(Scheme::Distance, from.iter().chain(to).chain(LinkChange::labels(changes)))?;
    let first = failures.one_of_scenario().or(from.first());
    let places = first.map(|label| number_of(label)?.1.number_below(MAX_PLACES + 1)).transpose()?;
    Ok(scale(places.unwrap_or(0)))
}

/// The length with no failures, if the hub lists show it, and show that no shortest path has a failed node or link.
fn by_hubs<'s>(
    scratch: &'s Scratch<'s>,
    from: &Label<'s>,
    to: &Label<'s>,
    failures: &Failures<'s>,
) -> Result<Option<f64>, DecodeError> {
    let (from, to) = (HubDistances::read(scratch, from)?, HubDistances::read(scratch, to)?);
    let Some(length) = from.distance(scratch, &to)? else { return Ok(None) };
    let is_clear = |node: &Label<'s>| {
        let node = HubDistances::read(scratch, node)?;
        Ok::<_, DecodeError>(is_off_the_route(from.distance(scratch, &node)?, node.distance(scratch, &to)?, length))
    };
    for node in &failures.0.nodes {
        if !is_clear(node)? {
            return Ok(None);
        }
    }
    for [one, other] in failures.0.pairs.iter().chain(failures.0.links.iter().map(|link| &link.ends)) {
        if !is_clear(one)? && !is_clear(other)? {
            return Ok(None);
        }
    }
    Ok(Some(length))
}
