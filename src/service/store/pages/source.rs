//! Bytes that are read by range, wherever they are.

use std::ops::Range;
use std::sync::Arc;

use crate::label::build::Chunks;
use crate::service::store::StoreError;

/// How much of a file is read at once, when all of it is.
const CHUNK_BYTES: u64 = 1 << 20;

pub(crate) trait Source: Send + Sync {
    fn length(&self) -> u64;

    /// Each of `ranges`, which lie within the length. They are read at the same time, where that is quicker.
    fn read(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>, StoreError>;

    /// Whether the bytes come over a network. Damage there can be mended while the file is open.
    fn is_remote(&self) -> bool {
        false
    }

    fn read_one(&self, range: Range<u64>) -> Result<Vec<u8>, StoreError> {
        Ok(self.read(&[range])?.swap_remove(0))
    }
}

impl Source for Vec<u8> {
    fn length(&self) -> u64 {
        self.len() as u64
    }

    fn read(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>, StoreError> {
        Ok(ranges.iter().map(|range| self[range.start as usize..range.end as usize].to_vec()).collect())
    }
}

/// All bytes of `source`.
pub(crate) fn chunks_of(source: Arc<dyn Source>) -> Chunks {
    let starts = (0..source.length()).step_by(CHUNK_BYTES as usize);
    Box::new(starts.map(move |start| Ok(source.read_one(start..source.length().min(start + CHUNK_BYTES))?)))
}

/// Adds bytes to the end of a file.
pub(crate) type Append<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<(), StoreError> + Send);
