//! Runs a build, and makes its result visible whole or not at all.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::Catalog;
use super::graph::GraphEntry;
use super::labeling::{LabelingEntry, Missing, Outcome, StoredLabels};
use crate::budget::{Cancelled, Phase};
use crate::error::{Code, Error};
use crate::network::{Labeler, thread_pool};
use crate::service::store::{Blob, encode_graph};

/// Whether a finished build took the place of an earlier graph or labeling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stored {
    Created,
    Replaced,
}

/// Work that the catalog has accepted and lists as building.
#[must_use = "nothing is built until `run` is called"]
pub(crate) struct Build {
    pub(super) catalog: Arc<Catalog>,
    pub graph: Arc<GraphEntry>,
    pub(super) labelings: Vec<Arc<LabelingEntry>>,
    /// Whether the graph is new too, or only its one labeling here.
    pub(super) with_graph: bool,
}

impl Build {
    /// Builds and stores, on threads of its own. A failed build that nobody `awaits` stays listed
    /// as refused, since that is the only place to read why.
    pub fn run(self, awaited: bool) -> Result<Stored, Error> {
        let (started, store) = (Instant::now(), self.catalog.store()?);
        self.catalog.builds.begin();
        let mut written = Vec::new();
        let result = catch_unwind(AssertUnwindSafe(|| {
            // A pool for each build, so that a short build does not queue behind a long one.
            thread_pool(self.catalog.threads)?.install(|| self.build_and_commit(&mut written))
        }));
        let result = result.unwrap_or_else(|_| {
            Err(Error::new(Code::Internal, "the build failed: this is a fault in Lacuna; see the server's log"))
        });

        self.catalog.builds.end(result.is_ok(), started.elapsed());
        let subject = match self.with_graph {
            true => format!("graph `{}`", self.graph.name),
            false => format!("labeling `{}` of graph `{}`", self.labelings[0].name(), self.graph.name),
        };
        match &result {
            Ok(_) => tracing::info!("built the {subject} in {:.2?}", started.elapsed()),
            Err(error) => {
                tracing::warn!("gave up the {subject}: {error}");
                written.into_iter().for_each(|blob| store.discard(blob));
                if self.with_graph {
                    self.graph.failure.get_or_init(|| error.to_string());
                }
                self.labelings
                    .iter()
                    .for_each(|entry| drop(entry.outcome.set(Err(Missing::Refused(error.to_string())))));
                match (awaited, self.with_graph) {
                    (true, true) => self.catalog.graphs.write().abandon(&self.graph.name, &self.graph),
                    (true, false) => self.graph.labelings.write().abandon(self.labelings[0].name(), &self.labelings[0]),
                    (false, _) => {}
                }
            }
        }
        result
    }

    fn build_and_commit(&self, written: &mut Vec<Blob>) -> Result<Stored, Error> {
        let (mut labeler, mut outcomes) = (Labeler::new(self.graph.graph()?), Vec::new());
        for entry in &self.labelings {
            outcomes.push(match self.build(entry, &mut labeler, written) {
                Ok(stored) => Ok(stored),
                Err(error) if error.code() == Code::OverBudget && self.with_graph => {
                    Err(Missing::Refused(error.to_string()))
                }
                Err(error) => return Err(error),
            });
        }
        drop(labeler);
        if self.with_graph {
            written.push(self.catalog.store()?.write(&encode_graph(self.graph.graph()?)?)?);
        }
        self.commit(outcomes, written)
    }

    fn build(
        &self,
        entry: &LabelingEntry,
        labeler: &mut Labeler<'_>,
        written: &mut Vec<Blob>,
    ) -> Result<StoredLabels, Error> {
        let labels = labeler.label(&entry.options, &entry.progress)?;
        entry.progress.begin(Phase::Storing, 1);
        let blob = self.catalog.store()?.write(&labels.in_memory()?.to_bytes())?;
        written.push(blob);
        entry.progress.advance(1)?;
        Ok(StoredLabels { labels: labels.into(), blob })
    }

    /// Writes the manifest, and only then lets requests see what it names. The graph's blob, if it
    /// is new, is the last one `written`.
    fn commit(&self, outcomes: Vec<Outcome>, written: &mut Vec<Blob>) -> Result<Stored, Error> {
        let (catalog, graph) = (&self.catalog, &self.graph);
        let _one_writer = catalog.writer.lock();
        let mut records: Vec<_> =
            self.labelings.iter().zip(&outcomes).map(|(entry, outcome)| entry.record(outcome)).collect();
        let blob = match written.last() {
            Some(&blob) if self.with_graph => catalog.graphs.read().is_pending(&graph.name, graph).then_some(blob),
            _ => {
                let entry = &self.labelings[0];
                records.extend(graph.records_without(entry.name()));
                let is_wanted = catalog.is_stored(graph) && graph.labelings.read().is_pending(entry.name(), entry);
                graph.blob.get().copied().filter(|_| is_wanted)
            }
        };
        let blob = blob.ok_or(Cancelled)?;
        // A commit that fails may still have reached the disk, so its blobs are left to the sweep.
        written.clear();
        catalog.store()?.commit(&graph.name, Some(&graph.manifest(blob, records)))?;

        let mut replaced = false;
        graph.blob.get_or_init(|| blob);
        for (entry, outcome) in self.labelings.iter().zip(outcomes) {
            entry.outcome.get_or_init(|| outcome);
            replaced |= graph.labelings.write().promote(entry.name(), entry);
        }
        if replaced {
            graph.forget_scenarios();
        }
        if self.with_graph {
            replaced = catalog.graphs.write().promote(&graph.name, graph);
        }
        Ok(if replaced { Stored::Replaced } else { Stored::Created })
    }
}
