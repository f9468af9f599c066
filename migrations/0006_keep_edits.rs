//! Format 6: a file of pages may have several segments, and a manifest ends with those and with the graph's version. An earlier
//! one is read as having version 1, so nothing is rewritten; its first edit builds its labelings again. The number keeps an
//! earlier release from opening the store, and from freeing the later segments.

pub(super) fn run(_: &sled::Db) -> sled::Result<()> {
    Ok(())
}
