//! Runs a build, and makes its result visible whole or not at all.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::Catalog;
use super::error::Error;
use super::graph::GraphEntry;
use super::labeling::{LabelingEntry, Outcome, Ready};
use crate::progress::Phase;
use crate::scheme::{Hierarchy, Job};
use crate::store::{Blob, encode_graph};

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

/// So many `threads`, with stacks that are deep enough for a build.
pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(16 << 20).build();
    pool.map_err(|error| Error::Crashed(error.to_string()))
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
        let result =
            result.unwrap_or_else(|_| Err(Error::Crashed("this is a fault in Lacuna; see the server's log".into())));

        self.catalog.builds.end(result.is_ok(), started.elapsed());
        let subject = match self.with_graph {
            true => format!("graph `{}`", self.graph.name),
            false => format!("labeling `{}` of graph `{}`", self.labelings[0].name, self.graph.name),
        };
        match &result {
            Ok(_) => tracing::info!("built the {subject} in {:.2?}", started.elapsed()),
            Err(error) => {
                tracing::warn!("gave up the {subject}: {error}");
                written.into_iter().for_each(|blob| store.discard(blob));
                if self.with_graph {
                    self.graph.failure.get_or_init(|| error.to_string());
                }
                self.labelings.iter().for_each(|entry| drop(entry.outcome.set(Err(error.to_string()))));
                match (awaited, self.with_graph) {
                    (true, true) => self.catalog.graphs.write().abandon(&self.graph.name, &self.graph),
                    (true, false) => self.graph.labelings.write().abandon(&self.labelings[0].name, &self.labelings[0]),
                    (false, _) => {}
                }
            }
        }
        result
    }

    fn build_and_commit(&self, written: &mut Vec<Blob>) -> Result<Stored, Error> {
        let (mut hierarchy, mut outcomes) = (None, Vec::new());
        for entry in &self.labelings {
            outcomes.push(match self.build(entry, &mut hierarchy, written) {
                Ok(ready) => Ok(ready),
                Err(Error::OverBudget(reason)) if self.with_graph => Err(reason),
                Err(error) => return Err(error),
            });
        }
        drop(hierarchy);
        if self.with_graph {
            written.push(self.catalog.store()?.write(&encode_graph(self.graph.graph()?)?)?);
        }
        self.commit(outcomes, written)
    }

    fn build(
        &self,
        entry: &LabelingEntry,
        shared: &mut Option<Hierarchy>,
        written: &mut Vec<Blob>,
    ) -> Result<Ready, Error> {
        let (graph, progress) = (self.graph.graph()?, &entry.progress);
        let job = Job::new(graph, entry.max_label_bytes, progress);
        let (labeling, shape) = entry.recipe.build(job, shared)?;
        progress.begin(Phase::Storing, 1);
        let labels = self.catalog.store()?.write(&labeling.to_bytes())?;
        written.push(labels);
        progress.advance(1)?;
        Ok(Ready::new(labeling, labels, shape)?)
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
                records.extend(graph.records_without(&entry.name));
                let is_wanted = catalog.is_stored(graph) && graph.labelings.read().is_pending(&entry.name, entry);
                graph.blob.get().copied().filter(|_| is_wanted)
            }
        };
        let blob = blob.ok_or(Error::Cancelled)?;
        // A commit that fails may still have reached the disk, so its blobs are left to the sweep.
        written.clear();
        catalog.store()?.commit(&graph.name, Some(&graph.manifest(blob, records)))?;

        let mut replaced = false;
        graph.blob.get_or_init(|| blob);
        for (entry, outcome) in self.labelings.iter().zip(outcomes) {
            entry.outcome.get_or_init(|| outcome);
            replaced |= graph.labelings.write().promote(&entry.name, entry);
        }
        if self.with_graph {
            replaced = catalog.graphs.write().promote(&graph.name, graph);
        }
        Ok(if replaced { Stored::Replaced } else { Stored::Created })
    }
}
