//! Named graphs, their labelings, their scenarios and their builds: what the server and the command line both call.
//!
//! Everything in the store is also in memory, so a question touches no disk. The calls that change
//! something block, and belong on a thread that may. So do all that read a replica's labels.

mod build;
mod graph;
mod labeling;
mod load;
mod named;
mod records;
mod replica;
mod scenario;
mod snapshot;
mod stats;

use std::sync::{Arc, OnceLock};

pub(crate) use build::{Build, Stored};
pub(crate) use graph::{Content, GraphEntry};
pub(crate) use labeling::LabelingEntry;
use named::NamedValues;
pub(crate) use named::Versions;
use parking_lot::{Mutex, RwLock};
pub(crate) use scenario::ScenarioEntry;
pub(crate) use snapshot::{Restored, Snapshot};
pub(crate) use stats::Stats;
use xxhash_rust::xxh3::xxh3_128;

use crate::error::{Code, Error};
use crate::import::{self, ImportOptions, Imported};
use crate::network::LabelingOptions;
use crate::service::store::{Store, Summary};

const MAX_NAME_CHARACTERS: usize = 128;

/// Where a catalog's labelings are kept.
enum Backend {
    Store(Store),
    Replica(replica::Upstream),
}

pub(crate) struct Catalog {
    backend: Backend,
    threads: usize,
    graphs: RwLock<NamedValues<GraphEntry>>,
    /// Held from reading what the store has until memory agrees with what was written.
    writer: Mutex<()>,
    builds: stats::BuildCounts,
    scenario_counts: scenario::ScenarioCounts,
}

impl Catalog {
    /// Loads all that `store` holds. Each build will use so many `threads`.
    pub fn load(store: Store, threads: usize) -> Result<Arc<Self>, Error> {
        let manifests = store.manifests()?.into_iter();
        let graphs = manifests.map(|(name, manifest)| GraphEntry::load(name, manifest, |blob| store.read(blob)));
        let graphs: Vec<_> = graphs.collect::<Result<_, _>>()?;
        Ok(Self::new(Backend::Store(store), threads, graphs))
    }

    fn new(backend: Backend, threads: usize, graphs: impl IntoIterator<Item = GraphEntry>) -> Arc<Self> {
        let graphs =
            RwLock::new(NamedValues::new(graphs.into_iter().map(|graph| (graph.name.clone(), Arc::new(graph)))));
        Arc::new(Self {
            backend,
            threads,
            graphs,
            writer: Mutex::new(()),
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

    /// Whether the stored graph `name` came from this very `file`.
    pub fn holds(&self, name: &str, file: &[u8]) -> bool {
        let digest = xxh3_128(file);
        self.graphs.read().stored().get(name).is_some_and(|graph| graph.digest == digest && graph.damage().is_empty())
    }

    fn is_stored(&self, graph: &Arc<GraphEntry>) -> bool {
        self.graphs.read().stored().get(&graph.name).is_some_and(|stored| Arc::ptr_eq(stored, graph))
    }

    /// Reads `file` and its table of `nodes` as the graph `name`. An earlier graph of that name serves until the build is done.
    pub fn begin_graph(
        self: &Arc<Self>,
        name: &str,
        file: &[u8],
        nodes: Option<&[u8]>,
        options: &ImportOptions,
        labelings: Vec<LabelingOptions>,
    ) -> Result<Build, Error> {
        self.store()?;
        check_name(name)?;
        let Imported { graph, reading, mut warnings } = import::import(file, nodes, options)?;
        let labelings = Vec::from_iter(labelings.into_iter().map(|options| Arc::new(LabelingEntry::new(options))));
        let mut named = NamedValues::new([]);
        labelings.iter().for_each(|entry| named.begin(entry.name(), entry.clone()));

        let _one_writer = self.writer.lock();
        let earlier = self.graph(name).map(|versions| (versions.visible.labelings(), versions.visible.scenarios()));
        let (earlier, scenarios) = earlier.unwrap_or_default();
        let lost = earlier.iter().map(|versions| versions.visible.name()).filter(|name| named.get(name).is_none());
        warnings.extend(lost.map(|name| format!("the labeling `{name}` went with the graph that this one replaced")));
        warnings.extend(
            scenarios.keys().map(|name| format!("the scenario `{name}` went with the graph that this one replaced")),
        );
        let (digest, blob) = (xxh3_128(file), OnceLock::new());
        let graph = Arc::new(GraphEntry {
            name: name.to_owned(),
            summary: Summary::of(&graph),
            content: Content::InMemory(graph.into()),
            failure: OnceLock::new(),
            reading,
            warnings,
            digest,
            blob,
            labelings: RwLock::new(named),
            scenarios: RwLock::default(),
        });
        self.graphs.write().begin(name, graph.clone());
        Ok(Build { catalog: self.clone(), graph, labelings, with_graph: true })
    }

    /// The graph `name`, if it is stored and whole, and none is being built to replace it.
    fn settled_graph(&self, name: &str) -> Result<Arc<GraphEntry>, Error> {
        let Versions { visible: graph, replacement } = self.graph(name)?;
        graph.stored_blob()?;
        graph.graph()?;
        if replacement.is_some_and(|next| next.failure.get().is_none()) {
            let cause =
                format!("the graph `{name}` is being replaced, and its labelings and scenarios would go with it");
            return Err(Error::new(Code::NotReady, cause));
        }
        Ok(graph)
    }

    /// Checks the `options` of a labeling. An earlier one of its name serves until the build is done.
    pub fn begin_labeling(
        self: &Arc<Self>,
        graph: &str,
        options: LabelingOptions,
    ) -> Result<(Build, Arc<LabelingEntry>), Error> {
        let _one_writer = self.writer.lock();
        let graph = self.settled_graph(graph)?;
        check_name(&options.name)?;
        options.check(graph.graph()?)?;
        let entry = Arc::new(LabelingEntry::new(options));
        graph.labelings.write().begin(entry.name(), entry.clone());
        Ok((Build { catalog: self.clone(), graph, labelings: vec![entry.clone()], with_graph: false }, entry))
    }

    /// Removes a graph with its labelings, and cancels their builds.
    pub fn delete_graph(&self, name: &str) -> Result<(), Error> {
        let _one_writer = self.writer.lock();
        self.graph(name)?;
        self.store()?.commit(name, None)?;
        self.graphs.write().remove(name);
        Ok(())
    }

    /// Removes a labeling, and cancels its build.
    pub fn delete_labeling(&self, graph: &str, name: &str) -> Result<(), Error> {
        let _one_writer = self.writer.lock();
        let graph = self.graph(graph)?.visible;
        graph.labeling(name)?;
        self.store()?.commit(&graph.name, Some(&graph.manifest(graph.stored_blob()?, graph.records_without(name))))?;
        graph.labelings.write().remove(name);
        graph.forget_scenarios();
        Ok(())
    }

    pub fn cancel_builds(&self) {
        self.graphs.read().cancel_all();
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
