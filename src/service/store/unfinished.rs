//! Builds that were accepted without a client to wait for them, kept so that they go on after a restart.
//!
//! Their records stand among the manifests, so that one batch both stores a result and ends its build. A key is the
//! graph's name, a zero byte, and the labeling's name unless the whole graph is built. No name has such a byte.

use bincode::{Decode, Encode};

use super::database::Store;
use super::error::StoreError;
use super::records::{Manifest, decode_padded, encode};

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct Unfinished {
    pub graph: String,
    /// `None` if the graph is new too.
    pub labeling: Option<String>,
    /// Tells it from another build of the same name.
    pub stamp: u64,
    /// How often the server has ended during it, without having been told to.
    pub crashes: u32,
    /// With the labelings that are to be built.
    pub manifest: Manifest,
    /// Whether a new graph takes the scenarios of the one that it replaces. Store format 5 ends before this.
    pub keeps_scenarios: bool,
}

/// The builds that a commit leaves nothing to do.
#[derive(Clone, Copy)]
pub(crate) enum Settles<'a> {
    /// That of the graph, and those of all its labelings.
    Graph,
    Labeling(&'a str),
    Nothing,
}

fn key(graph: &str, labeling: Option<&str>) -> String {
    format!("{graph}\0{}", labeling.unwrap_or_default())
}

pub(super) fn is_unfinished(key: &[u8]) -> bool {
    key.contains(&0)
}

impl Unfinished {
    fn key(&self) -> String {
        key(&self.graph, self.labeling.as_deref())
    }
}

impl Store {
    pub fn unfinished(&self) -> Result<Vec<Unfinished>, StoreError> {
        let entries = self.manifests.iter().filter(|entry| entry.as_ref().map_or(true, |(key, _)| is_unfinished(key)));
        entries.map(|entry| decode_padded(&entry?.1)).collect()
    }

    pub fn new_stamp(&self) -> Result<u64, StoreError> {
        Ok(self.database.generate_id()?)
    }

    /// Keeps `build` in the place of any with its name. It is on disk when this returns.
    pub fn keep_unfinished(&self, build: &Unfinished) -> Result<(), StoreError> {
        let mut batch = sled::Batch::default();
        batch.insert(build.key().as_str(), encode(build)?);
        self.apply(batch)
    }

    /// Removes `build`, unless another has taken its place.
    pub fn forget_unfinished(&self, build: &Unfinished) -> Result<(), StoreError> {
        let kept = self.manifests.get(build.key())?.map(|bytes| decode_padded::<Unfinished>(&bytes)).transpose()?;
        if kept.is_some_and(|kept| kept.stamp == build.stamp) {
            let mut batch = sled::Batch::default();
            batch.remove(build.key().as_str());
            self.apply(batch)?;
        }
        Ok(())
    }

    /// The batch that removes the records of some builds of `graph`.
    pub(super) fn settling(&self, graph: &str, settles: Settles<'_>) -> Result<sled::Batch, StoreError> {
        let mut batch = sled::Batch::default();
        match settles {
            Settles::Graph => self
                .manifests
                .scan_prefix(key(graph, None))
                .keys()
                .try_for_each(|key| key.map(|key| batch.remove(key)))?,
            Settles::Labeling(name) => batch.remove(key(graph, Some(name)).as_str()),
            Settles::Nothing => {}
        }
        Ok(batch)
    }
}
