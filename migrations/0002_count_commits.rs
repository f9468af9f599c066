//! Format 2: the database counts its commits, and a seal beside it notes the count and the format.
//! The store writes the seal itself, once it is open.

pub(super) fn run(database: &sled::Db) -> sled::Result<()> {
    if !database.contains_key("commits")? {
        database.insert("commits", &0_u64.to_be_bytes())?;
    }
    Ok(())
}
