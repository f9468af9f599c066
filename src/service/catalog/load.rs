//! Brings a graph's entry back from a store, a backup or a release. Only the indexes of its files are read.

use std::sync::{Arc, OnceLock};

use parking_lot::RwLock;

use super::Catalog;
use super::graph::{Content, GraphEntry, Scenarios};
use super::labeling::{LabelingEntry, Missing, Outcome, StoredLabels};
use super::named::NamedValues;
use super::scenario::ScenarioEntry;
use crate::error::{Code, Error};
use crate::network::BuildStats;
use crate::service::memory;
use crate::service::store::{
    Blob, Blobs, Bucket, BuiltRecord, GraphFile, LabelingFile, Manifest, OF_GRAPH, PageCache, Release, Settles, Source,
    StoreError, Summary, Written, read_whole, upgrade, upgrade_copy,
};

/// Opens each of a file's `segments`.
fn opened(
    segments: &[Blob],
    open: impl Fn(Blob) -> Result<Arc<dyn Source>, StoreError>,
) -> Result<Vec<Arc<dyn Source>>, StoreError> {
    segments.iter().copied().map(open).collect()
}

impl StoredLabels {
    /// The pages that are the same in any `other` version stay in the cache.
    pub(super) fn open(
        segments: Vec<Blob>,
        open: impl Fn(Blob) -> Result<Arc<dyn Source>, StoreError>,
        (graph, stats): (&Arc<GraphFile>, BuildStats),
        other: Option<&LabelingFile>,
    ) -> Result<Self, StoreError> {
        Ok(Self { labels: LabelingFile::open(opened(&segments, open)?, graph, stats, other)?.into(), segments })
    }
}

impl Catalog {
    /// The graph of a `manifest` in the store, which is first rewritten in pages if it has an earlier format.
    pub(super) fn open_stored(&self, name: String, manifest: Manifest) -> Result<GraphEntry, Error> {
        let (store, mut upgraded) = (self.store()?, manifest.clone());
        let mut written = Written::new(&store.blocks);
        match upgrade(&mut upgraded, &mut written) {
            Ok(false) => {}
            Ok(true) => {
                written.keep(upgraded.blobs());
                store.commit(&name, Some(&upgraded), Settles::Nothing)?;
                memory::give_back();
                tracing::info!("rewrote `{name}` in pages");
            }
            Err(error) if error.code() == Code::DiskFull => {
                tracing::warn!("serving a temporary copy of `{name}`, which cannot be rewritten in pages: {error}");
                upgraded = manifest;
                let copies = upgrade_copy(&mut upgraded, &store.blocks)?;
                return Ok(GraphEntry { is_copy: true, ..GraphEntry::load(name, upgraded, &copies, &self.cache)? });
            }
            Err(error) => return Err(error),
        }
        GraphEntry::load(name, upgraded, &store.blocks, &self.cache)
    }
}

impl GraphEntry {
    /// The graph of `manifest`. Damage to one of its `blobs` keeps no other from serving, as far as that can do without it.
    pub(super) fn load(
        name: String,
        manifest: Manifest,
        blobs: &dyn Blobs,
        cache: &Arc<PageCache>,
    ) -> Result<Self, Error> {
        let sources = opened(&manifest.segments(OF_GRAPH, manifest.graph), |blob| blobs.open(blob));
        let file = StoreError::unless_damaged(sources.and_then(|sources| GraphFile::open(sources, cache, None)))?;
        let summary = file.as_ref().map(|file| file.summary().clone()).unwrap_or_default();
        let mut scenarios = Scenarios::new();
        for (name, &blob) in &manifest.scenarios {
            let json = StoreError::unless_damaged(read_whole(blobs, blob))?;
            scenarios.insert(
                name.clone(),
                ScenarioEntry::new(blob, json.map(|json| String::from_utf8_lossy(&json).into_owned())),
            );
        }
        let content = file.clone().map_or_else(Content::Damaged, Content::File);
        Self::assemble(name, manifest, summary, (content, scenarios), |_, built, segments| {
            let Ok(graph) = &file else { return Ok(Err(Missing::Refused("its graph is damaged".to_owned()))) };
            let labels = StoredLabels::open(segments, |blob| blobs.open(blob), (graph, built.into()), None);
            Ok(StoreError::unless_damaged(labels)?.map_err(Missing::Damaged))
        })
    }

