//! What a bundle is written from, when a labeling and its graph are in files.

use std::iter::once;
use std::sync::Arc;

use super::array::PAGE_ITEMS;
use super::labeling::LabelingFile;
use crate::error::Error;
use crate::graph::Kind;
use crate::label::build::{Address, Chunks, Head, PagedSource};
use crate::label::{LabelSet, LinkIds, LinkTable, put_slice};
use crate::network::LabelSource;
use crate::nodes::Node;

impl PagedSource for LabelingFile {
    fn head(&self) -> &Head {
        &self.labels.head
    }

    fn counts(&self) -> (usize, u32) {
        (self.node_count(), self.labels.layout.label_pages)
    }

    fn id(&self, node: Node) -> Result<String, Error> {
        LabelSource::id(self, node)
    }

    fn address(&self, node: Node) -> Result<Address, Error> {
        self.address_of(node)
    }

    fn pages(&self, numbers: &[u32]) -> Result<Vec<Arc<LabelSet>>, Error> {
        self.label_pages(numbers, true)
    }

    fn link_table(self: Arc<Self>) -> Chunks {
        let (graph, for_ids, mut before) = (self.graph.paged.clone(), self.graph.paged.clone(), 0);
        let (count, kind_of_ids) = (graph.count(Kind::Link) as u32, self.graph.kind_of_link_ids());
        let (start, has_ids) =
            (LinkTable::start_bytes(graph.is_directed(), kind_of_ids, count as usize), kind_of_ids == LinkIds::OWN);
        let links = each_page(count, move |link, out| {
            graph.link(link).map(|link| LinkTable::write_link(link, &mut before, out))
        });
        let write_id = move |link, out: &mut _| for_ids.id(Kind::Link, link).map(|id| put_slice(out, id.as_bytes()));
        Box::new(once(Ok(start)).chain(links).chain(each_page(if has_ids { count } else { 0 }, write_id)))
    }
}

fn each_page(
    count: u32,
    mut write: impl FnMut(u32, &mut Vec<u8>) -> Result<(), Error>,
) -> impl Iterator<Item = Result<Vec<u8>, Error>> {
    (0..count).step_by(PAGE_ITEMS as usize).map(move |first| {
        let mut out = Vec::new();
        (first..count.min(first + PAGE_ITEMS)).try_for_each(|link| write(link, &mut out)).map(|()| out)
    })
}
