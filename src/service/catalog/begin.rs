//! Accepts a build: of an uploaded graph, of one labeling, or of what a restart has cut short.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use super::graph::{Content, GraphEntry};
use super::{Build, Catalog, LabelingEntry, check_name};
use crate::error::{Code, Error};
use crate::graph::Graph;
use crate::import::{self, ImportOptions, Imported};
use crate::network::LabelingOptions;
use crate::service::memory::{self, MemoryBound};
use crate::service::store::{Blobs, GraphFile, Manifest, Unfinished, Written, write_graph};

/// A build during which the server has ended so often may be the cause, and is not tried again.
const MAX_CRASHES: u32 = 3;

/// How to read a graph's file, and what to build with it.
pub(crate) struct Upload {
    pub options: ImportOptions,
    pub labelings: Vec<LabelingOptions>,
    /// Whether the formula labelings of the graph that it replaces are built again, and its scenarios and relations stay.
    pub keep: bool,
}

impl Catalog {
    pub(super) fn memory_bound(&self) -> MemoryBound {
        MemoryBound::from_now(self.resources.build_memory, &self.cache)
    }

    /// The whole `graph`, if a build has the `memory` for it.
    pub(super) fn load_within(&self, graph: &GraphEntry, memory: MemoryBound) -> Result<Arc<Graph>, Error> {
        memory.check(graph.file()?.bytes_to_load(), &self.cache)?;
        graph.graph()
    }

    /// Reads `file` and its table of `nodes` as the graph `name`. An earlier graph of that name serves until the build is done.
    pub fn begin_graph<B: AsRef<[u8]>>(
        self: &Arc<Self>,
        name: &str,
        (file, nodes): (B, Option<B>),
        Upload { options, mut labelings, keep }: Upload,
    ) -> Result<Build, Error> {
        let (mut written, memory) = (Written::new(&self.store()?.blocks), self.memory_bound());
        check_name(name)?;
        let options = ImportOptions { max_memory: memory.most, ..options };
        let imported = import::import(file.as_ref(), nodes.as_ref().map(B::as_ref), &options);
        let digest = xxh3_128(file.as_ref());
        drop((file, nodes));
        memory::give_back();
        let Imported { mut graph, reading, mut warnings } = imported?;
        let relations = self.graph(name).ok().map(|versions| versions.visible.relations());
        if keep {
            warnings.extend(graph.take_relations(relations.transpose()?.unwrap_or_default()));
        } else {
            let lost = relations.and_then(Result::ok).unwrap_or_default().into_keys();
            warnings
                .extend(lost.map(|name| format!("the relation `{name}` went with the graph that this one replaced")));
        }
        let earlier = self.graph(name).map(|versions| versions.visible.labelings()).unwrap_or_default();
        let latest = earlier.iter().map(|versions| {
            versions.replacement.as_ref().filter(|entry| entry.outcome().is_none()).unwrap_or(&versions.visible)
        });
        for entry in latest.filter(|entry| keep && entry.options.formula.is_some()) {
            let unfit = |error: Error| error.after(format_args!("the labeling `{}` cannot be kept: ", entry.name()));
            entry.options.check(&graph).map_err(unfit)?;
            labelings.push(entry.options.clone());
        }
        let blob = written.write(|append| write_graph(&graph, append))?;
        let (file, graph) = (GraphFile::open(vec![written.blobs.open(blob)?], &self.cache, None)?, Arc::new(graph));

        let _one_writer = self.writer.lock();
        let earlier = self.graph(name).map(|versions| (versions.visible.labelings(), versions.visible.scenarios()));
        let (earlier, scenarios) = earlier.unwrap_or_default();
        let is_lost = |name: &&str| labelings.iter().all(|options| options.name != *name);
        let lost = earlier.iter().map(|versions| versions.visible.name()).filter(is_lost);
        warnings.extend(lost.map(|name| format!("the labeling `{name}` went with the graph that this one replaced")));
        let lost = scenarios.keys().filter(|_| !keep);
        warnings.extend(lost.map(|name| format!("the scenario `{name}` went with the graph that this one replaced")));
        let manifest = Manifest { digest, reading, warnings, graph: blob, is_paged: true, ..Manifest::default() };
        written.keep([blob]);
        let build = self.list_graph(name, manifest, file, labelings.into_iter().map(LabelingEntry::new), memory);
        Ok(Build { whole: Some(graph), keeps_scenarios: keep, ..build })
    }

