//! Graphs as they were at one moment, to be backed up, checked or published while the catalog moves on.

use std::iter::once;
use std::sync::Arc;

use super::Catalog;
use super::graph::{GraphEntry, Scenarios};
use super::labeling::LabelingEntry;
use crate::error::{Code, Error};
use crate::label::build::Chunks;
use crate::service::store::{BackupWriter, Blob, LabelingFile, Manifest, Source, Unfinished};

/// A stored graph with the labelings and scenarios that it had. Their files stay while this does.
pub(crate) struct Snapshot {
    pub graph: Arc<GraphEntry>,
    pub labelings: Vec<Arc<LabelingEntry>>,
    pub(super) scenarios: Scenarios,
}

/// What is whole of a snapshot.
pub(super) struct Contents {
    pub manifest: Manifest,
    /// Each blob that the manifest names, in its order.
    pub files: Vec<(Blob, Arc<dyn Source>)>,
}

impl From<Arc<GraphEntry>> for Snapshot {
    fn from(graph: Arc<GraphEntry>) -> Self {
        Self { labelings: graph.stored_labelings(), scenarios: graph.scenarios(), graph }
    }
}

impl Snapshot {
    /// Reads all of its files, and says what is damaged or cannot be read.
    pub fn verify(&self) -> Vec<String> {
        let (name, mut faults) = (&self.graph.name, Vec::new());
        let unreadable = self.graph.directory().ok().and_then(|directory| directory.verify().err());
        faults.extend(unreadable.map(|error| (format!("the links and attributes of `{name}`"), error)));
        for (entry, labels) in self.labelings.iter().filter_map(|entry| Some((entry, entry.labels().ok()?))) {
            faults.extend(
                labels
                    .source
                    .verify()
                    .err()
                    .map(|error| (format!("the labeling `{}` of `{name}`", entry.name()), error)),
            );
        }
        // Damage that stays is the graph's to report.
        let passing = faults.into_iter().filter(|(_, error)| error.code() != Code::NotReady);
        self.graph.damage().into_iter().chain(passing.map(|(part, error)| format!("{part}: {error}"))).collect()
    }

    /// Without the labelings and scenarios that are known to be damaged.
    pub(super) fn contents(&self) -> Result<Contents, Error> {
        let outcome = |entry: &Arc<LabelingEntry>| {
            entry.missing().map_or_else(|| entry.stored().cloned().map(Ok), |missing| Ok(Err(missing)))
        };
        let outcomes = self.labelings.iter().map(outcome).collect::<Result<Vec<_>, _>>()?;
        let mut manifest = self.graph.manifest(self.labelings.iter().map(Arc::as_ref).zip(&outcomes));
        let labelings = outcomes
            .iter()
            .flatten()
            .filter_map(|stored| Some((&stored.segments, LabelingFile::of(&stored.labels)?.segments())));
        let segments = labelings.chain([(&self.graph.segments, self.graph.file()?.segments())]);
        let mut files =
            Vec::from_iter(segments.flat_map(|(blobs, sources)| blobs.iter().copied().zip(sources.iter().cloned())));
        manifest.scenarios.clear();
        for (name, entry, json) in
            self.scenarios.iter().filter_map(|(name, entry)| Some((name, entry, entry.json().ok()?)))
        {
            manifest.scenarios.insert(name.clone(), entry.blob);
            files.push((entry.blob, Arc::new(json.as_bytes().to_vec())));
        }
        files.sort_by_cached_key(|&(blob, _)| manifest.blobs().position(|named| named == blob));
        Ok(Contents { manifest, files })
    }

    /// A backup of `graphs`, a part at a time. All of them are read once before it starts, so that it can say what it lacks.
    fn backup(graphs: Vec<Self>, mut lacks: Vec<String>, skip_damaged: bool) -> Result<Chunks, Error> {
        let mut parts = Vec::new();
        for each in graphs {
            // This marks what is damaged, so that the contents leave it out.
            each.verify();
            let name = &each.graph.name;
            match each.contents() {
                Ok(Contents { manifest, files }) => {
                    let blobs = files.into_iter().flat_map(|(blob, file)| BackupWriter::blob(blob, file));
                    parts.push(once(Ok(BackupWriter::manifest(name, &manifest)?)).chain(blobs));
                    let damaged = each.scenarios.iter().filter(|(_, entry)| entry.json().is_err());
                    lacks.extend(
                        damaged
                            .map(|(scenario, _)| format!("the scenario `{scenario}` of `{name}`, which was damaged")),
                    );
                }
                Err(error) if error.code() != Code::NotReady => return Err(error),
                Err(_) if skip_damaged => lacks.push(format!("the graph `{name}`, which was damaged")),
                Err(error) => return Err(error.with_hint("{skip_damaged=true} backs up the others")),
            }
        }
        let end = BackupWriter::end(&lacks)?;
        Ok(Box::new(once(Ok(BackupWriter::start())).chain(parts.into_iter().flatten()).chain([Ok(end)])))
    }
}

impl Catalog {
    /// A backup of the stored graph `name`, or of all of them.
    pub fn backup(&self, name: Option<&str>, skip_damaged: bool) -> Result<Chunks, Error> {
        let builds =
            self.store()?.unfinished()?.into_iter().filter(|build| name.is_none_or(|name| name == build.graph));
        let lack = |Unfinished { graph, labeling, .. }| match labeling {
            Some(labeling) => format!("the new labeling `{labeling}` of `{graph}`, which was still building"),
            None => format!("the new graph `{graph}`, which was still building"),
        };
        Snapshot::backup(self.snapshot(name)?, builds.map(lack).collect(), skip_damaged)
    }

    /// The stored graph `name`, or all of them.
    pub fn snapshot(&self, name: Option<&str>) -> Result<Vec<Snapshot>, Error> {
        if let Some(name) = name {
            self.graph(name)?.visible.check_stored()?;
        }
        let graphs = self.graphs.read();
        let chosen = graphs.stored().values().filter(|graph| name.is_none_or(|name| name == graph.name));
        Ok(chosen.cloned().map(Snapshot::from).collect())
    }
}
