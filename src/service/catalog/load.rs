//! Brings a graph's entry back from a store, a backup or a release.

use std::sync::{Arc, OnceLock};

use parking_lot::RwLock;

use super::graph::{Content, GraphEntry, Scenarios};
use super::labeling::{LabelingEntry, Missing, StoredLabels};
use super::named::NamedValues;
use super::scenario::ScenarioEntry;
use crate::error::Error;
use crate::label::{Labeling, LinkValues};
use crate::network::Labels;
use crate::service::store::{
    Blob, Bucket, BuiltRecord, Manifest, PageCache, Release, StoreError, Summary, decode_graph,
};

/// What was `read`, or the cause of its damage. Other errors stop the loading.
fn unless_damaged<T>(read: Result<T, StoreError>) -> Result<Result<T, String>, StoreError> {
    match read {
        Err(StoreError::Damaged(cause)) => Ok(Err(cause)),
        other => other.map(Ok),
    }
}

impl GraphEntry {
    /// The graph of `manifest`, with the blobs that `read` gives. Damage to one blob keeps no other
    /// from serving, as far as that can do without it.
    pub(super) fn load(
        name: String,
        manifest: Manifest,
        read: impl Fn(Blob) -> Result<Vec<u8>, StoreError>,
    ) -> Result<Self, Error> {
        let graph = unless_damaged(read(manifest.graph).and_then(|bytes| decode_graph(&bytes)))?;
        let content = graph.map_or_else(Content::Damaged, |graph| Content::InMemory(graph.into()));
        let summary = if let Content::InMemory(graph) = &content { Summary::of(graph) } else { Summary::default() };
        let mut scenarios = Scenarios::new();
        for (name, &blob) in &manifest.scenarios {
            let json = unless_damaged(read(blob))?.map(|json| String::from_utf8_lossy(&json).into_owned());
            scenarios.insert(name.clone(), ScenarioEntry::new(blob, json));
        }
        Self::assemble(name, manifest, summary, (content, scenarios), |content, _, built| {
            let Content::InMemory(graph) = content else {
                return Ok(Err(Missing::Refused("its graph is damaged".to_owned())));
            };
            let labeling = read(built.labels)
                .and_then(|bytes| Ok(Labeling::from_bytes(&bytes, graph.ids.clone(), Some(graph.table.clone()))?));
            Ok(match unless_damaged(labeling)? {
                Ok(labeling) => Ok(Labels::new(labeling, built.into())?),
                Err(cause) => Err(Missing::Damaged(cause)),
            })
        })
    }

    /// The graph of `release`. Nothing more is read until a question needs it.
    pub(super) fn published(release: Release, bucket: &Bucket, cache: &Arc<PageCache>) -> Result<Self, Error> {
        let Release { name, version, summary, manifest, labelings, links, scenarios, .. } = release;
        let scenarios = scenarios.into_iter().map(|(name, json)| (name, ScenarioEntry::new(Blob::default(), Ok(json))));
        let directory = links.as_ref().map(|links| bucket.open_directory(&name, links, cache.clone()));
        let content =
            Content::Published { version, directory, is_merged: links.as_ref().is_none_or(|links| links.is_merged) };
        Self::assemble(name.clone(), manifest.into(), summary, (content, scenarios.collect()), |_, labeling, built| {
            let Some(record) = labelings.get(labeling) else {
                return Ok(Err(Missing::Refused("it was not published".to_owned())));
            };
            let index = bucket.open_labeling(&name, record, cache.clone())?;
            let values = links.as_ref().and_then(|links| links.values.get(labeling).cloned());
            let sizes = (record.mean_label_bytes, record.largest_label_bytes as usize);
            Ok(Ok(Labels::paged(
                index,
                LinkValues(values.unwrap_or_default()),
                record.header.clone(),
                sizes,
                built.into(),
            )?))
        })
    }

    /// The entry of `manifest`, with each built labeling as `load` gives it.
    fn assemble(
        name: String,
        manifest: Manifest,
        summary: Summary,
        (content, scenarios): (Content, Scenarios),
        load: impl Fn(&Content, &str, &BuiltRecord) -> Result<Result<Labels, Missing>, Error>,
    ) -> Result<Self, Error> {
        let Manifest { digest, reading, warnings, graph: blob, labelings, .. } = manifest;
        let mut entries = Vec::new();
        for record in labelings {
            let outcome = match &record.outcome {
                Ok(built) => load(&content, &record.name, built)?
                    .map(|labels| StoredLabels { labels: labels.into(), blob: built.labels }),
                Err(reason) => Err(reason.as_str().into()),
            };
            entries.push((record.name.clone(), Arc::new(LabelingEntry::from_record(record, outcome))));
        }
        Ok(Self {
            name,
            summary,
            reading,
            warnings,
            content,
            failure: OnceLock::new(),

            digest,
            blob: blob.into(),
            labelings: RwLock::new(NamedValues::new(entries)),
            scenarios: RwLock::new(scenarios),
        })
    }
}
