//! The limits that an operator sets.

use std::num::NonZeroU32;
use std::time::Duration;

use bytesize::ByteSize;
use clap::builder::RangedU64ValueParser;

use crate::budget::DEFAULT_STEPS;
use crate::compiler::Bounds;
use crate::edit::EditLimits;
use crate::error::{Code, Error};
use crate::import::MaxUnpacked;
use crate::question::Limits;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct ServerLimits {
    /// The size of an uploaded file, or of a table of weights
    #[arg(long, env = "LACUNA_MAX_UPLOAD", value_name = "SIZE", default_value = "1GiB")]
    pub max_upload: ByteSize,
    /// The size of a file once it is unpacked
    #[arg(long, env = "LACUNA_MAX_UNPACKED", value_name = "SIZE", default_value = "2GiB")]
    pub max_unpacked: ByteSize,
    /// The size of a JSON body, and of the labels that one request fetches
    #[arg(long, env = "LACUNA_MAX_BODY", value_name = "SIZE", default_value = "64MiB")]
    pub max_body: ByteSize,
    /// The memory for the bodies and replies of all open requests together
    #[arg(long, env = "LACUNA_MAX_BUFFERED", value_name = "SIZE", default_value = "2GiB")]
    pub max_buffered: ByteSize,
    /// The memory for stored scenarios that are prepared
    #[arg(long, env = "LACUNA_SCENARIO_CACHE", value_name = "SIZE", default_value = "256MiB")]
    pub scenario_cache: ByteSize,
    /// The values in a JSON body
    #[arg(long, env = "LACUNA_MAX_ITEMS", value_name = "N", default_value_t = 1_000_000)]
    pub max_items: usize,
    /// The failed nodes, failed links and changed links of one question
    #[arg(long, env = "LACUNA_MAX_FAILURES", value_name = "N", default_value_t = 100_000)]
    pub max_failures: usize,
    /// The nodes and links that one edit names; a table may set every weight
    #[arg(long, env = "LACUNA_MAX_EDIT", value_name = "N", default_value_t = 100_000)]
    pub max_edit: usize,
    /// The distances in one matrix or batch
    #[arg(long, env = "LACUNA_MAX_CELLS", value_name = "N", default_value_t = 4_000_000)]
    pub max_cells: usize,
    /// The bytes of a formula; the default is the most
    #[arg(long, env = "LACUNA_MAX_FORMULA", value_name = "N", default_value_t = Bounds::WIDEST.bytes)]
    #[arg(value_parser = up_to(Bounds::WIDEST.bytes))]
    pub max_formula: usize,
    /// How deep a formula nests; the default is the most
    #[arg(long, env = "LACUNA_MAX_NESTING", value_name = "N", default_value_t = Bounds::WIDEST.nesting)]
    #[arg(value_parser = up_to(Bounds::WIDEST.nesting))]
    pub max_nesting: usize,
    /// The steps of one decode; a step is a simple operation, or about 8 bytes of memory
    #[arg(long, env = "LACUNA_MAX_STEPS", value_name = "N", default_value_t = DEFAULT_STEPS)]
    pub max_steps: usize,
    /// The uploads, builds, edits and restores that run at once
    #[arg(long, env = "LACUNA_MAX_BUILDS", value_name = "N", default_value_t = 4, value_parser = up_to(1 << 10))]
    pub max_builds: usize,
    /// The longer questions that run at once
    #[arg(long, env = "LACUNA_MAX_RUNNING", value_name = "N", default_value_t = 16, value_parser = up_to(1 << 10))]
    pub max_running: usize,
    /// The questions and edits that wait to run
    #[arg(long, env = "LACUNA_MAX_WAITING", value_name = "N", default_value_t = 1024)]
    pub max_waiting: usize,
    /// The open connections
    #[arg(long, env = "LACUNA_MAX_CONNECTIONS", value_name = "N", default_value_t = 4096, value_parser = up_to(1 << 24))]
    pub max_connections: usize,
    /// The timeout of a question
    #[arg(long, env = "LACUNA_REQUEST_SECONDS", value_name = "S", default_value = "60", value_parser = seconds)]
    pub request_seconds: Duration,
    /// The timeout of a client that sends or reads nothing
    #[arg(long, env = "LACUNA_CLIENT_SECONDS", value_name = "S", default_value = "30", value_parser = seconds)]
    pub client_seconds: Duration,
    /// The requests a second for each key, or without keys for all clients together [default: any]
    #[arg(long, env = "LACUNA_RATE", value_name = "N")]
    pub rate: Option<NonZeroU32>,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    (1..=most as u64).into()
}

impl ServerLimits {
    /// Those that the engine applies.
    pub fn of_a_question(&self) -> Limits {
        let &Self { max_steps, max_failures, max_cells, .. } = self;
        let formula = Bounds { bytes: self.max_formula, nesting: self.max_nesting };
        Limits { max_steps, max_failures, max_cells, max_body: self.max_body.0, formula }
    }

    pub fn of_an_edit(&self) -> EditLimits {
        let (&Self { max_edit, max_steps, .. }, max_unpacked) = (self, MaxUnpacked(self.max_unpacked.0));
        EditLimits { max_edit, max_unpacked, max_steps, tests: self.of_a_question().formula }
    }
}

/// A time on the command line.
pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e8).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds, from 0.001 to 100000000")
}

/// The error for a request that comes while `limit` is reached.
pub(crate) fn overloaded(cause: &str, limit: &'static str) -> Error {
    Error::new(Code::Overloaded, cause).with_limit(limit).with_hint("try again shortly")
}
