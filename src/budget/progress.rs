//! How a build or an analysis reports its progress, and learns that it is cancelled.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The work was told to stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cancelled;

/// What the work is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Phase {
    #[default]
    Waiting,
    Planning,
    Partitioning,
    Labeling,
    Storing,
    Ranking,
    Answering,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Planning => "planning",
            Self::Partitioning => "partitioning",
            Self::Labeling => "labeling",
            Self::Storing => "storing",
            Self::Ranking => "ranking",
            Self::Answering => "answering",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Current {
    phase: Phase,
    total: usize,
    began: Option<Instant>,
}

/// Shared by the threads that do a build, an edit or an analysis, and those that watch it or cancel it.
///
/// A build counts nodes, and a ranking outages.
#[derive(Debug, Default)]
pub struct Progress {
    phase: Mutex<Current>,
    done: AtomicUsize,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    /// For a step that has phases of its own: nobody watches it, but it is cancelled with this one.
    pub(crate) fn unwatched(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), ..Self::default() }
    }

    pub(crate) fn begin(&self, phase: Phase, total: usize) {
        let mut current = self.phase();
        *current = Current { phase, total, began: Some(Instant::now()) };
        self.done.store(0, Relaxed);
    }

    /// Counts `count` more as done.
    pub(crate) fn advance(&self, count: usize) -> Result<(), Cancelled> {
        self.done.fetch_add(count, Relaxed);
        self.check()
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    fn phase(&self) -> MutexGuard<'_, Current> {
        self.phase.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has the work end soon with an error. Any later work that is given this ends too.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// What the work is doing, such as `labeling`, and the share of that which is done, from 0 to 1.
    pub fn status(&self) -> (&'static str, f64) {
        let (phase, done) = self.read();
        (phase.name(), done)
    }

    /// The phase, and the share of it that is done.
    pub(crate) fn read(&self) -> (Phase, f64) {
        let Current { phase, total, .. } = *self.phase();
        (phase, self.done.load(Relaxed).min(total) as f64 / total.max(1) as f64)
    }

    /// How long the rest of the phase will take at its pace so far, once a hundredth is done.
    pub(crate) fn time_left(&self) -> Option<Duration> {
        let began = self.phase().began;
        let (_, done) = self.read();
        began.filter(|_| done >= 0.01).map(|began| began.elapsed().mul_f64((1.0 - done) / done))
    }
}
