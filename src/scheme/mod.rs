//! The labeling schemes. Each is a `build`, which sees the graph, and a `decode`, which never does.

pub(crate) mod adjacency;
mod allowance;
pub(crate) mod connectivity;
pub(crate) mod distance;
mod failures;
pub(crate) mod formula;
#[cfg(feature = "server")]
mod job;
mod regions;
mod scratch;
#[cfg(all(test, feature = "server"))]
mod tests;

pub(crate) use allowance::Allowance;
#[cfg(feature = "server")]
pub(crate) use allowance::DEFAULT_STEPS;
pub use failures::Failures;
#[cfg(feature = "server")]
pub(crate) use job::{BuildError, Job};
#[cfg(feature = "server")]
pub(crate) use regions::{Hierarchy, node_number};
