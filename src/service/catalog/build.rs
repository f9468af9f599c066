//! Runs a build, and makes its result visible whole or not at all.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

use super::Catalog;
use super::graph::GraphEntry;
use super::labeling::{LabelingEntry, Missing, Outcome, StoredLabels};
use crate::budget::{Cancelled, Phase};
use crate::error::{Code, Error};
use crate::graph::Graph;
use crate::network::{Labeler, thread_pool};
use crate::service::memory::{self, MemoryBound};
use crate::service::store::{Blobs, LabelingFile, Settles, Unfinished, Written};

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
    /// The graph, if it is in memory already.
    pub(super) whole: Option<Arc<Graph>>,
    pub labelings: Vec<Arc<LabelingEntry>>,
    /// Whether the graph is new too, or only its one labeling here.
    pub(super) with_graph: bool,
    /// Whether a new graph takes the scenarios of the one that it replaces.
    pub(super) keeps_scenarios: bool,
    pub(super) memory: MemoryBound,
    /// What the store has of it, if it is to outlast the server.
    pub(super) record: Option<Unfinished>,
}

impl Build {
    /// Has the store keep it, so that it goes on after a restart. If that fails, it is given up.
    pub fn keep(mut self) -> Result<Self, Error> {
        self.record = Some(self.new_record().inspect_err(|error| self.give_up(error, true))?);
        Ok(self)
    }

    fn new_record(&self) -> Result<Unfinished, Error> {
        let waiting = Err(Missing::Refused(String::new()));
        let mut manifest = self.graph.manifest(self.labelings.iter().map(|entry| (&**entry, &waiting)));
        manifest.scenarios.clear();
        let record = Unfinished {
            graph: self.graph.name.clone(),
            labeling: self.only_labeling().map(|entry| entry.name().to_owned()),
            stamp: self.catalog.store()?.new_stamp()?,
            crashes: 1,
            manifest,
            keeps_scenarios: self.keeps_scenarios,
        };
        self.store_record(&record, record.crashes).map(|()| record)
    }

    /// Stores `record` with so many `crashes`. The coming one is counted ahead, since nothing can be written at it.
    fn store_record(&self, record: &Unfinished, crashes: u32) -> Result<(), Error> {
        let _one_writer = self.catalog.writer.lock();
        let crashes = if self.catalog.is_stopping.load(SeqCst) { 0 } else { crashes };
        if self.is_wanted() {
            self.catalog.store()?.keep_unfinished(&Unfinished { crashes, ..record.clone() })?;
        }
        Ok(())
    }

    fn only_labeling(&self) -> Option<&Arc<LabelingEntry>> {
        self.labelings.first().filter(|_| !self.with_graph)
    }

    /// Whether no later request has replaced or deleted what it builds.
    fn is_wanted(&self) -> bool {
        let Self { catalog, graph, .. } = self;
        match self.only_labeling() {
            None => catalog.graphs.read().is_pending(&graph.name, graph),
            Some(entry) => catalog.is_stored(graph) && graph.labelings.read().is_pending(entry.name(), entry),
        }
    }

    /// Builds and stores, on threads of its own. A failed build that nobody `awaits` stays listed
    /// as refused, since that is the only place to read why.
    pub fn run(mut self, awaited: bool) -> Result<Stored, Error> {
        let (started, whole) = (Instant::now(), self.whole.take());
        self.catalog.builds.begin();
        let result = catch_unwind(AssertUnwindSafe(|| {
            // A pool for each build, so that a short build does not queue behind a long one.
            let pool = thread_pool(self.catalog.resources.threads)?;
            let stop = || self.labelings.iter().for_each(|entry| entry.progress.cancel());
            self.memory.watch(&self.catalog.cache, stop, || pool.install(|| self.build_and_commit(whole)))
        }));
        let result = result.unwrap_or_else(|_| {
            Err(Error::new(Code::Internal, "the build failed: this is a fault in Lacuna; see the server's log"))
        });
        memory::give_back();
        self.catalog.builds.end(result.is_ok(), started.elapsed());
        match (&result, &self.record) {
            (Ok(_), _) => tracing::info!("built the {} in {:.2?}", self.subject(), started.elapsed()),
            (Err(_), Some(_)) if self.catalog.is_stopping.load(SeqCst) => {}
            (Err(error), _) => self.give_up(error, awaited),
        }
        result
    }

    /// The same for one that a restart has cut short.
    pub fn resume(mut self) -> Result<Stored, Error> {
        tracing::info!("going on with the {}", self.subject());
        self.memory = MemoryBound::from_now(self.memory.most, &self.catalog.cache);
        let counted = self.record.iter().try_for_each(|record| self.store_record(record, record.crashes + 1));
        counted.inspect_err(|error| self.give_up(error, false))?;
        self.run(false)
    }

