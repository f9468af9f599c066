//! What the API says of a graph and of a labeling.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::covers::CoverDocument;
use crate::graph::Kind;
use crate::import::{HOPS, weight_unit};
use crate::service::catalog::{GraphEntry, LabelingEntry, Versions};
use crate::{Cover, to_text};

const MERGED: &str = "an earlier release stored this graph: it merged any parallel links, and kept no ids of links and no \
    supply. A new upload would keep the links apart, with their ids";

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "name": "backbone", "version": 1, "nodes": 20, "links": 30, "parallel_links": 0, "directed": false, "weight_unit": "km",
    "read_as": {"format": "json", "encoding": "UTF-8", "weight": "weight"},
    "node_attributes": ["country", "lat", "lon", "role"], "link_attributes": ["speed", "weight"], "warnings": [],
    "labelings": [{"name": "adjacency", "scheme": "adjacency", "state": "ready", "max_label_bytes": 1048576, "label_bytes": {"mean": 13.9, "max": 14}}]
})))]
pub(super) struct GraphDocument {
    name: String,
    /// Each upload and each edit raises it. On a replica it is the published version.
    version: u64,
    nodes: u64,
    /// Distinct pairs of linked nodes; ordered pairs if the graph is directed.
    links: u64,
    /// The links beyond the first of each such pair.
    parallel_links: u64,
    directed: bool,
    /// The unit of its weights, where that is known: `m`, `km`, `s`, `hops`, or what the upload's `unit` says.
    #[serde(skip_serializing_if = "Option::is_none")]
    weight_unit: Option<String>,
    /// What was understood of the file: its `format` and `weight` attribute, and where they apply its
    /// `compression`, `encoding`, `sheet`, `delimiter`, `source`, `target`, `node_id` and `link_id` columns, `sources` and `load`.
    read_as: BTreeMap<String, String>,
    node_attributes: Vec<String>,
    link_attributes: Vec<String>,
    /// What you should know of how the file was read.
    warnings: Vec<String>,
    labelings: Vec<LabelingDocument>,
    /// Why its build failed, or what of it is damaged.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// The graph that is being built to replace this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(no_recursion)]
    replacement: Option<Box<GraphDocument>>,
}

impl From<&GraphEntry> for GraphDocument {
    fn from(entry: &GraphEntry) -> Self {
        Self {
            name: entry.name.clone(),
            nodes: entry.summary.nodes,
            links: entry.summary.links,
            parallel_links: entry
                .directory()
                .map_or(0, |directory| directory.count(Kind::Link) as u64 - entry.summary.links),
            directed: entry.summary.directed,
            weight_unit: weight_unit(&entry.reading, &entry.summary.link_attributes)
                .filter(|&unit| unit != HOPS || !entry.is_edited())
                .map(String::from),
            read_as: entry.reading.clone(),
            node_attributes: entry.summary.node_attributes.clone(),
            link_attributes: entry.summary.link_attributes.clone(),
            warnings: entry.warnings.iter().cloned().chain(entry.is_merged().then(|| MERGED.to_owned())).collect(),
            labelings: entry.labelings().into_iter().map(LabelingDocument::from).collect(),
            reason: entry.failure.get().cloned().or_else(|| entry.damage().into_iter().next()),
            version: entry.version,
            replacement: None,
        }
    }
}

impl From<Versions<GraphEntry>> for GraphDocument {
    fn from(versions: Versions<GraphEntry>) -> Self {
        Self {
            replacement: versions.replacement.map(|next| Box::new(next.as_ref().into())),
            ..versions.visible.as_ref().into()
        }
    }
}

/// The kind of question that a labeling answers.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Scheme {
    Adjacency,
    Connectivity,
    Distance,
    Formula,
}

