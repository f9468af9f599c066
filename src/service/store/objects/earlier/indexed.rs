//! A bundle followed by an index, from which a label is read without reading the rest.
//!
//! ```text
//! bundle    of one labeling
//! steps     each: the path before it, the span of its piece
//! nodes     each: the span of its id, the span of its record
//! numbers   the node that has each number, where the scheme needs that
//! buckets   a hash table of ids with linear probing: one more than a node, or 0
//! ```
//!
//! A span is an offset of 8 bytes and a length of 4. Other fields have 4, and all are little-endian.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::PagedObject;
use crate::error::Error;
use crate::label::build::Chunks;
use crate::label::{ByteReader, Edition, LabelSet, LabelingCache, LinkValues, Loaded, PagedLabel, require};
use crate::network::{CHUNK_BYTES, LabelSource};
use crate::nodes::Node;

const STEP_BYTES: u64 = 16;
const NODE_BYTES: u64 = 24;
const BAD_INDEX: &str = "its index points to the wrong place";

/// What a reader must know before it reads anything.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Layout {
    pub bundle_bytes: u64,
    pub steps: u32,
    pub nodes: u32,
    pub numbers: u32,
}

impl Layout {
    /// Where the tables of steps, nodes, numbers and buckets start.
    fn starts(&self) -> [u64; 4] {
        let nodes = self.bundle_bytes + STEP_BYTES * u64::from(self.steps);
        let numbers = nodes + NODE_BYTES * u64::from(self.nodes);
        [self.bundle_bytes, nodes, numbers, numbers + 4 * u64::from(self.numbers)]
    }

    /// The buckets in which `id` may stand, in their order. Half of all buckets are empty.
    fn probes(&self, id: &str) -> impl Iterator<Item = u64> + use<> {
        let buckets = 2 * u64::from(self.nodes.max(1));
        let first = xxh3_64(id.as_bytes()) % buckets;
        (first..buckets).chain(0..first)
    }
}

#[derive(Debug)]
pub(super) struct Indexed {
    pub pages: PagedObject,
    pub edition: Edition,
    pub layout: Layout,
    pub link_values: LinkValues,
    pub unpacked: Arc<LabelingCache>,
}

impl LabelSource for Indexed {
    fn edition(&self) -> &Edition {
        &self.edition
    }

    fn link_values(&self) -> &LinkValues {
        &self.link_values
    }

    fn node_count(&self) -> usize {
        self.layout.nodes as usize
    }

    fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        for bucket in self.layout.probes(id) {
            match self.field(self.layout.starts()[3] + 4 * bucket)?.checked_sub(1) {
                Some(node) if self.id(node)? != id => {}
                found => return Ok(found),
            }
        }
        Ok(None)
    }

    fn numbered(&self, number: u32) -> Result<Node, Error> {
        require(number < self.layout.numbers, BAD_INDEX)?;
        self.field(self.layout.starts()[2] + 4 * u64::from(number))
    }

    fn id(&self, node: Node) -> Result<String, Error> {
        Ok(ByteReader(&self.of_node(node, 0)?).text()?.to_owned())
    }

    fn label(&self, node: Node) -> Result<Loaded<'_>, Error> {
        let record = self.of_node(node, 12)?;
        let (mut record, mut spans) = (ByteReader(&record), Vec::new());
        for _ in 0..record.count()? {
            let (mut path, start) = (record.number()?, spans.len());
            require(path <= self.layout.steps as usize, BAD_INDEX)?;
            while path != 0 {
                let step = self.layout.starts()[0] + STEP_BYTES * (path as u64 - 1);
                let before = self.field(step)? as usize;
                require(before < path, BAD_INDEX)?;
                spans.push(step + 4);
                path = before;
            }
            spans[start..].reverse();
        }
        let piece = |span| {
            let mut bytes = Vec::new();
            self.follow(span, &mut bytes)?;
            Ok(ByteReader(&bytes).slice()?.to_vec())
        };
        let pieces = spans.into_iter().map(piece).collect::<Result<_, Error>>()?;
        let page = Arc::new(LabelSet::of_one(pieces, record.slice()?, self.unpacked.clone()));
        Ok(Loaded::Paged(PagedLabel { page, slot: 0 }, &self.edition))
    }

    fn bundle(self: Arc<Self>, _: &str) -> Result<Chunks, Error> {
        Ok(Box::new((0..self.layout.bundle_bytes).step_by(CHUNK_BYTES).map(move |offset| {
            let (length, mut chunk) = ((self.layout.bundle_bytes - offset).min(CHUNK_BYTES as u64), Vec::new());
            self.pages.read(offset, length as usize, &mut chunk).map(|()| chunk)
        })))
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn verify(&self) -> Result<(), Error> {
        self.pages.verify()
    }
}

impl Indexed {
    /// What the span at `offset` in the entry of `node` covers.
    fn of_node(&self, node: Node, offset: u64) -> Result<Vec<u8>, Error> {
        require(node < self.layout.nodes, BAD_INDEX)?;
        let mut bytes = Vec::new();
        self.follow(self.layout.starts()[1] + NODE_BYTES * u64::from(node) + offset, &mut bytes)?;
        Ok(bytes)
    }

    /// Adds to `out` what the span at `offset` covers.
    fn follow(&self, offset: u64, out: &mut Vec<u8>) -> Result<(), Error> {
        let [start @ .., a, b, c, d] = self.array::<12>(offset)?;
        self.pages.read(u64::from_le_bytes(start), u32::from_le_bytes([a, b, c, d]) as usize, out)
    }

    fn field(&self, offset: u64) -> Result<u32, Error> {
        self.array(offset).map(u32::from_le_bytes)
    }

    fn array<const N: usize>(&self, offset: u64) -> Result<[u8; N], Error> {
        let mut bytes = Vec::with_capacity(N);
        self.pages.read(offset, N, &mut bytes)?;
        Ok(ByteReader(&bytes).array()?)
    }
}
