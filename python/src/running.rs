//! Runs long work on a thread of its own, while the caller's thread reports on it and hears Ctrl-C.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use lacuna::{Error, Progress};
use parking_lot::Mutex;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::refusal::caught;

const TICK: Duration = Duration::from_millis(50);

/// As much as the engine gives its own threads.
const STACK_BYTES: usize = 16 << 20;

/// What is called with the phase and the share of it that is done, if anything is.
pub type Report<'py> = Option<Bound<'py, PyAny>>;

/// A signal, or an exception from `report`, cancels the `work` and returns at once. A step that cannot be cancelled then ends
/// in the background, which is why `work` must own all that it uses.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    report: Report<'_>,
    work: impl FnOnce(&Progress) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (progress, (sender, receiver)) = (Arc::new(Progress::default()), mpsc::channel());
    let (shared, receiver) = (progress.clone(), Mutex::new(receiver));
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || _ = sender.send(caught(|| work(&shared))))?;
    let wait = || loop {
        let received = py.detach(|| receiver.lock().recv_timeout(TICK));
        // Also once the work has ended, so that an interrupted call never changes a network.
        py.check_signals()?;
        match (received, &report) {
            (Ok(result), _) => return result,
            (Err(RecvTimeoutError::Timeout), Some(report)) => drop(report.call1(progress.status())?),
            (Err(RecvTimeoutError::Timeout), None) => {}
            (Err(RecvTimeoutError::Disconnected), _) => {
                return Err(PyRuntimeError::new_err("Lacuna's thread was lost"));
            }
        }
    };
    wait().inspect_err(|_| progress.cancel())
}
