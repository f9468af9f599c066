//! A graph in the making, and the rules that hold for every format.

mod doubts;
mod finish;
mod great_circle;
mod link_ids;
mod links;
pub(super) mod supply;

pub(super) use supply::UsualSupply;

use rustc_hash::FxHashMap;

use super::{ImportOptions, Reading, Weight};
use crate::error::{Code, Error};
use crate::graph::{Attributes, Link, Value};
use crate::nodes::{Ids, Node};

/// The most nodes in a graph. The roads of the United States have 24 million.
pub(super) const MAX_NODES: usize = 50_000_000;

/// A few bytes can stand for many nodes, links or attributes. Whatever its length, a file may
/// declare so many nodes and grow to so many bytes; and for each of its bytes, so many more.
const NODES_ALLOWED: (usize, usize) = (1 << 20, 1);
const BYTES_ALLOWED: (usize, usize) = (64 << 20, 128);

/// The most links in a file, so that their ways can be counted in 32 bits.
const MAX_LINKS: usize = 1 << 30;

fn bytes_allowed(file_bytes: usize) -> usize {
    file_bytes.saturating_mul(BYTES_ALLOWED.1).saturating_add(BYTES_ALLOWED.0)
}

/// The bytes that links and attributes may take beside `text`. With the ids and the sorting, the peak is twice theirs.
fn room_in_memory(text: &str, options: &ImportOptions) -> usize {
    options.max_memory.map_or(usize::MAX, |most| (most as usize).saturating_sub(text.len()) / 2)
}

/// A byte offset in the text. Lines are counted only for a message.
pub(super) type Offset = usize;

pub(super) type Read<T = ()> = Result<T, Error>;

/// A link as the file states it.
struct Stated {
    link: Link,
    /// An [`Offset`], in less room.
    at: u32,
    /// Its place among the links of the file, from 1.
    number: u32,
    /// Whether it leads one way, if it says so itself.
    one_way: Option<bool>,
    has_weight: bool,
    /// Whether something later in the upload took it out of service.
    is_left_out: bool,
}

/// A box that a drawing has around some nodes: its place, its id and its attributes.
pub(super) type Group = (Offset, String, Vec<(String, Value)>);

/// What a format's reader fills in.
pub(super) struct GraphBuilder<'a> {
    pub text: &'a str,
    pub options: &'a ImportOptions,
    /// Whether a link leads one way unless it says otherwise.
    pub directed: bool,
    /// Whether the format gives each direction of a link by itself. Then two opposite links are one in an undirected
    /// graph, and a two-way link stays so in a directed one.
    pub states_each_way: bool,
    /// The attribute that holds weights unless the user names another, in any case.
    pub usual_weight: &'static str,
    /// A hint for a file whose weights are missing or wrong.
    pub weight_hint: Option<&'static str>,
    /// The link attributes whose word on direction or service the reader has followed.
    pub obeyed: Vec<String>,
    /// What parts a table's cells, if that is known beforehand.
    pub delimiter: Option<u8>,
    pub supply: UsualSupply,
    pub reading: Reading,
    pub warnings: Vec<String>,
    file_bytes: usize,
    /// The bytes that links and attributes may still take.
    room: usize,
    ids: Ids,
    /// Where each node was first named, and whether the file has declared it.
    mentions: Vec<(Offset, bool)>,
    node_attributes: Attributes,
    links: Vec<Stated>,
    /// How many links of the file were left out so far.
    left_out: usize,
    /// The weight of the way back where it differs, by position in `links`.
    back_weights: FxHashMap<u32, f64>,
    /// The number of each link that repeats its row, and which of the row's links it is, from 2.
    repeats: Vec<(u32, u32)>,
    link_attributes: Attributes,
}

impl<'a> GraphBuilder<'a> {
    pub fn new(text: &'a str, file_bytes: usize, options: &'a ImportOptions) -> Self {
        let (directed, delimiter, reading, warnings) = Default::default();
        let (ids, mentions, node_attributes, links, link_attributes) = Default::default();
        let room = bytes_allowed(file_bytes).min(room_in_memory(text, options));
        Self {
            text,
            options,
            directed,
            delimiter,
            reading,
            warnings,
            file_bytes,
            room,
            ids,
            mentions,
            node_attributes,
            links,
            link_attributes,
            left_out: 0,
            states_each_way: false,
            usual_weight: "weight",
            weight_hint: None,
            obeyed: Vec::new(),
            back_weights: FxHashMap::default(),
            repeats: Vec::new(),
            supply: UsualSupply::default(),
        }
    }

    /// Tells the user what was understood.
    pub fn note(&mut self, key: &str, value: &str) {
        self.reading.insert(key.to_owned(), value.to_owned());
    }

    #[inline]
    pub fn spend(&mut self, bytes: usize) -> Read {
        self.room = self.room.checked_sub(bytes).ok_or_else(|| self.out_of_room())?;
        Ok(())
    }

    #[cold]
    fn out_of_room(&self) -> Error {
        match self.options.max_memory {
            Some(most) if room_in_memory(self.text, self.options) < bytes_allowed(self.file_bytes) => {
                Error::out_of_memory(most)
            }
            _ => {
                let cause = format!(
                    "the file stands for more than {} times its length in links and attributes",
                    BYTES_ALLOWED.1
                );
                Error::new(Code::TooLarge, cause)
            }
        }
    }

    pub fn check_node_count(&self, count: usize) -> Read {
        match (NODES_ALLOWED.0 + NODES_ALLOWED.1 * self.file_bytes).min(MAX_NODES) {
            most if count <= most => Ok(()),
            most => Err(Error::new(
                Code::TooLarge,
                format!("the graph has more than {most} nodes, the most for a file of its length"),
            )),
        }
    }

