//! The limit on the work of a decode or an analysis, and the way to cancel it.
//!
//! Labels and headers come from clients, and a few bits of them can stand for much work.

mod progress;

use std::sync::LazyLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

pub use progress::Progress;
pub(crate) use progress::{Cancelled, Phase};

/// A few seconds, and half a gigabyte at worst.
pub(crate) const DEFAULT_STEPS: usize = 1 << 26;

/// The budget has no steps left, or the work was cancelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OverBudget;

/// Counts steps. A step is one simple operation, or about eight bytes kept.
///
/// Only one thread may spend from a budget; each of several takes a [`fresh`](Self::fresh) one.
pub(crate) struct Budget<'a> {
    /// The steps that it began with.
    pub steps: usize,
    pub progress: &'a Progress,
    /// One more than the steps that are left, or 0 once too many were asked for.
    left: AtomicUsize,
}

impl<'a> Budget<'a> {
    pub fn new(steps: usize, progress: &'a Progress) -> Self {
        Self { steps, progress, left: steps.saturating_add(1).into() }
    }

    /// Another budget of the same size, which is cancelled with this one.
    pub fn fresh(&self) -> Self {
        self.with_steps(self.steps)
    }

    /// A budget of another size, which is cancelled with this one.
    pub fn with_steps(&self, steps: usize) -> Self {
        Self::new(steps, self.progress)
    }

    /// Forgets what was spent.
    pub fn refill(&self) {
        self.left.store(self.steps.saturating_add(1), Relaxed);
    }

    pub fn spent(&self) -> usize {
        self.steps.saturating_add(1) - self.left.load(Relaxed)
    }

    /// Takes `steps` away. Once this has failed, every later call fails too.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), OverBudget> {
        let left = self.left.load(Relaxed).saturating_sub(steps);
        self.left.store(left, Relaxed);
        if left > 0 && self.progress.check().is_ok() { Ok(()) } else { Err(OverBudget) }
    }

    /// Fails if the steps have run out, or the work was cancelled.
    #[inline]
    pub fn check(&self) -> Result<(), OverBudget> {
        self.spend(0)
    }
}

impl Default for Budget<'_> {
    fn default() -> Self {
        static NEVER_CANCELLED: LazyLock<Progress> = LazyLock::new(Progress::default);
        Self::new(DEFAULT_STEPS, &NEVER_CANCELLED)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_stays_spent_until_it_is_refilled_and_cancelled_for_good() {
        let progress = Progress::default();
        let budget = Budget::new(5, &progress);
        assert_eq!([5, 0, 1, 0].map(|steps| budget.spend(steps).is_ok()), [true, true, false, false]);
        assert_eq!(budget.fresh().spend(5), Ok(()));
        budget.refill();
        assert_eq!((budget.spend(2), budget.spent()), (Ok(()), 2));
        progress.cancel();
        assert_eq!([budget.check(), budget.fresh().check()], [Err(OverBudget); 2]);
    }
}
