//! Named scenarios, and the bound on the memory that they take once they are prepared.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use super::graph::GraphEntry;
use super::{Catalog, Stored, check_name};
use crate::WhatIf;
use crate::budget::Progress;
use crate::error::{Code, Error};
use crate::json::parse_scenario;
use crate::question::{Context, Limits, Standing};
use crate::service::store::{Blob, Blobs, Settles};

/// A stored scenario.
pub(crate) struct ScenarioEntry {
    pub(super) blob: Blob,
    /// Its JSON as it was given, and what that says; or how it is damaged.
    content: Result<(Arc<str>, Arc<Standing>), String>,
    /// Why it does not fit its version of the graph, once that is known.
    misfit: OnceLock<Option<String>>,
    /// The count of all uses of scenarios at its last one.
    last_used: AtomicU64,
    /// Its bytes when they were last counted.
    counted: AtomicUsize,
}

impl ScenarioEntry {
    pub(super) fn new(blob: Blob, json: Result<String, String>) -> Arc<Self> {
        let parsed = |json: String| match parse_scenario(json.as_bytes()) {
            Ok(what_if) => Ok((json.into(), Standing::new(what_if))),
            Err(error) => Err(error.to_string()),
        };
        Self::of(blob, json.and_then(parsed))
    }

    fn of(blob: Blob, content: Result<(Arc<str>, Arc<Standing>), String>) -> Arc<Self> {
        Arc::new(Self { blob, content, misfit: OnceLock::new(), last_used: 0.into(), counted: 0.into() })
    }

    /// The same scenario with nothing prepared, since its selectors may match others in another version of the graph.
    pub(super) fn for_next_version(&self) -> Arc<Self> {
        Self::of(
            self.blob,
            self.content.clone().map(|(json, standing)| (json, Standing::new(standing.what_if.clone()))),
        )
    }

    /// What it names that an edit has taken from its `graph`. The first call may read pages.
    pub fn misfit(&self, graph: &GraphEntry, limits: &Limits, progress: &Progress) -> Result<Option<&str>, Error> {
        // What an earlier release published has no directory, and has had no edits.
        if let (None, Ok((_, standing)), Ok(_)) = (self.misfit.get(), &self.content, graph.directory()) {
            let misfit =
                match Context::new(Some(&graph.network(None)?), &standing.what_if, limits, progress).check_what_if() {
                    Err(error)
                        if matches!(
                            error.code(),
                            Code::UnknownNode | Code::UnknownLink | Code::BadFormula | Code::BadArgument
                        ) =>
                    {
                        Some(error.to_string())
                    }
                    other => other.map(|()| None)?,
                };
            self.misfit.get_or_init(|| misfit);
        }
        Ok(self.misfit.get().and_then(Option::as_deref))
    }

    /// Its JSON, or how it is damaged.
    pub fn json(&self) -> Result<&str, &str> {
        self.content.as_ref().map(|(json, _)| &**json).map_err(String::as_str)
    }

    fn bytes(&self) -> usize {
        self.content.as_ref().map_or(0, |(_, standing)| standing.bytes())
    }

    /// Frees what is prepared of it.
    pub(super) fn forget(&self) {
        self.content.iter().for_each(|(_, standing)| standing.forget());
        self.counted.store(0, Relaxed);
    }
}

/// How a catalog's scenarios have been used.
#[derive(Default)]
pub(super) struct ScenarioCounts {
    pub uses: AtomicU64,
    /// Of the uses, those that found nothing kept.
    pub misses: AtomicU64,
    pub evictions: AtomicU64,
}

/// A request's use of a stored scenario. When it ends, what the request has prepared is counted against the bound.
pub(crate) struct ScenarioUse {
    catalog: Arc<Catalog>,
    name: String,
    entry: Arc<ScenarioEntry>,
    max_bytes: u64,
}

impl ScenarioUse {
    /// Fails if the scenario names something that is gone from `graph`. It must come before any answer, on a thread that may block.
    pub fn check(&self, graph: &GraphEntry, limits: &Limits, progress: &Progress) -> Result<(), Error> {
        self.entry.misfit(graph, limits, progress)?.map_or(Ok(()), |cause| {
            let cause = format_args!("`{}` names something that is gone: {cause}; store it again", self.name);
            Err(Error::new(Code::NotReady, cause).in_field("scenario"))
        })
    }
}

