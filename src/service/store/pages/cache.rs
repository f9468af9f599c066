//! The one bound on the memory of all pages, and of the graphs that were read whole.
//!
//! A page holds the pages whose pieces it shares, and a question holds its labels' pages. Evicting one that is held would
//! free nothing, and a general cache cannot tell. So this one goes round as a clock does, and passes over those too.
//!
//! The versions of a file share their places in it. A value is known to be good for one version, and the next takes it over
//! if it was made from the same pages.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, RwLock};

/// After so many held values in a row, the cache stays over its bound until the next one comes.
const MAX_HELD_IN_A_ROW: usize = 1024;

/// What the allocator and the clock take for each value.
const OVERHEAD_BYTES: usize = 192;

/// The checksums of the pages that a value was made from: its own, and a hash of any others.
pub(crate) type Origin = [u64; 2];

pub(crate) struct PageCache {
    pub max_bytes: u64,
    clock: Mutex<Clock>,
}

#[derive(Default)]
struct Clock {
    /// Each slot that has a value.
    entries: VecDeque<(Weak<dyn Evict>, u32)>,
    /// The values that a later version has replaced while something held them: whether that still does, and their bytes.
    replaced: VecDeque<(Box<dyn Fn() -> bool + Send>, u64)>,
    bytes: u64,
}

enum Eviction {
    /// It has freed so many bytes.
    Done(u64),
    WasUsed,
    IsHeld,
}

trait Evict: Send + Sync {
    fn evict(&self, index: u32) -> Eviction;
}

impl PageCache {
    pub fn new(max_bytes: u64) -> Arc<Self> {
        Arc::new(Self { max_bytes, clock: Mutex::default() })
    }

    pub fn bytes(&self) -> u64 {
        let mut clock = self.clock.lock();
        clock.forget_replaced(usize::MAX);
        clock.bytes
    }
}

impl Clock {
    /// Looks at so many of the replaced values, and no longer counts those that are freed.
    fn forget_replaced(&mut self, most: usize) {
        for _ in 0..most.min(self.replaced.len()) {
            match self.replaced.pop_front() {
                Some((is_held, bytes)) if !is_held() => self.bytes -= bytes,
                held => self.replaced.extend(held),
            }
        }
    }

    fn evict_above(&mut self, max_bytes: u64) {
        let mut held = 0;
        // Two rounds clear the marks of use, and a third reaches the pages that evicted ones held.
        for _ in 0..3 * self.entries.len() {
            self.forget_replaced(2);
            let is_over = self.bytes > max_bytes && held < MAX_HELD_IN_A_ROW;
            let Some((slots, index)) = self.entries.pop_front_if(|_| is_over) else { break };
            let eviction = slots.upgrade().map_or(Eviction::Done(0), |slots| slots.evict(index));
            held = if matches!(eviction, Eviction::IsHeld) { held + 1 } else { 0 };
            match eviction {
                Eviction::Done(bytes) => self.bytes -= bytes,
                Eviction::WasUsed | Eviction::IsHeld => self.entries.push_back((slots, index)),
            }
        }
    }
}

struct Kept<T: ?Sized> {
    value: Arc<T>,
    version: u64,
    origin: Origin,
    bytes: u64,
}

struct Slot<T: ?Sized> {
    kept: RwLock<Option<Kept<T>>>,
    is_used: AtomicBool,
}

impl<T: ?Sized + Send + Sync> Evict for Vec<Slot<T>> {
    fn evict(&self, index: u32) -> Eviction {
        let Slot { kept, is_used } = &self[index as usize];
        if is_used.swap(false, Relaxed) {
            return Eviction::WasUsed;
        }
        let evicted = kept.write().take_if(|kept| Arc::strong_count(&kept.value) == 1);
        evicted.map_or(Eviction::IsHeld, |kept| Eviction::Done(kept.bytes))
    }
}

/// Frees the values of a file when its last version goes.
struct Owner<T: ?Sized> {
    cache: Arc<PageCache>,
    slots: Arc<Vec<Slot<T>>>,
}

impl<T: ?Sized> Drop for Owner<T> {
    fn drop(&mut self) {
        // Each edit drops a place for the whole graph, which most often was never filled.
        if self.slots.iter().all(|slot| slot.kept.read().is_none()) {
            return;
        }
        let Clock { entries, bytes, .. } = &mut *self.cache.clock.lock();
        entries.retain(|(slots, _)| !std::ptr::addr_eq(slots.as_ptr(), Arc::as_ptr(&self.slots)));
        *bytes -= self.slots.iter().filter_map(|slot| Some(slot.kept.read().as_ref()?.bytes)).sum::<u64>();
    }
}

/// A place in the cache for each page of one version of a file.
pub(crate) struct Slots<T: ?Sized> {
    slots: Arc<Vec<Slot<T>>>,
    version: u64,
    owner: Arc<Owner<T>>,
}

fn new_version() -> u64 {
    static VERSIONS: AtomicU64 = AtomicU64::new(0);
    VERSIONS.fetch_add(1, Relaxed)
}

