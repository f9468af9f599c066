//! The labeling schemes. Each is a `build`, which sees the graph, and a `decode`, which never does.

pub(crate) mod adjacency;
#[cfg(feature = "build")]
pub(crate) mod build;
pub(crate) mod connectivity;
pub(crate) mod distance;
mod failures;
pub(crate) mod formula;
pub(crate) mod overrides;
pub(crate) mod regions;
mod relevant;
mod scenario;
mod scratch;
#[cfg(all(test, feature = "build"))]
mod tests;

pub(crate) use failures::{Change, Differences};
pub use failures::{Failures, LinkChange};
pub use scenario::Scenario;
