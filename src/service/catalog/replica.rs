//! Publishes a graph's labelings, and follows what is published. Labels never change, so copies of
//! them need no consensus.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use parking_lot::Mutex;

use super::graph::GraphEntry;
use super::snapshot::{Snapshot, held};
use super::{Backend, Catalog};
use crate::error::Error;
use crate::service::store::{Bucket, PageCache, PublishedRecord, Release, StoreError};

/// What publishing a graph did.
pub(crate) struct Published {
    pub version: u64,
    pub labelings: usize,
    pub bytes_written: u64,
}

impl Snapshot {
    /// Writes the labelings to `bucket`, and then the manifest that has replicas move to them. What
    /// earlier releases named stays for the `grace`.
    pub fn publish(&self, bucket: &Bucket, grace: Duration) -> Result<Published, Error> {
        let graph = self.graph.graph()?;
        let name = self.graph.name.clone();
        let earlier = match bucket.release(&name) {
            Err(StoreError::Damaged(_)) => None,
            earlier => earlier?,
        };
        bucket.tidy(&name);
        let mut links = bucket.write_directory(&name, graph)?;
        let (mut labelings, mut bytes_written) = (BTreeMap::new(), links.length);
        for entry in &self.labelings {
            let Some((labels, labeling)) = held(entry) else { continue };
            let (content, layout) = labeling.indexed(entry.name(), labels.numbering()?);
            let sizes = (labels.mean_label_bytes, labels.largest_label_bytes);
            let record = PublishedRecord::new(&content, layout, labeling.header(), sizes);
            // Writing what is already there costs time, but it mends a damaged copy.
            bucket.write_labeling(&name, &record, &content)?;
            bytes_written += record.length;
            links.values.insert(entry.name().to_owned(), labeling.link_values.0.clone());
            labelings.insert(entry.name().to_owned(), record);
        }
        let (version, retired) = earlier.map_or((1, BTreeMap::new()), |earlier| (earlier.version + 1, earlier.retired));
        let published = Published { version, labelings: labelings.len(), bytes_written };
        let (summary, manifest) = (self.graph.summary.clone(), self.manifest()?.into());
        let scenarios = self.scenarios.iter().map(|(name, (json, _))| (name.clone(), json.clone())).collect();
        bucket.commit(
            Release { name, version, summary, manifest, labelings, retired, links: Some(links), scenarios },
            grace,
        )?;
        Ok(published)
    }
}

/// Where a replica reads from.
pub(super) struct Upstream {
    bucket: Bucket,
    pub cache: Arc<PageCache>,
    /// The releases being served, and when they were last found to be current.
    pub followed: Mutex<(BTreeMap<String, Release>, SystemTime)>,
}

impl Catalog {
    /// The catalog of what is published in `bucket`, of which it keeps up to `cache_bytes` in memory; and why any
    /// graph is missing from it.
    pub fn replica(bucket: Bucket, cache_bytes: u64) -> Result<(Arc<Self>, Vec<StoreError>), Error> {
        let (cache, followed) = (Arc::new(PageCache::new(cache_bytes)), (BTreeMap::new(), SystemTime::now()).into());
        let catalog = Self::new(Backend::Replica(Upstream { bucket, cache, followed }), 1, []);
        catalog.follow().map(|faults| (catalog, faults))
    }

    /// Whether this is a replica whose storage has stopped answering.
    pub fn is_stalled(&self) -> bool {
        matches!(&self.backend, Backend::Replica(upstream) if upstream.bucket.is_stalled())
    }

    /// Moves each graph of a replica to its current release, in one step. A graph whose manifest
    /// cannot be read stays as it is, and the others move all the same. Gives the causes for those that stay.
    pub fn follow(&self) -> Result<Vec<StoreError>, Error> {
        let Backend::Replica(Upstream { bucket, cache, followed }) = &self.backend else { return Ok(Vec::new()) };
        let (mut gone, mut faults, releases) = (followed.lock().0.clone(), Vec::new(), bucket.releases()?);
        bucket.note_reachable();
        if !gone.is_empty() && bucket.is_bare_folder() {
            return Err(StoreError::Unreachable("the folder, or its `manifests`, is gone".into()).into());
        }
        for release in releases {
            match release {
                Ok(release) if gone.remove(&release.name).as_ref() == Some(&release) => {}
                Ok(release) => match GraphEntry::published(release.clone(), bucket, cache) {
                    Ok(graph) => {
                        self.graphs.write().replace(&release.name, &graph.into());
                        tracing::info!("serving version {} of `{}`", release.version, release.name);
                        followed.lock().0.insert(release.name.clone(), release);
                    }
                    Err(error) => {
                        faults.push(StoreError::Damaged(format!("the manifest of `{}`: {error}", release.name)))
                    }
                },
                Err(unreadable) => {
                    gone.retain(|name, _| !unreadable.is_of(bucket, name));
                    faults.push(unreadable.error);
                }
            }
        }
        for name in gone.keys() {
            self.graphs.write().remove(name);
            followed.lock().0.remove(name);
            tracing::info!("`{name}` is no longer published");
        }
        if faults.is_empty() {
            followed.lock().1 = SystemTime::now();
        }
        Ok(faults)
    }
}
