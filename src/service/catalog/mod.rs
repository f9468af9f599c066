//! Named graphs, their labelings, their scenarios and their builds: what the server and the command line both call.
//!
//! Only names, summaries and the indexes of files are always in memory. A question reads the rest through the cache. The
//! calls that change something block, and belong on a thread that may. So do all that read a whole graph, or a replica's
//! labels.

mod begin;
mod build;
mod edit;
mod graph;
mod labeling;
mod load;
mod named;
mod records;
mod replica;
mod restore;
mod scenario;
mod snapshot;
mod stats;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

pub(crate) use begin::Upload;
pub(crate) use build::{Build, Stored};
pub(crate) use edit::Edited;
pub(crate) use graph::GraphEntry;
pub(crate) use labeling::LabelingEntry;
use named::NamedValues;
pub(crate) use named::Versions;
use parking_lot::{Mutex, RwLock};
pub(crate) use restore::{Restored, list_backup};
pub(crate) use scenario::ScenarioEntry;
pub(crate) use snapshot::Snapshot;
pub(crate) use stats::Stats;
use xxhash_rust::xxh3::xxh3_128;

use crate::error::{Code, Error};
use crate::service::store::{PageCache, Settles, Store, Unfinished};

const MAX_NAME_CHARACTERS: usize = 128;

/// Where a catalog's labelings are kept.
enum Backend {
    Store(Store),
    Replica(replica::Upstream),
}

/// What a catalog may use.
#[derive(Clone, Copy)]
pub(crate) struct Resources {
    pub cache_bytes: u64,
    /// For each build and each edit; 0 stands for one for each core.
    pub threads: usize,
    pub build_memory: Option<u64>,
}

impl Resources {
    /// For a command, which reads each page once.
    pub const FEW: Self = Self { cache_bytes: 0, threads: 0, build_memory: None };
}

pub(crate) struct Catalog {
    backend: Backend,
    resources: Resources,
    cache: Arc<PageCache>,
    graphs: RwLock<NamedValues<GraphEntry>>,
    /// Held from reading what the store has until memory agrees with what was written.
    writer: Mutex<()>,
    /// Whether builds are cancelled because the server stops, so that they are to go on later.
    is_stopping: AtomicBool,
    builds: stats::BuildCounts,
    scenario_counts: scenario::ScenarioCounts,
}

impl Catalog {
    /// Opens all that `store` holds.
    pub fn load(store: Store, resources: Resources) -> Result<Arc<Self>, Error> {
        let manifests = store.manifests()?;
        if manifests.iter().any(|(_, manifest)| !manifest.is_paged) {
            // A kill during an earlier rewrite may have left a copy behind.
            store.sweep()?;
        }
        let catalog = Self::new(Backend::Store(store), resources);
        for (name, manifest) in manifests {
            let graph = catalog.open_stored(name.clone(), manifest)?;
            catalog.graphs.write().replace(&name, &graph.into());
        }
        Ok(catalog)
    }

    fn new(backend: Backend, resources: Resources) -> Arc<Self> {
        Arc::new(Self {
            backend,
            resources,
            cache: PageCache::new(resources.cache_bytes),
            graphs: RwLock::new(NamedValues::new([])),
            writer: Mutex::new(()),
            is_stopping: false.into(),
            builds: Default::default(),
            scenario_counts: Default::default(),
        })
    }

    /// The store, which every change needs.
    pub fn store(&self) -> Result<&Store, Error> {
        match &self.backend {
            Backend::Store(store) => Ok(store),
            Backend::Replica(_) => Err(Error::new(
                Code::Forbidden,
                "this server is a replica: it only answers questions; ask the server that builds",
            )),
        }
    }

    pub fn graphs(&self) -> Vec<Versions<GraphEntry>> {
        self.graphs.read().all()
    }

    pub fn graph(&self, name: &str) -> Result<Versions<GraphEntry>, Error> {
        self.graphs.read().get(name).ok_or_else(|| Error::new(Code::NotFound, format!("there is no graph `{name}`")))
    }

    pub fn labeling(&self, graph: &str, name: &str) -> Result<Versions<LabelingEntry>, Error> {
        self.graph(graph)?.visible.labeling(name)
    }

