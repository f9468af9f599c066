//! Graphs as they were at one moment, to be backed up, checked or published while the catalog moves on.

use std::collections::BTreeMap;
use std::io::Read;
use std::iter::once;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::graph::GraphEntry;
use super::labeling::LabelingEntry;
use super::{Catalog, ScenarioEntry, check_name};
use crate::error::{Code, Error};
use crate::label::Labeling;
use crate::network::Labels;
use crate::service::store::{Archived, BackupReader, BackupWriter, Blob, Manifest, StoreError, encode_graph};

/// A stored graph with the labelings and scenarios that it had.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub graph: Arc<GraphEntry>,
    pub labelings: Vec<Arc<LabelingEntry>>,
    /// The JSON of each scenario that is not damaged, and its blob.
    pub(super) scenarios: BTreeMap<String, (String, Blob)>,
}

#[derive(Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({"restored": ["backbone"]})))]
pub(crate) struct Restored {
    pub restored: Vec<String>,
    /// What the backup says that it lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lacks: Vec<String>,
}

impl From<Arc<GraphEntry>> for Snapshot {
    fn from(graph: Arc<GraphEntry>) -> Self {
        let whole =
            |(name, entry): (String, Arc<ScenarioEntry>)| Some((name, (entry.json().ok()?.to_owned(), entry.blob)));
        Self {
            labelings: graph.stored_labelings(),
            scenarios: graph.scenarios().into_iter().filter_map(whole).collect(),
            graph,
        }
    }
}

impl Snapshot {
    /// Each graph in a `backup`, and what it says that it lacks.
    pub fn read(backup: impl Read) -> Result<(Vec<Self>, Vec<String>), Error> {
        let mut graphs = Vec::new();
        let lacks = each_graph(backup, |archived| load(&archived).map(|graph| graphs.push(graph.into())))?;
        Ok((graphs, lacks))
    }

    /// A backup of `graphs`, a part at a time. It is made from memory, so a failing disk does not hinder it.
    pub fn backup(
        mut graphs: Vec<Self>,
        skip_damaged: bool,
    ) -> Result<impl Iterator<Item = Result<Vec<u8>, Error>> + Send, Error> {
        let advice = |error: Error| match error.code() {
            Code::NotReady => error.with_hint("{skip_damaged=true} backs up the others"),
            _ => error,
        };
        let is_skipped = |each: &mut Self| skip_damaged && each.graph.graph().is_err();
        let lack = |each: Self| format!("the graph `{}`, which was damaged", each.graph.name);
        let mut lacks = Vec::from_iter(graphs.extract_if(.., is_skipped).map(lack));
        for Self { graph, .. } in &graphs {
            graph.graph().map_err(advice)?;
            let damaged = graph.scenarios().into_iter().filter(|(_, entry)| entry.json().is_err());
            lacks.extend(
                damaged.map(|(name, _)| format!("the scenario `{name}` of `{}`, which was damaged", graph.name)),
            );
        }
        let parts = graphs.into_iter().flat_map(|each| {
            let manifest =
                each.manifest().and_then(|manifest| Ok(BackupWriter::manifest(&each.graph.name, &manifest)?));
            let labelings = each.labelings.into_iter().filter_map(|entry| Some(Ok(held(&entry)?.1.to_bytes())));
            let scenarios = each.scenarios.into_values().map(|(json, _)| Ok(json.into_bytes()));
            let graph = std::iter::once_with(move || Ok(encode_graph(each.graph.graph()?)?));
            once(manifest).chain(labelings.chain(scenarios).chain(graph).map(|blob| blob.map(BackupWriter::blob)))
        });
        Ok(once(Ok(BackupWriter::start())).chain(parts).chain(once(Ok(BackupWriter::end(&lacks)?))))
    }

    pub(super) fn manifest(&self) -> Result<Manifest, Error> {
        let records = self.labelings.iter().filter_map(|entry| Some(entry.record(entry.outcome()?)));
        let scenarios = self.scenarios.iter().map(|(name, &(_, blob))| (name.clone(), blob)).collect();
        Ok(Manifest { scenarios, ..self.graph.manifest(self.graph.stored_blob()?, records.collect()) })
    }
}

/// The labels of `entry`, unless they were refused.
pub(super) fn held(entry: &LabelingEntry) -> Option<(&Labels, &Labeling)> {
    entry.labels().ok().and_then(|labels| Some((labels.as_ref(), labels.in_memory().ok()?)))
}

/// Returns what the backup lacks.
fn each_graph(backup: impl Read, mut take: impl FnMut(Archived) -> Result<(), Error>) -> Result<Vec<String>, Error> {
    let unreadable = |error: StoreError| Error::new(Code::BadArgument, format!("the backup cannot be read: {error}"));
    let reader = BackupReader::new(backup).map_err(unreadable)?;
    let mut reader =
        reader.ok_or_else(|| Error::new(Code::BadArgument, "this is no backup: it does not start as one does"))?;
    while let Some(archived) = reader.next_graph().map_err(unreadable)? {
        take(archived)?;
    }
    Ok(reader.lacks)
}

fn load(archived: &Archived) -> Result<Arc<GraphEntry>, Error> {
    check_name(&archived.name)?;
    let graph = GraphEntry::load(archived.name.clone(), archived.manifest.clone(), |blob| archived.read(blob))?;
    graph.graph()?;
    Ok(graph.into())
}

impl Catalog {
    /// The stored graph `name`, or all of them.
    pub fn snapshot(&self, name: Option<&str>) -> Result<Vec<Snapshot>, Error> {
        if let Some(name) = name {
            self.graph(name)?.visible.stored_blob()?;
        }
        let graphs = self.graphs.read();
        let chosen = graphs.stored().values().filter(|graph| name.is_none_or(|name| name == graph.name));
        Ok(chosen.cloned().map(Snapshot::from).collect())
    }

    /// Adds the graphs of a `backup`. None shows before all of it has been
    /// read. Unless they may `replace` graphs, their names must be free.
    pub fn restore(&self, backup: impl Read, replace: bool) -> Result<Restored, Error> {
        let (store, mut written, mut graphs) = (self.store()?, Vec::<Blob>::new(), Vec::new());
        let check_free = |name: &str| match self.graph(name) {
            Ok(_) if !replace => Err(Error::new(Code::BadArgument, format!("there is a graph `{name}` already"))
                .with_hint("{replace=true} overwrites it")),
            _ => Ok(()),
        };
        let read = each_graph(backup, |mut archived| {
            check_free(&archived.name)?;
            archived.copy_to(store, &mut written)?;
            graphs.push((load(&archived)?, archived.manifest));
            Ok(())
        });
        let _one_writer = self.writer.lock();
        let checked =
            read.and_then(|lacks| graphs.iter().try_for_each(|(graph, _)| check_free(&graph.name)).map(|()| lacks));
        let lacks = checked.inspect_err(|_| written.into_iter().for_each(|blob| store.discard(blob)))?;
        for (graph, manifest) in &graphs {
            store.commit(&graph.name, Some(manifest))?;
            self.graphs.write().replace(&graph.name, graph);
        }
        Ok(Restored { restored: graphs.into_iter().map(|(graph, _)| graph.name.clone()).collect(), lacks })
    }
}
