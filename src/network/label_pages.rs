//! A labeling that the library has built, in the pages that a store would have.

use std::fmt;
use std::sync::{Arc, OnceLock};

use xxhash_rust::xxh3::xxh3_64;

use super::source::{MISNUMBERED, bundle_of_whole};
use super::{BuildStats, LabelSource, Labels};
use crate::error::Error;
use crate::graph::{Directory, Kind, StoredGraph};
use crate::label::build::{Address, Chunks, Head, MemoryPages};
use crate::label::{Edition, Frame, Labeling, LinkValues, Loaded};
use crate::nodes::Node;
use crate::scheme::build::{ARRAY_PAGE_ITEMS, ArrayChanges, Layout, NO_NODE, Pages, Update, WritePage};

pub(crate) struct LabelPages {
    graph: Arc<dyn StoredGraph>,
    directory: Arc<dyn Directory>,
    head: Head,
    edition: Edition,
    layout: Layout,
    pages: MemoryPages,
    checksums: Vec<Option<u64>>,
    addresses: Vec<u32>,
    numbered: Vec<Node>,
    /// The labels in one set, once that is asked for.
    whole: OnceLock<Labeling>,
}

fn changed(earlier: Option<&Vec<u32>>, changes: &ArrayChanges) -> Vec<u32> {
    let mut items = earlier.cloned().unwrap_or_default();
    items.resize(changes.count, NO_NODE);
    changes.pages().for_each(|page| changes.apply(page, &mut items[page * ARRAY_PAGE_ITEMS..]));
    items
}

impl LabelPages {
    /// The labels of `graph` that `update` writes: all of them, or the pages that differ from `earlier` ones.
    pub fn labels(
        earlier: Option<&Self>,
        graph: Arc<dyn StoredGraph>,
        update: impl FnOnce(WritePage<'_>) -> Result<(Update, BuildStats), Error>,
    ) -> Result<Labels, Error> {
        let mut written = Vec::new();
        let (Update { is_fresh, head, layout, page_count, addresses, numbered }, stats) =
            update(&mut |number, bytes| {
                written.push((number as usize, Arc::from(bytes), (!bytes.is_empty()).then(|| xxh3_64(bytes))));
                Ok(())
            })?;
        let earlier = earlier.filter(|_| !is_fresh);
        let (mut pages, mut checksums) =
            earlier.map(|earlier| (earlier.pages.bytes.clone(), earlier.checksums.clone())).unwrap_or_default();
        pages.resize(page_count as usize, Arc::default());
        checksums.resize(page_count as usize, None);
        written
            .into_iter()
            .for_each(|(number, bytes, checksum)| (pages[number], checksums[number]) = (bytes, checksum));

        let (header, sizes) = (Frame::of_header(head.format, head.fingerprint, &head.header), layout.sizes.summary());
        let source = Self {
            directory: graph.directory(),
            graph,
            edition: Edition::new(head.format, head.fingerprint),
            head,
            layout,
            pages: MemoryPages::new(pages),
            checksums,
            addresses: changed(earlier.map(|earlier| &earlier.addresses), &addresses),
            numbered: changed(earlier.map(|earlier| &earlier.numbered), &numbered),
            whole: OnceLock::new(),
        };
        Labels::of(Arc::new(source), header, sizes, stats)
    }
}

impl LabelSource for LabelPages {
    fn edition(&self) -> &Edition {
        &self.edition
    }

    fn link_values(&self) -> &LinkValues {
        &self.head.link_values
    }

    fn node_count(&self) -> usize {
        self.addresses.len()
    }

    fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        self.directory.find(Kind::Node, id)
    }

    fn id(&self, node: Node) -> Result<String, Error> {
        Ok(self.directory.id(Kind::Node, node)?.into_owned())
    }

    fn label(&self, node: Node) -> Result<Loaded<'_>, Error> {
        let address = Address(self.addresses[node as usize]);
        Ok(Loaded::InMemory(self.edition.label(self.pages.page(address.page()), address.slot())))
    }

    fn numbered(&self, number: u32) -> Result<Node, Error> {
        Ok(*self.numbered.get(number as usize).ok_or(MISNUMBERED)?)
    }

    fn bundle(self: Arc<Self>, name: &str) -> Result<Chunks, Error> {
        Ok(bundle_of_whole(self, name))
    }

    fn whole(&self) -> Result<&Labeling, Error> {
        let graph = self.graph.load()?;
        Ok(self.whole.get_or_init(|| {
            let set = self.pages.merged(self.addresses.iter().copied().map(Address));
            Labeling::new(graph.ids.clone(), Some(graph.table.clone()), self.head.clone(), set)
        }))
    }

    fn editable(&self) -> Option<&dyn Pages> {
        Some(self)
    }
}

impl Pages for LabelPages {
    fn head(&self) -> &Head {
        &self.head
    }

    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn page_count(&self) -> u32 {
        self.checksums.len() as u32
    }

    fn page(&self, number: u32) -> Result<Arc<[u8]>, Error> {
        Ok(self.pages.bytes[number as usize].clone())
    }

    fn checksum(&self, number: u32) -> Option<u64> {
        *self.checksums.get(number as usize)?
    }

    fn address(&self, node: Node) -> Result<Address, Error> {
        Ok(Address(self.addresses[node as usize]))
    }
}

impl fmt::Debug for LabelPages {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("LabelPages").field("edition", &self.edition).finish_non_exhaustive()
    }
}
