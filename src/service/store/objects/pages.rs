//! An object in pages, each with a checksum, read by range through a cache of bounded size.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use object_store::path::Path;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Bucket;
use crate::error::Error;
use crate::label::build::Pages;
use crate::service::store::error::{StoreError, damaged};

/// The content of a page. Its checksum follows it.
const PAGE_BYTES: u64 = 32 << 10;
const CHECKSUM_BYTES: u64 = 8;

/// An object's hash, and a page's position in it.
type Key = (u128, u64);

#[derive(Clone)]
struct ByLength;

impl Weighter<Key, Arc<[u8]>> for ByLength {
    fn weight(&self, _: &Key, page: &Arc<[u8]>) -> u64 {
        page.len() as u64
    }
}

/// The pages of all objects, as far as there is room.
#[derive(Debug)]
pub(crate) struct PageCache {
    pages: Cache<Key, Arc<[u8]>, ByLength>,
    reads: AtomicU64,
    misses: AtomicU64,
}

impl PageCache {
    pub fn new(bytes: u64) -> Self {
        let pages = Cache::with_weighter((bytes / PAGE_BYTES) as usize, bytes, ByLength);
        Self { pages, reads: 0.into(), misses: 0.into() }
    }

    pub fn bytes(&self) -> u64 {
        self.pages.weight()
    }

    /// Hits and misses so far.
    pub fn counts(&self) -> [u64; 2] {
        let misses = self.misses.load(Relaxed);
        [self.reads.load(Relaxed).saturating_sub(misses), misses]
    }
}

/// A page of another object, or from another place in this one, fails its checksum too.
fn checksum((hash, position): Key, page: &[u8]) -> [u8; CHECKSUM_BYTES as usize] {
    xxh3_64_with_seed(page, hash as u64 ^ position).to_le_bytes()
}

/// The pages of `content`, whose `hash` names it.
pub(super) fn paged(hash: u128, content: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let pages = (0..).zip(content.chunks(PAGE_BYTES as usize));
    pages.map(move |(position, page)| [page, &checksum((hash, position), page)].concat())
}

/// The content of one published object.
#[derive(Debug)]
pub(crate) struct PagedObject {
    pub(super) bucket: Bucket,
    pub(super) cache: Arc<PageCache>,
    pub(super) path: Path,
    pub(super) hash: u128,
    pub(super) length: u64,
}

impl PagedObject {
    fn fetch(&self, position: u64) -> Result<Arc<[u8]>, StoreError> {
        self.cache.misses.fetch_add(1, Relaxed);
        let start = position * (PAGE_BYTES + CHECKSUM_BYTES);
        let length = PAGE_BYTES.min(self.length - position * PAGE_BYTES);
        let bytes = self.bucket.get_range(&self.path, start..start + length + CHECKSUM_BYTES)?;
        match bytes.split_at_checked(length as usize) {
            Some((page, sum)) if sum == checksum((self.hash, position), page) => Ok(page.into()),
            _ => Err(damaged(format!("page {position} of {} fails its checksum", self.path))),
        }
    }
}

impl Pages for PagedObject {
    fn verify(&self) -> Result<(), Error> {
        Ok((0..self.length.div_ceil(PAGE_BYTES)).try_for_each(|position| self.fetch(position).map(drop))?)
    }

    fn read(&self, mut offset: u64, length: usize, out: &mut Vec<u8>) -> Result<(), Error> {
        let end = offset.checked_add(length as u64).filter(|&end| end <= self.length);
        let end = end.ok_or_else(|| damaged(format!("the index of {} leads past its end", self.path)))?;
        while offset < end {
            let (position, start) = (offset / PAGE_BYTES, offset % PAGE_BYTES);
            self.cache.reads.fetch_add(1, Relaxed);
            let page = self.cache.pages.get_or_insert_with(&(self.hash, position), || self.fetch(position))?;
            let taken = (end - offset).min(PAGE_BYTES - start);
            out.extend(&page[start as usize..][..taken as usize]);
            offset += taken;
        }
        Ok(())
    }
}
