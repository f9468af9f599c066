//! Which nodes have lost their supply, and how much load.

use super::components::{Components, too_old};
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
    with_scratch(budget, |scratch| {
        let mut sketch = Sketch::new(scratch);
        let asked = sketch.mark_all(nodes)?;
        let mut components = supplied(&mut sketch, nodes, sources, failures)?;
        let [unsupplied, failed] = components.unsupplied_and_failed();
        let places = components.contents.load_places.unwrap_or(0);
        Ok(Supply {
            unsupplied: unsupplied.nodes,
            unsupplied_load: load_of(unsupplied.load, places),
            failed_load: load_of(failed.load, places),
            supplied: asked
                .into_iter()
                .map(|slot| components.is_live(slot).then(|| components.is_supplied(slot)))
                .collect(),
        })
    })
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
    let is_directed = components.contents.directed || failures.0.changes.iter().any(|change| change.one_way);
    match components.contents {
        contents if contents.is_version_1 => return Err(too_old("sources or loads")),
        _ if is_directed => {
            let cause = "where links lead one way, supply follows them, and that needs the graph; ask its server by id";
            return Err(DecodeError::BadArgument(cause.to_owned()));
        }
        contents if !contents.has_sources && sources.is_empty() => return Err(no_sources()),
        _ => slots.into_iter().for_each(|slot| components.add_source(slot)),
    }
    Ok(components)
}

pub(crate) fn no_sources() -> DecodeError {
    DecodeError::BadArgument("the graph has no sources; read it with `sources`, a test that picks them".to_owned())
}

/// The load that so many `units` of the last of some decimal `places` make.
pub(crate) fn load_of(units: i64, places: u32) -> f64 {
    units as f64 / 10_f64.powi(places as i32)
}
