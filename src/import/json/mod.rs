//! JSON in its three shapes: node-link, a list of records, and GeoJSON.

mod geojson;
mod node_link;
mod records;

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::builder::{GraphBuilder, Offset, Read};
use crate::error::Error;
use crate::graph::Value;

/// An object's fields, without those that are null.
type Fields = BTreeMap<String, Value>;

/// An object whose fields stay unread slices of the text, which gives each its line.
type Object<'a> = BTreeMap<String, &'a RawValue>;

pub(super) fn recognise(text: &str) -> bool {
    text.starts_with('{') || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['[', '{']))
}

/// Standard JSON for a `text` that has `NaN` or `Infinity` as Python writes them. `NaN` is a missing value.
pub(super) fn without_python_numbers(text: &str) -> Option<String> {
    const WORDS: [(&str, &str); 3] = [("NaN", "null"), ("Infinity", "\"Infinity\""), ("-Infinity", "\"-Infinity\"")];
    if !recognise(text.trim_start()) || !text.contains("NaN") && !text.contains("Infinity") {
        return None;
    }
    let (mut standard, mut copied, mut at, mut is_quoted) = (String::with_capacity(text.len()), 0, 0, false);
    while let Some(&byte) = text.as_bytes().get(at) {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\\' => at += 1,
            b'N' | b'I' | b'-' if !is_quoted && at >= copied => {
                if let Some((word, other)) = WORDS.iter().find(|(word, _)| text[at..].starts_with(word)) {
                    standard.extend([&text[copied..at], other]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
        at += 1;
    }
    Some(standard + &text[copied..])
}

fn broken(error: serde_json::Error) -> Error {
    Error::bad_graph(format!("the JSON is broken: {error}"))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let text = builder.text;
    if !text.trim_start().starts_with('{') {
        return read_list(builder, serde_json::from_str(text).map_err(broken)?);
    }
    let mut objects = serde_json::Deserializer::from_str(text).into_iter::<Object<'_>>();
    let first = objects.next().transpose().map_err(broken)?.unwrap_or_default();
    let is_alone = text[objects.byte_offset()..].trim().is_empty();
    let kind = first.get("type").map(|kind| kind.get().trim_matches('"'));
    match (first.get("links").or(first.get("edges")), first.get("features")) {
        (Some(links), _) if is_alone && links.get().starts_with('[') => node_link::read(builder, &first, links),
        (_, Some(features)) if is_alone => {
            let features = list(builder, features)?;
            geojson::read(builder, &features, first.get("crs").copied())
        }
        _ if kind == Some("Topology") => Err(Error::bad_graph("the file is TopoJSON; convert it to GeoJSON")),
        _ if first.contains_key("_module") => Err(Error::bad_graph(
            "the file is pandapower's JSON; in Python, give its network to `lacuna.Network.from_pandapower`",
        )),
        _ if first.contains_key("adjacency") => {
            Err(Error::bad_graph("the file is an adjacency list in JSON; write it with NetworkX's `node_link_data`"))
        }
        _ if is_alone && kind != Some("Feature") && first.values().any(|raw| raw.get().starts_with(['[', '{'])) => {
            Err(Error::bad_graph(
                "expected a list `links`, `edges` or `features`; for a data frame, write `to_json(orient=\"records\")`",
            ))
        }
        // One record to a line.
        _ => {
            let items = serde_json::Deserializer::from_str(text).into_iter().collect::<Result<_, _>>();
            read_list(builder, items.map_err(broken)?)
        }
    }
}

fn read_list(builder: &mut GraphBuilder<'_>, items: Vec<&RawValue>) -> Read {
    let first = items.first().and_then(|first| serde_json::from_str::<Object<'_>>(first.get()).ok());
    match first.is_some_and(|first| first.get("type").is_some_and(|kind| kind.get() == "\"Feature\"")) {
        true => geojson::read(builder, &items, None),
        false => records::read(builder, &items),
    }
}

fn list<'a>(builder: &GraphBuilder<'_>, raw: &'a RawValue) -> Read<Vec<&'a RawValue>> {
    serde_json::from_str(raw.get()).map_err(|_| builder.error(builder.offset_of(raw.get()), "expected a list"))
}

/// A value that is not a string keeps its spelling, so a long integer id loses no digits.
fn value(builder: &GraphBuilder<'_>, raw: &RawValue) -> Read<Value> {
    let at = builder.offset_of(raw.get());
    match raw.get() {
        quoted if quoted.starts_with('"') => serde_json::from_str(quoted)
            .map(Value::Text)
            .map_err(|_| builder.error(at, format!("{quoted:.40} is not valid Unicode"))),
        nested if nested.starts_with(['[', '{']) => {
            let compact = serde_json::from_str::<serde_json::Value>(nested).map(|value| value.to_string());
            compact.map(|text| Value::Text(text.into())).map_err(|error| builder.error(at, error))
        }
        plain => Ok(Value::from_text(plain)),
    }
}

/// The place and the fields of an object.
fn fields(builder: &GraphBuilder<'_>, raw: &RawValue, what: &str) -> Read<(Offset, Fields)> {
    let at = builder.offset_of(raw.get());
    let fields: Object<'_> =
        serde_json::from_str(raw.get()).map_err(|_| builder.error(at, format!("a {what} must be an object")))?;
    let present = fields.into_iter().filter(|(_, raw)| raw.get() != "null");
    Ok((at, present.map(|(name, raw)| Ok((name, value(builder, raw)?))).collect::<Read<_>>()?))
}
