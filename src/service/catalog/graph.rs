//! A named graph with its labelings.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};

use parking_lot::RwLock;

use super::labeling::{LabelingEntry, Missing, Outcome};
use super::named::{Cancel, NamedValues, Versions};
use super::scenario::ScenarioEntry;
use crate::budget::Progress;
use crate::error::{Code, Error};
use crate::graph::{Directory, Graph, StoredGraph};
use crate::import::Reading;
use crate::network::Network;
use crate::service::picture::Picture;
use crate::service::store::{Blob, GraphFile, Manifest, OF_GRAPH, Summary};

pub(crate) type Scenarios = BTreeMap<String, Arc<ScenarioEntry>>;

/// One version of a graph. A replacement or an edit makes another entry, so a request sees one or the other.
pub(crate) struct GraphEntry {
    pub name: String,
    pub summary: Summary,
    pub reading: Reading,
    pub warnings: Vec<String>,
    /// Each upload and each edit raises it. On a replica it is that of the release.
    pub version: u64,
    pub(super) is_replica: bool,
    pub(super) content: Content,
    /// Why its build failed.
    pub failure: OnceLock<String>,
    pub(super) digest: u128,
    /// Of its file.
    pub(super) segments: Vec<Blob>,
    /// Held for an edit, and for any other change to the graph. Its next version has the same one.
    pub(super) queue: Arc<tokio::sync::Mutex<()>>,
    /// Whether a manifest names it.
    pub(super) is_stored: AtomicBool,
    /// Whether it is read from a temporary copy, since the store had no room to rewrite it in pages.
    pub(super) is_copy: bool,
    pub(super) labelings: RwLock<NamedValues<LabelingEntry>>,
    pub(super) scenarios: RwLock<Scenarios>,
}

/// What there is of the graph itself.
pub(super) enum Content {
    File(Arc<GraphFile>),
    /// It could not be opened, for this reason.
    Damaged(String),
    /// An earlier Lacuna published it, with a directory or without.
    Earlier {
        directory: Option<Arc<dyn Directory>>,
        is_merged: bool,
    },
}

fn replicas_refusal() -> Error {
    Error::new(Code::Forbidden, "this server is a replica: it has the labels, and not the graph")
}

/// Refuses to read a graph whole on a replica, if it would then be read again for each question.
fn check_room(file: &GraphFile) -> Result<(), Error> {
    match file.bytes_to_load() {
        0 => Ok(()),
        bytes => {
            let cause = format_args!(
                "this needs the whole graph, which a replica reads only if its cache has {}",
                bytesize::ByteSize(2 * bytes)
            );
            Err(Error::new(Code::Forbidden, cause).with_limit("cache"))
        }
    }
}

impl GraphEntry {
    pub(super) fn file(&self) -> Result<&Arc<GraphFile>, Error> {
        match &self.content {
            Content::File(file) if file.damage().is_none() => Ok(file),
            Content::File(_) | Content::Damaged(_) => Err(Error::new(
                Code::NotReady,
                format!("the graph `{}` is damaged; upload, restore or delete it", self.name),
            )),
            Content::Earlier { .. } => Err(replicas_refusal()),
        }
    }

    /// The whole graph. Unless the cache has it, this reads it.
    pub fn graph(&self) -> Result<Arc<Graph>, Error> {
        let file = self.file()?;
        if self.is_replica { check_room(file) } else { Ok(()) }.and_then(|()| file.load())
    }

    /// The graph with its picture. Unless the cache has that, this draws it.
    pub fn picture(&self, progress: &Progress) -> Result<(Arc<Graph>, Arc<Picture>), Error> {
        let picture = self.file()?.picture(|| Picture::new(&*self.graph()?, progress))?;
        Ok((self.graph()?, picture))
    }

    pub fn relations(&self) -> Result<crate::graph::Relations, Error> {
        self.file()?.relations()
    }

    /// The graph with the one `labeling` that a question reads, as they are now. This reads nothing yet.
    pub fn network(&self, labeling: Option<&str>) -> Result<Network, Error> {
        let labels = |name: &str| Ok::<_, Error>((name.to_owned(), self.labeling(name)?.visible.labels()?.clone()));
        let labelings = Vec::from_iter(labeling.map(labels).transpose()?);
        if matches!(self.content, Content::Earlier { .. }) {
            return Ok(Network::new(Err(replicas_refusal()), labelings).with_directory(self.directory()));
        }
        let file = self.file()?;
        let refusal = || self.is_replica.then(|| check_room(file).err()).flatten().map(Err);
        Ok(Network::of_stored(file.clone(), file.cached().map(Ok).or_else(refusal), labelings))
    }

    pub fn directory(&self) -> Result<Arc<dyn Directory>, Error> {
        let Content::Earlier { directory, .. } = &self.content else { return Ok(self.file()?.paged_directory()) };
        directory.clone().ok_or_else(|| {
            Error::bad_argument(
                "an earlier release published this graph, without attributes or ids of links; publish it again",
            )
        })
    }

