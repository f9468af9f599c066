//! What the store holds, as bincode records.
//!
//! These types are the format on disk. Changing one, or the order of its fields or variants, needs
//! a migration.

use std::collections::BTreeMap;

use bincode::config::{Config, standard};
use bincode::{Decode, Encode};

use super::error::{StoreError, damaged};
use crate::graph::Graph;

/// A record is decoded only after a checksum, ours or sled's, has passed; the limit is a second guard.
fn encoding() -> impl Config {
    standard().with_limit::<{ isize::MAX as usize >> 26 }>()
}

pub(super) fn encode(record: impl Encode) -> Result<Vec<u8>, StoreError> {
    bincode::encode_to_vec(record, encoding()).map_err(damaged)
}

pub(super) fn decode<T: Decode<()>>(bytes: &[u8]) -> Result<T, StoreError> {
    Ok(bincode::decode_from_slice(bytes, encoding()).map_err(damaged)?.0)
}

/// A record of any format, where each later one has added fields at the end. Those that it lacks are empty, `None` or `false`.
pub(super) fn decode_padded<T: Decode<()>>(bytes: &[u8]) -> Result<T, StoreError> {
    // Each of those is a 0, and what follows a whole record is not read.
    decode(&[bytes, &[0; 16]].concat())
}

/// A record has one text for why there are no labels. For damage, that is the cause between these two.
pub(crate) const DAMAGE_MARKS: [&str; 2] = ["it is damaged: ", "; build it again"];

/// Bytes that are written once and never changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Encode, Decode)]
pub(crate) struct Blob {
    pub(super) id: u64,
    /// The XXH3 of its bytes.
    pub checksum: u64,
}

/// A graph with its labelings and scenarios. Writing this one record is what makes them visible.
#[derive(Clone, Debug, Default, PartialEq, Encode, Decode)]
pub(crate) struct Manifest {
    /// A hash of the file that the graph came from.
    pub digest: u128,
    /// What was understood of the file.
    pub reading: BTreeMap<String, String>,
    pub warnings: Vec<String>,
    pub graph: Blob,
    pub labelings: Vec<LabelingRecord>,
    /// The JSON of each scenario, by name. A manifest of store format 3 or backup format 2 ends before this.
    pub scenarios: BTreeMap<String, Blob>,
    /// Whether the graph and the labelings are files of pages. One of store format 4 or backup format 3 ends before this.
    pub is_paged: bool,
    /// Each upload and each edit raises it. One of store format 5 or backup format 4 ends before this.
    pub version: u64,
    /// For each file that has several segments, those after the first: by the labeling's name, or by [`OF_GRAPH`].
    pub later_segments: BTreeMap<String, Vec<Blob>>,
}

/// What stands for the graph's own file where labelings go by their names.
pub(crate) const OF_GRAPH: &str = "";

impl Manifest {
    pub fn blobs(&self) -> impl Iterator<Item = Blob> {
        let labelings = self.labelings.iter().filter_map(|labeling| labeling.outcome.as_ref().ok());
        let later = self.later_segments.values().flatten().copied();
        labelings.map(|built| built.labels).chain(self.scenarios.values().copied()).chain([self.graph]).chain(later)
    }

    /// The segments of the file `name`, given its `first`.
    pub fn segments(&self, name: &str, first: Blob) -> Vec<Blob> {
        [first].into_iter().chain(self.later_segments.get(name).into_iter().flatten().copied()).collect()
    }

    /// Notes that the file `name` has these `segments`, of which its record names the first.
    pub fn note_segments(&mut self, name: &str, segments: &[Blob]) {
        if let [_, later @ ..] = segments
            && !later.is_empty()
        {
            self.later_segments.insert(name.to_owned(), later.to_vec());
        }
    }

    pub fn blobs_mut(&mut self) -> impl Iterator<Item = &mut Blob> {
        let labelings = self.labelings.iter_mut().filter_map(|labeling| labeling.outcome.as_mut().ok());
        let later = self.later_segments.values_mut().flatten();
        labelings
            .map(|built| &mut built.labels)
            .chain(self.scenarios.values_mut())
            .chain([&mut self.graph])
            .chain(later)
    }
}

/// What is said of a graph where the graph itself is not.
#[derive(Clone, Debug, Default, PartialEq, Encode, Decode)]
pub(crate) struct Summary {
    pub nodes: u64,
    /// Those that run beside an earlier one do not count.
    pub links: u64,
    pub directed: bool,
    pub node_attributes: Vec<String>,
    pub link_attributes: Vec<String>,
}

impl Summary {
    pub fn of(graph: &Graph) -> Self {
        Self {
            nodes: graph.node_count() as u64,
            links: graph.table.runs().count() as u64,
            directed: graph.directed,
            node_attributes: graph.node_attributes.0.keys().cloned().collect(),
            link_attributes: graph.link_attributes.0.keys().cloned().collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct LabelingRecord {
    pub name: String,
    pub recipe: RecipeRecord,
    pub max_label_bytes: u64,
    /// The labels, or why they were refused.
    pub outcome: Result<BuiltRecord, String>,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) enum RecipeRecord {
    Adjacency,
    Connectivity,
    Distance,
    Formula { text: String, cover: Option<CoverRecord>, failures: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub(crate) enum CoverRecord {
    Whole,
    Balls,
    Neighborhood,
    Layers,
    Coloring,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct BuiltRecord {
    pub labels: Blob,
    pub width: Option<u64>,
    /// For a formula.
    pub cover_stats: Option<CoverStatsRecord>,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct CoverStatsRecord {
    pub cover: CoverRecord,
    pub radius: Option<u32>,
    pub clusters: u64,
    pub overlap: u64,
    pub depth: Option<u64>,
    pub estimates: Vec<(CoverRecord, Result<u64, String>)>,
}
