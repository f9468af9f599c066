//! A graph with its labelings. Every question by id goes through here, whether from Rust, Python, HTTP or the command line.

mod asking;
mod atomic_file;
mod bundles;
mod editing;
mod label_pages;
mod labeler;
mod labels;
mod snapshot;
mod source;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

pub(crate) use atomic_file::AtomicFile;
use atomic_file::file_error;
use editing::Edits;
pub(crate) use label_pages::LabelPages;
pub use labeler::LabelingOptions;
pub(crate) use labeler::{BuildStats, Labeler, thread_pool};
pub(crate) use labels::{HeldPages, Labels};
pub(crate) use source::{CHUNK_BYTES, LabelSource};

use crate::budget::Progress;
use crate::error::{Code, Error};
use crate::graph::{BundleDirectory, Directory, Graph, Places, StoredGraph};
use crate::import::{self, ImportOptions, Imported};
use crate::label::{Bundle, Labeling, Scheme};
use crate::nodes::Ids;
use crate::scheme::build::Job;

/// A graph with its labelings; or, when it is read from a bundle, the labelings alone.
///
/// Asking changes nothing, so any number of threads may share one. A clone shares its graph and labels, until either is edited.
#[derive(Clone)]
pub struct Network {
    /// The graph, or the error for a question that needs it.
    graph: OnceLock<Result<Arc<Graph>, Error>>,
    /// Where the graph is read from, when a question first needs it.
    stored: Option<Arc<dyn StoredGraph>>,
    /// The ids of links and the attributes, or the error for a question that needs them.
    directory: Result<Arc<dyn Directory>, Error>,
    /// The index of the nodes' places, once a question has needed it.
    places: OnceLock<Arc<Places>>,
    /// Those of a bundle.
    bundle_ids: Option<Arc<Ids>>,
    /// By name, in the order in which they were added.
    pub(crate) labelings: Vec<(String, Arc<Labels>)>,
    warnings: Vec<String>,
    weight_unit: Option<String>,
    edits: Edits,
}

/// A link of a [`Network`]. In an undirected one it leads both ways.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link<'a> {
    /// The file's own id for it, or else its place in the file from 1.
    pub id: Cow<'a, str>,
    /// The id of the node that it starts at.
    pub from: &'a str,
    /// The id of the node that it ends at.
    pub to: &'a str,
    /// Its length, zero or more.
    pub weight: f64,
}

