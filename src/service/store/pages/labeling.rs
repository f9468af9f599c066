//! Reads labels from a labeling's file.
//!
//! With nothing in the cache, a label takes four rounds of reads: the graph's index of ids, the node's address, its node
//! page, and the piece pages that this names.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::cache::Slots;
use super::file::{Cache, PagedFile, distinct};
use super::graph::GraphFile;
use super::labeling_layout::{EarlierFile, LabelingLayout, NewSegment, read_link_values, write_labeling};
use super::source::{Append, Source};
use crate::error::{Code, Error};
use crate::graph::Kind;
use crate::label::build::{Address, Chunks, Head, RawPage, bundle_of_pages};
use crate::label::{Cached, Edition, Format, Frame, LabelSet, LabelingCache, LinkValues, Loaded, PagedLabel};
use crate::network::{BuildStats, LabelSource, Labels};
use crate::nodes::Node;
use crate::scheme::build::{Layout, Pages, Update, WritePage};
use crate::service::store::StoreError;
use crate::service::store::error::damaged;

/// A labeling's file, and the version of the graph that it is of.
pub(crate) struct LabelingFile {
    pub(super) labels: Arc<LabelVersion>,
    pub(super) graph: Arc<GraphFile>,
}

/// One version of a labeling. It stays as it is through the edits that do not change it.
pub(super) struct LabelVersion {
    file: PagedFile,
    pub head: Head,
    edition: Edition,
    pub layout: LabelingLayout,
    pages: Slots<LabelSet>,
    unpacked: Arc<LabelingCache>,
}

impl LabelVersion {
    /// It shares the places in the cache with any `other` version.
    fn new(
        (file, mut layout): (PagedFile, LabelingLayout),
        link_values: LinkValues,
        other: Option<&Self>,
    ) -> Result<Self, StoreError> {
        let (format, fingerprint, count) =
            (Format::from_byte(layout.format)?, layout.fingerprint, file.section(0).len());
        let (pages, unpacked) = match other {
            Some(other) => (other.pages.next(count), other.unpacked.clone()),
            None => (Slots::new(file.cache().clone(), count), Arc::default()),
        };
        let head = Head { format, fingerprint, header: std::mem::take(&mut layout.header), link_values };
        Ok(Self { file, head, edition: Edition::new(format, fingerprint), layout, pages, unpacked })
    }

    fn into_labels(self: Arc<Self>, graph: &Arc<GraphFile>, stats: BuildStats) -> Result<Labels, StoreError> {
        let header = Frame::of_header(self.head.format, self.head.fingerprint, &self.head.header);
        let sizes = (self.layout.mean_label_bytes, self.layout.largest_label_bytes as usize);
        Labels::of(Arc::new(LabelingFile { labels: self, graph: graph.clone() }), header, sizes, stats).map_err(damaged)
    }
}

impl LabelingFile {
    /// The file of `labels`, unless an earlier release published them.
    pub fn of(labels: &Labels) -> Option<&Self> {
        (&*labels.source as &dyn Any).downcast_ref()
    }

    /// The labels in these `segments`, which are of `graph`, and share its cache. The pages that are the same in any `other` version stay there.
    pub fn open(
        segments: Vec<Arc<dyn Source>>,
        graph: &Arc<GraphFile>,
        stats: BuildStats,
        other: Option<&Self>,
    ) -> Result<Labels, StoreError> {
        let other = other.map(|other| &*other.labels);
        let cache = other.map_or(Cache::New(graph.base.file.cache()), |other| Cache::SharedWith(&other.file));
        let (file, mut layout): (_, LabelingLayout) = PagedFile::open(segments, cache)?;
        let mut link_values = std::mem::take(&mut layout.link_values);
        link_values.extend(read_link_values(&file).map_err(|error| match error.code() {
            Code::NotReady => damaged(file.damage().unwrap_or_default()),
            _ => StoreError::Failed(error.to_string()),
        })?);
        Arc::new(LabelVersion::new((file, layout), LinkValues(link_values), other)?).into_labels(graph, stats)
    }

