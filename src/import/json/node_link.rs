//! Node-link JSON, as NetworkX and D3 write it.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::super::builder::{GraphBuilder, Offset, Read};
use super::super::names::truth;
use super::records::{end_names, take_ends};
use super::{Fields, Object, fields, list, value};
use crate::graph::Value;
use crate::nodes::{Node, plain_number};

/// A link's ends, unread.
#[derive(Deserialize)]
struct Ends<'a> {
    #[serde(borrow, alias = "from")]
    source: &'a RawValue,
    #[serde(borrow, alias = "to")]
    target: &'a RawValue,
}

/// The ends of all `links` as places in a list of so many `nodes`, if each can be one.
fn places(links: &[&RawValue], nodes: usize) -> Option<Vec<[Node; 2]>> {
    let place = |end: &RawValue| plain_number(end.get()).filter(|&place| (place as usize) < nodes);
    let ends = links.iter().map(|link| serde_json::from_str::<Ends<'_>>(link.get()).ok());
    ends.map(|ends| ends.and_then(|ends| Some([place(ends.source)?, place(ends.target)?]))).collect()
}

fn node(builder: &GraphBuilder<'_>, raw: &RawValue) -> Read<(Offset, Fields)> {
    match raw.get().starts_with(['{', '[']) {
        true => fields(builder, raw, "node"),
        false => Ok((builder.offset_of(raw.get()), Fields::from([("id".to_owned(), value(builder, raw)?)]))),
    }
}

/// Declares the nodes. Returns the ends of the `links`, if they are places in the list of nodes and not ids.
fn read_nodes(
    builder: &mut GraphBuilder<'_>,
    nodes: &[&RawValue],
    links: &[&RawValue],
) -> Read<Option<Vec<[Node; 2]>>> {
    let Some(first) = nodes.first() else { return Ok(None) };
    let (_, first) = node(builder, first)?;
    // D3 leaves ids out. Its links then give places, or else names.
    let key = match first.contains_key("id") {
        true => Some("id"),
        false => ["name", "key", "label"]
            .into_iter()
            .find(|&key| first.contains_key(key) && places(links, nodes.len()).is_none()),
    };
    let mut ids_are_places = true;
    for (position, raw) in nodes.iter().enumerate() {
        let (at, mut fields) = node(builder, raw)?;
        let id = match (key, fields.remove("id")) {
            (Some("id"), Some(id)) => id,
            (Some("id"), None) | (_, Some(_)) => {
                return Err(builder.error(at, "some nodes have an `id` and some have none"));
            }
            (Some(key), None) => {
                fields.get(key).cloned().ok_or_else(|| builder.error(at, format!("this node has no `{key}`")))?
            }
            (None, None) => Value::Number(position as f64),
        };
        let id = id.text();
        ids_are_places &= plain_number(&id) == Some(position as u32);
        let node = builder.declare(at, &id)?;
        fields.into_iter().try_for_each(|(name, value)| builder.node_attribute(node, &name, value))?;
    }
    let Some(places) = (!ids_are_places).then(|| places(links, nodes.len())).flatten() else { return Ok(None) };

    let as_ids = || places.iter().flatten().map(|&place| (place, builder.find(&place.to_string())));
    let (are_ids, differs) = (
        as_ids().all(|(_, node)| node.is_some()),
        as_ids().any(|(place, node)| node.is_some_and(|node| node != place)),
    );
    if differs {
        let (taken, other) = ("ids", "places in the list of nodes");
        let (taken, other) = if are_ids { (taken, other) } else { (other, taken) };
        builder.warnings.push(format!("the ends of the links were read as {taken}, though they may be {other}"));
    }
    Ok((!are_ids).then_some(places))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>, document: &Object<'_>, links: &RawValue) -> Read {
    let present = |name: &str| document.get(name).filter(|raw| raw.get() != "null");
    if let Some(said) = present("directed") {
        let wrong = || builder.error(builder.offset_of(said.get()), "`directed` must be true or false");
        builder.directed = truth(said.get().trim_matches('"')).ok_or_else(wrong)?;
    }
    if present("links").is_some() && present("edges").is_some() {
        return Err(builder.error(builder.offset_of(links.get()), "the file has both `links` and `edges`"));
    }
    let nodes = present("nodes").map(|nodes| list(builder, nodes)).transpose()?.unwrap_or_default();
    let links = list(builder, links)?;
    let places = read_nodes(builder, &nodes, &links)?;
    let Some(first) = links.first() else { return Ok(()) };
    let (_, first) = fields(builder, first, "link")?;
    let names = end_names(builder, first.keys()).unwrap_or_else(|| ["source", "target"].map(str::to_owned));
    for (position, raw) in links.iter().enumerate() {
        let (at, mut fields) = fields(builder, raw, "link")?;
        let [from, to] = take_ends(builder, at, &mut fields, &names)?;
        let ends = match &places {
            Some(places) => places[position],
            None => [builder.node(at, &from.text())?, builder.node(at, &to.text())?],
        };
        builder.link(at, ends, None)?;
        fields.into_iter().try_for_each(|(name, value)| builder.link_attribute(&name, value))?;
    }
    Ok(())
}
