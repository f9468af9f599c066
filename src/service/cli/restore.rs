//! `lacuna restore`.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::PathBuf;

use anyhow::Context;
use reqwest::Method;

use super::backup::listing;
use super::location::{Location, call_backup, open_folder};
use super::output::say;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna restore all.backup --data new-folder")]
pub(super) struct Restore {
    /// A file that `lacuna backup` wrote
    file: PathBuf,
    /// Let its graphs take the place of those with their names
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    location: Location,
}

impl Restore {
    pub fn run(self) -> anyhow::Result<()> {
        let cannot_read = || format!("cannot read {}", self.file.display());
        let mut backup = File::open(&self.file).with_context(cannot_read)?;
        let names = match &self.location.server {
            Some(server) => {
                // The client would report a stream that the server cuts short, and not the server's reason.
                let mut bytes = Vec::new();
                backup.read_to_end(&mut bytes).with_context(cannot_read)?;
                let reply =
                    call_backup(server, Method::PUT, self.replace.then_some(("replace", "true")), Some(bytes.into()))?;
                serde_json::from_value(serde_json::from_reader::<_, serde_json::Value>(reply)?["restored"].take())?
            }
            None => open_folder(&self.location.data, true)?.restore(BufReader::new(backup), self.replace)?,
        };
        say(format_args!("restored {}", listing(names)))
    }
}
