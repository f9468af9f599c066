//! Makes and joins the summaries of a build, which it holds as bits.

use std::sync::Arc;

use bincode::{Decode, Encode};
use parking_lot::RwLock;
use rustc_hash::FxHashMap;

use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::logic::Residual;
use crate::scheme::build::Job;
use crate::scheme::formula::engine::{Boundary, JoinSpec, Leaf, Summary, Types};
use crate::scheme::formula::header::Header;

/// One join may take a job's steps divided by this, which by default keeps a thread's types near 100 MB.
pub(crate) const JOIN_SHARE: usize = 8;

/// A join is remembered if its pieces have at most so many bytes together, until there are so many joins.
const REMEMBERED: (usize, usize) = (128, 1 << 17);

/// A written summary. The outline of a tile holds it in bincode.
#[derive(Encode, Decode)]
pub(super) struct Bits {
    bytes: Vec<u8>,
    count: usize,
}

impl From<BitWriter> for Bits {
    fn from(written: BitWriter) -> Self {
        Self { count: written.bit_count(), bytes: written.finish() }
    }
}

/// One side of a join.
#[derive(Clone, Copy)]
pub(super) enum Side<'a> {
    Part(&'a Bits),
    /// The node that the join takes in.
    Terminal(&'a Leaf),
}

/// Each call has a table of types of its own, so that the bits do not depend on the order of the calls.
pub(super) struct Summaries<'a> {
    job: Job<'a>,
    header: &'a Header,
    /// By the pieces of its two sides. Most parts are small, and like many others.
    known: RwLock<FxHashMap<[Vec<u8>; 2], Arc<Bits>>>,
}

impl<'a> Summaries<'a> {
    pub fn new(job: Job<'a>, header: &'a Header) -> Self {
        Self { job, header, known: RwLock::default() }
    }

    fn with_types<T>(&self, shares: usize, work: impl FnOnce(&mut Types<'_>) -> T) -> T {
        let budget = self.job.budget(self.job.steps / JOIN_SHARE * shares);
        work(&mut Types::new(&self.header.program, self.header.set_rules(), &budget))
    }

    /// That of a node that passes `tests`, and is one class.
    pub fn of_node(&self, tests: &[bool]) -> Result<Arc<Bits>, DecodeError> {
        let leaf = Leaf { tests: tests.to_vec(), ..Leaf::default() };
        self.with_types(1, |types| {
            Ok(Arc::new(Summary::of_node(types, &leaf)?.written(types, Boundary::Classes(1)).into()))
        })
    }

    /// That of no nodes, beside one terminal.
    pub fn of_nothing(&self) -> Bits {
        self.with_types(1, |types| Summary::empty(types).written(types, Boundary::Terminals(1)).into())
    }

    /// The value of each of the program's subjects, on the `whole` graph.
    pub fn values(&self, whole: &Bits, boundary: Boundary) -> Result<Vec<Residual>, DecodeError> {
        self.with_types(2, |types| {
            let summary = Summary::read(types, boundary, &mut BitReader::new(&whole.bytes))?;
            (0..self.header.baselines.len()).map(|position| summary.value(types, position, &[])).collect()
        })
    }

    /// The pieces for the two `sides` of `spec`, and the summary of both together.
    pub fn join(&self, spec: &JoinSpec, sides: [Side<'_>; 2]) -> Result<([Vec<u8>; 2], Arc<Bits>), DecodeError> {
        let pieces = [0, 1].map(|side| self.piece(spec, sides, side));
        let is_small = pieces[0].len() + pieces[1].len() <= REMEMBERED.0;
        if let Some(known) = is_small.then(|| self.known.read().get(&pieces).cloned()).flatten() {
            return Ok((pieces, known));
        }
        let joined = self.with_types(1, |types| {
            let [left, right] = [0, 1].map(|side| match sides[side] {
                Side::Part(bits) => {
                    Summary::read(types, spec.boundary(spec.sides[side]), &mut BitReader::new(&bits.bytes))
                }
                Side::Terminal(leaf) => Summary::of_node(types, leaf),
            });
            let joined = Summary::join(types, 0, spec, [&left?, &right?])?;
            Ok::<_, DecodeError>(Arc::new(Bits::from(joined.written(types, spec.boundary(spec.joined())))))
        })?;
        if is_small && self.known.read().len() < REMEMBERED.1 {
            self.known.write().insert(pieces.clone(), joined.clone());
        }
        Ok((pieces, joined))
    }

    fn piece(&self, spec: &JoinSpec, sides: [Side<'_>; 2], side: usize) -> Vec<u8> {
        let mut piece = BitWriter::default();
        piece.index(side, 2);
        spec.write(&mut piece, self.header);
        if let Side::Terminal(leaf) = sides[1] {
            leaf.links.iter().for_each(|link| self.header.write_link(link, &mut piece));
        }
        match sides[1 - side] {
            Side::Part(bits) => piece.append(&bits.bytes, bits.count),
            Side::Terminal(leaf) => piece.bits(&leaf.tests),
        }
        piece.finish()
    }
}
