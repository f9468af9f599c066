//! Format 4: a manifest ends with its scenarios. An earlier one is read as having none, so nothing is rewritten. The number
//! keeps an earlier release from opening the store, and from freeing the scenarios' blocks.

pub(super) fn run(_: &sled::Db) -> sled::Result<()> {
    Ok(())
}
