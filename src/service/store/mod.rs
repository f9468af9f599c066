//! Graphs and labelings at rest: in sled, in a backup, and in object storage.

mod backup;
mod blobs;
mod blocks;
mod compact;
mod database;
mod error;
mod graph_record;
mod migrate;
mod objects;
mod pages;
mod records;
mod seal;
mod spool;
#[cfg(test)]
mod tests;
mod unfinished;
mod upgrade;

pub(crate) use backup::{BackupReader, BackupWriter};
pub(crate) use blobs::{Blobs, Spools, Written, read_whole};
pub(crate) use database::Store;
pub(crate) use error::StoreError;
pub(crate) use objects::{Bucket, Purpose, Release};
pub(crate) use pages::{GraphFile, LabelingFile, PageCache, Source, only_cached, write_graph};
pub(crate) use records::{
    Blob, BuiltRecord, CoverRecord, CoverStatsRecord, DAMAGE_MARKS, LabelingRecord, Manifest, OF_GRAPH, RecipeRecord,
    Summary,
};
pub(crate) use unfinished::{Settles, Unfinished};
pub(crate) use upgrade::{upgrade, upgrade_copy};
