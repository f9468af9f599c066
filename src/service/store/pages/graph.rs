//! A graph's file: its pages with the changes beside them, or the whole graph where a question needs it.

use std::sync::Arc;

use super::cache::PageCache;
use super::file::{Cache, PagedFile, may_wait};
use super::graph_base::{GraphBase, InMemory};
use super::graph_layout::{GraphLayout, write_pages_of};
use super::source::{Append, Source};
use super::whole::Whole;
use super::writer::FileWriter;
use crate::edit::Applied;
use crate::error::Error;
use crate::graph::{Changes, Directory, EditableGraph, Graph, GraphIndex, Places, Relations, StoredGraph};
use crate::service::picture::Picture;
use crate::service::store::error::damaged;
use crate::service::store::{StoreError, Summary};

pub(crate) struct GraphFile {
    pub(super) base: Arc<GraphBase>,
    pub(super) changes: Arc<Changes>,
    /// It reads a page at a time.
    pub(super) paged: Arc<dyn Directory>,
    summary: Summary,
    /// The base with the changes, if there are any.
    edited: Whole<Graph>,
    places: Whole<Places>,
    picture: Whole<Picture>,
}

impl GraphFile {
    /// The pages that are the same in any `other` version stay in the cache.
    pub fn open(
        segments: Vec<Arc<dyn Source>>,
        cache: &Arc<PageCache>,
        other: Option<&Self>,
    ) -> Result<Arc<Self>, StoreError> {
        let cache = other.map_or(Cache::New(cache), |other| Cache::SharedWith(&other.base.file));
        let (file, mut layout): (_, GraphLayout) = PagedFile::open(segments, cache)?;
        let changes = Arc::new(layout.additions.changes.as_mut().map(std::mem::take).unwrap_or_default().into());
        Self::new((file, layout), changes, None)
    }

    /// `in_memory` is that of a version with the same base.
    fn new(
        (file, layout): (PagedFile, GraphLayout),
        changes: Arc<Changes>,
        in_memory: Option<Arc<InMemory>>,
    ) -> Result<Arc<Self>, StoreError> {
        if !layout.is_consistent(&file) {
            return Err(damaged("its counts do not agree"));
        }
        let (cache, bytes) = (file.cache().clone(), layout.memory);
        let new = || InMemory {
            graph: Whole::new(&cache, bytes),
            index: Whole::new(&cache, GraphIndex::bytes_beside(bytes)),
        };
        let (nodes, links) =
            (changes.node_count(layout.summary.nodes as usize) as u64, changes.pair_count(layout.summary.links));
        let summary = Summary { nodes, links, ..layout.summary.clone() };
        let base = Arc::new(GraphBase { file, layout, in_memory: in_memory.unwrap_or_else(|| Arc::new(new())) });
        Ok(Arc::new(Self {
            paged: changes.directory(base.clone()),
            base,
            changes,
            summary,
            edited: Whole::new(&cache, bytes),
            places: Whole::new(&cache, Places::NODE_BYTES * nodes),
            picture: Whole::new(&cache, Picture::bytes(nodes, links)),
        }))
    }

    /// Writes the segment that makes this the graph after an edit. Says how many of its segments come before that one.
    pub fn write_next(&self, Applied { before, after, .. }: &Applied, append: Append<'_>) -> Result<usize, Error> {
        let GraphBase { file: earlier, layout, .. } = &*self.base;
        let mut file = FileWriter::new(Some(earlier), append)?;
        let mut layout = if Arc::ptr_eq(&before.base, &after.base) {
            file.counts[0] = earlier.section(0).end;
            layout.clone()
        } else {
            let (old, new) = (&before.base, &after.base);
            let is_same = Arc::ptr_eq(&old.table, &new.table) && Arc::ptr_eq(&old.ids, &new.ids);
            write_pages_of(new, is_same.then_some(layout), &mut file)?
        };
        layout.additions.changes = Some(after.changes.records.clone());
        file.finish(layout)
    }

