//! Has a formula's labels follow an edit.

use super::cover::CoverStats;
use super::tiled::TiledPaths;
use super::{FormulaLabels, balls_edit, quantifier_free};
use crate::compiler::Query;
use crate::error::{Code, Error};
use crate::graph::GraphView;
use crate::logic::Spacing;
use crate::nodes::Node;
use crate::scheme::build::{Arrangement, Editing, Settings};
use crate::scheme::formula::header::{Header, Method};

/// The labeling with this `header` and these `stats`, after an edit. `None` if it must be built again, and then nothing was written.
pub(crate) fn edit(
    editing: Editing<'_, '_>,
    query: &Query,
    header: &Header,
    stats: &CoverStats,
) -> Result<Option<FormulaLabels>, Error> {
    let of_links = |graph: GraphView<'_>, [one, other]: [Node; 2]| {
        [[one, other], [other, one]].map(|ends| query.links_of(graph, ends))
    };
    let difference = &editing.difference(of_links, |graph, node| query.tests_of(graph, node));
    let (earlier, mut stats) = (editing.earlier.layout(), stats.clone());
    let (baselines, layout) = match (header.method, &earlier.arrangement) {
        _ if difference.is_empty() => (header.baselines.clone(), earlier.clone()),
        _ if query.has_relations() => return Ok(None),
        (Method::QuantifierFree, _) => match quantifier_free::edit(editing, (query, header), difference)? {
            Some(layout) => (header.baselines.clone(), layout),
            None => return Ok(None),
        },
        (Method::Balls { .. }, _) if header.program.spacing == Spacing::Hops => {
            match unless_over_budget(balls_edit::edit(editing, (query, header), difference, &mut stats))?.flatten() {
                Some((baselines, labels)) => (baselines, labels.write()?),
                None => return Ok(None),
            }
        }
        (Method::Whole, Arrangement::Tiles { root, settings: Settings::Formula { has_terminals } }) => {
            let paths = TiledPaths::edit(editing, (query, header), difference, (root, *has_terminals));
            let Some(paths) = unless_over_budget(paths)? else { return Ok(None) };
            (stats.width, stats.depth) = Some(paths.width_and_depth()).unzip();
            (paths.values.clone(), paths.write(editing.output)?)
        }
        _ => return Ok(None),
    };
    Ok(Some(FormulaLabels { header: Header { baselines, ..header.clone() }.checked_body()?, layout, stats }))
}

/// A new tree or another cover may fit where this one no longer does.
fn unless_over_budget<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error) if error.code() == Code::OverBudget => Ok(None),
        other => other.map(Some),
    }
}
