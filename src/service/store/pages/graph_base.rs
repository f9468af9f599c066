//! The pages of a graph's file, without the changes beside them: its ids, links and attributes a page at a time.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::file::PagedFile;
use super::graph_layout::{GraphLayout, link_of};
use super::whole::Whole;
use crate::error::Error;
use crate::graph::{Column, Directory, Graph, GraphIndex, Kind, partition_point};
use crate::label::{LinkIds, LinkIndex, Row};
use crate::nodes::Node;

/// The base in memory, and its index. The versions that differ only in their changes share it.
pub(super) struct InMemory {
    pub graph: Whole<Graph>,
    pub index: Whole<GraphIndex>,
}

pub(super) struct GraphBase {
    pub file: PagedFile,
    pub layout: GraphLayout,
    pub in_memory: Arc<InMemory>,
}

impl GraphBase {
    /// Whether the graph was first stored with its parallel links merged.
    pub fn is_merged(&self) -> bool {
        self.layout.link_ids == LinkIds::Merged.kind()
    }

    pub fn load(&self) -> Result<Arc<Graph>, Error> {
        self.in_memory.graph.get_or_make(|| self.layout.read(&self.file).map(Arc::new))
    }

    fn link_start(&self, node: Node) -> Result<LinkIndex, Error> {
        self.layout.link_starts.get(&self.file, node).map(LinkIndex::from_le_bytes)
    }

    fn has_id(&self, kind: Kind, index: u32, id: &str) -> Result<bool, Error> {
        match &self.layout.of(kind).ids {
            Some(ids) => ids.read(&self.file, index, |its| its == id),
            None => Ok(self.id(kind, index)? == id),
        }
    }
}

impl Directory for GraphBase {
    fn is_directed(&self) -> bool {
        self.layout.summary.directed
    }

    fn count(&self, kind: Kind) -> usize {
        self.layout.of(kind).count as usize
    }

    fn id(&self, kind: Kind, index: u32) -> Result<Cow<'_, str>, Error> {
        Ok(Cow::Owned(match &self.layout.of(kind).ids {
            Some(ids) => ids.read(&self.file, index, str::to_owned)?,
            None => self.link(index)?.1.id(self.is_directed(), self.is_merged()),
        }))
    }

    fn find(&self, kind: Kind, id: &str) -> Result<Option<u32>, Error> {
        for candidate in self.layout.of(kind).index.candidates(&self.file, id)? {
            if self.has_id(kind, candidate, id)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    fn link(&self, link: LinkIndex) -> Result<([Node; 2], Row), Error> {
        self.layout.links.get(&self.file, link).map(link_of)
    }

    fn with_ends(&self, [from, to]: [Node; 2]) -> Result<Range<LinkIndex>, Error> {
        let (links, end_of) =
            (self.link_start(from)?..self.link_start(from + 1)?, |link| self.link(link).map(|(ends, _)| ends[1]));
        let start = partition_point(links.clone(), |link| Ok(end_of(link)? < to))?;
        Ok(start..partition_point(start..links.end, |link| Ok(end_of(link)? == to))?)
    }

    fn weight(&self, link: LinkIndex) -> Result<f64, Error> {
        self.layout.weights.get(&self.file, link).map(f64::from_le_bytes)
    }

    fn attribute_names(&self, kind: Kind) -> Result<Vec<String>, Error> {
        Ok(self.layout.of(kind).columns.keys().cloned().collect())
    }

    fn visit_column(&self, kind: Kind, name: &str, visit: &mut dyn FnMut(&Column)) -> Result<bool, Error> {
        // A graph in the cache spares the next question this work.
        if self.in_memory.graph.fits_cache() && !self.file.is_remote() {
            return self.load()?.visit_column(kind, name, visit);
        }
        let elements = self.layout.of(kind);
        let Some(pages) = elements.columns.get(name) else { return Ok(false) };
        elements.read_column(&self.file, pages.clone(), |part| visit(&part)).map(|()| true)
    }

    fn verify(&self) -> Result<(), Error> {
        self.file.verify()
    }
}
