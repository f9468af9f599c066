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
use std::iter::once;
use std::sync::Arc;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::error::{StoreError, damaged};
use super::pages::{Append, Source, chunks_of};
use super::records::{Blob, Manifest, decode, decode_padded, encode};
use crate::error::Error;

const MAGIC: &[u8; 14] = b"LACUNA-BACKUP\n";
/// Format 2 is laid out as 1 is, but its blobs may have later versions. Format 3 adds scenarios to the manifest,
/// and what the backup lacks. In format 4 a graph and a labeling are files of pages, and in 5 those may have several segments.
/// In format 6 a graph may have relations.
const FORMAT: u32 = 6;

/// How much of a frame is read at once.
const CHUNK_BYTES: u64 = 1 << 20;

/// No manifest comes near this.
const MAX_RECORD_BYTES: usize = 64 << 20;

/// The parts of a backup, to be sent in their order.
pub(crate) struct BackupWriter;

impl BackupWriter {
    pub fn start() -> Vec<u8> {
        [MAGIC.as_slice(), &FORMAT.to_le_bytes()].concat()
    }

    /// The blobs that the `manifest` names follow this, in their order.
    pub fn manifest(name: &str, manifest: &Manifest) -> Result<Vec<u8>, StoreError> {
        Ok(frame(&encode((name, manifest))?))
    }

    pub fn blob(blob: Blob, source: Arc<dyn Source>) -> impl Iterator<Item = Result<Vec<u8>, Error>> + Send {
        once(Ok(head(source.length(), blob.checksum))).chain(chunks_of(source))
    }

    pub fn end(lacks: &[String]) -> Result<Vec<u8>, StoreError> {
        let lacks = if lacks.is_empty() { Vec::new() } else { frame(&encode(("", lacks))?) };
        Ok([lacks, frame(&[])].concat())
    }
}

fn head(length: u64, checksum: u64) -> Vec<u8> {
    [length, checksum].map(u64::to_le_bytes).concat()
}

fn frame(bytes: &[u8]) -> Vec<u8> {
    [&head(bytes.len() as u64, xxh3_64(bytes)), bytes].concat()
}

/// Reads a backup graph by graph.
pub(crate) struct BackupReader<R> {
    source: R,
    /// What the backup says that it lacks, once it is read to its end.
    pub lacks: Vec<String>,
}

impl<R: Read> BackupReader<R> {
    pub fn new(source: R) -> Result<Self, Error> {
        let mut reader = Self { source, lacks: Vec::new() };
        if reader.array().ok().as_ref() != Some(MAGIC) {
            return Err(Error::bad_argument("this is no backup: it does not start as one does"));
        }
        match u32::from_le_bytes(reader.array()?) {
            1..=FORMAT => Ok(reader),
            found => Err(unreadable(StoreError::Newer { found, known: FORMAT })),
        }
    }

    /// The name and the manifest of the next graph, whose blobs must be read next. `None` at the end, which shows that no
    /// graph was cut off.
    pub fn next_graph(&mut self) -> Result<Option<(String, Manifest)>, Error> {
        let mut frame = self.record()?;
        if decode::<String>(&frame).is_ok_and(|name| name.is_empty()) {
            self.lacks = decode::<(String, _)>(&frame).map_err(unreadable)?.1;
            frame = self.record()?;
        }
        match frame.is_empty() {
            true if self.array::<1>().is_ok() => Err(unreadable(damaged("something follows its end"))),
            true => Ok(None),
            false => decode_padded(&frame).map(Some).map_err(unreadable),
        }
    }

    /// Gives the bytes of the next frame to `append`. Only at its end does it show whether they are whole.
    pub fn next_frame(&mut self, append: Append<'_>) -> Result<(), Error> {
        let (mut left, checksum) = (u64::from_le_bytes(self.array()?), u64::from_le_bytes(self.array()?));
        let (mut chunk, mut found) = (vec![0; left.min(CHUNK_BYTES) as usize], Xxh3::new());
        while left > 0 {
            chunk.truncate(left.min(CHUNK_BYTES) as usize);
            self.source.read_exact(&mut chunk).map_err(cut_off)?;
            found.update(&chunk);
            append(&chunk)?;
            left -= chunk.len() as u64;
        }
        if found.digest() == checksum { Ok(()) } else { Err(unreadable(damaged("a part of it was changed"))) }
    }

    fn record(&mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.next_frame(&mut |chunk| {
            // A changed length must not have the rest of a large backup read into memory.
            bytes.extend(chunk.iter().take(MAX_RECORD_BYTES - bytes.len()));
            Ok(())
        })?;
        Ok(bytes)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.source.read_exact(&mut bytes).map(|()| bytes).map_err(cut_off)
    }
}

fn unreadable(error: StoreError) -> Error {
    Error::bad_argument(format_args!("the backup cannot be read: {error}"))
}

fn cut_off(error: io::Error) -> Error {
    unreadable(match error.kind() {
        io::ErrorKind::UnexpectedEof => damaged("it was cut off"),
        _ => damaged(format!("it was cut off: {error}")),
    })
}
