//! A labeling's entry as the store holds it, and back.

use super::labeling::{LabelingEntry, Missing, Outcome, StoredLabels};
use crate::label::Scheme;
use crate::network::{BuildStats, LabelingOptions};
use crate::scheme::formula::build::{Cover, CoverStats, Estimate};
use crate::service::store::{BuiltRecord, CoverRecord, CoverStatsRecord, DAMAGE_MARKS, LabelingRecord, RecipeRecord};

impl From<&str> for Missing {
    fn from(stored: &str) -> Self {
        match stored.strip_prefix(DAMAGE_MARKS[0]).and_then(|rest| rest.strip_suffix(DAMAGE_MARKS[1])) {
            Some(cause) => Self::Damaged(cause.to_owned()),
            None => Self::Refused(stored.to_owned()),
        }
    }
}

impl LabelingEntry {
    pub(super) fn record(&self, outcome: &Outcome) -> LabelingRecord {
        let LabelingOptions { name, scheme, formula, cover, failures, max_label_bytes } = self.options.clone();
        let recipe = match scheme {
            Scheme::Adjacency => RecipeRecord::Adjacency,
            Scheme::Connectivity => RecipeRecord::Connectivity,
            Scheme::Distance => RecipeRecord::Distance,
            Scheme::Formula => {
                let cover = (cover != Cover::Auto).then(|| cover.into());
                RecipeRecord::Formula { text: formula.unwrap_or_default(), cover, failures }
            }
        };
        let outcome = outcome.as_ref().map(StoredLabels::record).map_err(Missing::to_string);
        LabelingRecord { name, recipe, max_label_bytes: max_label_bytes as u64, outcome }
    }

    /// The entry of a `record`, with no outcome yet.
    pub(super) fn from_record(record: LabelingRecord) -> Self {
        let options = match record.recipe {
            RecipeRecord::Adjacency => Scheme::Adjacency.into(),
            RecipeRecord::Connectivity => Scheme::Connectivity.into(),
            RecipeRecord::Distance => Scheme::Distance.into(),
            RecipeRecord::Formula { text, cover, failures } => LabelingOptions {
                cover: cover.map_or(Cover::Auto, Into::into),
                failures,
                ..LabelingOptions::formula("", text)
            },
        };
        Self::new(LabelingOptions { name: record.name, max_label_bytes: record.max_label_bytes as usize, ..options })
    }
}

impl StoredLabels {
    fn record(&self) -> BuiltRecord {
        let estimate = |Estimate { cover, bytes }| (cover.into(), bytes.map(|bytes| bytes as u64));
        let cover_stats = self.labels.stats.cover_stats.clone().map(|cover_stats| CoverStatsRecord {
            cover: cover_stats.cover.into(),
            radius: cover_stats.radius,
            clusters: cover_stats.clusters as u64,
            overlap: cover_stats.overlap as u64,
            depth: cover_stats.depth.map(|depth| depth as u64),
            estimates: cover_stats.estimates.into_iter().map(estimate).collect(),
        });
        BuiltRecord { labels: self.segments[0], width: self.labels.stats.width.map(|width| width as u64), cover_stats }
    }
}

impl From<&BuiltRecord> for BuildStats {
    fn from(record: &BuiltRecord) -> Self {
        let estimate = |(cover, bytes): (CoverRecord, Result<u64, String>)| Estimate {
            cover: cover.into(),
            bytes: bytes.map(|bytes| bytes as usize),
        };
        let width = record.width.map(|width| width as usize);
        let cover_stats = record.cover_stats.clone().map(|cover_stats| CoverStats {
            cover: cover_stats.cover.into(),
            radius: cover_stats.radius,
            clusters: cover_stats.clusters as usize,
            overlap: cover_stats.overlap as usize,
            width,
            depth: cover_stats.depth.map(|depth| depth as usize),
            estimates: cover_stats.estimates.into_iter().map(estimate).collect(),
        });
        Self { width, cover_stats }
    }
}

impl From<Cover> for CoverRecord {
    fn from(cover: Cover) -> Self {
        match cover {
            Cover::Auto | Cover::Whole => Self::Whole,
            Cover::Balls => Self::Balls,
            Cover::Neighborhood => Self::Neighborhood,
            Cover::Layers => Self::Layers,
            Cover::Coloring => Self::Coloring,
        }
    }
}

impl From<CoverRecord> for Cover {
    fn from(cover: CoverRecord) -> Self {
        match cover {
            CoverRecord::Whole => Self::Whole,
            CoverRecord::Balls => Self::Balls,
            CoverRecord::Neighborhood => Self::Neighborhood,
            CoverRecord::Layers => Self::Layers,
            CoverRecord::Coloring => Self::Coloring,
        }
    }
}
