//! Has one labeling follow an edit.

use super::{Applied, AttributeRoles};
use crate::compiler::syntax::Expression;
use crate::compiler::{Query, parse};
use crate::error::Error;
use crate::graph::{GraphView, LinkAt};
use crate::label::{LinkIndex, LinkValues, Scheme};
use crate::network::{BuildStats, Labeler, LabelingOptions, Labels};
use crate::scheme::build::{Arrangement, Editing, Job, Output, Pages, Update, WritePage};
use crate::scheme::formula::build::FormulaLabels;
use crate::scheme::{adjacency, connectivity, distance, formula};

/// Once edits of nodes and links have made the labels so much longer, the next one builds them again.
const MOST_GROWTH: f64 = 1.3;

/// Gives `write` the pages of a labeling that an edit changes, or else all pages of a new one. `job` is for the new base.
///
/// It runs on rayon's current pool, which must be one of [`thread_pool`](crate::network::thread_pool)'s.
pub(crate) fn follow(
    applied: &Applied,
    roles: &AttributeRoles,
    (options, labels): (&LabelingOptions, &Labels),
    job: Job<'_>,
    write: WritePage<'_>,
) -> Result<(Update, BuildStats), Error> {
    let mut run = || {
        let is_removed = |name: &&str| {
            applied.before.base.relations.contains_key(*name) && !applied.after.base.relations.contains_key(*name)
        };
        let formula = options.formula.as_deref().and_then(|text| parse(text).ok());
        if let Some(name) = formula.iter().flat_map(Expression::relations).find(is_removed) {
            return Err(Error::bad_argument(format_args!("it uses the relation `{name}`; delete the labeling first")));
        }
        if let Some(earlier) = labels.source.editable()
            && let Some(done) = in_part(applied, roles, (options, labels, earlier), job, write)?
        {
            return Ok(done);
        }
        let graph = applied.after.whole();
        Labeler::new(&graph).write(options, Job { graph: &graph, ..job }, write)
    };
    run().map_err(|error| {
        error.after(format_args!("the labeling `{}` cannot follow this edit: ", options.name)).with_hint(None)
    })
}

/// `None` if the labeling must be built again, and then nothing was written.
fn in_part(
    applied @ Applied { before, after, touched, .. }: &Applied,
    roles: &AttributeRoles,
    (options, labels, earlier): (&LabelingOptions, &Labels, &dyn Pages),
    job: Job<'_>,
    write: WritePage<'_>,
) -> Result<Option<(Update, BuildStats)>, Error> {
    let (before, after, output) = (before.view(), after.view(), Output::new(Some(earlier), write));
    let editing = Editing { job, before, after, touched, earlier, output: &output };
    let reshapes =
        !touched.replaced.is_empty() || touched.pairs.iter().any(|&pair| before.ways(pair) != after.ways(pair));
    let query = options.formula.as_deref().map(|text| query_to_follow(applied, roles, text)).transpose()?;
    let (needs_build, query) = (matches!(query, Some(None)), query.flatten());
    if needs_build || reshapes && earlier.layout().growth > MOST_GROWTH {
        return Ok(None);
    }

    let (mut header, mut stats) = (Vec::new(), BuildStats::default());
    let layout = match (options.scheme, &query, &labels.header, &labels.stats.cover_stats) {
        (Scheme::Adjacency, ..) => adjacency::build::edit(editing)?,
        (Scheme::Connectivity, ..) => connectivity::build::edit(editing)?,
        (Scheme::Distance, ..) => distance::build::edit(editing)?,
        (_, Some(query), Some((parsed, _)), Some(cover_stats)) => {
            formula::build::edit(editing, query, parsed, cover_stats)?.map(
                |FormulaLabels { header: new, layout, stats: of_cover }| {
                    (header, stats) = (new, of_cover.into());
                    layout
                },
            )
        }
        _ => None,
    };
    let Some(mut layout) = layout else { return Ok(None) };
    if let Arrangement::Tiles { root, .. } = &layout.arrangement {
        stats.width = Some(root.width);
    }
    // A new weight makes labels no longer than a build would.
    layout.growth =
        earlier.layout().growth * if reshapes { layout.sizes.mean() / earlier.layout().sizes.mean() } else { 1.0 };

    let link_values = match &query {
        Some(query) => link_values(editing, |graph, link| query.link_value(graph, link)),
        None if options.scheme != Scheme::Distance => link_values(editing, |_, _| 0),
        None if touched.all_weights => {
            output.link_values(&after.base.table, |link| after.base.weights[link as usize].to_bits())
        }
        None => link_values(editing, |graph, link| graph.weight(link).to_bits()),
    };
    Ok(Some((output.finish((earlier.head().format, header), link_values, layout, after.node_count()), stats)))
}

/// The formula `text` after an edit. `None` if its labels must be built again, whatever else the edit has touched.
fn query_to_follow(
    Applied { before, after, touched, .. }: &Applied,
    roles: &AttributeRoles,
    text: &str,
) -> Result<Option<Query>, Error> {
    // Units depend on the whole graph. So does a refusal, since a base may still have a value that an edit has mended.
    let query = match Query::compile(text, &after.base) {
        Ok(query) if !query.has_units() => query,
        _ => match Query::compile(text, &after.whole())? {
            query if Query::compile(text, &before.whole()).is_ok_and(|earlier| earlier == query) => query,
            _ => return Ok(None),
        },
    };
    let keeps_relations =
        query.relations().all(|name| before.base.relations.get(name) == after.base.relations.get(name));
    Ok((keeps_relations && !(touched.all_weights && query.reads_weights(roles.weight.as_deref()))).then_some(query))
}

/// The earlier values of parallel links under their new indexes, with the `value` of those that the edit has touched.
fn link_values(
    Editing { before, after, touched, earlier, output, .. }: Editing<'_, '_>,
    value: impl Fn(GraphView<'_>, LinkAt<'_>) -> u64,
) -> LinkValues {
    let (mut rest, mut values, mut shift) = (earlier.head().link_values.0.as_slice(), Vec::new(), 0);
    let mut pass = |end: LinkIndex| rest.split_off(..rest.partition_point(|&(link, _)| link < end)).unwrap_or_default();
    for &ends in &touched.pairs {
        let [old, new] = [before, after].map(|graph| graph.with_ends(ends));
        values.extend(pass(old.start).iter().map(|&(link, value)| (link.wrapping_add(shift), value)));
        pass(old.end);
        shift = new.end.wrapping_sub(old.end);

        let parallel = |graph: GraphView<'_>| {
            Some(Vec::from_iter(graph.run(ends).map(|link| value(graph, link)))).filter(|run| run.len() > 1)
        };
        let run = parallel(after);
        if run != parallel(before) {
            output.note(ends.map(u64::from).into_iter().chain(run.iter().flatten().copied()));
        }
        values.extend(new.zip(run.into_iter().flatten()).filter(|&(_, value)| value != 0));
    }
    values.extend(pass(LinkIndex::MAX).iter().map(|&(link, value)| (link.wrapping_add(shift), value)));
    LinkValues(values)
}
