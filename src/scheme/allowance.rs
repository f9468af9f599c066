//! The work that one question may take. Labels and headers come from clients, and a few bits of
//! them can stand for much work.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::label::DecodeError;

/// A few seconds, and half a gigabyte at worst.
pub(crate) const DEFAULT_STEPS: usize = 1 << 26;

/// Steps that are left. A step is one simple operation, or about eight bytes kept.
#[derive(Clone)]
pub(crate) struct Allowance<'a> {
    steps: Cell<usize>,
    /// Set once nobody waits for the answer.
    stop: &'a AtomicBool,
}

impl<'a> Allowance<'a> {
    pub fn new(steps: usize, stop: &'a AtomicBool) -> Self {
        Self { steps: steps.into(), stop }
    }

    pub fn left(&self) -> usize {
        self.steps.get()
    }

    /// Takes `steps` away, unless too few are left or the question was stopped.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), DecodeError> {
        let left = self.left().checked_sub(steps).filter(|_| !self.stop.load(Ordering::Relaxed));
        left.map(|left| self.steps.set(left)).ok_or(DecodeError::OverBudget)
    }
}

impl Default for Allowance<'_> {
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self::new(DEFAULT_STEPS, &NEVER)
    }
}
