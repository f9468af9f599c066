//! Many distances at once. Unless the regions are unpacked, the hub lists give most, and a search those that a failure may touch.

use super::decode::{checked_scale, closures};
use super::hubs::{HubDistances, is_off_the_route, least_shared_sum};
use super::question::MarkedQuestion;
use super::search::Search;
use super::unpacked::Conditions;
use crate::budget::Budget;
use crate::label::{DecodeError, Label};
use crate::scheme::LinkChange;
use crate::scheme::failures::Failures;
use crate::scheme::scratch::{Scratch, try_list, with_scratch};

/// With more failed nodes, most rows need a search anyway.
const FEW_FAILURES: usize = 32;

/// Lengths row by row; `None` where one is still to be found.
type Cells = Vec<Vec<Option<f64>>>;

/// The [`distance`](super::distance) from each of `from`, a row each, to each of `to`. In a labeling in memory or under a
/// [`Scenario`](crate::Scenario), failures cost once for the whole matrix. Otherwise, and with added links, each row that they may touch takes a search.
///
/// ```
/// use lacuna::{Failures, Network, Scheme};
///
/// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
/// network.build([Scheme::Distance])?;
/// let labeling = network.labeling("distance")?;
/// let [a, b, c] = ["a", "b", "c"].map(|id| labeling.label(id).unwrap());
/// let rows = lacuna::distance_matrix(&[a], &[b, c], &Failures::new(), &[])?;
/// assert_eq!(rows, [[Some(2.0), Some(5.0)]]);
/// # Ok::<(), lacuna::Error>(())
/// ```
///
/// # Errors
/// Those of [`distance`](super::distance).
pub fn distance_matrix(
    from: &[Label<'_>],
    to: &[Label<'_>],
    failures: &Failures<'_>,
    changes: &[LinkChange<'_>],
) -> Result<Vec<Vec<Option<f64>>>, DecodeError> {
    distance_matrix_within(&Budget::default(), [from, to], failures, changes)
}

/// The searches take no memory and cost no steps, but they end when the question is stopped.
pub(crate) fn distance_matrix_within<'a>(
    budget: &Budget<'_>,
    [from, to]: [&[Label<'a>]; 2],
    failures: &Failures<'a>,
    changes: &[LinkChange<'a>],
) -> Result<Vec<Vec<Option<f64>>>, DecodeError> {
    let scale = checked_scale(from, to, failures, changes)?;
    let unpacked =
        |scenario, failures| Conditions { scenario, failures, changes, scale }.matrix(budget, [from, to]).ok()?;
    if let Some(cells) =
        closures(budget, failures, scale, from.len()).and_then(|scenario| unpacked(Some(scenario), failures))
    {
        return Ok(cells);
    }
    let failures = &*failures.all();
    if let Some(cells) = unpacked(None, failures) {
        return Ok(cells);
    }
    let mut cells = if failures.has_only_nodes() && changes.is_empty() && failures.0.nodes.len() <= FEW_FAILURES {
        with_scratch(budget, |scratch| by_hubs(scratch, from, to, &failures.0.nodes))?
    } else {
        vec![vec![None; to.len()]; from.len()]
    };

    let rows = Vec::from_iter((0..from.len()).filter(|&row| cells[row].contains(&None)));
    let columns = Vec::from_iter((0..to.len()).filter(|&column| rows.iter().any(|&row| cells[row][column].is_none())));
    let (from, to) = (picked(from, &rows), picked(to, &columns));
    with_scratch(budget, |scratch| {
        let question = MarkedQuestion::new(scratch, scale, &from, &to, failures, changes)?;
        let search_graph = question.search_graph()?;
        let mut search = Search::new(scratch, &search_graph);
        for (&row, &source) in rows.iter().zip(&question.sources) {
            budget.check()?;
            search.start(source, question.failed_nodes.iter().copied());
            for (&column, &target) in columns.iter().zip(&question.targets) {
                cells[row][column].get_or_insert_with(|| search.length_to(target).unwrap_or(f64::INFINITY));
            }
        }
        Ok::<_, DecodeError>(())
    })?;
    for cell in cells.iter_mut().flatten() {
        *cell = cell.filter(|length| length.is_finite()).map(|length| length / scale);
    }
    Ok(cells)
}

fn picked<'a>(labels: &[Label<'a>], positions: &[usize]) -> Vec<Label<'a>> {
    positions.iter().map(|&position| labels[position].clone()).collect()
}

/// The lengths that the hub lists show, and show to be untouched by the `failed` nodes.
fn by_hubs<'s>(
    scratch: &'s Scratch<'s>,
    from: &[Label<'s>],
    to: &[Label<'s>],
    failed: &[Label<'s>],
) -> Result<Cells, DecodeError> {
    let (starts, ends) = (End::all(scratch, from, 0)?, End::all(scratch, to, 1)?);
    let mut cells = between(scratch, starts, ends)?;
    let there = between(scratch, starts, End::all(scratch, failed, 1)?)?;
    let onward = between(scratch, End::all(scratch, failed, 0)?, ends)?;
    for (row, there) in cells.iter_mut().zip(there) {
        for (column, cell) in row.iter_mut().enumerate() {
            let is_clear = |&length: &f64| {
                there.iter().zip(&onward).all(|(&there, onward)| is_off_the_route(there, onward[column], length))
            };
            *cell = cell.filter(is_clear);
        }
    }
    Ok(cells)
}

/// A node's hub lists, unpacked for one way.
struct End<'s> {
    hubs: HubDistances<'s>,
    lengths: &'s [f64],
}

impl<'s> End<'s> {
    fn all(scratch: &'s Scratch<'s>, labels: &[Label<'s>], way: usize) -> Result<&'s [Self], DecodeError> {
        let end = |hubs: HubDistances<'s>| Ok(Self { lengths: hubs.all_lengths(scratch, way)?, hubs });
        Ok(try_list(scratch, labels.iter().map(|label| HubDistances::read(scratch, label).and_then(end)))?
            .into_bump_slice())
    }
}

fn between(scratch: &Scratch<'_>, starts: &[End<'_>], ends: &[End<'_>]) -> Result<Cells, DecodeError> {
    let cell = |start: &End<'_>, end: &End<'_>| {
        scratch.budget.check()?;
        Ok(start.hubs.shared(&end.hubs)?.map(|shared| least_shared_sum(start.lengths, end.lengths, shared)))
    };
    starts.iter().map(|start| ends.iter().map(|end| cell(start, end)).collect()).collect()
}
