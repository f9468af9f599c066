//! Finds what a question names: nodes and links by number, or their labels.

use std::cell::{Cell, OnceCell};
use std::fmt::Display;
use std::sync::Arc;

use bumpalo::Bump;

use super::Context;
use super::reference::{LinkItem, Links, Named, NodeRef, Nodes, Selection};
use super::standing::Labelled;
use super::what_if::no_link;
use crate::budget::Budget;
use crate::error::Error;
use crate::graph::{Directory, Kind, Place};
use crate::label::{Label, LinkIndex, LinkLabel, from_text};
use crate::network::{HeldPages, Labels};
use crate::nodes::Node;

/// The steps that a selector spends on each node or link that it matches, for the memory of its label.
const MATCH_STEPS: usize = 24;

/// The nodes that a place may stand for.
#[derive(Clone, Copy)]
pub(crate) enum Among {
    /// Those that survive the question's failures.
    Survivors,
    /// All that are within so many metres. It is for the failures themselves, so that their order does not matter.
    All(f64),
}

/// Turns the names in a question into what its answer is worked out from. An error names the question's `field`.
pub(crate) trait Lookup: Copy {
    type Node: PartialEq;
    type Link;

    /// What looks up selectors and places.
    fn numbers(&self) -> Result<NumberLookup<'_>, Error>;

    fn node_with_id(self, id: &str) -> Result<Self::Node, Error>;

    fn link_with_id(self, id: &str) -> Result<Self::Link, Error>;

    fn node_numbered(self, node: Node) -> Result<Self::Node, Error>;

    fn link_numbered(self, link: LinkIndex) -> Result<Self::Link, Error>;

    fn find_node(self, among: Among, NodeRef(named): &NodeRef) -> Result<Self::Node, Error> {
        match named {
            Named::Id(id) => self.node_with_id(id),
            &Named::Place(place) => self.node_numbered(self.numbers()?.snap(place, among)?),
        }
    }

    /// Adds the selected links to `found`.
    fn add_links(self, selection: &Selection, found: &mut Vec<Self::Link>) -> Result<(), Error> {
        match selection {
            Selection::One(link) => found.push(self.link_with_id(link.id_of_link()?)?),
            selector => {
                for link in self.numbers()?.select(Kind::Link, selector)? {
                    found.push(self.link_numbered(link)?);
                }
            }
        }
        Ok(())
    }

    /// Snapping a place reads the failures, so an error may be about one of those.
    fn node(self, field: impl Display, node: &NodeRef) -> Result<Self::Node, Error> {
        self.find_node(Among::Survivors, node).map_err(|error| error.or_in_field(field))
    }

    fn pair(self, among: Among, field: &str, ends: [&NodeRef; 2]) -> Result<[Self::Node; 2], Error> {
        let [one, other] = ends.map(|end| self.find_node(among, end).map_err(|error| error.or_in_field(field)));
        Ok([one?, other?])
    }

    fn nodes(self, field: &str, items: &[Nodes]) -> Result<Vec<Self::Node>, Error> {
        self.nodes_among(Among::Survivors, field, items)
    }

    fn nodes_among(self, among: Among, field: &str, items: &[Nodes]) -> Result<Vec<Self::Node>, Error> {
        let mut found = Vec::with_capacity(items.len());
        let mut add = |selection: &Selection| match selection {
            Selection::One(node) => self.find_node(among, node).map(|node| found.push(node)),
            selector => {
                let mut nodes = self.numbers()?.select(Kind::Node, selector)?.into_iter();
                nodes.try_for_each(|node| self.node_numbered(node).map(|node| found.push(node)))
            }
        };
        for (position, Nodes(selection)) in items.iter().enumerate() {
            add(selection).map_err(|error| error.or_in_field(format_args!("{field}[{position}]")))?;
        }
        Ok(found)
    }
}

/// Finds nodes and links by id, by place or by a selector, as their numbers.
#[derive(Clone, Copy)]
pub(crate) struct NumberLookup<'a> {
    pub directory: &'a dyn Directory,
    pub(super) context: &'a Context<'a>,
}

impl NumberLookup<'_> {
    fn find(self, kind: Kind, id: &str) -> Result<u32, Error> {
        self.directory.find(kind, id)?.ok_or_else(|| kind.unknown_id(id))
    }

    fn snap(self, place: Place, among: Among) -> Result<Node, Error> {
        let Self { context, .. } = self;
        context.budget.check()?;
        match among {
            Among::All(metres) => context.places()?.snap(place, metres, |_| true),
            Among::Survivors => context.snap(place),
        }
    }

    pub fn select(self, kind: Kind, selection: &Selection) -> Result<Vec<u32>, Error> {
        let Self { directory, context: context @ Context { budget, limits, .. } } = self;
        let found = match selection {
            Selection::One(node) if kind == Kind::Node => return Ok(vec![self.find_node(Among::Survivors, node)?]),
            Selection::One(link) => return Ok(vec![self.link_with_id(link.id_of_link()?)?]),
            Selection::Where(test) => directory.select_some(kind, test, limits.formula, budget)?,
            Selection::Within(area) => area.select(kind, directory, context.places()?, budget)?,
        };
        Ok(budget.spend(MATCH_STEPS * found.len()).map(|()| found)?)
    }

    /// The links that `items` name. Two nodes name all links between them, of which there must be one.
    pub fn links(self, field: &str, items: &[Links]) -> Result<Vec<LinkIndex>, Error> {
        let mut links = Vec::new();
        for (position, Links(item)) in items.iter().enumerate() {
            let added = match item {
                LinkItem::Selected(selection) => self.add_links(selection, &mut links),
                LinkItem::Between(ends) => {
                    let ([one, other], before) = (self.pair(Among::Survivors, field, ends.each_ref())?, links.len());
                    links
                        .extend(self.directory.with_ends([one, other])?.chain(self.directory.with_ends([other, one])?));
                    if links.len() > before { Ok(()) } else { Err(no_link(Some(ends.each_ref()))) }
                }
            };
            added.map_err(|error| error.or_in_field(format_args!("{field}[{position}]")))?;
        }
        Ok(links)
    }
}

