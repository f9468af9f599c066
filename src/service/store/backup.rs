//! A backup: one stream with graphs and their labelings, in no database's format.
//!
//! ```text
//! "LACUNA-BACKUP\n", format
//! for each graph: a frame with its name and manifest, then a frame for each blob that this names
//! if it lacks anything: a frame with an empty name, and a text on each thing
//! an empty frame
//! ```
//!
//! A frame is its length, its XXH3 and its bytes. The format has 4 bytes and the others 8, little-endian.

use std::io::{self, Read};

use xxhash_rust::xxh3::xxh3_64;

use super::database::Store;
use super::error::{StoreError, damaged};
use super::records::{Blob, Manifest, decode, decode_manifest, encode};

const MAGIC: &[u8; 14] = b"LACUNA-BACKUP\n";
/// Format 2 is laid out as 1 is, but its blobs may have later versions. Format 3 adds scenarios to the manifest,
/// and what the backup lacks.
const FORMAT: u32 = 3;

/// The parts of a backup, to be sent in their order.
pub(crate) struct BackupWriter;

impl BackupWriter {
    pub fn start() -> Vec<u8> {
        [MAGIC.as_slice(), &FORMAT.to_le_bytes()].concat()
    }

    /// The blobs of the `manifest`'s labelings follow this, then those of its scenarios, and last that of its graph.
    pub fn manifest(name: &str, manifest: &Manifest) -> Result<Vec<u8>, StoreError> {
        encode((name, manifest)).map(Self::blob)
    }

    pub fn blob(mut bytes: Vec<u8>) -> Vec<u8> {
        let head = [bytes.len() as u64, xxh3_64(&bytes)].map(u64::to_le_bytes);
        bytes.splice(..0, head.into_iter().flatten());
        bytes
    }

    pub fn end(lacks: &[String]) -> Result<Vec<u8>, StoreError> {
        let lacks = if lacks.is_empty() { Vec::new() } else { Self::blob(encode(("", lacks))?) };
        Ok([lacks, Self::blob(Vec::new())].concat())
    }
}

/// One graph of a backup.
pub(crate) struct Archived {
    pub name: String,
    pub manifest: Manifest,
    blobs: Vec<(Blob, Vec<u8>)>,
}

impl Archived {
    pub fn read(&self, wanted: Blob) -> Result<Vec<u8>, StoreError> {
        let found = self.blobs.iter().find(|(blob, _)| *blob == wanted);
        found.map(|(_, bytes)| bytes.clone()).ok_or_else(|| damaged("a part is missing"))
    }

    /// Writes the blobs to `store`, adds them to `written`, and has the manifest name them there.
    pub fn copy_to(&mut self, store: &Store, written: &mut Vec<Blob>) -> Result<(), StoreError> {
        for (named, (blob, bytes)) in self.manifest.blobs_mut().zip(&mut self.blobs) {
            *blob = store.write(bytes)?;
            *named = *blob;
            written.push(*blob);
        }
        Ok(())
    }
}

/// Reads a backup graph by graph.
pub(crate) struct BackupReader<R> {
    source: R,
    /// What the backup says that it lacks, once it is read to its end.
    pub lacks: Vec<String>,
}

impl<R: Read> BackupReader<R> {
    /// `None` if it is something else.
    pub fn new(source: R) -> Result<Option<Self>, StoreError> {
        let mut reader = Self { source, lacks: Vec::new() };
        if reader.array().ok().as_ref() != Some(MAGIC) {
            return Ok(None);
        }
        match u32::from_le_bytes(reader.array()?) {
            1..=FORMAT => Ok(Some(reader)),
            found => Err(StoreError::Newer { found, known: FORMAT }),
        }
    }

    /// `None` at the end, which shows that no graph was cut off.
    pub fn next_graph(&mut self) -> Result<Option<Archived>, StoreError> {
        let mut frame = self.frame()?;
        if decode::<String>(&frame).is_ok_and(|name| name.is_empty()) {
            self.lacks = decode::<(String, _)>(&frame)?.1;
            frame = self.frame()?;
        }
        if frame.is_empty() {
            return if self.array::<1>().is_ok() { Err(damaged("something follows its end")) } else { Ok(None) };
        }
        let (name, manifest): (String, Manifest) = decode_manifest(&frame)?;
        let blobs = manifest.blobs().map(|blob| Ok((blob, self.frame()?))).collect::<Result<_, StoreError>>()?;
        Ok(Some(Archived { name, manifest, blobs }))
    }

    fn frame(&mut self) -> Result<Vec<u8>, StoreError> {
        let (length, checksum) = (u64::from_le_bytes(self.array()?), u64::from_le_bytes(self.array()?));
        let mut bytes = Vec::new();
        self.source.by_ref().take(length).read_to_end(&mut bytes).map_err(cut_off)?;
        let is_whole = bytes.len() as u64 == length && xxh3_64(&bytes) == checksum;
        if is_whole { Ok(bytes) } else { Err(damaged("a part of it was changed or cut off")) }
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], StoreError> {
        let mut bytes = [0; N];
        self.source.read_exact(&mut bytes).map(|()| bytes).map_err(cut_off)
    }
}

fn cut_off(error: io::Error) -> StoreError {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => damaged("it was cut off"),
        _ => damaged(format!("it was cut off: {error}")),
    }
}