impl From<crate::Scheme> for Scheme {
    fn from(scheme: crate::Scheme) -> Self {
        match scheme {
            crate::Scheme::Adjacency => Self::Adjacency,
            crate::Scheme::Connectivity => Self::Connectivity,
            crate::Scheme::Distance => Self::Distance,
            crate::Scheme::Formula => Self::Formula,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum State {
    Building,
    Ready,
    Refused,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({
    "name": "two-hops", "scheme": "formula", "state": "ready", "formula": "exists z: edge(x, z) and edge(z, y)",
    "cover": "whole", "max_label_bytes": 1048576, "label_bytes": {"mean": 51.2, "max": 66}, "width": 5, "depth": 6,
    "header": "<header>", "header_bytes": 26
})))]
pub(super) struct LabelingDocument {
    name: String,
    scheme: Scheme,
    state: State,
    /// How far the build has come, while it runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    progress: Option<Progress>,
    /// Why it was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    formula: Option<String>,
    /// A formula's free variables: those for a node, then those for a set.
    #[serde(skip_serializing_if = "Option::is_none")]
    arguments: Option<Vec<String>>,
    /// The cover that was used; until then, the one that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    cover: Option<Cover>,
    /// Whether a formula's questions may have failures.
    #[serde(skip_serializing_if = "Option::is_none")]
    failures: Option<bool>,
    max_label_bytes: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    label_bytes: Option<LabelBytes>,
    /// For a formula, the most classes in one part of a partition tree. For distance and
    /// connectivity, the most nodes in one region's separator and boundary.
    #[serde(skip_serializing_if = "Option::is_none")]
    width: Option<usize>,
    #[serde(flatten)]
    cover_stats: CoverDocument,
    /// The compiled formula, which `/v1/decode/formula` needs beside the labels.
    #[serde(skip_serializing_if = "Option::is_none")]
    header: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    header_bytes: Option<usize>,
    /// The labeling that is being built to replace this one, or was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(no_recursion)]
    replacement: Option<Box<LabelingDocument>>,
}

#[derive(Serialize, ToSchema)]
struct Progress {
    /// `waiting`, `planning`, `partitioning`, `labeling` or `storing`, in that order.
    phase: &'static str,
    /// The share of this phase that is done, from 0 to 1.
    done: f64,
    /// How long the rest of this phase will take, at its pace so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds_left: Option<f64>,
}

/// The lengths of the labels, frame included.
#[derive(Serialize, ToSchema)]
struct LabelBytes {
    mean: f64,
    max: usize,
}

fn rounded(number: f64) -> f64 {
    (number * 100.0).round() / 100.0
}

impl From<&LabelingEntry> for LabelingDocument {
    fn from(entry: &LabelingEntry) -> Self {
        let (options, is_formula) = (&entry.options, entry.options.formula.is_some());
        let (state, labels, reason, progress) = match (entry.missing(), entry.labels()) {
            (Some(missing), _) => (State::Refused, None, Some(missing.to_string()), None),
            (None, Ok(labels)) => (State::Ready, Some(labels), None, None),
            (None, Err(_)) => (State::Building, None, None, Some((&entry.progress).into())),
        };
        let (parsed, header) =
            labels.and_then(|labels| labels.header.as_ref()).map(|(parsed, bytes)| (parsed, bytes)).unzip();
        let cover_stats = labels.and_then(|labels| labels.stats.cover_stats.as_ref());
        Self {
            name: options.name.clone(),
            scheme: options.scheme.into(),
            state,
            progress,
            reason,
            formula: options.formula.clone(),
            arguments: parsed.map(crate::Header::arguments),
            cover: is_formula.then(|| cover_stats.map_or(options.cover, |stats| stats.cover)),
            failures: is_formula.then_some(options.failures),
            max_label_bytes: options.max_label_bytes,
            label_bytes: labels
                .map(|labels| LabelBytes { mean: rounded(labels.mean_label_bytes), max: labels.largest_label_bytes }),
            width: labels.and_then(|labels| labels.stats.width),
            cover_stats: cover_stats.map(CoverDocument::from).unwrap_or_default(),
            header: header.map(|bytes| to_text(bytes)),
            header_bytes: header.map(Vec::len),
            replacement: None,
        }
    }
}

impl From<Versions<LabelingEntry>> for LabelingDocument {
    fn from(versions: Versions<LabelingEntry>) -> Self {
        Self {
            replacement: versions.replacement.map(|next| Box::new(next.as_ref().into())),
            ..versions.visible.as_ref().into()
        }
    }
}

impl From<&crate::budget::Progress> for Progress {
    fn from(progress: &crate::budget::Progress) -> Self {
        let ((phase, done), left) = (progress.read(), progress.time_left());
        Self { phase: phase.name(), done: rounded(done), seconds_left: left.map(|left| left.as_secs_f64().ceil()) }
    }
}
