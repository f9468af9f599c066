//! Finds nodes and links by id or by test, before a decode; and gives their ids and attributes for a reply.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{Attributes, Column, Graph, ID, Places, Value};
use crate::budget::Budget;
use crate::compiler::{Bounds, Columns, Selector};
use crate::error::Error;
use crate::label::{LinkIndex, LinkTable, Row};
use crate::nodes::{Ids, Node};

/// Which of a graph's two kinds of element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Node,
    Link,
}

impl Kind {
    pub fn name(self) -> &'static str {
        if self == Self::Node { "node" } else { "link" }
    }

    /// The error for a node or link that is not there.
    pub fn unknown(self, cause: impl std::fmt::Display) -> Error {
        Error::new(if self == Self::Node { crate::Code::UnknownNode } else { crate::Code::UnknownLink }, cause)
    }

    pub fn unknown_id(self, id: &str) -> Error {
        self.unknown(format_args!("there is no {} `{id:.200}`", self.name()))
    }
}

/// The ids, links and attributes of a graph, wherever they are kept. Links are sorted by their ends.
pub(crate) trait Directory: Send + Sync {
    fn is_directed(&self) -> bool;

    fn count(&self, kind: Kind) -> usize;

    fn id(&self, kind: Kind, index: u32) -> Result<Cow<'_, str>, Error>;

    fn find(&self, kind: Kind, id: &str) -> Result<Option<u32>, Error>;

    fn link(&self, link: LinkIndex) -> Result<([Node; 2], Row), Error>;

    fn weight(&self, link: LinkIndex) -> Result<f64, Error>;

    fn attribute_names(&self, kind: Kind) -> Result<Vec<String>, Error>;

    /// Calls `visit` with the column of the attribute `name`, whole or in parts. Says whether there is one.
    fn visit_column(&self, kind: Kind, name: &str, visit: &mut dyn FnMut(&Column)) -> Result<bool, Error>;

    /// Reads all of it, to find any damage.
    fn verify(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The links that have just these `ends`, in this order.
    fn with_ends(&self, ends: [Node; 2]) -> Result<Range<LinkIndex>, Error> {
        let count = self.count(Kind::Link) as LinkIndex;
        let start = partition_point(0..count, |link| Ok(self.link(link)?.0 < ends))?;
        Ok(start..partition_point(start..count, |link| Ok(self.link(link)?.0 == ends))?)
    }

    /// The ends of `link`, in the order of its row in the file.
    fn written_ends(&self, link: LinkIndex) -> Result<[Node; 2], Error> {
        let ([from, to], row) = self.link(link)?;
        Ok(if row.is_reversed() && !self.is_directed() { [to, from] } else { [from, to] })
    }

    /// The nodes or links that pass `test`, in rising order.
    fn select(&self, kind: Kind, test: &str, bounds: Bounds, budget: &Budget<'_>) -> Result<Vec<u32>, Error> {
        let passed = self.matching(kind, (&Selector::parse(test, bounds)?, test), budget)?;
        Ok((0..).zip(passed).filter_map(|(index, passes)| passes.then_some(index)).collect())
    }

    /// Whether each node or link passes `selector`, which was parsed from `text`.
    fn matching(
        &self,
        kind: Kind,
        (selector, text): (&Selector, &str),
        budget: &Budget<'_>,
    ) -> Result<Vec<bool>, Error> {
        let count = self.count(kind);
        let columns: Columns<'_> = &|name, position, visit| {
            match self.visit_column(kind, name, visit)? {
                true => {}
                false if name == ID => {
                    for index in 0..count as u32 {
                        visit(&[(index, Value::from_text(&self.id(kind, index)?))]);
                    }
                }
                false => {
                    let cause = Attributes::unknown_among(kind.name(), name, self.attribute_names(kind)?.iter());
                    return Err(position.error(cause).in_formula(text));
                }
            }
            Ok(())
        };
        selector.matches(count, columns, budget)
    }

