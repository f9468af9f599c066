//! A list of links, each an object or a list of two ends and a weight. It means what the same table would.

use std::collections::BTreeSet;

use serde_json::value::RawValue;

use super::super::builder::{GraphBuilder, Offset, Read};
use super::super::names::{ends_among, is_error_cell};
use super::super::row_rules::RowRules;
use super::{Fields, fields, list, value};
use crate::graph::Value;
use crate::nodes::Node;

/// A link's place, its ends and its attributes.
pub(super) type Record = (Offset, [Node; 2], Fields);

/// Those of the `names` that stand for a link's ends.
pub(super) fn end_names<'n>(
    builder: &GraphBuilder<'_>,
    names: impl Iterator<Item = &'n String>,
) -> Option<[String; 2]> {
    let names = Vec::from_iter(names.map(String::as_str));
    let given = [builder.options.source.as_deref(), builder.options.target.as_deref()];
    Some(ends_among(&names, given).filter(|[from, to]| from != to)?.map(|position| names[position].to_owned()))
}

pub(super) fn take_ends(
    builder: &GraphBuilder<'_>,
    at: Offset,
    fields: &mut Fields,
    names: &[String; 2],
) -> Read<[Value; 2]> {
    let mut end = |name: &String| match fields.remove(name) {
        Some(Value::Text(id)) if is_error_cell(&id) => {
            Err(builder.error(at, format!("`{id}` is a spreadsheet's error, and not a node")))
        }
        found => found.ok_or_else(|| builder.error(at, format!("a link has no `{name}`"))),
    };
    Ok([end(&names[0])?, end(&names[1])?])
}

/// Makes the record of a link whose `fields` have its ends under these `names`.
pub(super) fn record(
    builder: &mut GraphBuilder<'_>,
    at: Offset,
    mut fields: Fields,
    names: &[String; 2],
) -> Read<Record> {
    let [from, to] = take_ends(builder, at, &mut fields, names)?;
    Ok((at, [builder.node(at, &from.text())?, builder.node(at, &to.text())?], fields))
}

/// Adds the links, as their attributes for direction and service say.
pub(super) fn add(builder: &mut GraphBuilder<'_>, records: &[Record]) -> Read {
    let names = BTreeSet::from_iter(records.iter().flat_map(|(.., fields)| fields.keys().map(String::as_str)));
    let cells = |name: &str| {
        let name = name.to_owned();
        records.iter().filter_map(move |(.., fields)| Some(fields.get(&name)?.text().into_owned()))
    };
    let mut rules = RowRules::new(builder, &Vec::from_iter(names), cells);
    for (at, ends, fields) in records {
        let fields = fields.iter().map(|(name, value)| (name.as_str(), value.clone()));
        rules.add(builder, *at, *ends, fields.collect())?;
    }
    rules.finish(builder);
    builder.warn_of_missing_ends();
    Ok(())
}

fn item(builder: &GraphBuilder<'_>, raw: &RawValue) -> Read<(Offset, Fields)> {
    if !raw.get().starts_with('[') {
        return fields(builder, raw, "link");
    }
    let (at, members) = (builder.offset_of(raw.get()), list(builder, raw)?);
    let (ends, mut attributes) = match members[..] {
        [from, to] => ([from, to], Fields::new()),
        [from, to, more] if more.get().starts_with('{') => ([from, to], fields(builder, more, "link")?.1),
        [from, to, weight] => ([from, to], Fields::from([("weight".to_owned(), value(builder, weight)?)])),
        _ => return Err(builder.error(at, "expected `[FROM, TO]` or `[FROM, TO, WEIGHT]`")),
    };
    for (name, end) in ["source", "target"].into_iter().zip(ends).filter(|(_, end)| end.get() != "null") {
        attributes.insert(name.to_owned(), value(builder, end)?);
    }
    Ok((at, attributes))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>, items: &[&RawValue]) -> Read {
    let Some(first) = items.first() else { return Ok(()) };
    let (at, first) = item(builder, first)?;
    let names = end_names(builder, first.keys()).ok_or_else(|| {
        builder
            .error(at, "this record has no usual names for the ends of a link")
            .with_hint("give theirs as {source} and {target}")
    })?;
    let records = items.iter().map(|raw| {
        let (at, fields) = item(builder, raw)?;
        record(builder, at, fields, &names)
    });
    let records = records.collect::<Read<Vec<_>>>()?;
    add(builder, &records)
}
