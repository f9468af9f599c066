//! Finds a node or a link by its id, in one page.
//!
//! The pages share the 32-bit hashes of ids evenly. Each has its entries in rising order, in 8 little-endian bytes: the
//! hash in the upper half, and the node or link in the lower.

use std::ops::Range;

use bincode::{Decode, Encode};
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64;

use super::array::PAGE_ITEMS;
use super::file::PagedFile;
use super::writer::FileWriter;
use crate::error::Error;
use crate::service::store::StoreError;

#[derive(Clone, Debug, Encode, Decode)]
pub(super) struct IdIndex(Range<u32>);

fn hash(id: &str) -> u64 {
    xxh3_64(id.as_bytes()) >> 32
}

/// Which of so many `pages` has a `hash`.
fn position(hash: u64, pages: usize) -> u32 {
    ((hash * pages as u64) >> 32) as u32
}

impl AsRef<Range<u32>> for IdIndex {
    fn as_ref(&self) -> &Range<u32> {
        &self.0
    }
}

impl IdIndex {
    pub fn write(
        file: &mut FileWriter<'_>,
        ids: impl ExactSizeIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, StoreError> {
        let mut entries = Vec::from_iter(ids.enumerate().map(|(index, id)| hash(id.as_ref()) << 32 | index as u64));
        entries.sort_unstable();
        let (count, mut rest) = (entries.len() / PAGE_ITEMS as usize + 1, entries.as_slice());
        let pages = (0..count as u32).map(|page| {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|entry| position(entry >> 32, count) <= page));
            Ok(own.iter().flat_map(|entry| entry.to_le_bytes()).collect())
        });
        file.add_all(pages).map(Self)
    }

    pub fn page_of(&self, id: &str) -> u32 {
        self.0.start + position(hash(id), self.0.len())
    }

    /// Those whose ids have the same hash as `id`. Most often that is the one that has it, or none.
    pub fn candidates(&self, file: &PagedFile, id: &str) -> Result<SmallVec<[u32; 2]>, Error> {
        let hash = hash(id);
        file.find_in(self.page_of(id), |page| {
            let (entries, entry) = (page.as_chunks().0, |bytes: &[u8; 8]| u64::from_le_bytes(*bytes));
            let from_first = entries[entries.partition_point(|bytes| entry(bytes) >> 32 < hash)..].iter().map(entry);
            Some(from_first.take_while(|entry| entry >> 32 == hash).map(|entry| entry as u32).collect())
        })
    }
}
