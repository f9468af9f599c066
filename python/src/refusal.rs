//! The engine's errors, and its panics, as `lacuna.Error`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::prelude::*;

pyo3::import_exception!(lacuna._errors, Error);

/// Runs `work`. It needs no hold on the interpreter.
pub fn caught<T>(work: impl FnOnce() -> Result<T, lacuna::Error>) -> PyResult<T> {
    // No work changes a network that others can see, so a panic leaves nothing half done.
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(|error| {
            let code = serde_json::json!(error.code()).as_str().map(String::from);
            Error::new_err((code, error.to_string(), error.field().map(String::from)))
        }),
        Err(panic) => {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            Err(Error::new_err(("internal", format!("Lacuna has a fault: {}", cause.unwrap_or_default()))))
        }
    }
}