    /// Writes the first segment of the labeling that `build` gives.
    pub fn write<T>(
        append: Append<'_>,
        build: impl FnOnce(WritePage<'_>) -> Result<(Update, T), Error>,
    ) -> Result<T, Error> {
        write_labeling(None, append, build).map(|(_, more)| more)
    }

    /// Writes a segment with what `edit` changes, unless that is nothing.
    pub fn write_next<T>(
        &self,
        append: Append<'_>,
        edit: impl FnOnce(WritePage<'_>) -> Result<(Update, T), Error>,
    ) -> Result<(Option<NewSegment>, T), Error> {
        let LabelVersion { file, head, layout, .. } = &*self.labels;
        write_labeling(Some(EarlierFile { file, head, layout }), append, edit)
    }

    /// The labels of the next version of the `graph`, which have any `new` segment.
    pub fn next(
        &self,
        new: Option<(NewSegment, Arc<dyn Source>)>,
        graph: &Arc<GraphFile>,
        stats: BuildStats,
    ) -> Result<Labels, StoreError> {
        let labels = match new {
            Some((NewSegment { kept, link_values }, source)) => {
                Arc::new(LabelVersion::new(self.labels.file.next(kept, source)?, link_values, Some(&self.labels))?)
            }
            None => self.labels.clone(),
        };
        labels.into_labels(graph, stats)
    }

    pub fn segments(&self) -> &[Arc<dyn Source>] {
        &self.labels.file.segments
    }

    pub(super) fn address_of(&self, node: Node) -> Result<Address, Error> {
        self.labels.layout.addresses.get(&self.labels.file, node).map(|bytes| Address(u32::from_le_bytes(bytes)))
    }

    #[inline]
    fn label_page(&self, number: u32) -> Result<Arc<LabelSet>, Error> {
        match self.labels.pages.get(number) {
            Some(page) => Ok(page).inspect(|_| Cached::Page.count(true)),
            None => Ok(self.label_pages(&[number], true)?.swap_remove(0)),
        }
    }

    /// The pages that have these sorted `numbers`. It reads the missing ones at once, and then all that those name, if
    /// they `may_share`. One that another version has parsed is not read again.
    pub(super) fn label_pages(&self, numbers: &[u32], may_share: bool) -> Result<Vec<Arc<LabelSet>>, Error> {
        let LabelVersion { file, pages: slots, unpacked, .. } = &*self.labels;
        let mut pages = Vec::from_iter(numbers.iter().map(|&number| slots.get(number)));
        let (mut parsed, mut missing) = (Vec::new(), Vec::new());
        for (position, &number) in numbers.iter().enumerate() {
            let other = pages[position].is_none().then(|| slots.of_any_version(number, file.checksum(number)));
            Cached::Page.count(!matches!(other, Some(None)));
            other
                .into_iter()
                .for_each(|other| other.map_or_else(|| missing.push(position), |other| parsed.push((position, other))));
        }
        let bytes = file.read(&Vec::from_iter(missing.iter().map(|&position| numbers[position])))?;
        let raw = bytes
            .iter()
            .map(|bytes| RawPage::new(bytes))
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| file.damaged(error))?;

        let named = raw.iter().flat_map(|page| page.shared.iter().map(|&(holder, _)| holder));
        let named = distinct(named.chain(parsed.iter().flat_map(|(_, (page, _))| page.holders())));
        let holders = match named.as_slice() {
            [] => Vec::new(),
            named if may_share => self.label_pages(named, false)?,
            _ => return Err(file.damaged("a piece page names another")),
        };
        let holder = |number| holders[named.partition_point(|&other| other < number)].clone();
        let of_holders = |page: &LabelSet| {
            page.holders().fold(0, |hash, holder| xxh3_64_with_seed(&file.checksum(holder).to_le_bytes(), hash))
        };
        let new = raw.into_iter().map(|page| page.parse(holder, unpacked.clone()).map(Arc::new)).zip(missing);
        let linked = parsed.into_iter().map(|(position, (page, origin))| {
            (if origin == of_holders(&page) { Ok(page) } else { page.relinked(holder).map(Arc::new) }, position)
        });
        for (page, position) in new.chain(linked) {
            let (page, number) = (page.map_err(|error| file.damaged(error))?, numbers[position]);
            let (origin, bytes) = ([file.checksum(number), of_holders(&page)], page.bytes());
            pages[position] = Some(slots.insert(number, (page, origin), bytes));
        }
        Ok(pages.into_iter().flatten().collect())
    }

    fn prefetch_labels(&self, nodes: &[Node]) -> Result<(), Error> {
        let LabelVersion { file, layout, pages, .. } = &*self.labels;
        file.prefetch(nodes.iter().map(|&node| layout.addresses.page_of(node)))?;
        let addresses = nodes.iter().map(|&node| self.address_of(node)).collect::<Result<Vec<_>, _>>()?;
        let missing = addresses.into_iter().map(Address::page).filter(|&page| pages.read(page, |_| ()).is_none());
        self.label_pages(&distinct(missing), true).map(drop)
    }
}

impl Pages for LabelingFile {
    fn head(&self) -> &Head {
        &self.labels.head
    }