    /// The offset of `part`, which is a slice of the text.
    pub fn offset_of(&self, part: &str) -> Offset {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn line(&self, at: Offset) -> usize {
        1 + self.text.bytes().take(at).filter(|&byte| byte == b'\n').count()
    }

    #[cold]
    pub fn error(&self, at: Offset, cause: impl std::fmt::Display) -> Error {
        Error::bad_graph(if self.text.is_empty() {
            cause.to_string()
        } else {
            format!("line {}: {cause}", self.line(at))
        })
    }

    /// The node `id`, if the file has named it so far.
    pub fn find(&self, id: &str) -> Option<Node> {
        self.ids.node(id)
    }

    /// The node `id`, as an end of a link.
    #[inline]
    pub fn node(&mut self, at: Offset, id: &str) -> Read<Node> {
        if id.is_empty() {
            return Err(self.error(at, "a node's id is empty"));
        }
        let node = self.ids.intern(id);
        if node as usize == self.mentions.len() {
            self.mentions.push((at, false));
            if self.mentions.len() > MAX_NODES {
                return Err(Error::new(Code::TooLarge, format!("the graph has more than {MAX_NODES} nodes")));
            }
        }
        Ok(node)
    }

    /// The node `id`, in a format that lists its nodes. Then every end of a link must be listed.
    pub fn declare(&mut self, at: Offset, id: &str) -> Read<Node> {
        let node = self.node(at, id)?;
        match std::mem::replace(&mut self.mentions[node as usize], (at, true)) {
            (first, true) => {
                Err(self.error(at, format!("the node `{id}` is declared again, after line {}", self.line(first))))
            }
            _ => Ok(node),
        }
    }

    /// Declares those of the `groups` that are ends of links. The others are not nodes.
    pub fn declare_linked(&mut self, groups: Vec<Group>) -> Read {
        let (mut linked, mut unlinked) = (Vec::new(), Vec::new());
        for (at, id, attributes) in groups {
            if self.find(&id).is_none() {
                unlinked.push(at);
                continue;
            }
            linked.push(at);
            let node = self.declare(at, &id)?;
            attributes.into_iter().try_for_each(|(name, value)| self.node_attribute(node, &name, value))?;
        }
        self.warn_of(&unlinked, "a group is not a node, so only its members were read");
        self.warn_of(
            &linked,
            "a group that has links of its own was read as a node, which is not joined to its members",
        );
        Ok(())
    }

    pub fn node_attribute(&mut self, node: Node, name: &str, value: Value) -> Read {
        self.spend(value.bytes())?;
        self.node_attributes.add(name, node, value);
        Ok(())
    }

    #[inline]
    pub fn link(&mut self, at: Offset, [from, to]: [Node; 2], one_way: Option<bool>) -> Read {
        let number = self.links.len() + self.left_out + 1;
        if number > MAX_LINKS {
            return Err(Error::new(Code::TooLarge, format!("the graph has more than {MAX_LINKS} links")));
        }
        self.links.push(Stated {
            link: Link { from, to, weight: 1.0 },
            at: at as u32,
            number: number as u32,
            one_way,
            has_weight: false,
            is_left_out: false,
        });
        self.spend(size_of::<Stated>())
    }

    /// Counts a link of the file that is not in the graph, so that the later ones keep their places as ids.
    pub fn leave_out_link(&mut self) {
        self.left_out += 1;
    }

    /// Makes the latest link the `nth` of its row, which gives it the row's id with `:nth` after it.
    pub fn mark_repeat(&mut self, nth: u32) {
        self.repeats.extend(self.links.last().map(|latest| (latest.number, nth)));
    }

    /// Gives the latest link, which leads both ways and has its weight, another for the way back.
    pub fn back_weight(&mut self, value: &Value) -> Read {
        let (latest, weight) = (self.links.len() - 1, self.weight_of(value)?);
        if weight != self.links[latest].link.weight {
            self.back_weights.insert(latest as u32, weight);
        }
        Ok(())
    }

    /// `value` as a weight of the latest link.
    #[inline(always)]
    fn weight_of(&self, value: &Value) -> Read<f64> {
        value.weight().map_err(|cause| {
            self.error(self.links[self.links.len() - 1].at as Offset, cause)
                .with_hint(self.weight_hint.unwrap_or("{weight=none} ignores weights"))
        })
    }

    #[inline]
    pub fn is_weight(&self, attribute: &str) -> bool {
        match self.options.weight() {
            Weight::Usual => attribute.eq_ignore_ascii_case(self.usual_weight),
            Weight::Attribute(name) => attribute == name,
            Weight::Ignored => false,
        }
    }

    /// Gives the latest link an attribute.
    #[inline(always)]
    pub fn link_attribute(&mut self, name: &str, value: Value) -> Read {
        self.spend(value.bytes())?;
        let latest = self.links.len() - 1;
        if self.is_weight(name) {
            (self.links[latest].link.weight, self.links[latest].has_weight) = (self.weight_of(&value)?, true);
        }
        self.link_attributes.add(name, latest as u32, value);
        Ok(())
    }

    pub fn warn_of(&mut self, places: &[Offset], what: &str) {
        let Some(&first) = places.iter().min() else { return };
        let more = if places.len() > 1 { format!(" and {} more", places.len() - 1) } else { String::new() };
        // A PBF map has no lines.
        let place = if self.text.is_empty() {
            format!("{} in all", places.len())
        } else {
            format!("line {}{more}", self.line(first))
        };
        self.warnings.push(format!("{what}: {place}"));
    }
}
