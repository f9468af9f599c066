//! One file with a graph's ids and whole labelings.

use std::sync::Arc;

use super::bytes::ByteReader;
use super::error::{DecodeError, require};
use super::frame::checked;
use super::labeling::Labeling;
use crate::nodes::Ids;

pub(super) const MAGIC: &[u8] = b"LACUNA";

/// The version of the file around the labelings, each of which has a version of its own.
pub(super) const VERSION: u8 = 1;

/// The labelings in an exported `.lacuna` file.
#[derive(Debug)]
pub struct Bundle {
    pub(crate) ids: Arc<Ids>,
    pub(crate) labelings: Vec<(String, Labeling)>,
}

impl Bundle {
    /// Reads a bundle's file. Takes time and memory linear in its size.
    ///
    /// # Errors
    /// [`DecodeError::Damaged`] or [`DecodeError::UnknownVersion`].
    pub fn parse(bytes: &[u8]) -> Result<Self, DecodeError> {
        require(bytes.starts_with(MAGIC), "it does not start as a bundle does")?;
        let mut reader = ByteReader(checked(bytes)?);
        let [.., version] = reader.array::<{ MAGIC.len() + 1 }>()?;
        if !(1..=VERSION).contains(&version) {
            return Err(DecodeError::UnknownVersion(version));
        }
        let mut ids = Ids::default();
        for node in 0..reader.count()? {
            require(ids.intern(reader.text()?) as usize == node, "an id stands in it twice")?;
        }
        let ids = Arc::new(ids);
        let labelings = (0..reader.count()?)
            .map(|_| Ok((reader.text()?.to_owned(), Labeling::from_bytes(reader.slice()?, ids.clone())?)))
            .collect::<Result<_, DecodeError>>()?;
        Ok(Self { ids, labelings })
    }

    /// Each labeling with its name. The service exports one to a bundle, and `lacuna label` writes several.
    pub fn labelings(&self) -> impl Iterator<Item = (&str, &Labeling)> {
        self.labelings.iter().map(|(name, labeling)| (name.as_str(), labeling))
    }

    /// Whether `bytes` start as a bundle does. No text has a version's byte there.
    pub(crate) fn is_in(bytes: &[u8]) -> bool {
        bytes.strip_prefix(MAGIC).and_then(<[u8]>::first).is_some_and(|&version| version < b'\t')
    }
}
