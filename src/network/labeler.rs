//! What a labeling is to answer, and the call of the scheme that builds it.

use std::sync::Arc;

use super::{LabelPages, Labels};
use crate::budget::Progress;
use crate::compiler::Query;
use crate::error::{Code, Error};
use crate::graph::{Graph, StoredGraph};
use crate::label::Scheme;
use crate::scheme::build::{DEFAULT_MAX_LABEL_BYTES, Job, Output, Update, WritePage};
use crate::scheme::formula::build::{Cover, CoverStats, FormulaLabels, FormulaOptions};
use crate::scheme::regions::build::Hierarchy;
use crate::scheme::{adjacency, connectivity, distance, formula};

/// For each node of a road map, what METIS and its input take for the first separator.
const DISSECTION_BYTES: u64 = 200;

/// A labeling to build. `Scheme::Distance.into()` is the usual one of that scheme, named after it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LabelingOptions {
    /// `adjacency`, `connectivity` and `distance` are kept for the labelings that answer those questions.
    pub name: String,
    /// The kind of question that it answers.
    pub scheme: Scheme,
    /// A formula or a term, for [`Scheme::Formula`].
    pub formula: Option<String>,
    /// For a formula.
    pub cover: Cover,
    /// With `false`, a formula's labels are shorter, and a question with failures is refused.
    pub failures: bool,
    /// The build is refused as soon as a label is longer. It is 1 MiB by default.
    pub max_label_bytes: usize,
}

impl From<Scheme> for LabelingOptions {
    fn from(scheme: Scheme) -> Self {
        let name = scheme.to_string();
        Self {
            name,
            scheme,
            formula: None,
            cover: Cover::Auto,
            failures: true,
            max_label_bytes: DEFAULT_MAX_LABEL_BYTES,
        }
    }
}

impl LabelingOptions {
    /// The schemes that a graph is built with unless its owner says otherwise.
    pub(crate) const USUAL: [Scheme; 3] = [Scheme::Adjacency, Scheme::Connectivity, Scheme::Distance];

    /// The labeling `name`, which answers `formula`.
    ///
    /// ```
    /// use lacuna::{Code, Cover, LabelingOptions, Network};
    ///
    /// let mut options = LabelingOptions::formula("split", "exists X: x in X and not y in X");
    /// options.cover = Cover::Balls;
    /// let refusal = Network::read("examples/backbone.json")?.build([options]).unwrap_err();
    /// assert_eq!(refusal.code(), Code::BadArgument);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn formula(name: impl Into<String>, formula: impl Into<String>) -> Self {
        Self { name: name.into(), formula: Some(formula.into()), ..Scheme::Formula.into() }
    }

    /// The usual scheme that has this `name`.
    pub(crate) fn usual(name: &str) -> Option<Scheme> {
        Self::USUAL.into_iter().find(|scheme| scheme.name() == name)
    }

    /// The usual labelings that a comma-separated `list` names; or none for `none`.
    pub(crate) fn listed(list: &str, max_label_bytes: usize) -> Result<Vec<Self>, Error> {
        let unknown = |name| {
            let cause = format_args!("`{name}` is not `adjacency`, `connectivity` or `distance`, nor a lone `none`");
            Error::bad_request(cause).in_field("labelings")
        };
        let names = list.split(',').map(str::trim).filter(|_| list != "none");
        let listed = names.map(|name| Self::usual(name).ok_or_else(|| unknown(name))).collect::<Result<Vec<_>, _>>()?;
        let schemes = Self::USUAL.into_iter().filter(|scheme| listed.contains(scheme));
        Ok(schemes.map(|scheme| Self { max_label_bytes, ..scheme.into() }).collect())
    }

    /// Finds what can be wrong before anything is built. Returns the compiled formula, if there is one.
    pub(crate) fn check(&self, graph: &Graph) -> Result<Option<Query>, Error> {
        let name = &self.name;
        match (self.scheme, &self.formula) {
            (Scheme::Formula, None) => Err(Error::bad_request("missing field `formula`")),
            _ if Self::usual(name).is_some_and(|usual| usual != self.scheme) => Err(Error::bad_argument(format_args!(
                "the name `{name}` is kept for the labeling that answers {name} questions"
            ))),
            (Scheme::Formula, Some(text)) => {
                let query = Query::compile(text, graph)?;
                formula::build::check(graph, &query, self.formula_options()).map(|()| Some(query))
            }
            (_, None) if self.cover == Cover::Auto && self.failures => Ok(None),
            _ => Err(Error::bad_argument(
                "only the scheme `formula` takes a formula or a cover, or is built without failures",
            )),
        }
    }

    fn formula_options(&self) -> FormulaOptions {
        FormulaOptions { cover: self.cover, failures: self.failures }
    }
}