    /// The same, but a test that nothing passes is an error, so that a typo never stands for "nothing".
    fn select_some(&self, kind: Kind, test: &str, bounds: Bounds, budget: &Budget<'_>) -> Result<Vec<u32>, Error> {
        let found = Some(self.select(kind, test, bounds, budget)?).filter(|found| !found.is_empty());
        found.ok_or_else(|| kind.unknown(format_args!("no {} matches `{test:.200}`", kind.name())))
    }
}

/// A graph that is put together only when a question needs all of it.
pub(crate) trait StoredGraph: Send + Sync {
    fn directory(&self) -> Arc<dyn Directory>;

    fn load(&self) -> Result<Arc<Graph>, Error>;

    /// The index of its nodes' places. A graph that many networks share keeps it.
    fn places(&self) -> Result<Arc<Places>, Error> {
        Places::new(&*self.directory()).map(Arc::new)
    }
}

impl StoredGraph for Arc<Graph> {
    fn directory(&self) -> Arc<dyn Directory> {
        self.clone()
    }

    fn load(&self) -> Result<Arc<Graph>, Error> {
        Ok(self.clone())
    }
}

/// Binary search: the first of `range` for which `holds` is false. It must be false for all later ones too.
pub(crate) fn partition_point(mut range: Range<u32>, holds: impl Fn(u32) -> Result<bool, Error>) -> Result<u32, Error> {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        range = if holds(middle)? { middle + 1..range.end } else { range.start..middle };
    }
    Ok(range.start)
}

/// What a bundle knows: ids and ends, but no weights and no attributes.
pub(crate) struct BundleDirectory {
    pub ids: Arc<Ids>,
    pub links: Arc<LinkTable>,
}

impl BundleDirectory {
    pub fn lacks_graph() -> Error {
        Error::bad_argument("this needs the graph's own file, and a bundle holds only labels")
    }
}

/// The ids and ends of a directory that is in memory, and its graph if it has one.
trait InMemory: Send + Sync {
    fn ids(&self) -> (&Ids, &LinkTable);

    fn graph(&self) -> Result<&Graph, Error>;
}

impl InMemory for Graph {
    fn ids(&self) -> (&Ids, &LinkTable) {
        (&self.ids, &self.table)
    }

    fn graph(&self) -> Result<&Graph, Error> {
        Ok(self)
    }
}

impl InMemory for BundleDirectory {
    fn ids(&self) -> (&Ids, &LinkTable) {
        (&self.ids, &self.links)
    }

    fn graph(&self) -> Result<&Graph, Error> {
        Err(Self::lacks_graph())
    }
}

impl<T: InMemory> Directory for T {
    fn is_directed(&self) -> bool {
        self.ids().1.directed
    }

    fn count(&self, kind: Kind) -> usize {
        let (nodes, links) = self.ids();
        if kind == Kind::Node { nodes.len() } else { links.len() }
    }

    fn id(&self, kind: Kind, index: u32) -> Result<Cow<'_, str>, Error> {
        let (nodes, links) = self.ids();
        Ok(if kind == Kind::Node { nodes.id(index).into() } else { links.id(index) })
    }

    fn find(&self, kind: Kind, id: &str) -> Result<Option<u32>, Error> {
        let (nodes, links) = self.ids();
        Ok(if kind == Kind::Node { nodes.node(id) } else { links.find(id) })
    }

    fn link(&self, link: LinkIndex) -> Result<([Node; 2], Row), Error> {
        let (_, links) = self.ids();
        Ok((links.ends[link as usize], links.rows[link as usize]))
    }

    fn weight(&self, link: LinkIndex) -> Result<f64, Error> {
        Ok(self.graph()?.weights[link as usize])
    }

    fn attribute_names(&self, kind: Kind) -> Result<Vec<String>, Error> {
        Ok(self.graph()?.attributes(kind).0.keys().cloned().collect())
    }

    fn visit_column(&self, kind: Kind, name: &str, visit: &mut dyn FnMut(&Column)) -> Result<bool, Error> {
        Ok(self.graph()?.attributes(kind).column(name).map(visit).is_some())
    }
}
