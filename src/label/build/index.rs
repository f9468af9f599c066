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

use xxhash_rust::xxh3::xxh3_64;

use super::bundle::{BundleWriter, Field};
use crate::error::Error;
use crate::label::bytes::{ByteReader, put_number};
use crate::label::{Fingerprint, Format, Frame, FrameKind, Labeling, require};
use crate::nodes::Node;

const STEP_BYTES: u64 = 16;
const NODE_BYTES: u64 = 24;
const BAD_INDEX: &str = "its index points to the wrong place";

/// Bytes that are read a range at a time.
pub(crate) trait Pages: std::fmt::Debug + Send + Sync {
    /// Adds `length` bytes from `offset` on to `out`.
    fn read(&self, offset: u64, length: usize, out: &mut Vec<u8>) -> Result<(), Error>;

    /// Reads all of them, to find any damage.
    fn verify(&self) -> Result<(), Error>;
}

/// What a reader must know before it reads anything.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    pub format: Format,
    pub fingerprint: Fingerprint,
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

impl Labeling {
    /// This labeling as a bundle with an index. `numbered` has the node of each number, if any.
    pub(crate) fn indexed(&self, name: &str, numbered: &[Node]) -> (Vec<u8>, Layout) {
        let (mut bytes, mut writer, mut ends) = (Vec::new(), BundleWriter::default(), Vec::new());
        while writer.next != Field::End {
            writer.write_field(&self.ids, &[(name, self)], &mut bytes);
            ends.push(bytes.len());
        }
        let span = |field: usize, out: &mut Vec<u8>| {
            out.extend((ends[field - 1] as u64).to_le_bytes());
            out.extend(((ends[field] - ends[field - 1]) as u32).to_le_bytes());
        };
        let nodes = self.ids.len();
        let layout = Layout {
            format: self.format,
            fingerprint: self.fingerprint,
            bundle_bytes: bytes.len() as u64,
            steps: self.tree.steps.len() as u32,
            nodes: nodes as u32,
            numbers: numbered.len() as u32,
        };

        // One field comes before the ids, three between those and the pieces, and two after the nodes.
        let (first_id, first_piece, first_node) = (1, nodes + 4, ends.len() - 2 - nodes);
        for step in &self.tree.steps {
            bytes.extend(step.before.to_le_bytes());
            span(first_piece + step.piece as usize, &mut bytes);
        }
        let mut buckets = vec![0; 2 * nodes];
        for (node, id) in self.ids().enumerate() {
            span(first_id + node, &mut bytes);
            span(first_node + node, &mut bytes);
            let free = layout.probes(id).find(|&bucket| buckets[bucket as usize] == 0);
            buckets[free.expect("half of the buckets stay empty") as usize] = node as Node + 1;
        }
        bytes.extend(numbered.iter().chain(&buckets).flat_map(|field| field.to_le_bytes()));
        (bytes, layout)
    }
}

/// Reads what [`Labeling::indexed`] wrote.
#[derive(Debug)]
pub(crate) struct Indexed {
    pub pages: Box<dyn Pages>,
    pub layout: Layout,
}

impl Indexed {
    pub fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        for bucket in self.layout.probes(id) {
            match self.field(self.layout.starts()[3] + 4 * bucket)?.checked_sub(1) {
                Some(node) if self.id(node)? != id => {}
                found => return Ok(found),
            }
        }
        Ok(None)
    }

    pub fn numbered(&self, number: u32) -> Result<Node, Error> {
        require(number < self.layout.numbers, BAD_INDEX)?;
        self.field(self.layout.starts()[2] + 4 * u64::from(number))
    }

    pub fn id(&self, node: Node) -> Result<String, Error> {
        Ok(ByteReader(&self.of_node(node, 0)?).text()?.to_owned())
    }

    /// The bytes of the label of `node`.
    pub fn label(&self, node: Node) -> Result<Vec<u8>, Error> {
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
        let mut body = Vec::new();
        put_number(&mut body, spans.len());
        spans.into_iter().try_for_each(|span| self.follow(span, &mut body))?;
        body.extend(record.slice()?);
        Ok(Frame {
            kind: FrameKind::Node,
            format: self.layout.format,
            fingerprint: self.layout.fingerprint,
            body: &body,
        }
        .to_bytes())
    }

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
