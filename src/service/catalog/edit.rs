//! Edits a stored graph: writes the segments of its next version, and makes that visible whole or not at all.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::RwLock;
use rayon::prelude::*;
use tokio::sync::OwnedMutexGuard;

use super::Catalog;
use super::graph::{Content, GraphEntry};
use super::labeling::{LabelingEntry, Outcome, StoredLabels};
use super::named::NamedValues;
use crate::budget::Progress;
use crate::edit::{Applied, AttributeRoles, Edit, EditLimits, apply, follow};
use crate::error::{Code, Error};
use crate::network::thread_pool;
use crate::scheme::build::Job;
use crate::service::memory;
use crate::service::store::{Blob, Blobs, GraphFile, LabelingFile, Manifest, Settles, Written};

/// The right to make a graph's next version. Those who wait for it get it in their order.
pub(crate) struct Turn {
    graph: String,
    _guard: OwnedMutexGuard<()>,
}

/// What an edit has made.
pub(crate) struct Edited {
    pub graph: Arc<GraphEntry>,
    pub warnings: Vec<String>,
    pub added_links: Vec<String>,
    /// The names of the relations that the graph had before.
    pub earlier_relations: Vec<String>,
}

/// Opens a labeling's next version, given the graph's.
type Open<'a> = Box<dyn FnOnce(&Arc<GraphFile>) -> Result<Outcome, Error> + Send + 'a>;

/// The `earlier` segments of a file that are `kept`, and a `new` one.
fn with_segment(earlier: &[Blob], kept: usize, new: Blob) -> Vec<Blob> {
    [&earlier[..kept], &[new]].concat()
}

fn check_none_is_building(graph: &GraphEntry) -> Result<(), Error> {
    let labelings = graph.labelings.read();
    let Some((name, _)) = labelings.pending().iter().find(|(_, entry)| entry.outcome().is_none()) else {
        return Ok(());
    };
    let cause =
        format_args!("the labeling `{name}` is being built, and would miss this edit; send it again after that");
    Err(Error::new(Code::NotReady, cause))
}

impl Catalog {
    /// The queue of the edits of the graph `name`, for one that takes its place.
    pub(super) fn queue_of(&self, name: &str) -> Arc<tokio::sync::Mutex<()>> {
        self.graph(name).map(|versions| versions.visible.queue.clone()).unwrap_or_default()
    }

    /// Waits for the edits of the graph `name` that came earlier.
    pub async fn turn(&self, name: &str) -> Result<Turn, Error> {
        self.store()?;
        let queue = self.graph(name)?.visible.queue.clone();
        Ok(Turn { graph: name.to_owned(), _guard: queue.lock_owned().await })
    }

    /// The same on a thread that may block.
    pub fn blocking_turn(&self, name: &str) -> Result<Turn, Error> {
        self.store()?;
        let queue = self.graph(name)?.visible.queue.clone();
        Ok(Turn { graph: name.to_owned(), _guard: queue.blocking_lock_owned() })
    }

    /// Makes an `edit`. It is on disk when this returns, and questions that began earlier keep their version.
    pub fn edit(&self, turn: &Turn, edit: &Edit, limits: EditLimits) -> Result<Edited, Error> {
        let (started, graph) = (Instant::now(), self.settled_graph(&turn.graph)?);
        if let Some(wanted) = edit.if_version.filter(|&wanted| wanted != graph.version) {
            let cause = format_args!("the graph `{}` has version {}, and not {wanted}", graph.name, graph.version);
            return Err(Error::new(Code::Conflict, cause).in_field("if_version"));
        }
        check_none_is_building(&graph)?;
        let (memory, progress) = (self.memory_bound(), &Progress::default());
        memory.check(graph.file()?.bytes_to_load(), &self.cache)?;
        let pool = thread_pool(self.resources.threads)?;
        let (edited, is_large) = memory.watch(
            &self.cache,
            || progress.cancel(),
            || {
                pool.install(|| {
                    let roles = AttributeRoles::from(&graph.reading);
                    let applied = apply(&graph.file()?.editable()?, &roles, edit, limits)?;
                    let next = self.store_version(&graph, (&applied, &roles), progress)?;
                    let Applied { before, after, warnings, added_links, .. } = applied;
                    let earlier_relations = before.base.relations.keys().cloned().collect();
                    Ok((
                        Edited { graph: next, warnings, added_links, earlier_relations },
                        !Arc::ptr_eq(&before.base, &after.base),
                    ))
                })
            },
        )?;
        drop(graph);
        if is_large {
            memory::give_back();
        }
        tracing::debug!("edited `{}` in {:.2?}, to version {}", turn.graph, started.elapsed(), edited.graph.version);
        Ok(edited)
    }

