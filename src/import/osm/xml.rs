//! OpenStreetMap's XML, as its site, JOSM and Overpass write it.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashSet;

use super::super::builder::{GraphBuilder, Offset, Read};
use super::super::xml::{Attributes, broken};
use super::{Map, history_error};
use crate::error::Error;
use crate::graph::parse_number;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Node,
    Way,
    Relation,
}

/// The node, way or relation that is open.
struct Element {
    at: Offset,
    kind: Kind,
    id: i64,
    tags: Vec<(String, String)>,
    nodes: Vec<i64>,
}

struct Document<'d, 'a> {
    builder: &'d mut GraphBuilder<'a>,
    map: &'d mut Map,
    depth: usize,
    open: Option<Element>,
    ways: FxHashSet<i64>,
    /// The kind, id and version of the latest element.
    latest: Option<(Kind, i64, Option<String>)>,
}

pub(super) fn read(builder: &mut GraphBuilder<'_>, map: &mut Map) -> Read {
    let mut reader = Reader::from_str(builder.text);
    reader.config_mut().expand_empty_elements = true;
    let mut document = Document { builder, map, depth: 0, open: None, ways: FxHashSet::default(), latest: None };
    loop {
        let at = reader.buffer_position() as Offset;
        match reader
            .read_event()
            .map_err(|error| broken(document.builder, reader.error_position() as Offset, &error))?
        {
            Event::Start(element) => document.start(at, &element)?,
            Event::End(_) => document.end(),
            Event::Eof if document.depth > 0 => {
                return Err(document.builder.error(at, "<osm> is never closed, so the file may be cut off"));
            }
            Event::Eof => return document.builder.check_node_count(document.map.mentions / 2),
            _ => {}
        }
    }
}

impl Document<'_, '_> {
    fn start(&mut self, at: Offset, element: &BytesStart<'_>) -> Read {
        let (name, attributes) = (element.local_name().into_inner(), Attributes::of(self.builder, at, element)?);
        let lacks = |what: &str| self.builder.error(at, format!("this <{name}> has no valid `{what}`"));
        let id = |key: &str| attributes.get(key).and_then(|id| id.trim().parse::<i64>().ok()).ok_or_else(|| lacks(key));
        let degrees = |key: &str, most: f64| {
            attributes.get(key).and_then(parse_number).filter(|angle| angle.abs() <= most).ok_or_else(|| lacks(key))
        };
        let place =
            || attributes.get("lat").map(|_| Read::Ok([degrees("lat", 90.0)?, degrees("lon", 180.0)?])).transpose();
        self.depth += 1;
        match (self.depth, name, &mut self.open) {
            (1, "osm", _) => {}
            (1, "osmChange", _) => {
                return Err(Error::bad_graph(
                    "the file is a list of changes; apply it to a map with `osmium apply-changes`",
                ));
            }
            (1, ..) => return Err(self.builder.error(at, format!("expected <osm>, but found <{name}>"))),
            // JOSM keeps what the user has deleted until it is uploaded.
            (2, ..) if attributes.get("action") == Some("delete") => {}
            (2, "node" | "way" | "relation", _) => {
                let kind = [("node", Kind::Node), ("way", Kind::Way)].into_iter().find(|(known, _)| *known == name);
                let (kind, id) = (kind.map_or(Kind::Relation, |(_, kind)| kind), id("id")?);
                let version = attributes.get("version").map(str::to_owned);
                let is_newer = self.latest.as_ref().is_some_and(|old| (old.0, old.1) == (kind, id) && old.2 != version);
                if is_newer || attributes.get("visible") == Some("false") {
                    return Err(history_error());
                }
                self.latest = Some((kind, id, version));
                if kind == Kind::Node {
                    self.map.places.extend(place()?.map(|place| (id, Some(place))));
                }
                // Overpass repeats a way that several parts of a query find.
                if kind != Kind::Way || !self.ways.contains(&id) {
                    self.open = Some(Element { at, kind, id, tags: Vec::new(), nodes: Vec::new() });
                }
            }
            (2, "remark", _) => {
                self.builder.warn_of(&[at], "the map has a remark, so its query may have stopped early")
            }
            (3, "tag", Some(open)) => {
                let [key, value] =
                    ["k", "v"].map(|key| attributes.get(key).map(str::to_owned).ok_or_else(|| lacks(key)));
                open.tags.push((key?, value?));
            }
            (3, "nd", Some(open)) => {
                let node = id("ref")?;
                open.nodes.push(node);
                self.map.places.extend(place()?.map(|place| (node, Some(place))));
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self) {
        self.depth = self.depth.saturating_sub(1);
        let Some(Element { at, kind, id, tags, nodes }) = self.open.take_if(|_| self.depth == 1) else { return };
        let tags = Vec::from_iter(tags.iter().map(|(key, value)| (key.as_str(), value.as_str())));
        match kind {
            Kind::Node => self.map.add_node_tags(id, &tags),
            Kind::Way => {
                self.ways.extend((!tags.is_empty()).then_some(id));
                self.map.add_way(at, id, &tags, nodes.into_iter());
            }
            Kind::Relation => self.map.add_relation(&tags),
        }
    }
}