impl<T: ?Sized + Send + Sync + 'static> Slots<T> {
    /// It has some spare slots, for the pages that edits add.
    pub fn new(cache: Arc<PageCache>, count: usize) -> Self {
        let slots = (0..count + count / 8 + 8).map(|_| Slot { kept: RwLock::new(None), is_used: false.into() });
        let slots = Arc::new(Vec::from_iter(slots));
        Self { owner: Arc::new(Owner { cache, slots: slots.clone() }), slots, version: new_version() }
    }

    /// Those of the next version, which has so many pages. It starts with none in the cache if they are too many.
    pub fn next(&self, count: usize) -> Self {
        match count <= self.slots.len() {
            true => Self { slots: self.slots.clone(), version: new_version(), owner: self.owner.clone() },
            false => Self::new(self.cache().clone(), count),
        }
    }

    pub fn cache(&self) -> &Arc<PageCache> {
        &self.owner.cache
    }

    /// What `read` makes of the value at `index`, if the cache has that for this version.
    #[inline]
    pub fn read<R>(&self, index: u32, read: impl FnOnce(&Arc<T>) -> R) -> Option<R> {
        let Slot { kept, is_used } = self.slots.get(index as usize)?;
        let result = kept.read().as_ref().filter(|kept| kept.version == self.version).map(|kept| read(&kept.value))?;
        if !is_used.load(Relaxed) {
            is_used.store(true, Relaxed);
        }
        Some(result)
    }

    #[inline]
    pub fn get(&self, index: u32) -> Option<Arc<T>> {
        self.read(index, Arc::clone)
    }

    /// The value at `index` of any version, if it was made from a page with this `checksum`. With the rest of its origin.
    pub fn of_any_version(&self, index: u32, checksum: u64) -> Option<(Arc<T>, u64)> {
        let kept = self.slots.get(index as usize)?.kept.read();
        kept.as_ref().filter(|kept| kept.origin[0] == checksum).map(|kept| (kept.value.clone(), kept.origin[1]))
    }

    /// Keeps `value`, which takes so many `bytes`, unless a later version has its slot. If another thread was first, it
    /// returns that one's.
    pub fn insert(&self, index: u32, (value, origin): (Arc<T>, Origin), bytes: usize) -> Arc<T> {
        let (cache, bytes) = (self.cache(), (bytes + OVERHEAD_BYTES) as u64);
        let mut clock = cache.clock.lock();
        let earlier = match &mut *self.slots[index as usize].kept.write() {
            Some(kept) if kept.version >= self.version => {
                return if kept.version == self.version { kept.value.clone() } else { value };
            }
            slot => slot.replace(Kept { value: value.clone(), version: self.version, origin, bytes }),
        };
        clock.bytes += bytes;
        match earlier {
            None => clock.entries.push_back((Arc::downgrade(&self.slots) as _, index)),
            Some(earlier) if Arc::ptr_eq(&earlier.value, &value) || Arc::strong_count(&earlier.value) == 1 => {
                clock.bytes -= earlier.bytes
            }
            Some(earlier) => {
                let held = Arc::downgrade(&earlier.value);
                clock.replaced.push_back((Box::new(move || held.strong_count() > 0), earlier.bytes));
            }
        }
        clock.evict_above(cache.max_bytes);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 1000 - OVERHEAD_BYTES;

    fn put(slots: &Slots<u32>, index: u32, value: u32) -> Arc<u32> {
        slots.insert(index, (Arc::new(value), [value.into(), 0]), SIZE)
    }

    #[test]
    fn it_evicts_what_is_neither_held_nor_used_and_frees_a_file_that_goes() {
        let cache = PageCache::new(3000);
        let slots = Slots::new(cache.clone(), 5);
        let held = put(&slots, 0, 0);
        (1..3).for_each(|index| drop(put(&slots, index, index)));
        assert_eq!(put(&slots, 1, 9), slots.get(1).unwrap());
        put(&slots, 3, 3);
        let values = [0, 1, 2, 3].map(|index| slots.get(index).map(|value| *value));
        assert_eq!((values, cache.bytes()), ([Some(*held), Some(1), None, Some(3)], 3000));
        drop(slots);
        assert_eq!(cache.bytes(), 0);
    }

    #[test]
    fn a_version_sees_only_its_own_values_and_a_replaced_one_counts_while_it_is_held() {
        let cache = PageCache::new(9000);
        let old = Slots::new(cache.clone(), 2);
        let (held, new) = (put(&old, 0, 7), old.next(2));
        assert_eq!(
            (new.get(0), new.of_any_version(0, 8), new.of_any_version(0, 7)),
            (None, None, Some((held.clone(), 0)))
        );
        put(&new, 0, 8);
        assert_eq!((old.get(0), *put(&old, 0, 7), new.get(0), cache.bytes()), (None, 7, Some(Arc::new(8)), 2000));
        drop((held, old));
        assert_eq!((new.get(0), cache.bytes()), (Some(Arc::new(8)), 1000));
    }
}
