//! Format 4: a manifest ends with its scenarios, so each gets an empty list of them. A second run adds one more byte, which
//! is never read.

pub(super) fn run(database: &sled::Db) -> sled::Result<()> {
    let manifests = database.open_tree("manifests")?;
    for entry in manifests.iter().collect::<Vec<_>>() {
        let (name, manifest) = entry?;
        manifests.insert(name, [&manifest[..], &[0]].concat())?;
    }
    Ok(())
}
