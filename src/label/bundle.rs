//! One file with a graph's ids and whole labelings.

use std::sync::Arc;

use super::bytes::ByteReader;
use super::error::{DecodeError, require};
use super::frame::{VERSION, checked};
use super::labeling::Labeling;
use crate::ids::Ids;

const MAGIC: &[u8] = b"LACUNA";

/// The labelings in an exported `.lacuna` file.
#[derive(Debug)]
pub struct Bundle {
    labelings: Vec<(String, Labeling)>,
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
        if version != VERSION {
            return Err(DecodeError::UnknownVersion(version));
        }
        let mut ids = Ids::default();
        for node in 0..reader.count()? {
            require(ids.intern(reader.text()?) as usize == node, "an id stands in it twice")?;
        }
        let ids = Arc::new(ids);
        let labelings = (0..reader.count()?)
            .map(|_| Ok((reader.text()?.to_owned(), Labeling::from_bytes(reader.slice()?, ids.clone())?)))
            .collect::<Result<_, _>>()?;
        Ok(Self { labelings })
    }

    /// Each labeling with its name. The service exports one to a bundle, and `lacuna label` writes several.
    pub fn labelings(&self) -> impl Iterator<Item = (&str, &Labeling)> {
        self.labelings.iter().map(|(name, labeling)| (name.as_str(), labeling))
    }
}

/// Writes a bundle of one labeling, a stretch at a time.
#[cfg(feature = "server")]
#[derive(Default)]
pub(crate) struct BundleWriter {
    /// How many have been written of: the start, the ids, the name, the labeling's records, the checksum.
    fields: usize,
    checksum: crc32fast::Hasher,
}

#[cfg(feature = "server")]
impl BundleWriter {
    /// Adds to `out` until it has about so many `bytes`, or the bundle is whole.
    pub fn write(&mut self, name: &str, labeling: &Labeling, out: &mut Vec<u8>, bytes: usize) {
        while out.len() < bytes && self.write_field(name, labeling, out) {}
    }

    /// Adds the next field to `out`, and says whether there was one.
    pub(super) fn write_field(&mut self, name: &str, labeling: &Labeling, out: &mut Vec<u8>) -> bool {
        use super::bytes::{put_number, put_slice};

        let (nodes, records, start) = (labeling.ids().len(), labeling.record_count(), out.len());
        match self.fields.checked_sub(nodes + 2) {
            None if self.fields == 0 => {
                out.extend([MAGIC, &[VERSION]].concat());
                put_number(out, nodes);
            }
            None if self.fields <= nodes => put_slice(out, labeling.id(self.fields as u32 - 1).as_bytes()),
            None => {
                put_number(out, 1);
                put_slice(out, name.as_bytes());
                put_number(out, labeling.byte_count());
            }
            Some(record) if record < records => labeling.write_record(record, out),
            Some(record) if record == records => out.extend(self.checksum.clone().finalize().to_le_bytes()),
            Some(_) => return false,
        }
        self.checksum.update(&out[start..]);
        self.fields += 1;
        true
    }
}

/// The bundle of named `labelings`, which are all of the graph with these `ids`.
#[cfg(feature = "server")]
pub(crate) fn bundle_of(ids: &Ids, labelings: &[(String, Labeling)]) -> Vec<u8> {
    use super::bytes::{put_number, put_slice};

    let mut out = [MAGIC, &[VERSION]].concat();
    put_number(&mut out, ids.len());
    ids.iter().for_each(|id| put_slice(&mut out, id.as_bytes()));
    put_number(&mut out, labelings.len());
    for (name, labeling) in labelings {
        put_slice(&mut out, name.as_bytes());
        put_slice(&mut out, &labeling.to_bytes());
    }
    out.extend(crc32fast::hash(&out).to_le_bytes());
    out
}

#[cfg(feature = "server")]
impl Bundle {
    /// Whether `bytes` start as a bundle does. No text has a version's byte there.
    pub(crate) fn is_in(bytes: &[u8]) -> bool {
        bytes.strip_prefix(MAGIC).and_then(<[u8]>::first).is_some_and(|&version| version < b'\t')
    }

    pub(crate) fn into_labelings(self) -> Vec<(String, Labeling)> {
        self.labelings
    }
}
