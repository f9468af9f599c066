//! Keeps the numbers that decoders unpack from a labeling's pieces.
//!
//! Nothing is evicted while its piece is in memory, so a reader takes no lock. That is enough: the large pieces are those
//! near the root, which nearly every question reads, so they arrive first.

use std::cell::Cell;
use std::fmt;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// The most that one labeling's unpacked pieces take.
const MAX_BYTES: usize = 64 << 20;

/// What a labeling's reader may find in a cache.
#[derive(Clone, Copy)]
pub(crate) enum Cached {
    Table,
    Page,
}

thread_local! {
    /// The hits and misses of each. Threads that shared one counter would slow each other down.
    static COUNTS: [[Cell<u64>; 2]; 2] = const { [const { [const { Cell::new(0) }; 2] }; 2] };
}
static REPORTED: [[AtomicU64; 2]; 2] = [const { [const { AtomicU64::new(0) }; 2] }; 2];

impl Cached {
    #[inline]
    pub fn count(self, is_hit: bool) {
        COUNTS.with(|counts| counts[self as usize][usize::from(!is_hit)].update(|count| count + 1));
    }

    /// The hits and misses that the process has [reported](report_cache_counts).
    pub fn counts(self) -> [u64; 2] {
        REPORTED[self as usize].each_ref().map(|total| total.load(Ordering::Relaxed))
    }
}

/// Adds this thread's hits and misses to those of the process.
pub(crate) fn report_cache_counts() {
    COUNTS.with(|counts| {
        for (total, count) in
            REPORTED.as_flattened().iter().zip(counts.as_flattened()).filter(|(_, count)| count.get() > 0)
        {
            total.fetch_add(count.take(), Ordering::Relaxed);
        }
    });
}

type Entry = OnceLock<Box<[f64]>>;

/// The bytes that the unpacked pieces of one labeling may still take. Its pages share it.
#[derive(Debug)]
pub(crate) struct LabelingCache {
    room: AtomicUsize,
}

impl Default for LabelingCache {
    fn default() -> Self {
        Self { room: AtomicUsize::new(MAX_BYTES) }
    }
}

pub(super) struct Cache {
    pieces: usize,
    /// One for each piece, from the first use on.
    entries: OnceLock<Box<[Entry]>>,
    pub labeling: Arc<LabelingCache>,
}

impl Drop for Cache {
    fn drop(&mut self) {
        let kept = self.entries.get().into_iter().flatten().filter_map(OnceLock::get);
        self.labeling.room.fetch_add(kept.map(|numbers| size_of_val(&**numbers)).sum(), Ordering::Relaxed);
    }
}

impl Cache {
    pub fn new(pieces: usize, labeling: Arc<LabelingCache>) -> Self {
        Self { pieces, entries: OnceLock::new(), labeling }
    }

    pub fn entry(&self, piece: u32) -> CacheEntry<'_> {
        CacheEntry { cache: self, piece }
    }
}

/// One piece's entry in a cache.
#[derive(Clone, Copy)]
pub(crate) struct CacheEntry<'a> {
    cache: &'a Cache,
    piece: u32,
}

impl<'a> CacheEntry<'a> {
    /// The piece's `count` numbers, which `unpack` fills in the first time. `None` if there is no room.
    pub fn numbers(self, count: usize, unpack: impl FnOnce(&mut [f64])) -> Option<&'a [f64]> {
        let Cache { pieces, entries, labeling } = self.cache;
        let entry = &entries.get_or_init(|| (0..*pieces).map(|_| Entry::new()).collect())[self.piece as usize];
        let is_miss = entry.get().is_none();
        Cached::Table.count(!is_miss);
        if is_miss {
            let take = |room: usize| room.checked_sub(count.checked_mul(size_of::<f64>())?);
            labeling.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).ok()?;
        }
        let numbers = entry.get_or_init(|| {
            let mut numbers = vec![0.0; count];
            unpack(&mut numbers);
            numbers.into()
        });
        (numbers.len() == count).then_some(numbers)
    }
}

/// Labelings compare equal whatever they have cached.
impl PartialEq for Cache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.labeling.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piece_is_unpacked_once_and_only_while_there_is_room() {
        let labeling = Arc::new(LabelingCache { room: AtomicUsize::new(40) });
        let cache = Cache::new(3, labeling.clone());
        assert_eq!(cache.entry(0).numbers(3, |numbers| numbers.fill(7.0)), Some(&[7.0; 3][..]));
        assert_eq!(cache.entry(0).numbers(3, |_| panic!("again")), Some(&[7.0; 3][..]));
        assert_eq!(cache.entry(1).numbers(3, |_| panic!("past the bound")), None);
        assert_eq!(cache.entry(2).numbers(2, |numbers| numbers.fill(1.0)), Some(&[1.0; 2][..]));
        drop(cache);
        assert_eq!(labeling.room.load(Ordering::Relaxed), 40);
    }
}