    fn store_version(
        &self,
        graph: &Arc<GraphEntry>,
        (applied, roles): (&Applied, &AttributeRoles),
        progress: &Progress,
    ) -> Result<Arc<GraphEntry>, Error> {
        let (store, file, entries) = (self.store()?, graph.file()?, graph.stored_labelings());
        let write_graph = || {
            let (mut written, mut kept) = (Written::new(&store.blocks), 0);
            let blob = written.write(|append| file.write_next(applied, append).map(|count| kept = count))?;
            let next = file.next(applied, kept, store.blocks.open(blob)?)?;
            Ok::<_, Error>((written, next, with_segment(&graph.segments, kept, blob)))
        };
        let labelings = entries.par_iter().map(|entry| self.write_labeling(entry, (applied, roles), progress));
        let (of_graph, labelings) = rayon::join(write_graph, || labelings.collect::<Result<Vec<_>, _>>());
        let ((written, file, segments), mut all_written, mut next_entries) = (of_graph?, Vec::new(), Vec::new());
        all_written.push(written);
        for (entry, (written, open)) in entries.iter().zip(labelings?) {
            let next = LabelingEntry { outcome: open(&file)?.into(), ..LabelingEntry::new(entry.options.clone()) };
            next_entries.push((entry.name().to_owned(), Arc::new(next)));
            all_written.push(written);
        }

        let _one_writer = self.writer.lock();
        self.still_settled(graph)?;
        check_none_is_building(graph)?;
        // A build that ended as the edit began has not waited for a turn.
        if !graph.stored_labelings().iter().map(Arc::as_ptr).eq(entries.iter().map(Arc::as_ptr)) {
            return Err(Error::new(Code::NotReady, "the graph's labelings changed meanwhile; send this edit again"));
        }
        let mut labelings = NamedValues::new(next_entries);
        graph.labelings.read().pending().iter().for_each(|(name, refused)| labelings.begin(name, refused.clone()));
        let scenarios = graph.scenarios().into_iter().map(|(name, entry)| (name, entry.for_next_version()));
        let manifest = Manifest { version: graph.version + 1, ..graph.manifest([]) };
        let next = Arc::new(GraphEntry {
            segments,
            queue: graph.queue.clone(),
            is_stored: true.into(),
            labelings: RwLock::new(labelings),
            scenarios: RwLock::new(scenarios.collect()),
            ..GraphEntry::bare(graph.name.clone(), manifest, file.summary().clone(), Content::File(file))
        });
        let manifest = next.stored_manifest()?;
        all_written.iter_mut().for_each(|written| written.keep(manifest.blobs()));
        store.commit(&next.name, Some(&manifest), Settles::Nothing)?;
        let _earlier = self.graphs.write().promote(&next.name, &next);
        Ok(next)
    }

    /// Writes what an edit changes in one labeling. One that was refused stays so.
    fn write_labeling<'a>(
        &'a self,
        entry: &'a LabelingEntry,
        (applied, roles): (&Applied, &AttributeRoles),
        progress: &Progress,
    ) -> Result<(Written<'a>, Open<'a>), Error> {
        let blocks = &self.store()?.blocks;
        let (mut written, mut next) = (Written::new(blocks), None);
        let earlier = entry.stored().ok().and_then(|stored| Some((stored, LabelingFile::of(&stored.labels)?)));
        let blob = earlier.map(|(stored, file)| {
            let job = Job::new(&applied.after.base, entry.options.max_label_bytes, progress);
            written.write(|append| {
                next = Some(file.write_next(append, |write| {
                    follow(applied, roles, (&entry.options, &stored.labels), job, write)
                })?);
                Ok(())
            })
        });
        let new = earlier.zip(blob.transpose()?).zip(next);
        let open = move |graph: &Arc<GraphFile>| {
            let Some((((stored, file), blob), (segment, stats))) = new else {
                return entry
                    .missing()
                    .map(Err)
                    .ok_or_else(|| Error::new(Code::Internal, "a stored labeling has no file"));
            };
            let segments = segment
                .as_ref()
                .map_or_else(|| stored.segments.clone(), |new| with_segment(&stored.segments, new.kept, blob));
            let segment = segment.map(|segment| blocks.open(blob).map(|source| (segment, source))).transpose()?;
            Ok(Ok(StoredLabels { labels: file.next(segment, graph, stats)?.into(), segments }))
        };
        Ok((written, Box::new(open)))
    }
}
