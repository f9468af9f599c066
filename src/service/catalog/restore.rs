//! Reads a backup: into the store, into temporary files, or only to list it.

use std::io::Read;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::graph::GraphEntry;
use super::labeling::Missing;
use super::{Catalog, Snapshot, check_name};
use crate::error::{Code, Error};
use crate::service::store::{BackupReader, Manifest, PageCache, Settles, Spools, Written, upgrade};

#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({"restored": ["backbone"]})))]
pub(crate) struct Restored {
    pub restored: Vec<String>,
    /// What the backup says that it lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lacks: Vec<String>,
}

fn skip_blobs(reader: &mut BackupReader<impl Read>, manifest: &Manifest) -> Result<(), Error> {
    manifest.blobs().try_for_each(|_| reader.next_frame(&mut |_| Ok(())))
}

/// Copies the blobs of the graph that `reader` has come to, and has its `manifest` name the copies.
fn copy_graph(
    reader: &mut BackupReader<impl Read>,
    (name, manifest): (&str, &mut Manifest),
    written: &mut Written<'_>,
    cache: &Arc<PageCache>,
) -> Result<GraphEntry, Error> {
    check_name(name)?;
    for blob in manifest.blobs_mut() {
        *blob = written.write(|append| reader.next_frame(append))?;
    }
    upgrade(manifest, written)?;
    let graph = GraphEntry::load(name.to_owned(), manifest.clone(), written.blobs, cache)?;
    graph.file()?;
    Ok(graph)
}

/// Checks all of a `backup`. Gives the names of its graphs, and what it lacks; damaged labelings too.
pub(crate) fn list_backup(backup: impl Read) -> Result<(Vec<String>, Vec<String>), Error> {
    let (mut reader, mut names, mut lacks) = (BackupReader::new(backup)?, Vec::new(), Vec::new());
    while let Some((name, manifest)) = reader.next_graph()? {
        skip_blobs(&mut reader, &manifest)?;
        let is_damage = |reason: &String| matches!(reason.as_str().into(), Missing::Damaged(_));
        let damaged = manifest.labelings.iter().filter(|record| record.outcome.as_ref().is_err_and(is_damage));
        lacks.extend(damaged.map(|record| format!("the labeling `{}` of `{name}`, which was damaged", record.name)));
        names.push(name);
    }
    Ok((names, [reader.lacks, lacks].concat()))
}

impl Snapshot {
    /// Gives each graph of a `backup` that is `wanted` to `take`, in temporary files. Returns what the backup lacks.
    pub fn read_each(
        backup: impl Read,
        wanted: impl Fn(&str) -> bool,
        mut take: impl FnMut(Self),
    ) -> Result<Vec<String>, Error> {
        let (mut reader, cache) = (BackupReader::new(backup)?, PageCache::new(0));
        while let Some((name, mut manifest)) = reader.next_graph()? {
            match wanted(&name) {
                true => take(
                    Arc::new(copy_graph(
                        &mut reader,
                        (&name, &mut manifest),
                        &mut Written::new(&Spools::default()),
                        &cache,
                    )?)
                    .into(),
                ),
                false => skip_blobs(&mut reader, &manifest)?,
            }
        }
        Ok(reader.lacks)
    }
}

impl Catalog {
    /// Adds the graphs of a `backup`. None shows before all of it has been
    /// read. Unless they may `replace` graphs, their names must be free.
    pub fn restore(&self, backup: impl Read, replace: bool) -> Result<Restored, Error> {
        let (store, mut reader, mut graphs) = (self.store()?, BackupReader::new(backup)?, Vec::new());
        let mut written = Written::new(&store.blocks);
        let check_free = |name: &str| match self.graph(name) {
            Ok(_) if !replace => Err(Error::new(Code::BadArgument, format!("there is a graph `{name}` already"))
                .with_hint("{replace=true} overwrites it")),
            _ => Ok(()),
        };
        while let Some((name, mut manifest)) = reader.next_graph()? {
            check_free(&name)?;
            graphs.push((copy_graph(&mut reader, (&name, &mut manifest), &mut written, &self.cache)?, manifest));
        }
        let _one_writer = self.writer.lock();
        graphs.iter().try_for_each(|(graph, _)| check_free(&graph.name))?;
        let restored = Vec::from_iter(graphs.iter().map(|(graph, _)| graph.name.clone()));
        for (graph, manifest) in graphs {
            // The version rises, so that an edit with `if_version` is not made on the graph that replaced its own.
            let version = graph.version.max(self.next_version(&graph.name));
            let graph = GraphEntry { version, queue: self.queue_of(&graph.name), ..graph };
            written.keep(manifest.blobs());
            store.commit(&graph.name, Some(&Manifest { version: graph.version, ..manifest }), Settles::Graph)?;
            let _earlier = self.graphs.write().replace(&graph.name.clone(), &graph.into());
        }
        Ok(Restored { restored, lacks: reader.lacks })
    }
}
