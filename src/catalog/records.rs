//! A labeling's entry as the store holds it, and back.

use super::labeling::{LabelingEntry, Outcome, Ready, Shape};
use super::recipe::Recipe;
use crate::scheme::formula::{Cover, Estimate, Outline, Wish};
use crate::store::{BuiltRecord, CoverRecord, LabelingRecord, OutlineRecord, RecipeRecord};

impl LabelingEntry {
    pub(super) fn record(&self, outcome: &Outcome) -> LabelingRecord {
        LabelingRecord {
            name: self.name.clone(),
            recipe: match self.recipe.clone() {
                Recipe::Adjacency => RecipeRecord::Adjacency,
                Recipe::Connectivity => RecipeRecord::Connectivity,
                Recipe::Distance => RecipeRecord::Distance,
                Recipe::Formula { text, wish: Wish { cover, failures } } => {
                    RecipeRecord::Formula { text, cover: cover.map(Into::into), failures }
                }
            },
            max_label_bytes: self.max_label_bytes as u64,
            outcome: outcome.as_ref().map(Ready::record).map_err(String::clone),
        }
    }

    pub(super) fn from_record(record: LabelingRecord, outcome: Outcome) -> Self {
        let recipe = match record.recipe {
            RecipeRecord::Adjacency => Recipe::Adjacency,
            RecipeRecord::Connectivity => Recipe::Connectivity,
            RecipeRecord::Distance => Recipe::Distance,
            RecipeRecord::Formula { text, cover, failures } => {
                Recipe::Formula { text, wish: Wish { cover: cover.map(Into::into), failures } }
            }
        };
        Self { outcome: outcome.into(), ..Self::new(record.name, recipe, record.max_label_bytes as usize) }
    }
}

impl Ready {
    fn record(&self) -> BuiltRecord {
        let estimate = |Estimate { cover, bytes }| (cover.into(), bytes.map(|bytes| bytes as u64));
        let outline = self.shape.outline.clone().map(|outline| OutlineRecord {
            cover: outline.cover.into(),
            radius: outline.radius,
            clusters: outline.clusters as u64,
            overlap: outline.overlap as u64,
            depth: outline.depth.map(|depth| depth as u64),
            estimates: outline.estimates.into_iter().map(estimate).collect(),
        });
        BuiltRecord { labels: self.blob, width: self.shape.width.map(|width| width as u64), outline }
    }
}

impl From<&BuiltRecord> for Shape {
    fn from(record: &BuiltRecord) -> Self {
        let estimate = |(cover, bytes): (CoverRecord, Result<u64, String>)| Estimate {
            cover: cover.into(),
            bytes: bytes.map(|bytes| bytes as usize),
        };
        let width = record.width.map(|width| width as usize);
        let outline = record.outline.clone().map(|outline| Outline {
            cover: outline.cover.into(),
            radius: outline.radius,
            clusters: outline.clusters as usize,
            overlap: outline.overlap as usize,
            width,
            depth: outline.depth.map(|depth| depth as usize),
            estimates: outline.estimates.into_iter().map(estimate).collect(),
        });
        Self { width, outline }
    }
}

impl From<Cover> for CoverRecord {
    fn from(cover: Cover) -> Self {
        match cover {
            Cover::Whole => Self::Whole,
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