impl Lookup for NumberLookup<'_> {
    type Node = Node;
    type Link = LinkIndex;

    fn numbers(&self) -> Result<NumberLookup<'_>, Error> {
        Ok(*self)
    }

    fn node_with_id(self, id: &str) -> Result<Node, Error> {
        self.find(Kind::Node, id)
    }

    fn link_with_id(self, id: &str) -> Result<LinkIndex, Error> {
        self.find(Kind::Link, id)
    }

    fn node_numbered(self, node: Node) -> Result<Node, Error> {
        Ok(node)
    }

    fn link_numbered(self, link: LinkIndex) -> Result<LinkIndex, Error> {
        Ok(link)
    }
}

/// Finds labels by id in a labeling, or reads those that a question holds as text.
pub(crate) struct LabelLookup<'a> {
    /// `None` if the question holds the labels.
    pub stored: Option<&'a Arc<Labels>>,
    /// What the question calls that labeling.
    pub(super) name: &'a str,
    /// The question's scenario in that labeling, once it is needed.
    pub(super) scenario: OnceCell<Arc<Labelled>>,
    /// Looks up tests and the ids of links. It is an error where there is no directory.
    numbers: Result<NumberLookup<'a>, Error>,
    budget: &'a Budget<'a>,
    /// The most bytes of labels that may be copied.
    max_bytes: u64,
    pages: HeldPages,
    /// The bytes of the labels that the question holds.
    bytes: Bump,
    copied: Cell<u64>,
}

impl<'a> LabelLookup<'a> {
    pub fn new(
        name: &'a str,
        stored: Option<&'a Arc<Labels>>,
        numbers: Result<NumberLookup<'a>, Error>,
        budget: &'a Budget<'a>,
        max_bytes: u64,
    ) -> Self {
        Self {
            stored,
            name,
            scenario: OnceCell::new(),
            numbers,
            budget,
            max_bytes,
            pages: HeldPages::default(),
            bytes: Bump::new(),
            copied: Cell::new(0),
        }
    }

    /// Counts so many `bytes` of labels as copied for this question.
    pub fn count_copied(&self, bytes: usize) -> Result<(), Error> {
        self.budget.check()?;
        self.copied.update(|copied| copied + bytes as u64);
        match bytesize::ByteSize(self.max_bytes) {
            most if self.copied.get() <= most.0 => Ok(()),
            most => Err(Error::too_large(format_args!("the labels of one request may have {most}"), "max_body")),
        }
    }

    /// The label of `node` in the `stored` labeling.
    pub fn node_label<'s>(&'s self, stored: &'s Labels, node: Node) -> Result<Label<'s>, Error> {
        let label = self.pages.label(stored, node)?;
        if self.pages.bytes() > self.max_bytes && self.pages.bytes() > stored.source.cache_bytes() {
            let most = bytesize::ByteSize(self.max_bytes.max(stored.source.cache_bytes()));
            return Err(Error::too_large(format_args!("the pages of one question's labels may have {most}"), "cache"));
        }
        Ok(self.budget.check().map(|()| label)?)
    }

    /// The label of `link` in the `stored` labeling.
    pub fn link_label<'s>(&'s self, stored: &'s Labels, link: LinkIndex) -> Result<LinkLabel<'s>, Error> {
        let label = stored.link_label(self.numbers.clone()?.directory, link, |node| self.node_label(stored, node))?;
        Ok(self.budget.spend(2 * label.parallel.len()).map(|()| label)?)
    }

    fn read(&self, text: &str) -> Result<&[u8], Error> {
        Ok(self.bytes.alloc_slice_copy(&from_text(text)?))
    }
}

impl<'s> Lookup for &'s LabelLookup<'_> {
    type Node = Label<'s>;
    type Link = LinkLabel<'s>;

    fn numbers(&self) -> Result<NumberLookup<'_>, Error> {
        self.numbers.clone()
    }

    fn node_with_id(self, id: &str) -> Result<Label<'s>, Error> {
        let Some(stored) = self.stored else { return Ok(Label::parse(self.read(id)?)?) };
        // The directory is the quicker where it is a graph in memory.
        let node = match &self.numbers {
            Ok(numbers) if !stored.source.is_remote() => numbers.directory.find(Kind::Node, id)?,
            _ => stored.source.node(id)?,
        };
        self.node_label(stored, node.ok_or_else(|| Kind::Node.unknown_id(id))?)
    }

    fn link_with_id(self, id: &str) -> Result<LinkLabel<'s>, Error> {
        match self.stored {
            Some(stored) => self.link_label(stored, self.numbers()?.link_with_id(id)?),
            None => Ok(LinkLabel::parse(self.read(id)?)?),
        }
    }

    fn node_numbered(self, node: Node) -> Result<Label<'s>, Error> {
        self.node_label(self.stored.ok_or_else(Context::lacks_ids)?, node)
    }

    fn link_numbered(self, link: LinkIndex) -> Result<LinkLabel<'s>, Error> {
        self.link_label(self.stored.ok_or_else(Context::lacks_ids)?, link)
    }
}
