//! Which nodes have lost their supply, and how much load.

use std::collections::HashMap;

use super::components::{Components, too_old};
use super::format::{Amount, Contents};
use super::settled::{Component, Settled};
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Scheme};
use crate::scheme::Failures;
use crate::scheme::regions::Sketch;
use crate::scheme::scratch::with_scratch;

/// What has no supply after some failures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Supply {
    /// How many surviving nodes have no way to a surviving source.
    pub unsupplied: u64,
    /// The load of those nodes.
    pub unsupplied_load: f64,
    /// The load of the failed nodes.
    pub failed_load: f64,
    /// For each asked node, whether it has supply; `None` for one that has failed.
    pub supplied: Vec<Option<bool>>,
}

/// What `failures` leave without supply in an undirected graph, and whether `nodes` have it. The `sources` count beside
/// those that the graph was read with. Takes time about linear in the labels' length.
///
/// ```
/// use lacuna::{Failures, Network, Scheme};
///
/// let mut feeder = Network::from_links([("sub", "f1", 1.0), ("f1", "f2", 1.0), ("f2", "f3", 1.0)], false)?;
/// feeder.build([Scheme::Connectivity])?;
/// let [sub, f1, f3] = ["sub", "f1", "f3"].map(|id| feeder.labeling("connectivity").unwrap().label(id).unwrap());
/// let supply = lacuna::supply(&[f3], &[sub], &Failures::new().node(f1))?;
/// assert_eq!((supply.unsupplied, supply.failed_load, supply.supplied), (2, 1.0, vec![Some(false)]));
/// # Ok::<(), lacuna::Error>(())
/// ```
///
/// # Errors
/// [`DecodeError::BadArgument`] if the graph is directed, there is no source at all, or the labels are of format
/// version 1; and those of [`connectivity`](super::connectivity).
pub fn supply(nodes: &[Label<'_>], sources: &[Label<'_>], failures: &Failures<'_>) -> Result<Supply, DecodeError> {
    supply_within(&Budget::default(), nodes, sources, failures)
}

pub(crate) fn supply_within<'a>(
    budget: &Budget<'_>,
    nodes: &[Label<'a>],
    sources: &[Label<'a>],
    failures: &Failures<'a>,
) -> Result<Supply, DecodeError> {
    failures.check(Scheme::Connectivity, nodes.iter().chain(sources))?;
    if let Some((settled, standing)) = Settled::of(budget, failures).zip(failures.standing()) {
        check(settled.contents, sources, standing)?;
        let more = HashMap::<_, _>::from_iter(settled.components(budget, sources)?.into_iter().flatten());
        let [mut unsupplied, failed] = settled.unsupplied_and_failed;
        more.values().filter(|totals| !totals.has_source).for_each(|totals| unsupplied -= totals.amount);
        let is_supplied = |(key, totals): Component| totals.has_source || more.contains_key(&key);
        let supplied = settled.components(budget, nodes)?.into_iter().map(|found| found.map(is_supplied));
        return Ok(reply(settled.contents, [unsupplied, failed], supplied.collect()));
    }
    with_scratch(budget, |scratch| {
        let mut sketch = Sketch::new(scratch);
        let asked = sketch.mark_all(nodes)?;
        let mut components = supplied(&mut sketch, nodes, sources, &failures.all())?;
        let supplied =
            asked.into_iter().map(|slot| components.is_live(slot).then(|| components.is_supplied(slot))).collect();
        Ok(reply(components.contents, components.unsupplied_and_failed(), supplied))
    })
}

fn reply(contents: Contents, [unsupplied, failed]: [Amount; 2], supplied: Vec<Option<bool>>) -> Supply {
    let [unsupplied_load, failed_load] =
        [unsupplied, failed].map(|amount| load_of(amount.load, contents.load_places.unwrap_or(0)));
    Supply { unsupplied: unsupplied.nodes, unsupplied_load, failed_load, supplied }
}

/// The components that survive `failures`, with more `sources`. `marked` are the labels that `sketch` has already.
pub(super) fn supplied<'s>(
    sketch: &mut Sketch<'s>,
    marked: &[Label<'s>],
    sources: &[Label<'s>],
    failures: &Failures<'s>,
) -> Result<Components, DecodeError> {
    let slots = sketch.mark_all(sources)?;
    let mut components = Components::surviving(sketch, if marked.is_empty() { sources } else { marked }, failures)?;
    check(components.contents, sources, failures)?;
    slots.into_iter().for_each(|slot| components.add_source(slot));
    Ok(components)
}

/// Refuses a question whose supply the labels cannot tell.
fn check(contents: Contents, sources: &[Label<'_>], failures: &Failures<'_>) -> Result<(), DecodeError> {
    if contents.is_version_1 {
        Err(too_old("sources or loads"))
    } else if contents.directed || failures.0.changes.iter().any(|change| change.one_way) {
        let cause = "where links lead one way, supply follows them, and that needs the graph; ask its server by id";
        Err(DecodeError::BadArgument(cause.to_owned()))
    } else if !contents.has_sources && sources.is_empty() {
        Err(no_sources())
    } else {
        Ok(())
    }
}

pub(crate) fn no_sources() -> DecodeError {
    DecodeError::BadArgument("the graph has no sources; read it with `sources`, a test that picks them".to_owned())
}

/// The load that so many `units` of the last of some decimal `places` make.
pub(crate) fn load_of(units: i64, places: u32) -> f64 {
    units as f64 / 10_f64.powi(places as i32)
}
