//! A fixed capacity, such as bytes or connections, of which requests lease parts. Taking a part fails at once if there
//! is too little.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::Error;
use crate::service::limits::overloaded;

pub(in crate::service::http) struct Pool {
    size: u64,
    used: AtomicU64,
}

/// A part of a pool, which goes back when this is dropped.
pub(in crate::service::http) struct Lease {
    pool: Arc<Pool>,
    amount: AtomicU64,
}

impl Pool {
    pub fn new(size: u64) -> Arc<Self> {
        Arc::new(Self { size, used: 0.into() })
    }

    pub fn used(&self) -> u64 {
        self.used.load(Relaxed)
    }

    /// An empty lease.
    pub fn lease(self: &Arc<Self>) -> Lease {
        Lease { pool: self.clone(), amount: 0.into() }
    }

    pub fn take(self: &Arc<Self>, amount: u64) -> Option<Lease> {
        Some(self.lease()).filter(|lease| lease.grow(amount))
    }
}

impl Lease {
    /// Takes `amount` more, if so much is left.
    pub fn grow(&self, amount: u64) -> bool {
        let fits = |used: u64| used.checked_add(amount).filter(|&used| used <= self.pool.size);
        let taken = self.pool.used.fetch_update(Relaxed, Relaxed, fits);
        taken.inspect(|_| _ = self.amount.fetch_add(amount, Relaxed)).is_ok()
    }

    /// Whether `amount` more would not fit even if no other lease were out.
    pub fn can_never_grow(&self, amount: u64) -> bool {
        self.amount.load(Relaxed).saturating_add(amount) > self.pool.size
    }

    /// Takes `bytes` more of the memory for bodies and replies.
    pub fn hold(&self, bytes: usize) -> Result<(), Error> {
        match bytes as u64 {
            bytes if self.grow(bytes) => Ok(()),
            bytes if self.can_never_grow(bytes) => {
                Err(Error::too_large("a request and its reply may take the memory for all requests", "max_buffered"))
            }
            _ => Err(overloaded("other requests hold the memory that this one needs", "max_buffered")),
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(*self.amount.get_mut(), Relaxed);
    }
}
