//! GraphML. Namespaces are ignored, nested graphs are flattened, and no entity is ever fetched.

use std::collections::BTreeMap;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::arrows::Arrows;
use super::builder::{GraphBuilder, Group, Offset, Read};
use super::xml;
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

/// What a node or an edge has said of itself so far.
#[derive(Default)]
struct Content {
    /// By key.
    values: BTreeMap<String, String>,
    /// yEd's first label.
    label: Option<String>,
    /// Whether yEd draws an arrow at the source, and at the target.
    arrow_heads: Option<[bool; 2]>,
}

/// How deep within its node or edge yEd puts a label.
const LABEL_DEPTH: usize = 8;

/// An element that is open.
enum Open {
    Key(String),
    Graph {
        directed: bool,
    },
    Node {
        id: String,
        is_group: bool,
        content: Content,
    },
    Edge {
        ends: [Node; 2],
        id: Option<Value>,
        one_way: bool,
        content: Content,
    },
    /// One of yEd's labels, and its text.
    Label(String),
    /// A `data` with its key, or a `default`, and the text directly in it.
    Value(Option<String>, String),
    Other,
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let mut reader = Reader::from_str(builder.text);
    reader.config_mut().expand_empty_elements = true;
    let mut document = Document {
        builder,
        keys: BTreeMap::new(),
        open: Vec::new(),
        graphs: 0,
        groups: Vec::new(),
        arrows: Arrows::default(),
    };
    loop {
        let at = reader.buffer_position() as Offset;
        let broken = |at: Offset, error: &dyn std::fmt::Display| xml::broken(document.builder, at, error);
        match reader.read_event().map_err(|error| broken(reader.error_position() as Offset, &error))? {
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
    groups: Vec<Group>,
    arrows: Arrows,
}

impl Document<'_, '_> {
    fn start(&mut self, at: Offset, element: &BytesStart<'_>) -> Read {
        let attributes = xml::Attributes::of(self.builder, at, element)?;
        let tag = element.local_name().into_inner();
        let optional = |name: &str| attributes.get(name);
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
            ("graph", Some(parent)) if depth == 1 || matches!(parent, Open::Node { .. } | Open::Edge { .. }) => {
                self.graphs += usize::from(depth == 1);
                if self.graphs > 1 {
                    return Err(self.builder.error(at, "a second graph starts here, but a file may hold only one"));
                }
                let directed =
                    choice(self.builder, "edgedefault", "directed", "undirected")?.unwrap_or(self.builder.directed);
                self.builder.directed |= directed && depth == 1;
                if let Some((_, Open::Node { is_group, .. })) = self.open.last_mut() {
                    *is_group = true;
                }
                Open::Graph { directed }
            }
            ("node", Some(Open::Graph { .. })) => Open::Node {
                id: required(self.builder, "id")?.to_owned(),
                is_group: false,
                content: Content::default(),
            },
            ("edge", Some(&Open::Graph { directed })) => {
                let (from, to) = (required(self.builder, "source")?, required(self.builder, "target")?);
                let one_way = choice(self.builder, "directed", "true", "false")?.unwrap_or(directed);
                Open::Edge {
                    ends: [self.builder.node(at, from)?, self.builder.node(at, to)?],
                    one_way,
                    id: optional("id").map(Value::from_text),
                    content: Content::default(),
                }
            }
            ("hyperedge", Some(Open::Graph { .. })) => {
                return Err(self.builder.error(at, "a link has two ends, but this is a hyperedge"));
            }
            ("data", Some(Open::Node { .. } | Open::Edge { .. })) => {
                Open::Value(Some(required(self.builder, "key")?.to_owned()), String::new())
            }
            ("default", Some(Open::Key(_))) => Open::Value(None, String::new()),
            ("NodeLabel" | "EdgeLabel" | "Label.Text", _) => Open::Label(String::new()),
            ("Arrows", _) => {
                let heads = ["source", "target"].map(|end| optional(end).is_some_and(|shape| shape != "none"));
                self.content().into_iter().for_each(|content| content.arrow_heads = Some(heads));
                Open::Other
            }
            _ => Open::Other,
        };
        self.open.push((at, open));
        Ok(())
    }

    /// That of the innermost node or edge that is open.
    fn content(&mut self) -> Option<&mut Content> {
        self.open.iter_mut().rev().take(LABEL_DEPTH).find_map(|(_, open)| match open {
            Open::Node { content, .. } | Open::Edge { content, .. } => Some(content),
            _ => None,
        })
    }

    fn text(&mut self, more: &str) {
        if let Some((_, Open::Value(_, text) | Open::Label(text))) = self.open.last_mut() {
            text.push_str(more);
        }
    }

    fn end(&mut self) -> Read {
        let Some((at, closed)) = self.open.pop() else { return Ok(()) };
        match (closed, self.open.last_mut()) {
            (Open::Value(Some(key), text), Some((_, Open::Node { content, .. } | Open::Edge { content, .. }))) => {
                drop(content.values.insert(key, text))
            }
            (Open::Value(None, text), Some((_, Open::Key(id)))) => {
                self.keys.entry(id.clone()).and_modify(|key| key.default = Some(text));
            }
            (Open::Label(text), _) if !text.trim().is_empty() => {
                self.content().into_iter().for_each(|content| _ = content.label.get_or_insert_with(|| text.clone()));
            }
            (Open::Node { id, is_group: true, content }, _) => {
                let attributes = self.named("node", content);
                self.builder.spend(attributes.iter().map(|(name, value)| name.len() + value.bytes()).sum())?;
                self.groups.push((at, id, attributes));
            }
            (Open::Node { id, content, .. }, _) => {
                let node = self.builder.declare(at, &id)?;
                self.named("node", content)
                    .into_iter()
                    .try_for_each(|(name, value)| self.builder.node_attribute(node, &name, value))?;
            }
            (Open::Edge { ends, id, one_way, content }, _) => {
                match content.arrow_heads.filter(|_| one_way) {
                    Some(heads) => self.arrows.link(self.builder, at, ends, heads)?,
                    None => self.builder.link(at, ends, Some(one_way))?,
                }
                let attributes = self.named("edge", content);
                if let Some(id) = id.filter(|_| attributes.iter().all(|(name, _)| name != "id")) {
                    self.builder.link_attribute("id", id)?;
                }
                attributes.into_iter().try_for_each(|(name, value)| self.builder.link_attribute(&name, value))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// An element's values, its keys' defaults and its label, by name. An empty value is a missing one.
    fn named(&self, domain: &str, Content { mut values, label, .. }: Content) -> Vec<(String, Value)> {
        for (id, key) in self.keys.iter().filter(|(_, key)| [domain, "all"].contains(&key.domain.as_str())) {
            if let Some(default) = &key.default {
                values.entry(id.clone()).or_insert_with(|| default.clone());
            }
        }
        let present = values.into_iter().filter(|(_, text)| !text.trim().is_empty());
        let mut named =
            Vec::from_iter(present.map(|(id, text)| {
                (self.keys.get(&id).map_or(id, |key| key.name.clone()), Value::from_text(text.trim()))
            }));
        let label = label.filter(|_| named.iter().all(|(name, _)| name != "label"));
        named.extend(label.map(|text| ("label".to_owned(), Value::from_text(text.trim()))));
        named
    }

    fn finish(self) -> Read {
        match self.open.last() {
            Some(&(at, _)) => Err(self.builder.error(at, "this element is never closed, so the file may be cut off")),
            None if self.graphs == 0 => Err(Error::bad_graph("the file has no <graph>")),
            None => {
                self.arrows.warn(self.builder);
                self.builder.declare_linked(self.groups)
            }
        }
    }
}