/// Figures on how a build divided the graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct BuildStats {
    /// The width of the trees that the labels follow, if they follow any.
    pub width: Option<usize>,
    /// For a formula.
    pub cover_stats: Option<CoverStats>,
}

impl From<CoverStats> for BuildStats {
    fn from(stats: CoverStats) -> Self {
        Self { width: stats.width, cover_stats: Some(stats) }
    }
}

/// Builds the labelings of one graph, on rayon's current pool. It must be one of [`thread_pool`]'s.
pub(crate) struct Labeler<'a> {
    graph: &'a Graph,
    /// Connectivity and distance follow the same one.
    hierarchy: Option<Hierarchy>,
}

impl<'a> Labeler<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, hierarchy: None }
    }

    /// About the memory that the labeling of `options` takes at once, in a step that cannot be cancelled.
    pub fn uninterrupted_bytes(&self, options: &LabelingOptions) -> u64 {
        let needs_hierarchy =
            self.hierarchy.is_none() && matches!(options.scheme, Scheme::Distance | Scheme::Connectivity);
        if needs_hierarchy { DISSECTION_BYTES * self.graph.node_count() as u64 } else { 0 }
    }

    pub fn job<'j>(&self, options: &LabelingOptions, progress: &'j Progress) -> Job<'j>
    where
        'a: 'j,
    {
        Job::new(self.graph, options.max_label_bytes, progress)
    }

    /// The labeling, in memory.
    pub fn label(
        &mut self,
        options: &LabelingOptions,
        job: Job<'_>,
        graph: Arc<dyn StoredGraph>,
    ) -> Result<Labels, Error> {
        LabelPages::labels(None, graph, |write| self.write(options, job, write))
    }

    /// Gives `write` the pages of the labeling. `job` must be for this graph.
    pub fn write(
        &mut self,
        options: &LabelingOptions,
        job: Job<'_>,
        write: WritePage<'_>,
    ) -> Result<(Update, BuildStats), Error> {
        let (graph, query, output) = (self.graph, options.check(self.graph)?, Output::new(None, write));
        let (header, layout, stats) = match (&query, options.scheme) {
            (Some(query), _) => {
                let FormulaLabels { header, layout, stats } =
                    formula::build::write(job, query, options.formula_options(), &output)?;
                (header, layout, stats.into())
            }
            (None, Scheme::Adjacency) => (Vec::new(), adjacency::build::build(job, &output)?, BuildStats::default()),
            (None, scheme) => {
                let hierarchy = match &mut self.hierarchy {
                    Some(hierarchy) => hierarchy,
                    empty => empty.insert(Hierarchy::new(graph, job.progress)?),
                };
                let build =
                    if scheme == Scheme::Distance { distance::build::build } else { connectivity::build::build };
                (
                    Vec::new(),
                    build(job, hierarchy, &output)?,
                    BuildStats { width: Some(hierarchy.width), cover_stats: None },
                )
            }
        };
        let of_formula = query.as_ref().map(|query| query.link_values(graph));
        let link_values = output.link_values(&graph.table, |link| match &of_formula {
            Some(value) => value(link),
            None if options.scheme == Scheme::Distance => graph.weights[link as usize].to_bits(),
            None => 0,
        });
        output.note_ids(graph);
        Ok((output.finish((options.scheme.newest(), header), link_values, layout, graph.node_count()), stats))
    }
}

/// So many `threads`, or for 0 one for each core, with stacks that are deep enough for a build.
pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(16 << 20).build();
    pool.map_err(|error| Error::new(Code::Internal, format_args!("cannot start threads: {error}")))
}
