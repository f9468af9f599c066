//! Node-link JSON, as NetworkX and D3 write it.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::builder::{GraphBuilder, Offset, Read};
use crate::error::Error;
use crate::graph::Value;

/// Nodes and links stay unread slices of the text, which gives each its line.
#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes`, and `links` or `edges`")]
struct Document<'a> {
    directed: Option<bool>,
    #[serde(borrow, default)]
    nodes: Vec<&'a RawValue>,
    #[serde(borrow, alias = "edges")]
    links: Vec<&'a RawValue>,
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    if !builder.text.trim_start().starts_with('{') {
        return Err(Error::bad_graph(
            "node-link JSON is an object with `nodes` and `links`, but this is not an object",
        ));
    }
    let document: Document<'_> =
        serde_json::from_str(builder.text).map_err(|error| Error::bad_graph(format!("not node-link JSON: {error}")))?;
    builder.directed = document.directed.unwrap_or(false);
    let mut has_ids = None;
    for (position, raw) in document.nodes.iter().enumerate() {
        let (at, mut fields) = fields(builder, raw, "node")?;
        // D3 leaves ids out, and its links then give positions.
        let id = match (*has_ids.get_or_insert(fields.contains_key("id")), fields.remove("id")) {
            (true, Some(id)) => id.text().into_owned(),
            (false, None) => position.to_string(),
            _ => return Err(builder.error(at, "some nodes have an `id` and some have none")),
        };
        let node = builder.declare(at, &id)?;
        fields.into_iter().try_for_each(|(name, value)| builder.node_attribute(node, &name, value))?;
    }
    for raw in document.links {
        let (at, mut fields) = fields(builder, raw, "link")?;
        let mut end = |name: &str| match fields.remove(name) {
            Some(id) => builder.node(at, &id.text()),
            None => Err(builder.error(at, format!("a link has no `{name}`"))),
        };
        let ends = [end("source")?, end("target")?];
        builder.link(at, ends, None)?;
        fields.into_iter().try_for_each(|(name, value)| builder.link_attribute(&name, value))?;
    }
    Ok(())
}

/// The place and the fields of an object, without those that are null. A field that is not a string
/// keeps its spelling, so a long integer id loses no digits.
fn fields(builder: &GraphBuilder<'_>, raw: &RawValue, what: &str) -> Read<(Offset, BTreeMap<String, Value>)> {
    let at = builder.offset_of(raw.get());
    let fields: BTreeMap<String, &RawValue> =
        serde_json::from_str(raw.get()).map_err(|_| builder.error(at, format!("a {what} must be an object")))?;
    let value = |raw: &RawValue| match raw.get() {
        quoted if quoted.starts_with('"') => serde_json::from_str(quoted)
            .map(Value::Text)
            .map_err(|_| builder.error(at, format!("{quoted} is not valid Unicode"))),
        nested if nested.starts_with(['[', '{']) => {
            let compact = serde_json::from_str::<serde_json::Value>(nested).map(|value| value.to_string());
            compact.map(|text| Value::Text(text.into())).map_err(|error| builder.error(at, error))
        }
        plain => Ok(Value::from_text(plain)),
    };
    let present = fields.into_iter().filter(|(_, raw)| raw.get() != "null");
    Ok((at, present.map(|(name, raw)| Ok((name, value(raw)?))).collect::<Read<_>>()?))
}
