//! An object in pages of one size, each followed by its checksum.

use std::fmt;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::error::Error;
use crate::label::Cached;
use crate::service::store::Source;
use crate::service::store::error::{StoreError, damaged};
use crate::service::store::objects::bucket::{Bucket, Object};
use crate::service::store::pages::{PageCache, Slots};

const PAGE_BYTES: u64 = 32 << 10;
const CHECKSUM_BYTES: u64 = 8;

pub(super) struct PagedObject {
    /// Its length is that of the content, without the checksums.
    object: Object,
    hash: u128,
    cached: Slots<[u8]>,
}

impl PagedObject {
    pub fn new(bucket: &Bucket, graph: &str, hash: u128, length: u64, cache: &Arc<PageCache>) -> Self {
        let object = Object { bucket: bucket.clone(), path: bucket.object_path(graph, hash), length };
        Self { object, hash, cached: Slots::new(cache.clone(), length.div_ceil(PAGE_BYTES) as usize) }
    }

    fn fetch(&self, position: u64) -> Result<Arc<[u8]>, StoreError> {
        let start = position * (PAGE_BYTES + CHECKSUM_BYTES);
        let length = PAGE_BYTES.min(self.object.length - position * PAGE_BYTES);
        let bytes = self.object.read_one(start..start + length + CHECKSUM_BYTES)?;
        // A page of another object, or from another place in this one, fails its checksum too.
        let checksum = |page| xxh3_64_with_seed(page, self.hash as u64 ^ position).to_le_bytes();
        match bytes.split_at_checked(length as usize) {
            Some((page, sum)) if sum == checksum(page) => Ok(page.into()),
            _ => Err(damaged(format!("page {position} of {self:?} fails its checksum"))),
        }
    }

    /// Reads all of it, to find any damage.
    pub fn verify(&self) -> Result<(), Error> {
        Ok((0..self.object.length.div_ceil(PAGE_BYTES)).try_for_each(|position| self.fetch(position).map(drop))?)
    }

    /// Adds `length` bytes from `offset` on to `out`.
    pub fn read(&self, mut offset: u64, length: usize, out: &mut Vec<u8>) -> Result<(), Error> {
        let end = offset.checked_add(length as u64).filter(|&end| end <= self.object.length);
        let end = end.ok_or_else(|| damaged(format!("the index of {self:?} leads past its end")))?;
        while offset < end {
            let (position, start) = (offset / PAGE_BYTES, offset % PAGE_BYTES);
            let cached = self.cached.get(position as u32);
            Cached::Page.count(cached.is_some());
            let keep =
                |page: Arc<[u8]>| self.cached.insert(position as u32, (page.clone(), Default::default()), page.len());
            let page = cached.map_or_else(|| self.fetch(position).map(keep), Ok)?;
            let taken = (end - offset).min(PAGE_BYTES - start);
            out.extend(&page[start as usize..][..taken as usize]);
            offset += taken;
        }
        Ok(())
    }
}

impl fmt::Debug for PagedObject {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.object.path)
    }
}
