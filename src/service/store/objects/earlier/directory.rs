//! A graph's ids, links and attributes as one published object, of which a replica reads only what a question needs.
//!
//! ```text
//! links        each: its two ends, its row, its weight
//! ids          for nodes and then for links: where each id ends, their indices in the order of the ids, the text
//! attributes   each column, in bincode
//! ```
//!
//! A weight and the end of an id have 8 bytes, other fields 4, and all are little-endian.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bincode::{Decode, Encode};

use super::PagedObject;
use crate::error::Error;
use crate::graph::{Column, Directory, Kind, partition_point};
use crate::label::{LinkIndex, Row};
use crate::nodes::Node;
use crate::service::store::error::damaged;
use crate::service::store::records::decode;

const LINK_BYTES: u64 = 20;

/// Where the parts of the object stand.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(super) struct DirectoryLayout {
    directed: bool,
    /// For nodes, and for links.
    parts: [Part; 2],
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
struct Part {
    count: u32,
    /// The offset of the ends of the ids.
    ids: u64,
    /// The offset and the length of each attribute's column.
    columns: BTreeMap<String, (u64, u64)>,
}

pub(super) struct PagedDirectory {
    pub pages: PagedObject,
    pub layout: DirectoryLayout,
}

impl PagedDirectory {
    fn part(&self, kind: Kind) -> &Part {
        &self.layout.parts[usize::from(kind == Kind::Link)]
    }

    fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.pages.read(offset, length as usize, &mut bytes).map(|()| bytes)
    }

    /// A number of so many `bytes`.
    fn field(&self, offset: u64, bytes: u64) -> Result<u64, Error> {
        Ok(self.bytes(offset, bytes)?.into_iter().rfold(0, |number, byte| number << 8 | u64::from(byte)))
    }
}

impl Directory for PagedDirectory {
    fn is_directed(&self) -> bool {
        self.layout.directed
    }

    fn count(&self, kind: Kind) -> usize {
        self.part(kind).count as usize
    }

    fn id(&self, kind: Kind, index: u32) -> Result<Cow<'_, str>, Error> {
        let &Part { count, ids, .. } = self.part(kind);
        let end = |index: u32| self.field(ids + 8 * u64::from(index), 8);
        let (start, end) = (index.checked_sub(1).map_or(Ok(0), end)?, end(index)?);
        let text = self.bytes(ids + 12 * u64::from(count) + start, end.saturating_sub(start))?;
        Ok(String::from_utf8(text).map_err(damaged)?.into())
    }

    fn find(&self, kind: Kind, id: &str) -> Result<Option<u32>, Error> {
        let &Part { count, ids, .. } = self.part(kind);
        let ranked =
            |rank: u32| self.field(ids + 8 * u64::from(count) + 4 * u64::from(rank), 4).map(|index| index as u32);
        let rank = partition_point(0..count, |rank| Ok(*self.id(kind, ranked(rank)?)? < *id))?;
        if rank < count && self.id(kind, ranked(rank)?)? == id { ranked(rank).map(Some) } else { Ok(None) }
    }

    fn link(&self, link: LinkIndex) -> Result<([Node; 2], Row), Error> {
        let bytes = self.bytes(LINK_BYTES * u64::from(link), 12)?;
        let [from, to, row] = [0, 1, 2].map(|field| u32::from_le_bytes(bytes.as_chunks().0[field]));
        Ok(([from, to], Row(row)))
    }

    fn weight(&self, link: LinkIndex) -> Result<f64, Error> {
        self.field(LINK_BYTES * u64::from(link) + 12, 8).map(f64::from_bits)
    }

    fn attribute_names(&self, kind: Kind) -> Result<Vec<String>, Error> {
        Ok(self.part(kind).columns.keys().cloned().collect())
    }

    fn visit_column(&self, kind: Kind, name: &str, visit: &mut dyn FnMut(&Column)) -> Result<bool, Error> {
        let Some(&(offset, length)) = self.part(kind).columns.get(name) else { return Ok(false) };
        visit(&decode::<Vec<_>>(&self.bytes(offset, length)?)?);
        Ok(true)
    }

    fn verify(&self) -> Result<(), Error> {
        self.pages.verify()
    }
}
