//! Publishes a graph's labelings, and follows what is published. A version never changes, so copies of
//! it need no consensus.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use parking_lot::Mutex;

use super::graph::GraphEntry;
use super::snapshot::{Contents, Snapshot};
use super::{Backend, Catalog, Resources};
use crate::error::Error;
use crate::service::store::{Bucket, Release, StoreError};

/// What publishing a graph did.
pub(crate) struct Published {
    pub version: u64,
    pub labelings: usize,
    pub bytes_written: u64,
}

impl Snapshot {
    /// Writes what `bucket` lacks of the graph and its labelings, and then the manifest that has replicas move to them. What
    /// earlier releases named stays for the `grace`.
    pub fn publish(&self, bucket: &Bucket, grace: Duration) -> Result<Published, Error> {
        let Contents { manifest, mut files } = self.contents()?;
        let name = self.graph.name.clone();
        let earlier = match bucket.release(&name) {
            Err(StoreError::Damaged(_)) => None,
            earlier => earlier?,
        };
        bucket.tidy(&name);
        // The release itself holds the scenarios.
        files.retain(|(blob, _)| manifest.scenarios.values().all(|scenario| scenario != blob));
        let json =
            self.scenarios.iter().filter_map(|(name, entry)| Some((name.clone(), entry.json().ok()?.to_owned())));
        let labelings = manifest.labelings.iter().filter(|record| record.outcome.is_ok()).count();
        let mut release = Release::after(earlier, name, self.graph.summary.clone(), manifest, json.collect());
        let published =
            Published { version: release.version, labelings, bytes_written: bucket.write_files(&mut release, &files)? };
        bucket.commit(release, grace)?;
        Ok(published)
    }
}

/// Where a replica reads from.
pub(super) struct Upstream {
    bucket: Bucket,
    /// The releases being served, and when they were last found to be current.
    pub followed: Mutex<(BTreeMap<String, Release>, SystemTime)>,
}

impl Catalog {
    /// The catalog of what is published in `bucket`, of which it keeps up to `cache_bytes` in memory; and why any
    /// graph is missing from it.
    pub fn replica(bucket: Bucket, cache_bytes: u64) -> Result<(Arc<Self>, Vec<StoreError>), Error> {
        let upstream = Upstream { bucket, followed: (BTreeMap::new(), SystemTime::now()).into() };
        let catalog = Self::new(Backend::Replica(upstream), Resources { cache_bytes, ..Resources::FEW });
        catalog.follow().map(|faults| (catalog, faults))
    }

    fn open_release(&self, release: &Release, bucket: &Bucket) -> Result<GraphEntry, Error> {
        let served = self.graph(&release.name).ok().map(|versions| versions.visible);
        GraphEntry::published(release, served.as_deref(), bucket, &self.cache)
    }

    /// Whether this is a replica whose storage has stopped answering.
    pub fn is_stalled(&self) -> bool {
        matches!(&self.backend, Backend::Replica(upstream) if upstream.bucket.is_stalled())
    }

    /// Moves each graph of a replica to its current release, in one step. A graph whose manifest
    /// cannot be read stays as it is, and the others move all the same. Gives the causes for those that stay.
    pub fn follow(&self) -> Result<Vec<StoreError>, Error> {
        let Backend::Replica(Upstream { bucket, followed }) = &self.backend else { return Ok(Vec::new()) };
        let (mut gone, mut faults, releases) = (followed.lock().0.clone(), Vec::new(), bucket.releases()?);
        bucket.note_reachable();
        if !gone.is_empty() && bucket.is_bare_folder() {
            return Err(StoreError::Unreachable("the folder, or its `manifests`, is gone".into()).into());
        }
        for release in releases {
            match release {
                Ok(release) if gone.remove(&release.name).as_ref() == Some(&release) => {}
                Ok(release) => match self.open_release(&release, bucket) {
                    Ok(graph) => {
                        let _earlier = self.graphs.write().replace(&release.name, &graph.into());
                        tracing::info!("serving version {} of `{}`", release.version, release.name);
                        followed.lock().0.insert(release.name.clone(), release);
                    }
                    Err(error) => faults.push(StoreError::Unreachable(format!(
                        "version {} of `{}` cannot be opened: {error}",
                        release.version, release.name
                    ))),
                },
                Err(unreadable) => {
                    gone.retain(|name, _| !unreadable.is_of(bucket, name));
                    faults.push(unreadable.error);
                }
            }
        }
        for name in gone.keys() {
            let _removed = self.graphs.write().remove(name);
            followed.lock().0.remove(name);
            tracing::info!("`{name}` is no longer published");
        }
        if faults.is_empty() {
            followed.lock().1 = SystemTime::now();
        }
        Ok(faults)
    }
}
