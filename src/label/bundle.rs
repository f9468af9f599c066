//! One file with the ids of a graph's nodes and links, and whole labelings.

use std::sync::Arc;

use super::bytes::ByteReader;
use super::error::{DecodeError, require};
use super::frame::checked;
use super::labeling::Labeling;
use super::link_table::LinkTable;
use crate::nodes::Ids;

pub(super) const MAGIC: &[u8] = b"LACUNA";

/// The version of the file around the labelings, each of which has a version of its own. Version 2 has the
/// table of links after the ids; an empty one stands for none.
pub(super) const VERSION: u8 = 2;

/// The labelings in an exported `.lacuna` file.
#[derive(Debug)]
pub struct Bundle {
    pub(crate) ids: Arc<Ids>,
    pub(crate) links: Option<Arc<LinkTable>>,
    pub(crate) labelings: Vec<(String, Labeling)>,
}

impl Bundle {
    /// Reads a bundle's file. Takes time and memory linear in its size.
    ///
    /// ```
    /// use lacuna::{Bundle, Network, Scheme};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join("pair.lacuna");
    /// let mut network = Network::from_links([("a", "b", 2.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// network.save(&path)?;
    /// let bytes = std::fs::read(&path).unwrap();
    /// assert_eq!(Bundle::parse(&bytes)?.labelings().count(), 1);
    /// assert!(Bundle::parse(&bytes[..bytes.len() - 1]).is_err());
    /// # Ok::<(), lacuna::Error>(())
    /// ```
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
        let ids = Arc::new(reader.count().and_then(|count| reader.ids(count))?);
        let links = Some(if version > 1 { reader.slice()? } else { &[] }).filter(|bytes| !bytes.is_empty());
        let links = links.map(|bytes| LinkTable::from_bytes(bytes, ids.len()).map(Arc::new)).transpose()?;
        let labelings = (0..reader.count()?)
            .map(|_| {
                Ok((reader.text()?.to_owned(), Labeling::from_bytes(reader.slice()?, ids.clone(), links.clone())?))
            })
            .collect::<Result<_, DecodeError>>()?;
        Ok(Self { ids, links, labelings })
    }

    /// Each labeling with its name. The service exports one to a bundle, and `lacuna label` writes several.
    ///
    /// ```
    /// use lacuna::{Bundle, Network, Scheme};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join("pair.lacuna");
    /// let mut network = Network::from_links([("a", "b", 2.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// network.save(&path)?;
    /// let bundle = Bundle::parse(&std::fs::read(&path).unwrap())?;
    /// let (name, labeling) = bundle.labelings().next().unwrap();
    /// assert_eq!((name, labeling.scheme()), ("distance", Scheme::Distance));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn labelings(&self) -> impl Iterator<Item = (&str, &Labeling)> {
        self.labelings.iter().map(|(name, labeling)| (name.as_str(), labeling))
    }

    /// Whether `bytes` start as a bundle does. No text has a version's byte there.
    pub(crate) fn is_in(bytes: &[u8]) -> bool {
        bytes.strip_prefix(MAGIC).and_then(<[u8]>::first).is_some_and(|&version| version < b'\t')
    }
}
