//! The `lacuna` command: the store, the catalog of named graphs, the HTTP service and the command line.
//!
//! It is public only so that the binary can call [`run`].

mod catalog;
mod cli;
mod export;
mod http;
mod limits;
mod memory;
mod picture;
mod problem;
mod queries;
mod store;

pub use cli::run;
