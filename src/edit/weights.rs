//! Sets the weights in a table, which may have a row for every link.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::attributes::AttributeRoles;
use crate::error::Error;
use crate::graph::{Directory, EditableGraph, GraphView, Kind, Value};
use crate::import::{ImportOptions, Named, WeightTable};
use crate::label::LinkIndex;

/// The error for two nodes that have no link, or with `one_way` none from the first to the second.
pub(super) fn no_link([from, to]: [&str; 2], one_way: bool) -> Error {
    match one_way {
        true => Kind::Link.unknown(format_args!("there is no link from `{from:.200}` to `{to:.200}`")),
        false => Kind::Link.unknown(format_args!("there is no link between `{from:.200}` and `{to:.200}`")),
    }
}

fn links_of(graph: GraphView<'_>, directory: &dyn Directory, named: Named<'_>) -> Result<Range<LinkIndex>, Error> {
    let find = |kind: Kind, id| directory.find(kind, id)?.ok_or_else(|| kind.unknown_id(id));
    match named {
        Named::Link(id, None) => find(Kind::Link, id).map(|link| link..link + 1),
        Named::Link(id, Some([from, to])) => {
            let (link, [one, other]) = (find(Kind::Link, id)?, [find(Kind::Node, from)?, find(Kind::Node, to)?]);
            let ends = directory.link(link)?.0;
            if ends == [one, other] || ends == [other, one] && !directory.is_directed() {
                return Ok(link..link + 1);
            }
            let cause =
                format_args!("the link `{id}` does not lead from `{from}` to `{to}`; leave out its id or its ends");
            Err(Error::bad_argument(cause))
        }
        Named::Ends([from, to]) => {
            let ([one, other], directed) = ([find(Kind::Node, from)?, find(Kind::Node, to)?], directory.is_directed());
            let links = graph.with_ends(if directed || one < other { [one, other] } else { [other, one] });
            if links.is_empty() { Err(no_link([from, to], directed)) } else { Ok(links) }
        }
    }
}

/// The links to which the table in `file` gives another weight than they have, in rising order, with those weights.
pub(super) fn changed(
    graph: &EditableGraph,
    roles: &AttributeRoles,
    (file, options): (&[u8], &ImportOptions),
    warnings: &mut Vec<String>,
) -> Result<Vec<(LinkIndex, f64)>, Error> {
    let (mut table, directory) = (WeightTable::read(file, options, roles.columns())?, graph.directory());
    warnings.append(&mut table.warnings);
    warnings.extend((table.len() == 0).then(|| "the table has no rows, so no weight has changed".to_owned()));
    let links = |row| links_of(graph.view(), &*directory, table.named(row));
    let found = Vec::from_par_iter((0..table.len()).into_par_iter().map(|row| links(row).ok()));

    let mut rows = Vec::with_capacity(found.len());
    for (row, found) in found.into_iter().enumerate() {
        let in_line = |error: Error| error.after(format_args!("line {}: ", table.line(row)));
        rows.extend(found.map_or_else(|| links(row).map_err(in_line), Ok)?.map(|link| (link, row as u32)));
    }
    rows.par_sort_unstable();
    let (mut changed, mut overruled) = (Vec::new(), Vec::new());
    for rows in rows.chunk_by(|one, other| one.0 == other.0) {
        let (link, last) = rows[rows.len() - 1];
        let weight = table.weight(last as usize);
        overruled.extend(rows.iter().map(|&(_, row)| row as usize).filter(|&row| table.weight(row) != weight));
        changed.extend((directory.weight(link)? != weight).then_some((link, weight)));
    }
    overruled.sort_unstable();
    overruled.dedup();
    if let Some(&first) = overruled.first() {
        let (count, line) = (overruled.len(), table.line(first));
        warnings.push(format!(
            "a later row gives the same link another weight, which counts: {count} in all, such as line {line}"
        ));
    }
    Ok(changed)
}

/// `graph` with a new base, in which some links have these `weights`.
pub(super) fn set_all(graph: &EditableGraph, roles: &AttributeRoles, weights: &[(LinkIndex, f64)]) -> EditableGraph {
    let mut base = Arc::unwrap_or_clone(graph.whole());
    let mut is_set = vec![false; base.weights.len()];
    for &(link, weight) in weights {
        (base.weights[link as usize], is_set[link as usize]) = (weight, true);
    }
    if let Some(column) = roles.weight.as_ref().and_then(|name| base.link_attributes.0.get_mut(name)) {
        column.retain(|&(link, _)| !is_set[link as usize]);
        column.extend(weights.iter().map(|&(link, weight)| (link, Value::Number(weight))));
    }
    graph.rebased(base)
}
