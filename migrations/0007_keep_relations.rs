//! Format 7: the layout of a graph's file has its relations. An earlier one is read as having none, so nothing is rewritten.
//! The number keeps an earlier release from opening the store, and from dropping the relations at its next edit.

pub(super) fn run(_: &sled::Db) -> sled::Result<()> {
    Ok(())
}