    /// Whether an earlier release stored the graph, and so merged its parallel links.
    pub fn is_merged(&self) -> bool {
        match &self.content {
            Content::File(file) => file.is_merged(),
            Content::Damaged(_) => false,
            Content::Earlier { is_merged, .. } => *is_merged,
        }
    }

    /// Whether it has been edited since its upload, and can be read.
    pub fn is_edited(&self) -> bool {
        self.file().is_ok_and(|file| file.is_edited())
    }

    /// What of it could not be read from the store, and has not been replaced since.
    pub fn damage(&self) -> Vec<String> {
        let own = match &self.content {
            Content::File(file) => file.damage(),
            Content::Damaged(cause) => Some(cause.as_str()),
            Content::Earlier { .. } => None,
        };
        if let Some(cause) = own {
            return vec![format!("the graph `{}` is damaged: {cause}", self.name)];
        }
        let damage = |entry: Arc<LabelingEntry>| {
            let Missing::Damaged(cause) = entry.missing()? else { return None };
            Some(format!("the labeling `{}` of `{}` is damaged: {cause}; build it again", entry.name(), self.name))
        };
        let scenarios = self.scenarios().into_iter().filter_map(|(name, entry)| {
            Some(format!(
                "the scenario `{name}` of `{}` is damaged: {}; store it again",
                self.name,
                entry.json().err()?
            ))
        });
        self.stored_labelings().into_iter().filter_map(damage).chain(scenarios).collect()
    }

    pub fn scenarios(&self) -> Scenarios {
        self.scenarios.read().clone()
    }

    pub fn scenario(&self, name: &str) -> Result<Arc<ScenarioEntry>, Error> {
        let found = self.scenarios.read().get(name).cloned();
        found.ok_or_else(|| {
            Error::new(Code::NotFound, format!("the graph `{}` has no scenario `{name:.200}`", self.name))
        })
    }

    /// Frees what is prepared, which would keep a labeling that is gone in memory.
    pub(super) fn forget_scenarios(&self) {
        self.scenarios.read().values().for_each(|entry| entry.forget());
    }

    pub fn labelings(&self) -> Vec<Versions<LabelingEntry>> {
        self.labelings.read().all()
    }

    pub fn labeling(&self, name: &str) -> Result<Versions<LabelingEntry>, Error> {
        let found = self.labelings.read().get(name);
        found.ok_or_else(|| Error::new(Code::NotFound, format!("the graph `{}` has no labeling `{name}`", self.name)))
    }

    pub(super) fn check_stored(&self) -> Result<(), Error> {
        let building = || Error::new(Code::NotReady, format!("the graph `{}` is still building", self.name));
        self.is_stored.load(SeqCst).then_some(()).ok_or_else(building)
    }

    /// Fails unless its labelings and scenarios can be changed.
    pub(super) fn check_changeable(&self) -> Result<(), Error> {
        let cause = "the store had no room to rewrite this graph in pages; make room, and restart the server";
        if self.is_copy { Err(Error::new(Code::DiskFull, cause)) } else { self.check_stored() }
    }

    pub(super) fn stored_labelings(&self) -> Vec<Arc<LabelingEntry>> {
        self.labelings.read().stored().values().cloned().collect()
    }

    /// Its manifest with just these `labelings`.
    pub(super) fn manifest<'a>(
        &self,
        labelings: impl IntoIterator<Item = (&'a LabelingEntry, &'a Outcome)>,
    ) -> Manifest {
        let mut manifest = Manifest {
            digest: self.digest,
            reading: self.reading.clone(),
            warnings: self.warnings.clone(),
            graph: self.segments[0],
            scenarios: self.scenarios.read().iter().map(|(name, entry)| (name.clone(), entry.blob)).collect(),
            is_paged: true,
            version: self.version,
            ..Manifest::default()
        };
        manifest.note_segments(OF_GRAPH, &self.segments);
        for (entry, outcome) in labelings {
            manifest.labelings.push(entry.record(outcome));
            outcome.iter().for_each(|stored| manifest.note_segments(entry.name(), &stored.segments));
        }
        manifest
    }

    /// Its manifest with some `new` labelings, and the stored ones other than that with the name `without`.
    pub(super) fn manifest_with<'a>(
        &self,
        new: impl IntoIterator<Item = (&'a LabelingEntry, &'a Outcome)>,
        without: &str,
    ) -> Manifest {
        let stored = self.stored_labelings();
        let others = stored
            .iter()
            .filter(|entry| entry.name() != without)
            .filter_map(|entry| Some((&**entry, entry.outcome()?)));
        self.manifest(new.into_iter().map(|(entry, outcome)| (entry as &_, outcome as &_)).chain(others))
    }

    /// The manifest that the store has.
    pub(super) fn stored_manifest(&self) -> Result<Manifest, Error> {
        self.check_changeable().map(|()| self.manifest_with([], ""))
    }
}

impl Cancel for GraphEntry {
    fn cancel(&self) {
        self.labelings.read().cancel_all();
    }
}
