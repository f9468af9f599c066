//! Format 3: a graph keeps its parallel links, their ids and its supply, and a labeling may have a later version.
//! Each blob says its own version, so nothing is rewritten. The number keeps an earlier release from opening the store.

pub(super) fn run(_: &sled::Db) -> sled::Result<()> {
    Ok(())
}
