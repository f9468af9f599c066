//! `lacuna backup` .

use std::io::{BufReader, Write};
use std::path::PathBuf;

use anyhow::Context;
use bytesize::ByteSize;
use reqwest::Method;

use super::location::{Location, call_backup, open_folder};
use super::output::{say, tell};
use crate::network::AtomicFile;
use crate::service::catalog::Snapshot;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna backup all.backup --server localhost:7411")]
pub(super) struct Backup {
    /// The file to write. One that is there stays until the new one is whole
    file: PathBuf,
    /// Only this graph
    #[arg(long, value_name = "NAME")]
    graph: Option<String>,
    #[command(flatten)]
    location: Location,
}

impl Backup {
    pub fn run(self) -> anyhow::Result<()> {
        let cannot_write = || format!("cannot write {}", self.file.display());
        let mut out = AtomicFile::create(&self.file)?;
        if let Some(server) = &self.location.server {
            let mut reply = call_backup(server, Method::GET, self.graph.as_deref().map(|name| ("graph", name)), None)?;
            reply.copy_to(&mut out.file).with_context(cannot_write)?;
        } else {
            for part in Snapshot::backup(open_folder(&self.location.data, false)?.snapshot(self.graph.as_deref())?)? {
                out.file.write_all(&part?).with_context(cannot_write)?;
            }
        }
        let graphs = Snapshot::read(BufReader::new(out.file.reopen()?))?;
        graphs.iter().flat_map(|each| each.graph.damage()).for_each(|damage| tell(format_args!("warning: {damage}")));
        let size = ByteSize(out.finish()?);
        let names = listing(graphs.iter().map(|each| each.graph.name.clone()).collect());
        say(format_args!("backed up {names} to {} ({size})", self.file.display()))
    }
}

pub(super) fn listing(graphs: Vec<String>) -> String {
    if graphs.is_empty() { "no graph".to_owned() } else { format!("`{}`", graphs.join("`, `")) }
}