    /// The version of a graph that takes the place of any stored one with this `name`.
    fn next_version(&self, name: &str) -> u64 {
        self.graphs.read().stored().get(name).map_or(1, |graph| graph.version + 1)
    }

    /// Whether the stored graph `name` came from this very `file`, with any edits since. One that is damaged does not count,
    /// unless an upload would lose edits that are whole.
    pub fn holds(&self, name: &str, file: &[u8]) -> bool {
        let digest = xxh3_128(file);
        let is_kept = |graph: &GraphEntry| graph.is_edited() || graph.damage().is_empty();
        self.graphs.read().stored().get(name).is_some_and(|graph| graph.digest == digest && is_kept(graph))
    }

    fn is_stored(&self, graph: &Arc<GraphEntry>) -> bool {
        self.graphs.read().stored().get(&graph.name).is_some_and(|stored| Arc::ptr_eq(stored, graph))
    }

    /// The graph `name`, if it is stored and whole, and none is being built to replace it.
    fn settled_graph(&self, name: &str) -> Result<Arc<GraphEntry>, Error> {
        let Versions { visible: graph, replacement } = self.graph(name)?;
        graph.check_changeable()?;
        graph.file()?;
        if replacement.is_some_and(|next| next.failure.get().is_none()) {
            let cause = format!("the graph `{name}` is being replaced, and this would go with it");
            return Err(Error::new(Code::NotReady, cause));
        }
        Ok(graph)
    }

    /// The same for a graph that was `checked` before the writer's lock was taken.
    fn still_settled(&self, checked: &Arc<GraphEntry>) -> Result<Arc<GraphEntry>, Error> {
        let graph = Some(self.settled_graph(&checked.name)?).filter(|graph| Arc::ptr_eq(graph, checked));
        graph.ok_or_else(|| Error::new(Code::NotReady, format!("the graph `{}` was replaced meanwhile", checked.name)))
    }

    /// Removes a graph with its labelings, and cancels their builds.
    pub fn delete_graph(&self, name: &str) -> Result<(), Error> {
        let _one_writer = self.writer.lock();
        self.graph(name)?;
        self.store()?.commit(name, None, Settles::Graph)?;
        let _removed = self.graphs.write().remove(name);
        Ok(())
    }

    /// Removes a labeling, and cancels its build.
    pub fn delete_labeling(&self, graph: &str, name: &str) -> Result<(), Error> {
        let (_turn, _one_writer) = (self.blocking_turn(graph)?, self.writer.lock());
        let graph = self.graph(graph)?.visible;
        graph.labeling(name)?;
        let store = self.store()?;
        graph.check_changeable()?;
        store.commit(&graph.name, Some(&graph.manifest_with([], name)), Settles::Labeling(name))?;
        let _removed = graph.labelings.write().remove(name);
        graph.forget_scenarios();
        Ok(())
    }

    /// Stops all builds. Those that nobody waits for go on at the next start.
    pub fn stop_builds(&self) {
        self.is_stopping.store(true, SeqCst);
        self.graphs.read().cancel_all();
        let (Ok(store), _one_writer) = (self.store(), self.writer.lock()) else { return };
        let uncounted = |build| store.keep_unfinished(&Unfinished { crashes: 0, ..build });
        if let Err(error) = store.unfinished().and_then(|builds| builds.into_iter().try_for_each(uncounted)) {
            tracing::warn!("this stop will count as a crash for the unfinished builds: {error}");
        }
    }
}

/// A name stands in addresses and in file names as it is.
pub(crate) fn check_name(name: &str) -> Result<(), Error> {
    let is_plain = name.chars().all(|character| character.is_alphanumeric() || "-_. ".contains(character));
    if is_plain && !name.starts_with('.') && (1..=MAX_NAME_CHARACTERS).contains(&name.chars().count()) {
        return Ok(());
    }
    Err(Error::new(
        Code::BadArgument,
        format!(
            "`{name}` cannot be a name: use 1 to {MAX_NAME_CHARACTERS} letters, digits, spaces, `-`, `_` and `.`, with no `.` first"
        ),
    ))
}
