//! Writes a segment of a [file](super::file): its first, or one with the pages that an edit has changed.

use std::ops::Range;

use bincode::Encode;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::file::{PageRecord, PagedFile, SECTIONS, place_of};
use super::source::Append;
use crate::error::Error;
use crate::service::store::StoreError;
use crate::service::store::records::encode;

/// With so many segments, a new one takes in the last few. Opening a file reads the index of each.
const MOST_SEGMENTS: usize = 16;

/// So many bytes of replaced pages are not worth a copy of the others.
const TOLERATED_BYTES: u64 = 256 << 10;

pub(super) struct FileWriter<'a> {
    append: Append<'a>,
    earlier: Option<&'a PagedFile>,
    /// Of the pages that this segment has, in its order.
    records: Vec<PageRecord>,
    numbers: Vec<u32>,
    /// How many pages each section has.
    pub counts: [u32; SECTIONS],
    compressor: zstd::bulk::Compressor<'static>,
}

impl<'a> FileWriter<'a> {
    /// A page that is the same in the `earlier` version is not written again.
    pub fn new(earlier: Option<&'a PagedFile>, append: Append<'a>) -> Result<Self, StoreError> {
        let (records, numbers, counts) = Default::default();
        Ok(Self { append, earlier, records, numbers, counts, compressor: zstd::bulk::Compressor::new(1)? })
    }

    /// Whether it has written a page.
    pub fn has_pages(&self) -> bool {
        !self.records.is_empty()
    }

    /// Writes the page `number` as it is. That suits labels, whose bits are packed already.
    pub fn put(&mut self, number: u32, page: &[u8]) -> Result<(), StoreError> {
        self.store(number, page, None)
    }

    pub fn put_compressed(&mut self, number: u32, page: &[u8]) -> Result<(), StoreError> {
        let packed = self.compressor.compress(page)?;
        self.store(number, &packed, Some(length_of(page)?))
    }

    /// Compresses `pages`, adds them to the first section, and gives their numbers.
    pub fn add_all(
        &mut self,
        pages: impl Iterator<Item = Result<Vec<u8>, StoreError>>,
    ) -> Result<Range<u32>, StoreError> {
        let first = self.counts[0];
        pages.into_iter().try_for_each(|page| self.put_compressed(self.counts[0], &page?))?;
        Ok(first..self.counts[0])
    }

    /// What `write` adds to the first section. If the earlier version has the `same` in the same place, that is kept with no work.
    pub fn keep_or<T: Clone + AsRef<Range<u32>>>(
        &mut self,
        same: Option<&T>,
        write: impl FnOnce(&mut Self) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        let Some(same) = same.filter(|same| same.as_ref().start == self.counts[0]) else { return write(self) };
        self.counts[0] = same.as_ref().end;
        Ok(same.clone())
    }

    fn store(&mut self, number: u32, bytes: &[u8], unpacked: Option<u32>) -> Result<(), StoreError> {
        let (record, (section, index)) =
            (PageRecord { length: length_of(bytes)?, unpacked, checksum: xxh3_64(bytes) }, place_of(number));
        self.counts[section] = self.counts[section].max(index + 1);
        if self.earlier.and_then(|earlier| earlier.entry(number)).is_some_and(|entry| entry.record == record) {
            return Ok(());
        }
        self.append(number, record, bytes)
    }

    fn append(&mut self, number: u32, record: PageRecord, bytes: &[u8]) -> Result<(), StoreError> {
        self.records.push(record);
        self.numbers.push(number);
        (self.append)(bytes)
    }

    /// Says how many of the earlier version's segments the new one keeps. It has taken in the pages that the others still had.
    pub fn finish(mut self, layout: impl Encode) -> Result<usize, Error> {
        let kept = self.earlier.map_or(Ok(0), |earlier| self.take_in(earlier))?;
        let index = encode((&self.records, layout, &self.numbers, &self.counts[..]))?;
        (self.append)(&index)?;
        (self.append)([index.len() as u64, xxh3_64(&index)].map(u64::to_le_bytes).as_flattened())?;
        Ok(kept)
    }

    fn take_in(&mut self, earlier: &PagedFile) -> Result<usize, Error> {
        let (written, counts) = (FxHashSet::from_iter(self.numbers.iter().copied()), self.counts);
        let is_live = |number: u32| place_of(number).1 < counts[place_of(number).0] && !written.contains(&number);
        let live = || earlier.entries().filter(|&(number, _)| is_live(number));
        let mut segments =
            Vec::from_iter(earlier.segments.iter().map(|source| Segment { bytes: source.length(), live: 0 }));
        live().for_each(|(_, entry)| segments[usize::from(entry.segment)].live += entry.record.bytes());
        let kept = kept_segments(&segments, self.records.iter().map(|record| record.bytes()).sum());
        for (number, entry) in live().filter(|(_, entry)| usize::from(entry.segment) >= kept) {
            self.append(number, entry.record, &earlier.read_stored(&[number])?[0])?;
        }
        Ok(kept)
    }
}

fn length_of(page: &[u8]) -> Result<u32, StoreError> {
    u32::try_from(page.len()).map_err(|_| StoreError::Failed("a page has over 4 GiB".into()))
}

/// The length of a segment, and that of its pages which no later one has replaced.
#[derive(Clone, Copy)]
struct Segment {
    bytes: u64,
    live: u64,
}

/// How many of the `segments` stay before a new one with so many bytes of its `own`.
///
/// The last ones go once over half of them is replaced, so a copy frees more than it writes, and a file is never much over twice
/// its pages. Where they are too many, the last go while each is at most twice those after it, so a page is copied O(log n) times.
fn kept_segments(segments: &[Segment], own: u64) -> usize {
    let sum = |first: usize, part: fn(&Segment) -> u64| segments[first..].iter().map(part).sum::<u64>();
    let is_wasteful =
        |&first: &usize| sum(first, |each| each.bytes) > 2 * sum(first, |each| each.live) + TOLERATED_BYTES;
    let mut kept = (0..segments.len()).find(is_wasteful).unwrap_or(segments.len());
    if kept >= MOST_SEGMENTS {
        kept /= 2;
        while kept > 0 && segments[kept - 1].live <= 2 * (own + sum(kept, |each| each.live)) {
            kept -= 1;
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_stay_until_most_of_them_is_replaced_or_they_are_too_many() {
        let segment = |bytes: u64, live: u64| Segment { bytes: bytes << 20, live: live << 20 };
        assert_eq!(kept_segments(&[segment(100, 60), segment(4, 2)], 1), 2);
        assert_eq!(kept_segments(&[segment(100, 60), segment(4, 3), segment(4, 0)], 1), 1);
        assert_eq!(kept_segments(&[segment(100, 40), segment(4, 4)], 1), 0);
        assert_eq!(kept_segments(&[&[segment(100, 90)][..], &[segment(1, 1); 14]].concat(), 1), 15);
        assert_eq!(kept_segments(&[&[segment(100, 90)][..], &[segment(1, 1); 15]].concat(), 1), 1);
    }
}