    /// Lists a new graph and its `labelings` as building.
    fn list_graph(
        self: &Arc<Self>,
        name: &str,
        manifest: Manifest,
        file: Arc<GraphFile>,
        labelings: impl Iterator<Item = LabelingEntry>,
        memory: MemoryBound,
    ) -> Build {
        let graph = GraphEntry::bare(name.to_owned(), manifest, file.summary().clone(), Content::File(file));
        let graph = Arc::new(GraphEntry { version: self.next_version(name), queue: self.queue_of(name), ..graph });
        let labelings = Vec::from_iter(labelings.map(Arc::new));
        labelings.iter().for_each(|entry| graph.labelings.write().begin(entry.name(), entry.clone()));
        self.graphs.write().begin(name, graph.clone());
        Build {
            catalog: self.clone(),
            graph,
            whole: None,
            labelings,
            with_graph: true,
            keeps_scenarios: false,
            memory,
            record: None,
        }
    }

    /// Checks the `options` of a labeling. An earlier one of its name serves until the build is done.
    pub fn begin_labeling(self: &Arc<Self>, graph: &str, options: LabelingOptions) -> Result<Build, Error> {
        let _turn = self.blocking_turn(graph)?;
        let (checked, memory) = (self.settled_graph(graph)?, self.memory_bound());
        check_name(&options.name)?;
        let whole = self.load_within(&checked, memory)?;
        options.check(&whole)?;

        let _one_writer = self.writer.lock();
        let mut build = self.list_labeling(self.still_settled(&checked)?, LabelingEntry::new(options), memory);
        build.whole = Some(whole);
        Ok(build)
    }

    fn list_labeling(self: &Arc<Self>, graph: Arc<GraphEntry>, entry: LabelingEntry, memory: MemoryBound) -> Build {
        let entry = Arc::new(entry);
        graph.labelings.write().begin(entry.name(), entry.clone());
        Build {
            catalog: self.clone(),
            graph,
            whole: None,
            labelings: vec![entry],
            with_graph: false,
            keeps_scenarios: false,
            memory,
            record: None,
        }
    }

    /// Lists the builds that were accepted with nobody waiting, and had not ended when the server did.
    pub fn resume_builds(self: &Arc<Self>) -> Result<Vec<Build>, Error> {
        let mut builds = Vec::new();
        for record in self.store()?.unfinished()? {
            match self.resume(&record) {
                Ok(build) if record.crashes >= MAX_CRASHES => {
                    let cause =
                        format!("the server ended {MAX_CRASHES} times during this build, so it is not tried again");
                    Build { record: Some(record), ..build }.give_up(&Error::new(Code::OverBudget, cause), false);
                }
                Ok(build) => builds.push(Build { record: Some(record), ..build }),
                Err(error) => {
                    tracing::error!("cannot go on with a build of `{}`: {error}", record.graph);
                    self.store()?.forget_unfinished(&record)?;
                }
            }
        }
        Ok(builds)
    }

    fn resume(
        self: &Arc<Self>,
        Unfinished { graph, labeling, manifest, keeps_scenarios, .. }: &Unfinished,
    ) -> Result<Build, Error> {
        let mut entries = manifest.labelings.iter().cloned().map(LabelingEntry::from_record);
        if let Some(entry) = labeling.as_ref().and_then(|_| entries.next()) {
            return Ok(self.list_labeling(self.graph(graph)?.visible, entry, self.memory_bound()));
        }
        let file = GraphFile::open(vec![self.store()?.blocks.open(manifest.graph)?], &self.cache, None)?;
        Ok(Build {
            keeps_scenarios: *keeps_scenarios,
            ..self.list_graph(graph, manifest.clone(), file, entries, self.memory_bound())
        })
    }
}
