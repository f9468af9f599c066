//! `lacuna._native`: the engine's [`Network`](lacuna::Network), for the Python package round it.
//!
//! Requests and replies cross as the JSON of the HTTP API, so the package treats this module and a server alike. Only
//! [`quick`] takes Python's own objects. `lacuna/_native.pyi` has the types.

mod engine;
mod labeling;
mod matrix;
mod quick;
mod refusal;
mod running;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{engine::Engine, quick::Quick};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