    /// The file with that `segment` after so many `kept` ones.
    pub fn next(
        &self,
        Applied { before, after, touched, .. }: &Applied,
        kept: usize,
        segment: Arc<dyn Source>,
    ) -> Result<Arc<Self>, StoreError> {
        let (file, mut layout): (_, GraphLayout) = self.base.file.next(kept, segment)?;
        layout.additions.changes = Some(Default::default());
        let in_memory = Arc::ptr_eq(&before.base, &after.base).then(|| self.base.in_memory.clone());
        let next = Self::new((file, layout), after.changes.clone(), in_memory)?;
        next.base.in_memory.graph.keep(&after.base);
        next.base.in_memory.index.keep(&after.index);
        self.places.cached().filter(|_| touched.keeps_nodes()).inspect(|places| next.places.keep(places));
        Ok(next)
    }

    /// The graph as an edit needs it. Unless the cache has its base, this reads that.
    pub fn editable(&self) -> Result<EditableGraph, Error> {
        let base = self.base.load()?;
        let index = self.base.in_memory.index.get_or_make(|| Ok(Arc::new(GraphIndex::new(&base))))?;
        Ok(EditableGraph { base, index, changes: self.changes.clone() })
    }

    /// Reads them, but nothing else of the graph.
    pub fn relations(&self) -> Result<Relations, Error> {
        self.base.layout.read_relations(&self.base.file)
    }

    pub fn segments(&self) -> &[Arc<dyn Source>] {
        &self.base.file.segments
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Whether an edit has made this version.
    pub fn is_edited(&self) -> bool {
        self.base.layout.additions.changes.is_some()
    }

    /// Whether the graph was first stored with its parallel links merged.
    pub fn is_merged(&self) -> bool {
        self.base.is_merged()
    }

    /// The [kind](crate::label::LinkIds::kind) of its ids of links.
    pub(super) fn kind_of_link_ids(&self) -> u8 {
        self.changes.kind_of_link_ids(self.base.layout.link_ids, self.summary.directed)
    }

    /// The damage that a read has found.
    pub fn damage(&self) -> Option<&str> {
        self.base.file.damage()
    }

    /// A directory that reads the file, whatever is in memory.
    pub fn paged_directory(&self) -> Arc<dyn Directory> {
        self.paged.clone()
    }

    fn whole(&self) -> &Whole<Graph> {
        if self.changes.is_empty() { &self.base.in_memory.graph } else { &self.edited }
    }

    /// The whole graph, if the cache has it.
    pub fn cached(&self) -> Option<Arc<Graph>> {
        self.whole().cached()
    }

    /// The memory beside the cache that [loading](StoredGraph::load) it takes.
    pub fn bytes_to_load(&self) -> u64 {
        if self.whole().fits_cache() { 0 } else { self.whole().bytes }
    }

    /// Its picture. Unless the cache has that, this has it drawn. It is refused if each tile would have it drawn again.
    pub fn picture(&self, draw: impl FnOnce() -> Result<Picture, Error>) -> Result<Arc<Picture>, Error> {
        if !self.picture.fits_cache() || !self.whole().fits_cache() {
            let needed = bytesize::ByteSize(2 * self.picture.bytes.max(self.whole().bytes));
            return Err(Error::over_budget(format_args!("the picture of this graph needs a cache of {needed}"))
                .with_limit("cache"));
        }
        self.picture.get_or_make(|| draw().map(Arc::new))
    }

    /// Takes `graph` as what the file holds, so that it need not be read.
    pub fn keep(&self, graph: &Arc<Graph>) {
        self.whole().keep(graph);
    }
}

impl StoredGraph for GraphFile {
    fn directory(&self) -> Arc<dyn Directory> {
        self.base.in_memory.graph.cached().map_or_else(|| self.paged.clone(), |base| self.changes.directory(base))
    }

    fn load(&self) -> Result<Arc<Graph>, Error> {
        match self.changes.is_empty() {
            true => self.base.load(),
            false => self.edited.get_or_make(|| Ok(Arc::new(self.changes.applied_to(&*self.base.load()?)))),
        }
    }

    fn places(&self) -> Result<Arc<Places>, Error> {
        let make =
            || may_wait().and_then(|()| self.places.get_or_make(|| Places::new(&*self.directory()).map(Arc::new)));
        self.places.cached().map_or_else(make, Ok)
    }
}