    /// The graph of `release`. The pages that it has in common with the one `served` so far stay in the cache.
    pub(super) fn published(
        release: &Release,
        served: Option<&Self>,
        bucket: &Bucket,
        cache: &Arc<PageCache>,
    ) -> Result<Self, Error> {
        let (manifest, open) = (release.manifest(), |blob| bucket.open_file(release, blob));
        let is_same = |one: &[Blob], other: &[Blob]| {
            one.iter().map(|blob| blob.checksum).eq(other.iter().map(|blob| blob.checksum))
        };
        let segments = manifest.segments(OF_GRAPH, manifest.graph);
        let graph = match served.and_then(|served| Some((served, served.file().ok()?))) {
            _ if release.files.is_empty() => None,
            Some((served, file)) if is_same(&served.segments, &segments) => Some(file.clone()),
            other => Some(GraphFile::open(opened(&segments, open)?, cache, other.map(|(_, file)| &**file))?),
        };
        let content = graph.clone().map(Content::File).unwrap_or_else(|| {
            let (directory, is_merged) = bucket.open_directory(release, cache);
            Content::Earlier { directory, is_merged }
        });
        let labels = |name: &str, built: &BuiltRecord, segments: Vec<Blob>| {
            let Some(graph) = &graph else {
                let labels = bucket.open_indexed(release, name, built.into(), cache)?;
                let stored = labels.map(|labels| StoredLabels { labels: labels.into(), segments });
                return Ok(stored.ok_or_else(|| Missing::Refused("it was not published".to_owned())));
            };
            let kept = served.and_then(|served| served.labeling(name).ok()?.visible.stored().ok().cloned());
            Ok(Ok(match kept.as_ref().and_then(|kept| Some((kept, LabelingFile::of(&kept.labels)?))) {
                Some((kept, file)) if is_same(&kept.segments, &segments) => {
                    StoredLabels { labels: file.next(None, graph, built.into())?.into(), segments }
                }
                other => StoredLabels::open(segments, open, (graph, built.into()), other.map(|(_, file)| file))?,
            }))
        };
        let scenario =
            |(name, json): (&String, &String)| (name.clone(), ScenarioEntry::new(Blob::default(), Ok(json.clone())));
        let parts = (content, release.scenarios.iter().map(scenario).collect());
        let entry = Self::assemble(release.name.clone(), manifest, release.summary.clone(), parts, labels)?;
        Ok(Self { is_replica: true, ..entry })
    }

    /// The entry of `manifest`, with each built labeling as `load` gives it for its segments.
    fn assemble(
        name: String,
        manifest: Manifest,
        summary: Summary,
        (content, scenarios): (Content, Scenarios),
        load: impl Fn(&str, &BuiltRecord, Vec<Blob>) -> Result<Outcome, Error>,
    ) -> Result<Self, Error> {
        let mut entries = Vec::new();
        for record in &manifest.labelings {
            let outcome = match &record.outcome {
                Ok(built) => load(&record.name, built, manifest.segments(&record.name, built.labels))?,
                Err(reason) => Err(reason.as_str().into()),
            };
            let entry = LabelingEntry { outcome: outcome.into(), ..LabelingEntry::from_record(record.clone()) };
            entries.push((record.name.clone(), Arc::new(entry)));
        }
        let (labelings, scenarios) = (RwLock::new(NamedValues::new(entries)), RwLock::new(scenarios));
        Ok(Self { labelings, scenarios, is_stored: true.into(), ..Self::bare(name, manifest, summary, content) })
    }

    /// The graph of `manifest` before it is stored, with no labelings and no scenarios.
    pub(super) fn bare(name: String, manifest: Manifest, summary: Summary, content: Content) -> Self {
        let segments = manifest.segments(OF_GRAPH, manifest.graph);
        let Manifest { digest, reading, warnings, version, .. } = manifest;
        Self {
            name,
            summary,
            reading,
            warnings,
            version: version.max(1),
            is_replica: false,
            content,
            failure: OnceLock::new(),
            digest,
            segments,
            queue: Arc::default(),
            is_stored: false.into(),
            is_copy: false,
            labelings: RwLock::new(NamedValues::new([])),
            scenarios: RwLock::default(),
        }
    }
}
