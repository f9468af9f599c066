//! `lacuna backup` and `lacuna restore`.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::PathBuf;

use anyhow::Context;
use bytesize::ByteSize;
use reqwest::Method;

use super::draft::Draft;
use super::output::{say, tell};
use super::place::{Place, call_backup, open_folder};
use crate::catalog::Snapshot;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna backup all.backup --server localhost:7411")]
pub(super) struct Backup {
    /// The file to write. One that is there stays until the new one is whole
    file: PathBuf,
    /// Only this graph
    #[arg(long, value_name = "NAME")]
    graph: Option<String>,
    #[command(flatten)]
    place: Place,
}

impl Backup {
    pub fn run(self) -> anyhow::Result<()> {
        let cannot_write = || format!("cannot write {}", self.file.display());
        let mut draft = Draft::of(&self.file)?;
        if let Some(server) = &self.place.server {
            let mut reply = call_backup(server, Method::GET, self.graph.as_deref().map(|name| ("graph", name)), None)?;
            reply.copy_to(&mut draft.file).with_context(cannot_write)?;
        } else {
            for part in Snapshot::backup(open_folder(&self.place.data, false)?.snapshot(self.graph.as_deref())?)? {
                draft.file.write_all(&part?).with_context(cannot_write)?;
            }
        }
        let graphs = Snapshot::read(BufReader::new(draft.file.reopen()?))?;
        graphs.iter().flat_map(|each| each.graph.damage()).for_each(|damage| tell(format_args!("warning: {damage}")));
        let size = ByteSize(draft.finish()?);
        let names = listing(graphs.iter().map(|each| each.graph.name.clone()).collect());
        say(format_args!("backed up {names} to {} ({size})", self.file.display()))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna restore all.backup --data new-folder")]
pub(super) struct Restore {
    /// A file that `lacuna backup` wrote
    file: PathBuf,
    /// Let its graphs take the place of those with their names
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    place: Place,
}

impl Restore {
    pub fn run(self) -> anyhow::Result<()> {
        let cannot_read = || format!("cannot read {}", self.file.display());
        let mut backup = File::open(&self.file).with_context(cannot_read)?;
        let names = match &self.place.server {
            Some(server) => {
                // The client would report a stream that the server cuts short, and not the server's reason.
                let mut bytes = Vec::new();
                backup.read_to_end(&mut bytes).with_context(cannot_read)?;
                let reply =
                    call_backup(server, Method::PUT, self.replace.then_some(("replace", "true")), Some(bytes.into()))?;
                serde_json::from_value(serde_json::from_reader::<_, serde_json::Value>(reply)?["restored"].take())?
            }
            None => open_folder(&self.place.data, true)?.restore(BufReader::new(backup), self.replace)?,
        };
        say(format_args!("restored {}", listing(names)))
    }
}

fn listing(graphs: Vec<String>) -> String {
    if graphs.is_empty() { "no graph".to_owned() } else { format!("`{}`", graphs.join("`, `")) }
}
