//! Named graphs, their labelings and their builds: what the server and the command line both call.
//!
//! Everything in the store is also in memory, so a question touches no disk. The calls that change
//! something block, and belong on a thread that may. So do all that read a replica's labels.

mod build;
mod error;
mod graph;
mod labeling;
mod labels;
mod load;
mod recipe;
mod records;
mod replica;
mod slot;
mod snapshot;
mod vitals;

use std::sync::{Arc, OnceLock};

pub(crate) use build::{Build, Stored, thread_pool};
pub(crate) use error::Error;
pub(crate) use graph::{Content, GraphEntry};
pub(crate) use labeling::{DEFAULT_MAX_LABEL_BYTES, LabelingEntry, Ready};
pub(crate) use labels::BundleCursor;
use parking_lot::{Mutex, RwLock};
pub(crate) use recipe::Recipe;
pub(crate) use slot::Slot;
use slot::Slots;
pub(crate) use snapshot::Snapshot;
pub(crate) use vitals::Vitals;
use xxhash_rust::xxh3::xxh3_128;

use crate::import::{self, Imported};
use crate::logic::Query;
use crate::scheme::formula;
use crate::store::{Store, Summary};

const MAX_NAME_CHARACTERS: usize = 128;

/// How to read a graph's file, and what to build with it.
pub(crate) struct GraphOptions {
    pub import: import::Options,
    /// Each is named after its scheme.
    pub labelings: Vec<Recipe>,
    pub max_label_bytes: usize,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self {
            import: import::Options::default(),
            labelings: Recipe::DEFAULTS.into(),
            max_label_bytes: DEFAULT_MAX_LABEL_BYTES,
        }
    }
}

/// Where a catalog's labelings are kept.
enum Home {
    Store(Store),
    Replica(replica::Upstream),
}

pub(crate) struct Catalog {
    home: Home,
    threads: usize,
    graphs: RwLock<Slots<GraphEntry>>,
    /// Held from reading what the store has until memory agrees with what was written.
    writer: Mutex<()>,
    builds: vitals::BuildTally,
}

impl Catalog {
    /// Loads all that `store` holds. Each build will use so many `threads`.
    pub fn load(store: Store, threads: usize) -> Result<Arc<Self>, Error> {
        let manifests = store.manifests()?.into_iter();
        let graphs = manifests.map(|(name, manifest)| GraphEntry::load(name, manifest, |blob| store.read(blob)));
        let graphs: Vec<_> = graphs.collect::<Result<_, _>>()?;
        Ok(Self::new(Home::Store(store), threads, graphs))
    }

    fn new(home: Home, threads: usize, graphs: impl IntoIterator<Item = GraphEntry>) -> Arc<Self> {
        let graphs = RwLock::new(Slots::new(graphs.into_iter().map(|graph| (graph.name.clone(), Arc::new(graph)))));
        Arc::new(Self { home, threads, graphs, writer: Mutex::new(()), builds: Default::default() })
    }

    /// The store, which every change needs.
    pub fn store(&self) -> Result<&Store, Error> {
        match &self.home {
            Home::Store(store) => Ok(store),
            Home::Replica(_) => Err(Error::Replica("it only answers questions; ask the server that builds")),
        }
    }

    pub fn graphs(&self) -> Vec<Slot<GraphEntry>> {
        self.graphs.read().all()
    }

    pub fn graph(&self, name: &str) -> Result<Slot<GraphEntry>, Error> {
        self.graphs.read().get(name).ok_or_else(|| Error::NotFound(format!("there is no graph `{name}`")))
    }

    pub fn labeling(&self, graph: &str, name: &str) -> Result<Slot<LabelingEntry>, Error> {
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
        options: GraphOptions,
    ) -> Result<Build, Error> {
        self.store()?;
        check_name(name)?;
        let Imported { graph, reading, mut warnings } = import::import(file, nodes, &options.import)?;
        let entry =
            |recipe: Recipe| Arc::new(LabelingEntry::new(recipe.scheme().to_string(), recipe, options.max_label_bytes));
        let labelings: Vec<_> = options.labelings.into_iter().map(entry).collect();
        let mut slots = Slots::new([]);
        labelings.iter().for_each(|entry| slots.begin(&entry.name, entry.clone()));

        let _one_writer = self.writer.lock();
        let earlier = self.graph(name).map(|slot| slot.visible.labelings()).unwrap_or_default();
        let lost = earlier.iter().map(|slot| &slot.visible.name).filter(|name| slots.get(name).is_none());
        warnings.extend(lost.map(|name| format!("the labeling `{name}` went with the graph that this one replaced")));
        let (digest, blob) = (xxh3_128(file), OnceLock::new());
        let graph = Arc::new(GraphEntry {
            name: name.to_owned(),
            summary: Summary::of(&graph),
            content: Content::Held(graph),
            failure: OnceLock::new(),
            reading,
            warnings,
            digest,
            blob,
            labelings: RwLock::new(slots),
        });
        self.graphs.write().begin(name, graph.clone());
        Ok(Build { catalog: self.clone(), graph, labelings, with_graph: true })
    }

    /// Checks `recipe` for the labeling `name`. An earlier one serves until the build is done.
    pub fn begin_labeling(
        self: &Arc<Self>,
        graph: &str,
        name: &str,
        recipe: Recipe,
        max_label_bytes: usize,
    ) -> Result<(Build, Arc<LabelingEntry>), Error> {
        let _one_writer = self.writer.lock();
        let Slot { visible: graph, replacement } = self.graph(graph)?;
        graph.stored_blob()?;
        let content = graph.graph()?;
        if replacement.is_some_and(|next| next.failure.get().is_none()) {
            let cause = format!("the graph `{}` is being replaced, and its labelings would go with it", graph.name);
            return Err(Error::NotReady(cause));
        }
        check_name(name)?;
        if Recipe::named(name).is_some_and(|usual| usual != recipe) {
            return Err(Error::BadArgument(format!(
                "the name `{name}` is kept for the labeling that answers {name} questions"
            )));
        }
        if let Recipe::Formula { text, wish } = &recipe {
            formula::check(content, &Query::compile(text, content).map_err(Error::BadFormula)?, *wish)?;
        }
        let entry = Arc::new(LabelingEntry::new(name.to_owned(), recipe, max_label_bytes));
        graph.labelings.write().begin(name, entry.clone());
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
    Err(Error::BadArgument(format!(
        "`{name}` cannot be a name: use 1 to {MAX_NAME_CHARACTERS} letters, digits, spaces, `-`, `_` and `.`, with no `.` first"
    )))
}
