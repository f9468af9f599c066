//! How a running build reports its progress, and learns that it is no longer wanted.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use parking_lot::Mutex;

/// The build was told to stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cancelled;

/// What a build is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Phase {
    #[default]
    Waiting,
    Planning,
    Partitioning,
    Labeling,
    Storing,
    /// No build's, but that of a ranking.
    Trying,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Planning => "planning",
            Self::Partitioning => "partitioning",
            Self::Labeling => "labeling",
            Self::Storing => "storing",
            Self::Trying => "trying",
        }
    }
}

/// Shared by a build's threads and by those who watch it. Each phase counts nodes.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    phase: Mutex<(Phase, usize)>,
    done: AtomicUsize,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    /// For a step that has phases of its own: nobody watches it, but it is cancelled with this one.
    pub fn unwatched(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), ..Self::default() }
    }

    pub fn begin(&self, phase: Phase, total: usize) {
        let mut current = self.phase.lock();
        *current = (phase, total);
        self.done.store(0, Relaxed);
    }

    /// Counts `nodes` more as done.
    pub fn advance(&self, nodes: usize) -> Result<(), Cancelled> {
        self.done.fetch_add(nodes, Relaxed);
        self.check()
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    /// Set once it is cancelled.
    pub fn flag(&self) -> &AtomicBool {
        &self.cancelled
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The phase, and the share of it that is done.
    pub fn read(&self) -> (Phase, f64) {
        let (phase, total) = *self.phase.lock();
        (phase, self.done.load(Relaxed).min(total) as f64 / total.max(1) as f64)
    }
}
