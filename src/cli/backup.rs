//! `lacuna backup` and `lacuna restore`.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use bytesize::ByteSize;
use reqwest::Method;
use tempfile::NamedTempFile;

use super::place::{Place, call_backup, open_folder};
use crate::catalog::Snapshot;

#[derive(clap::Args)]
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
        let folder = self.file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let mut draft = NamedTempFile::new_in(folder).with_context(cannot_write)?;
        if let Some(server) = &self.place.server {
            let mut reply = call_backup(server, Method::GET, self.graph.as_deref().map(|name| ("graph", name)), None)?;
            reply.copy_to(&mut draft).with_context(cannot_write)?;
        } else {
            for part in Snapshot::backup(open_folder(&self.place.data, false)?.snapshot(self.graph.as_deref())?)? {
                draft.write_all(&part?).with_context(cannot_write)?;
            }
        }
        draft.as_file().sync_all().with_context(cannot_write)?;
        let graphs = Snapshot::read(BufReader::new(draft.reopen()?))?;
        graphs.iter().flat_map(|each| each.graph.damage()).for_each(|damage| eprintln!("lacuna: warning: {damage}"));
        let size = ByteSize(draft.persist(&self.file).with_context(cannot_write)?.metadata()?.len());
        let names = listing(graphs.iter().map(|each| each.graph.name.clone()).collect());
        println!("backed up {names} to {} ({size})", self.file.display());
        Ok(())
    }
}

#[derive(clap::Args)]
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
        let backup = File::open(&self.file).with_context(|| format!("cannot read {}", self.file.display()))?;
        let names = match &self.place.server {
            Some(server) => {
                let reply =
                    call_backup(server, Method::PUT, self.replace.then_some(("replace", "true")), Some(backup.into()))?;
                serde_json::from_value(serde_json::from_reader::<_, serde_json::Value>(reply)?["restored"].take())?
            }
            None => open_folder(&self.place.data, true)?.restore(BufReader::new(backup), self.replace)?,
        };
        println!("restored {}", listing(names));
        Ok(())
    }
}

fn listing(graphs: Vec<String>) -> String {
    if graphs.is_empty() { "no graph".to_owned() } else { format!("`{}`", graphs.join("`, `")) }
}
