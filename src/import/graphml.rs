//! GraphML. Namespaces are ignored, nested graphs are flattened, and no entity is ever fetched.

use std::collections::BTreeMap;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::builder::{GraphBuilder, Offset, Read};
use crate::error::Error;
use crate::graph::Value;
use crate::nodes::Node;

/// A declared attribute.
struct Key {
    name: String,
    /// `node`, `edge`, `all` and so on.
    domain: String,
    default: Option<String>,
}

/// An element that is open.
enum Open {
    Key(String),
    Graph {
        directed: bool,
    },
    /// With its values so far, by key.
    Node(Node, BTreeMap<String, String>),
    Edge {
        ends: [Node; 2],
        one_way: bool,
        values: BTreeMap<String, String>,
    },
    /// A `data` with its key, or a `default`, and the text directly in it.
    Value(Option<String>, String),
    Other,
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let mut xml = Reader::from_str(builder.text);
    xml.config_mut().expand_empty_elements = true;
    let mut document = Document { builder, keys: BTreeMap::new(), open: Vec::new(), graphs: 0 };
    loop {
        let at = xml.buffer_position() as Offset;
        let broken = |at: Offset, error: &dyn std::fmt::Display| {
            document.builder.error(at, format!("the XML is broken: {error}"))
        };
        match xml.read_event().map_err(|error| broken(xml.error_position() as Offset, &error))? {
            Event::Start(element) => document.start(at, &element)?,
            Event::End(_) => document.end()?,
            Event::Text(text) => document.text(&text),
            Event::CData(text) => document.text(&text),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                let text =
                    unescape(&reference).map_err(|_| broken(at, &format!("`{reference}` is not a standard entity")))?;
                document.text(&text);
            }
            Event::Eof => return document.finish(),
            _ => {}
        }
    }
}

struct Document<'d, 'a> {
    builder: &'d mut GraphBuilder<'a>,
    keys: BTreeMap<String, Key>,
    open: Vec<(Offset, Open)>,
    /// How many outermost graphs have started.
    graphs: usize,
}

impl Document<'_, '_> {
    fn start(&mut self, at: Offset, element: &BytesStart<'_>) -> Read {
        let mut attributes = BTreeMap::new();
        for attribute in element.attributes() {
            let broken = |error: &dyn std::fmt::Display| self.builder.error(at, format!("the XML is broken: {error}"));
            let attribute = attribute.map_err(|error| broken(&error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| broken(&error))?;
            attributes.insert(attribute.key.into_inner(), value);
        }
        let tag = element.local_name().into_inner();
        let optional = |name: &str| attributes.get(name).map(|value| value.as_ref());
        let required = |builder: &GraphBuilder<'_>, name: &str| {
            optional(name).ok_or_else(|| builder.error(at, format!("this <{tag}> has no `{name}`")))
        };
        let choice = |builder: &GraphBuilder<'_>, name: &str, yes: &str, no: &str| match optional(name).map(str::trim) {
            None => Ok(None),
            Some(said) if said.eq_ignore_ascii_case(yes) || said == "1" => Ok(Some(true)),
            Some(said) if said.eq_ignore_ascii_case(no) || said == "0" => Ok(Some(false)),
            Some(said) => Err(builder.error(at, format!("`{name}` must be `{yes}` or `{no}`, not `{said}`"))),
        };

        let depth = self.open.len();
        let open = match (tag, self.open.last().map(|(_, parent)| parent)) {
            ("graphml", None) => Open::Other,
            (_, None) => return Err(self.builder.error(at, format!("expected <graphml>, but found <{tag}>"))),
            ("key", _) if depth == 1 => {
                let id = required(self.builder, "id")?;
                let (name, domain) =
                    (optional("attr.name").unwrap_or(id).to_owned(), optional("for").unwrap_or("all").to_owned());
                self.keys.insert(id.to_owned(), Key { name, domain, default: None });
                Open::Key(id.to_owned())
            }
            ("graph", Some(parent)) if depth == 1 || matches!(parent, Open::Node(..) | Open::Edge { .. }) => {
                self.graphs += usize::from(depth == 1);
                if self.graphs > 1 {
                    return Err(self.builder.error(at, "a second graph starts here, but a file may hold only one"));
                }
                let directed =
                    choice(self.builder, "edgedefault", "directed", "undirected")?.unwrap_or(self.builder.directed);
                self.builder.directed |= directed && depth == 1;
                Open::Graph { directed }
            }
            ("node", Some(Open::Graph { .. })) => {
                Open::Node(self.builder.declare(at, required(self.builder, "id")?)?, BTreeMap::new())
            }
            ("edge", Some(&Open::Graph { directed })) => {
                let (from, to) = (required(self.builder, "source")?, required(self.builder, "target")?);
                let one_way = choice(self.builder, "directed", "true", "false")?.unwrap_or(directed);
                Open::Edge {
                    ends: [self.builder.node(at, from)?, self.builder.node(at, to)?],
                    one_way,
                    values: BTreeMap::new(),
                }
            }
            ("hyperedge", Some(Open::Graph { .. })) => {
                return Err(self.builder.error(at, "a link has two ends, but this is a hyperedge"));
            }
            ("data", Some(Open::Node(..) | Open::Edge { .. })) => {
                Open::Value(Some(required(self.builder, "key")?.to_owned()), String::new())
            }
            ("default", Some(Open::Key(_))) => Open::Value(None, String::new()),
            _ => Open::Other,
        };
        self.open.push((at, open));
        Ok(())
    }

    fn text(&mut self, more: &str) {
        if let Some((_, Open::Value(_, text))) = self.open.last_mut() {
            text.push_str(more);
        }
    }

    fn end(&mut self) -> Read {
        let Some((at, closed)) = self.open.pop() else { return Ok(()) };
        match (closed, self.open.last_mut()) {
            (Open::Value(Some(key), text), Some((_, Open::Node(_, values) | Open::Edge { values, .. }))) => {
                drop(values.insert(key, text))
            }
            (Open::Value(None, text), Some((_, Open::Key(id)))) => {
                self.keys.entry(id.clone()).and_modify(|key| key.default = Some(text));
            }
            (Open::Node(node, values), _) => {
                self.named("node", values)
                    .into_iter()
                    .try_for_each(|(name, value)| self.builder.node_attribute(node, &name, value))?;
            }
            (Open::Edge { ends, one_way, values }, _) => {
                self.builder.link(at, ends, Some(one_way))?;
                self.named("edge", values)
                    .into_iter()
                    .try_for_each(|(name, value)| self.builder.link_attribute(&name, value))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// An element's `values` and its keys' defaults, by name. An empty value is a missing one.
    fn named(&self, domain: &str, mut values: BTreeMap<String, String>) -> Vec<(String, Value)> {
        for (id, key) in self.keys.iter().filter(|(_, key)| [domain, "all"].contains(&key.domain.as_str())) {
            if let Some(default) = &key.default {
                values.entry(id.clone()).or_insert_with(|| default.clone());
            }
        }
        let present = values.into_iter().filter(|(_, text)| !text.trim().is_empty());
        present
            .map(|(id, text)| (self.keys.get(&id).map_or(id, |key| key.name.clone()), Value::from_text(text.trim())))
            .collect()
    }

    fn finish(self) -> Read {
        match self.open.last() {
            Some(&(at, _)) => Err(self.builder.error(at, "this element is never closed, so the file may be cut off")),
            None if self.graphs == 0 => Err(Error::bad_graph("the file has no <graph>")),
            None => Ok(()),
        }
    }
}
