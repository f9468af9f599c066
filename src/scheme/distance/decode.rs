//! Distances from labels: by their hub lists where nothing is in the way, and else by a search.

use std::slice::from_ref;

use super::hubs::{HubDistances, is_off_the_route};
use super::question::MarkedQuestion;
use super::search::Search;
use super::{MAX_PLACES, scale};
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::LinkChange;
use crate::scheme::failures::Failures;
use crate::scheme::regions::number_of;
use crate::scheme::scratch::{Scratch, with_scratch};

/// With more failed nodes, a search is quicker than reading the hub lists of each.
const MANY_FAILURES: usize = 4096;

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

pub(crate) fn distance_within(
    budget: &Budget<'_>,
    [from, to]: [&Label<'_>; 2],
    failures: &Failures<'_>,
    changes: &[LinkChange<'_>],
) -> Result<Option<f64>, DecodeError> {
    let scale = checked_scale(from_ref(from), from_ref(to), failures, changes)?;
    let length = with_scratch(budget, |scratch| {
        if failures.has_only_nodes()
            && changes.is_empty()
            && failures.0.nodes.len() <= MANY_FAILURES
            && let Some(length) = by_hubs(scratch, from, to, &failures.0.nodes)?
        {
            return Ok(Some(length).filter(|length| length.is_finite()));
        }
        let question = MarkedQuestion::new(scratch, scale, from_ref(from), from_ref(to), failures, changes)?;
        let search_graph = question.search_graph()?;
        let mut search = Search::new(scratch, &search_graph);
        search.start(question.sources[0], question.failed_nodes.iter().copied());
        Ok::<_, DecodeError>(search.length_to(question.targets[0]))
    })?;
    Ok(length.map(|length| length / scale))
}

/// How many units of length make a weight of 1, if all the labels are of one distance labeling.
pub(super) fn checked_scale(
    from: &[Label<'_>],
    to: &[Label<'_>],
    failures: &Failures<'_>,
    changes: &[LinkChange<'_>],
) -> Result<f64, DecodeError> {
    failures.check(Scheme::Distance, from.iter().chain(to).chain(changes.iter().flat_map(|change| &change.0.ends)))?;
    let places = from.first().map(|label| number_of(label)?.1.number_below(MAX_PLACES + 1)).transpose()?;
    Ok(scale(places.unwrap_or(0)))
}

/// The length with no failures, if the hub lists show it and show that no shortest way has a `failed` node.
fn by_hubs(
    scratch: &Scratch<'_>,
    from: &Label<'_>,
    to: &Label<'_>,
    failed: &[Label<'_>],
) -> Result<Option<f64>, DecodeError> {
    let (from, to) = (HubDistances::read(scratch, from)?, HubDistances::read(scratch, to)?);
    let Some(length) = from.distance(scratch, &to)? else { return Ok(None) };
    for node in failed {
        let node = HubDistances::read(scratch, node)?;
        if !is_off_the_route(from.distance(scratch, &node)?, node.distance(scratch, &to)?, length) {
            return Ok(None);
        }
    }
    Ok(Some(length))
}