    fn subject(&self) -> String {
        match self.only_labeling() {
            None => format!("graph `{}`", self.graph.name),
            Some(entry) => format!("labeling `{}` of graph `{}`", entry.name(), self.graph.name),
        }
    }

    pub(super) fn give_up(&self, error: &Error, awaited: bool) {
        let Self { catalog, graph, .. } = self;
        tracing::warn!("gave up the {}: {error}", self.subject());
        let (Ok(store), _one_writer) = (catalog.store(), catalog.writer.lock()) else { return };
        // A record that stays still names the graph's blob. So may a commit that failed.
        let is_forgotten = self.record.iter().all(|record| store.forget_unfinished(record).is_ok());
        if self.with_graph {
            graph.failure.get_or_init(|| error.to_string());
            if is_forgotten && store.names(&graph.name, graph.segments[0]).is_ok_and(|is_named| !is_named) {
                store.blocks.discard(graph.segments[0]);
            }
        }
        self.labelings.iter().for_each(|entry| drop(entry.outcome.set(Err(Missing::Refused(error.to_string())))));
        match self.only_labeling() {
            _ if !awaited => {}
            None => catalog.graphs.write().abandon(&graph.name, graph),
            Some(entry) => graph.labelings.write().abandon(entry.name(), entry),
        }
    }

    fn build_and_commit(&self, whole: Option<Arc<Graph>>) -> Result<Stored, Error> {
        self.labelings.iter().try_for_each(|entry| entry.progress.check())?;
        let (whole, mut written) = (
            whole.map_or_else(|| self.catalog.load_within(&self.graph, self.memory), Ok)?,
            Written::new(&self.catalog.store()?.blocks),
        );
        let (mut labeler, mut outcomes) = (Labeler::new(&whole), Vec::new());
        for entry in &self.labelings {
            self.memory.check(labeler.uninterrupted_bytes(&entry.options), &self.catalog.cache)?;
            outcomes.push(match self.build(entry, &mut labeler, &mut written) {
                Ok(stored) => Ok(stored),
                Err(error) if error.code() == Code::OverBudget && self.with_graph => {
                    Err(Missing::Refused(error.to_string()))
                }
                Err(error) => return Err(error),
            });
            memory::give_back();
        }
        drop(labeler);
        self.graph.file()?.keep(&whole);
        self.commit(outcomes, &mut written)
    }

    fn build(
        &self,
        entry: &LabelingEntry,
        labeler: &mut Labeler<'_>,
        written: &mut Written<'_>,
    ) -> Result<StoredLabels, Error> {
        let (LabelingEntry { options, progress, .. }, mut stats) = (entry, Default::default());
        let blob = written.write(|append| {
            stats = LabelingFile::write(append, |write| {
                labeler
                    .write(options, labeler.job(options, progress), write)
                    .inspect(|_| progress.begin(Phase::Storing, 1))
            })?;
            Ok(())
        })?;
        progress.advance(1)?;
        Ok(StoredLabels::open(vec![blob], |blob| written.blobs.open(blob), (self.graph.file()?, stats), None)?)
    }

    /// Writes the manifest, and only then lets requests see what it names.
    fn commit(&self, outcomes: Vec<Outcome>, written: &mut Written<'_>) -> Result<Stored, Error> {
        let (catalog, graph) = (&self.catalog, &self.graph);
        let _one_writer = catalog.writer.lock();
        if !self.is_wanted() {
            return Err(Cancelled.into());
        }
        if self.keeps_scenarios {
            let scenarios =
                catalog.graphs.read().stored().get(&graph.name).map(|earlier| earlier.scenarios()).unwrap_or_default();
            graph.scenarios.write().extend(scenarios.into_iter().map(|(name, entry)| (name, entry.for_next_version())));
        }
        let (replaced, settles) =
            self.only_labeling().map_or(("", Settles::Graph), |entry| (entry.name(), Settles::Labeling(entry.name())));
        let manifest = graph.manifest_with(self.labelings.iter().map(Arc::as_ref).zip(&outcomes), replaced);
        written.keep(manifest.blobs());
        catalog.store()?.commit(&graph.name, Some(&manifest), settles)?;

        let mut replaced = false;
        graph.is_stored.store(true, SeqCst);
        for (entry, outcome) in self.labelings.iter().zip(outcomes) {
            entry.outcome.get_or_init(|| outcome);
            let earlier = graph.labelings.write().promote(entry.name(), entry);
            replaced |= earlier.is_some();
        }
        if replaced {
            graph.forget_scenarios();
        }
        if self.with_graph {
            let earlier = catalog.graphs.write().promote(&graph.name, graph);
            replaced = earlier.is_some();
        }
        Ok(if replaced { Stored::Replaced } else { Stored::Created })
    }
}