    fn layout(&self) -> &Layout {
        self.labels.layout.edits.as_ref().expect("only a file that has one is editable")
    }

    fn page_count(&self) -> u32 {
        self.labels.layout.label_pages
    }

    fn page(&self, number: u32) -> Result<Arc<[u8]>, Error> {
        self.labels.file.read_one(number).map(Arc::from)
    }

    fn checksum(&self, number: u32) -> Option<u64> {
        self.labels.file.entry(number).filter(|entry| entry.record.length > 0).map(|entry| entry.record.checksum)
    }

    fn address(&self, node: Node) -> Result<Address, Error> {
        self.address_of(node)
    }
}

impl LabelSource for LabelingFile {
    fn edition(&self) -> &Edition {
        &self.labels.edition
    }

    fn link_values(&self) -> &LinkValues {
        &self.labels.head.link_values
    }

    fn node_count(&self) -> usize {
        self.graph.summary().nodes as usize
    }

    fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        self.graph.paged.find(Kind::Node, id)
    }

    fn id(&self, node: Node) -> Result<String, Error> {
        Ok(self.graph.paged.id(Kind::Node, node)?.into_owned())
    }

    fn label(&self, node: Node) -> Result<Loaded<'_>, Error> {
        let address = self.address_of(node)?;
        let (page, slot) = (self.label_page(address.page())?, address.slot());
        if slot >= page.node_count() {
            return Err(self.labels.file.damaged("a node's page lacks it"));
        }
        Ok(Loaded::Paged(PagedLabel { page, slot }, &self.labels.edition))
    }

    fn numbered(&self, number: u32) -> Result<Node, Error> {
        self.labels.layout.numbered.get(&self.labels.file, number).map(Node::from_le_bytes)
    }

    fn editable(&self) -> Option<&dyn Pages> {
        let LabelVersion { head: Head { format, .. }, layout, .. } = &*self.labels;
        (layout.edits.is_some() && *format == format.scheme.newest()).then_some(self)
    }

    fn bundle(self: Arc<Self>, name: &str) -> Result<Chunks, Error> {
        bundle_of_pages(self, name)
    }

    fn cache_bytes(&self) -> u64 {
        self.labels.pages.cache().max_bytes
    }

    fn is_remote(&self) -> bool {
        self.labels.file.is_remote()
    }

    fn prefetch(&self, ids: &[&str]) -> Result<(), Error> {
        let (graph, of_nodes, mut nodes) = (&self.graph.base.file, self.graph.base.layout.of(Kind::Node), Vec::new());
        graph.prefetch(ids.iter().map(|id| of_nodes.index.page_of(id)))?;
        ids.iter().try_for_each(|id| of_nodes.index.candidates(graph, id).map(|found| nodes.extend(found)))?;
        // The index has only hashes. The ids that confirm them are read beside the labels, and so take no round.
        let id_pages = of_nodes.ids.iter().flat_map(|ids| nodes.iter().map(|&node| ids.page_of(node)));
        let missing = Vec::from_iter(id_pages.filter(|&page| !graph.has(page)));
        nodes.extend(ids.iter().filter_map(|id| self.graph.changes.changed_node(id)));
        nodes.retain(|&node| (node as usize) < self.node_count());
        if missing.is_empty() {
            return self.prefetch_labels(&nodes);
        }
        std::thread::scope(|scope| {
            // If this fails, so does the question's own read of those pages.
            scope.spawn(|| drop(graph.prefetch(missing)));
            self.prefetch_labels(&nodes)
        })
    }

    fn verify(&self) -> Result<(), Error> {
        self.labels.file.verify()
    }

    fn damage(&self) -> Option<&str> {
        self.labels.file.damage()
    }
}

impl fmt::Debug for LabelingFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("LabelingFile").field("edition", &self.labels.edition).finish_non_exhaustive()
    }
}
