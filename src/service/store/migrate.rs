//! Brings a store to this release's format.

use super::StoreError;

#[path = "../../../migrations/0002_count_commits.rs"]
mod count_commits;
#[path = "../../../migrations/0001_initial.rs"]
mod initial;

#[path = "../../../migrations/0006_keep_edits.rs"]
mod keep_edits;
#[path = "../../../migrations/0003_keep_parallel_links.rs"]
mod keep_parallel_links;
#[path = "../../../migrations/0007_keep_relations.rs"]
mod keep_relations;
#[path = "../../../migrations/0004_keep_scenarios.rs"]
mod keep_scenarios;
#[path = "../../../migrations/0005_store_pages.rs"]
mod store_pages;

/// The migration at position `k` turns format `k` into `k + 1`; an empty store has format 0.
/// A kill can come before the new format is noted, so each must be safe to run twice.
pub(super) const MIGRATIONS: [fn(&sled::Db) -> sled::Result<()>; 7] = [
    initial::run,
    count_commits::run,
    keep_parallel_links::run,
    keep_scenarios::run,
    store_pages::run,
    keep_edits::run,
    keep_relations::run,
];

/// The format that this release writes.
pub(super) const FORMAT: u32 = MIGRATIONS.len() as u32;

pub(super) const FORMAT_KEY: &str = "format";

pub(super) fn migrate(database: &sled::Db) -> Result<(), StoreError> {
    let noted = database.get(FORMAT_KEY)?.map(|bytes| bytes.as_ref().try_into().map(u32::from_be_bytes));
    let found =
        noted.transpose().map_err(|_| StoreError::Damaged("its format version is unreadable".into()))?.unwrap_or(0);
    let pending = MIGRATIONS.get(found as usize..).ok_or(StoreError::Newer { found, known: FORMAT })?;
    for (format, migration) in (found + 1..).zip(pending) {
        migration(database)?;
        database.flush()?;
        database.insert(FORMAT_KEY, &format.to_be_bytes())?;
        database.flush()?;
        if found > 0 {
            tracing::info!("migrated the store to format {format}");
        }
    }
    Ok(())
}
