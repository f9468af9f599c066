//! A value that is made from a whole file, such as its graph. It stays in the cache if it fits.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::cache::{PageCache, Slots};
use crate::error::Error;

pub(super) struct Whole<T> {
    slot: Slots<T>,
    /// About the memory that it takes.
    pub bytes: u64,
    /// The value while anything holds it. One thread makes it, and the others wait.
    shared: Mutex<Weak<T>>,
}

impl<T: Send + Sync + 'static> Whole<T> {
    pub fn new(cache: &Arc<PageCache>, bytes: u64) -> Self {
        Self { slot: Slots::new(cache.clone(), 1), bytes, shared: Mutex::default() }
    }

    /// A larger one would leave too little of the cache for labels.
    pub fn fits_cache(&self) -> bool {
        self.bytes <= self.slot.cache().max_bytes / 2
    }

    pub fn cached(&self) -> Option<Arc<T>> {
        self.slot.get(0)
    }

    pub fn get_or_make(&self, make: impl FnOnce() -> Result<Arc<T>, Error>) -> Result<Arc<T>, Error> {
        let mut shared = self.shared.lock();
        if let Some(value) = self.cached().or_else(|| shared.upgrade()) {
            return Ok(value);
        }
        make().inspect(|value| self.keep_in(&mut shared, value))
    }

    /// Takes `value` as what would be made.
    pub fn keep(&self, value: &Arc<T>) {
        self.keep_in(&mut self.shared.lock(), value);
    }

    fn keep_in(&self, shared: &mut Weak<T>, value: &Arc<T>) {
        *shared = Arc::downgrade(value);
        if self.fits_cache() {
            self.slot.insert(0, (value.clone(), Default::default()), self.bytes as usize);
        }
    }
}