impl Network {
    /// Reads a graph in any [format](crate::FileFormat), or a bundle that [`save`](Self::save) or a server wrote.
    ///
    /// ```
    /// let network = lacuna::Network::read("examples/backbone.json")?;
    /// assert_eq!(network.nodes().len(), 20);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read, or is broken. The message names the line and the cause.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = std::fs::read(path).map_err(|error| file_error("read", path, &error))?;
        Self::from_bytes(&file, None, &ImportOptions::default())
    }

    /// The same from the bytes of a `file`, and of a table of `nodes` with their attributes.
    ///
    /// ```
    /// use lacuna::{ImportOptions, Network};
    ///
    /// let mut options = ImportOptions::default();
    /// options.weight = Some("km".into());
    /// let network = Network::from_bytes(b"from,to,km\nOslo,Bergen,305\n", None, &options)?;
    /// assert_eq!(network.links()?.next().unwrap().weight, 305.0);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a file is broken, or the `options` do not fit it.
    pub fn from_bytes(file: &[u8], nodes: Option<&[u8]>, options: &ImportOptions) -> Result<Self, Error> {
        if !Bundle::is_in(file) {
            return import::import(file, nodes, options).map(Self::of_imported);
        }
        if nodes.is_some() || *options != ImportOptions::default() {
            return Err(Error::bad_argument("this is a bundle, so the options for reading a graph do not apply"));
        }
        Self::from_bundles([file])
    }

    /// The graph of `links`, each of which is the ids of two nodes and a weight. A link's id is its place in the list, from 1.
    ///
    /// ```
    /// let network = lacuna::Network::from_links([("a", "b", 2.0), ("b", "c", 0.5)], false)?;
    /// assert!(network.nodes().eq(["a", "b", "c"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no link, an id is empty, or a weight is negative or not a number.
    pub fn from_links<S: AsRef<str>>(
        links: impl IntoIterator<Item = (S, S, f64)>,
        directed: bool,
    ) -> Result<Self, Error> {
        import::from_links(links, directed).map(Self::of_imported)
    }

    fn of_imported(Imported { graph, warnings, reading }: Imported) -> Self {
        let weight_unit =
            import::weight_unit(&reading, &Vec::from_iter(graph.link_attributes.0.keys().cloned())).map(String::from);
        Self { warnings, weight_unit, edits: Edits::new((&reading).into()), ..Self::new(Ok(graph.into()), Vec::new()) }
    }

    pub(crate) fn new(graph: Result<Arc<Graph>, Error>, labelings: Vec<(String, Arc<Labels>)>) -> Self {
        let (directory, (bundle_ids, warnings, edits)) = (graph.clone().map(|graph| graph as _), Default::default());
        Self {
            graph: graph.into(),
            stored: None,
            directory,
            places: OnceLock::new(),
            bundle_ids,
            labelings,
            weight_unit: None,
            warnings,
            edits,
        }
    }

    /// The network of a `stored` graph. That is read when a question needs all of it, unless it is `known`, or known to be refused.
    pub(crate) fn of_stored(
        stored: Arc<dyn StoredGraph>,
        known: Option<Result<Arc<Graph>, Error>>,
        labelings: Vec<(String, Arc<Labels>)>,
    ) -> Self {
        let directory = Ok(if let Some(Ok(graph)) = &known { graph.clone() } else { stored.directory() });
        let (graph, (places, bundle_ids, warnings, edits)) =
            (known.map_or_else(OnceLock::new, OnceLock::from), Default::default());
        Self {
            graph,
            directory,
            stored: Some(stored),
            places,
            bundle_ids,
            labelings,
            warnings,
            weight_unit: None,
            edits,
        }
    }

    /// This network, which has no graph, with the `directory` of one.
    pub(crate) fn with_directory(self, directory: Result<Arc<dyn Directory>, Error>) -> Self {
        Self { directory, ..self }
    }

    /// What was passed over or guessed when the file was read, or in the latest edit.
    ///
    /// ```
    /// let network = lacuna::Network::from_links([("a", "b", 1.0), ("b", "b", 1.0)], false)?;
    /// assert!(network.warnings()[0].starts_with("a loop was dropped"));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The unit of its weights, where its file or [`ImportOptions::unit`] gives one.
    ///
    /// ```
    /// assert_eq!(lacuna::Network::read("examples/town.osm")?.weight_unit(), Some("m"));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn weight_unit(&self) -> Option<&str> {
        self.weight_unit.as_deref()
    }

    /// The ids of all nodes, in the order of the file.
    ///
    /// ```
    /// let network = lacuna::Network::read("examples/backbone.json")?;
    /// assert_eq!(network.nodes().next(), Some("London"));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.ids().iter()
    }

    /// All links, parallel ones too, ordered by their ends.
    ///
    /// ```
    /// let network = lacuna::Network::from_links([("a", "b", 2.0), ("b", "c", 0.5)], false)?;
    /// assert_eq!(network.links()?.map(|link| link.weight).sum::<f64>(), 2.5);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the network was read from a bundle.
    pub fn links(&self) -> Result<impl ExactSizeIterator<Item = Link<'_>>, Error> {
        let graph = self.graph()?;
        Ok((0..graph.table.len() as u32).zip(graph.links()).map(|(index, link)| {
            let [from, to] = [link.from, link.to].map(|end| graph.ids.id(end));
            Link { id: graph.table.id(index), from, to, weight: link.weight }
        }))
    }

    /// Whether each link leads one way only.
    ///
    /// ```
    /// assert!(lacuna::Network::from_links([("a", "b", 1.0)], true)?.is_directed()?);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the network was read from a bundle.
    pub fn is_directed(&self) -> Result<bool, Error> {
        Ok(self.graph()?.directed)
    }

    /// Builds `labelings` on all cores, each in the place of any that has its name. A [`Scheme`] stands for its usual
    /// labeling. Connectivity and distance share work when one call builds both.
    ///
    /// ```
    /// use lacuna::{LabelingOptions, Network, Scheme};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Connectivity, Scheme::Distance])?;
    /// network.build([LabelingOptions::formula("degree", "count(z: adj(x, z))")])?;
    /// assert_eq!(network.labeling("degree")?.scheme(), Scheme::Formula);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a formula is wrong, a label would be too long, or the network was read from a bundle. Then none is added.
    pub fn build(&mut self, labelings: impl IntoIterator<Item = impl Into<LabelingOptions>>) -> Result<(), Error> {
        let labelings = Vec::from_iter(labelings.into_iter().map(Into::into));
        self.build_with_progress(&labelings, &Progress::default())
    }

    /// The same, where another thread can watch and cancel it.
    ///
    /// ```
    /// use lacuna::{Network, Progress, Scheme};
    ///
    /// let (mut network, progress) = (Network::read("examples/backbone.json")?, Progress::default());
    /// progress.cancel();
    /// assert!(network.build_with_progress(&[Scheme::Distance.into()], &progress).is_err());
    /// assert_eq!(network.labeling_names().len(), 0);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// Also if it is cancelled.
    pub fn build_with_progress(&mut self, labelings: &[LabelingOptions], progress: &Progress) -> Result<(), Error> {
        self.build_with(labelings, progress, |job| job)
    }

    /// Tests `adjust` each labeling's job.
    pub(crate) fn build_with(
        &mut self,
        labelings: &[LabelingOptions],
        progress: &Progress,
        adjust: impl Fn(Job<'_>) -> Job<'_> + Sync,
    ) -> Result<(), Error> {
        let (mut labeler, graph) = (Labeler::new(self.graph()?), self.shared_graph()?);
        let label = |options: &LabelingOptions| match labeler.label(
            options,
            adjust(labeler.job(options, progress)),
            graph.clone(),
        ) {
            Err(error) if labelings.len() > 1 => Err(error.after(format_args!("cannot build `{}`: ", options.name))),
            built => Ok((options.name.clone(), Arc::new(built?))),
        };
        let built = thread_pool(0)?.install(|| labelings.iter().map(label).collect::<Result<Vec<_>, _>>())?;
        drop(labeler);
        for (name, labels) in built {
            self.labelings.retain(|(known, _)| *known != name);
            self.labelings.push((name, labels));
        }
        self.edits.note_built(labelings);
        Ok(())
    }

    /// The labeling `name`, whose labels can be decoded anywhere.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 1.0)], false)?;
    /// network.build([Scheme::Adjacency])?;
    /// let labeling = network.labeling("adjacency")?;
    /// let [a, b] = ["a", "b"].map(|id| labeling.label(id).unwrap());
    /// assert_eq!(lacuna::adjacent(&a, &b, &Failures::new()), Ok(true));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn labeling(&self, name: &str) -> Result<&Labeling, Error> {
        self.labels(name)?.in_memory()
    }

    /// The names of its labelings, in the order in which they were built.
    pub fn labeling_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.labelings.iter().map(|(name, _)| name.as_str())
    }

    /// Frees the labeling `name`, which then no longer follows edits.
    ///
    /// ```
    /// use lacuna::{Network, Scheme};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Adjacency, Scheme::Distance])?;
    /// network.remove_labeling("distance")?;
    /// assert!(network.labeling_names().eq(["adjacency"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn remove_labeling(&mut self, name: &str) -> Result<(), Error> {
        let removed = self.labels(name)?.clone();
        self.labelings.retain(|(_, labels)| !Arc::ptr_eq(labels, &removed));
        self.edits.options.remove(name);
        Ok(())
    }

    pub(crate) fn graph(&self) -> Result<&Graph, Error> {
        self.whole_graph().map(Arc::as_ref)
    }

    fn whole_graph(&self) -> Result<&Arc<Graph>, Error> {
        let load = || self.stored.as_ref().ok_or_else(BundleDirectory::lacks_graph)?.load();
        self.graph.get_or_init(load).as_ref().map_err(Error::clone)
    }

    /// The graph, for a labeling to keep.
    fn shared_graph(&self) -> Result<Arc<dyn StoredGraph>, Error> {
        self.stored.clone().map_or_else(|| Ok(Arc::new(self.whole_graph()?.clone()) as _), Ok)
    }

    /// Those of its nodes. There are none if the graph cannot be read.
    pub(crate) fn ids(&self) -> &Ids {
        static NONE: LazyLock<Ids> = LazyLock::new(Ids::default);
        self.bundle_ids.as_deref().unwrap_or_else(|| self.graph().map_or(&NONE, |graph| &graph.ids))
    }

    pub(crate) fn directory(&self) -> Result<&dyn Directory, Error> {
        self.directory.as_deref().map_err(Error::clone)
    }

    pub(crate) fn places(&self) -> Result<&Arc<Places>, Error> {
        if let Some(places) = self.places.get() {
            return Ok(places);
        }
        let places = self
            .stored
            .as_ref()
            .map_or_else(|| Places::new(self.directory()?).map(Arc::new), |stored| stored.places())?;
        Ok(self.places.get_or_init(|| places))
    }

    /// The labeling `name`. A scheme's name also finds that scheme's labeling under another name, as a bundle may have it.
    pub(crate) fn labels(&self, name: &str) -> Result<&Arc<Labels>, Error> {
        let all = || self.labelings.iter();
        let usual = || {
            all().find(|(_, labels)| labels.source.scheme() != Scheme::Formula && labels.source.scheme().name() == name)
        };
        all().find(|(known, _)| known == name).or_else(usual).map(|(_, labels)| labels).ok_or_else(|| {
            let names = Vec::from_iter(self.labeling_names()).join("`, `");
            let others = if names.is_empty() { "none is built".to_owned() } else { format!("it has `{names}`") };
            Error::new(Code::NotFound, format_args!("the network has no labeling `{name}`; {others}"))
        })
    }
}

impl std::fmt::Debug for Network {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let labelings = Vec::from_iter(self.labeling_names());
        formatter.debug_struct("Network").field("nodes", &self.ids().len()).field("labelings", &labelings).finish()
    }
}