impl Drop for ScenarioUse {
    fn drop(&mut self) {
        let bytes = self.entry.bytes();
        if self.entry.counted.swap(bytes, Relaxed) < bytes {
            self.catalog.evict_scenarios(self.max_bytes);
        }
    }
}

impl Catalog {
    /// `what_if` with the scenario that it names in the place of the name. All prepared scenarios may take `max_bytes`.
    pub fn look_up_scenario(
        self: &Arc<Self>,
        graph: &GraphEntry,
        mut what_if: WhatIf,
        max_bytes: u64,
    ) -> Result<(WhatIf, Option<ScenarioUse>), Error> {
        let Some(name) = what_if.scenario.take() else { return Ok((what_if, None)) };
        let entry = graph.scenario(&name).map_err(|error| error.in_field("scenario"))?;
        let damaged =
            |cause| Error::new(Code::NotReady, format!("the scenario `{name}` is damaged: {cause}; store it again"));
        let what_if = what_if.under(Some(&entry.content.as_ref().map_err(damaged)?.1));
        entry.last_used.store(self.scenario_counts.uses.fetch_add(1, Relaxed) + 1, Relaxed);
        self.scenario_counts.misses.fetch_add((entry.counted.load(Relaxed) == 0).into(), Relaxed);
        Ok((what_if, Some(ScenarioUse { catalog: self.clone(), name, entry, max_bytes })))
    }

    fn all_scenarios(&self) -> Vec<Arc<ScenarioEntry>> {
        self.graphs().iter().flat_map(|graph| graph.visible.scenarios().into_values()).collect()
    }

    pub(super) fn scenario_bytes(&self) -> u64 {
        self.all_scenarios().iter().map(|entry| entry.bytes() as u64).sum()
    }

    /// Frees the prepared scenarios that were used longest ago, until the others take at most `max_bytes`.
    fn evict_scenarios(&self, max_bytes: u64) {
        let (mut entries, mut room) = (self.all_scenarios(), max_bytes);
        entries.sort_by_cached_key(|entry| std::cmp::Reverse(entry.last_used.load(Relaxed)));
        for entry in entries {
            room = room.checked_sub(entry.bytes() as u64).unwrap_or_else(|| {
                entry.forget();
                self.scenario_counts.evictions.fetch_add(1, Relaxed);
                room
            });
        }
    }

    /// Checks the scenario that is `json`, and stores it in the place of any that has its `name`.
    pub fn put_scenario(&self, graph: &str, name: &str, json: &str, limits: &Limits) -> Result<Stored, Error> {
        let (store, what_if) = (self.store()?, parse_scenario(json.as_bytes())?);
        let (_turn, checked) = (self.blocking_turn(graph)?, self.graph(graph)?.visible);
        check_name(name)?;
        Context::new(Some(&checked.network(None)?), &what_if, limits, &Progress::default()).check_what_if()?;

        let _one_writer = self.writer.lock();
        let graph = self.still_settled(&checked)?;
        let blob = store.blocks.write(Box::new(|append| Ok(append(json.as_bytes())?)))?;
        let entry = ScenarioEntry::new(blob, Ok(json.to_owned()));
        let mut manifest = graph.stored_manifest()?;
        manifest.scenarios.insert(name.to_owned(), entry.blob);
        store.commit(&graph.name, Some(&manifest), Settles::Nothing)?;
        let earlier = graph.scenarios.write().insert(name.to_owned(), entry);
        Ok(earlier.map_or(Stored::Created, |_| Stored::Replaced))
    }

    pub fn delete_scenario(&self, graph: &str, name: &str) -> Result<(), Error> {
        let (store, _turn, _one_writer) = (self.store()?, self.blocking_turn(graph)?, self.writer.lock());
        let graph = self.graph(graph)?.visible;
        graph.scenario(name)?;
        let mut manifest = graph.stored_manifest()?;
        manifest.scenarios.remove(name);
        store.commit(&graph.name, Some(&manifest), Settles::Nothing)?;
        graph.scenarios.write().remove(name);
        Ok(())
    }
}
