//! The server's log.

use std::io::IsTerminal;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(clap::Args)]
#[command(next_help_heading = "Log")]
pub(super) struct Log {
    /// error, warn, info or debug; `debug` has every request
    #[arg(long, env = "LACUNA_LOG", value_name = "LEVEL", default_value = "info")]
    log: Level,
    /// How a line is written, to standard error
    #[arg(long, env = "LACUNA_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Log {
    pub fn start(&self) {
        let lines =
            tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
        let lines = match self.log_format {
            Format::Text => lines.with_ansi(std::io::stderr().is_terminal()).boxed(),
            Format::Json => lines.json().flatten_event(true).boxed(),
        };
        // At their finer levels, other crates may log headers.
        let levels = Targets::new().with_default(self.log.min(Level::WARN)).with_target("lacuna", self.log);
        tracing_subscriber::registry().with(lines).with(levels).init();
    }
}
