//! Graphs and labelings at rest: in sled, in a backup, and in object storage.

mod backup;
mod database;
mod error;
mod graph_record;
mod migrate;
mod objects;
mod records;
mod seal;
#[cfg(test)]
mod tests;

pub(crate) use backup::{Archived, BackupReader, BackupWriter};
pub(crate) use database::Store;
pub(crate) use error::StoreError;
pub(crate) use graph_record::{decode_graph, encode_graph};
pub(crate) use objects::{Bucket, PageCache, PublishedRecord, Purpose, Release};
pub(crate) use records::{
    Blob, BuiltRecord, CoverRecord, CoverStatsRecord, LabelingRecord, Manifest, RecipeRecord, Summary,
};
