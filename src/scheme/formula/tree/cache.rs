//! Keeps the pieces that questions have parsed, and the joins that they have made.
//!
//! Most joins on a path have been made before, and are then one look-up. An entry's key is the bytes or the entries
//! that it was computed from, so a question finds only what follows from its own labels.

use std::fmt;
use std::sync::{Arc, Mutex};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::super::engine::{JoinKind, JoinSpec, Leaf, Summary, Type, TypeTable, Types};
use super::super::header::Header;
use super::standing::{ScenarioId, Standing, StandingNodes};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError};
use crate::logic::{LinkFacts, Residual};
use crate::scheme::Failures;

/// The most that one header keeps between questions.
const MAX_BYTES: usize = 64 << 20;

/// Positions in the lists of a [`Known`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in super::super) struct SummaryId(u32);
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SpecId(u32);
#[derive(Clone, Copy)]
pub(super) struct PieceId(u32);

/// A parsed piece.
pub(super) struct Parsed {
    pub spec: SpecId,
    /// How many classes the joined part has.
    pub classes: usize,
    /// If the join takes in a node, its links to each of its terminals.
    pub links: Vec<LinkFacts>,
    /// The summary of the other side, once a question has needed it.
    other: Option<SummaryId>,
}

#[derive(Default)]
struct Known {
    pieces: IndexMap<Box<[u8]>, Parsed, foldhash::fast::RandomState>,
    specs: IndexSet<JoinSpec, FxBuildHasher>,
    summaries: IndexSet<Summary, FxBuildHasher>,
    leaves: FxHashMap<Leaf, SummaryId>,
    joins: FxHashMap<(SpecId, [SummaryId; 2]), SummaryId>,
    /// Gives a join its number, where that depends on tables of paths.
    numbers: IndexSet<(SpecId, [Vec<Type>; 2]), FxBuildHasher>,
    scenarios: FxHashMap<ScenarioId, Arc<Standing>>,
}

/// A header's tables that no question is using. Each question takes one, so none waits for another.
#[derive(Clone, Default)]
pub(in super::super) struct Cache(Arc<Mutex<Vec<(TypeTable, Known)>>>);

impl fmt::Debug for Cache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Cache")
    }
}

/// One question's summaries. Dropping it gives the table back to the header, if there is room.
pub(in super::super) struct Joins<'h> {
    pub header: &'h Header,
    pub types: Types<'h>,
    known: Known,
}

impl Drop for Joins<'_> {
    fn drop(&mut self) {
        if let Ok(mut idle) = self.header.cache.0.lock()
            && idle.iter().map(|(table, _)| table.bytes).sum::<usize>() + self.types.table.bytes <= MAX_BYTES
            && !std::thread::panicking()
        {
            idle.push((std::mem::take(&mut self.types.table), std::mem::take(&mut self.known)));
        }
    }
}

impl<'h> Joins<'h> {
    pub fn new(header: &'h Header, budget: &'h Budget<'h>) -> Self {
        let (table, known) = header.cache.0.lock().ok().and_then(|mut idle| idle.pop()).unwrap_or_default();
        Self { header, types: Types::with_table(&header.program, header.set_rules(), table, budget), known }
    }

    /// What `join` makes of a scenario's failed `nodes`, the first time that this table meets them.
    pub fn standing<'a>(
        &mut self,
        nodes: StandingNodes<'a>,
        join: impl FnOnce(&mut Self, &Failures<'a>) -> Result<Standing, DecodeError>,
    ) -> Result<Arc<Standing>, DecodeError> {
        if let Some(known) = self.known.scenarios.get(&nodes.id) {
            return Ok(known.clone());
        }
        let standing = Arc::new(join(self, &nodes.failures())?);
        self.types.keep(
            standing.trees.values().map(|tree| 8 + 5 * tree.0.len()).sum::<usize>() + 8 * standing.changes.len(),
        )?;
        self.known.scenarios.insert(nodes.id, standing.clone());
        Ok(standing)
    }

    pub(super) fn parsed(&self, piece: PieceId) -> &Parsed {
        &self.known.pieces[piece.0 as usize]
    }

    pub(super) fn spec(&self, spec: SpecId) -> &JoinSpec {
        &self.known.specs[spec.0 as usize]
    }

    pub(super) fn add_spec(&mut self, spec: JoinSpec) -> Result<SpecId, DecodeError> {
        let words = spec.words();
        let (position, is_new) = self.known.specs.insert_full(spec);
        self.types.keep(if is_new { words } else { 0 }).map(|()| SpecId(position as u32))
    }

    fn add_summary(&mut self, summary: Summary) -> Result<SummaryId, DecodeError> {
        let words = summary.words();
        let (position, is_new) = self.known.summaries.insert_full(summary);
        self.types.keep(if is_new { words } else { 0 }).map(|()| SummaryId(position as u32))
    }

    /// All of a piece but the summary at its end: its side, its join, and the links of a node that is taken in.
    fn read_start(&self, reader: &mut BitReader<'_>) -> Result<(usize, JoinSpec, Vec<LinkFacts>), DecodeError> {
        let (side, spec) = (reader.index(2)?, JoinSpec::read(reader, self.header)?);
        let terminals = if matches!(spec.kind, JoinKind::Absorb { .. }) { spec.sides[1] - 1 } else { 0 };
        let links = (0..terminals).map(|_| self.header.read_link(reader)).collect::<Result<_, _>>()?;
        Ok((side, spec, links))
    }

    pub(super) fn piece(&mut self, bytes: &[u8]) -> Result<PieceId, DecodeError> {
        if let Some(known) = self.known.pieces.get_index_of(bytes) {
            return Ok(PieceId(known as u32));
        }
        let (_, spec, links) = self.read_start(&mut BitReader::new(bytes))?;
        self.types.keep(16 + bytes.len() / 8 + 3 * links.len())?;
        let parsed = Parsed { classes: spec.joined(), spec: self.add_spec(spec)?, links, other: None };
        Ok(PieceId(self.known.pieces.insert_full(bytes.into(), parsed).0 as u32))
    }

    /// The stored summary in the `piece` that has these `bytes`.
    pub(super) fn other_side(&mut self, piece: PieceId, bytes: &[u8]) -> Result<SummaryId, DecodeError> {
        if let Some(known) = self.parsed(piece).other {
            return Ok(known);
        }
        let mut reader = BitReader::new(bytes);
        let other = match self.read_start(&mut reader)? {
            (0, JoinSpec { kind: JoinKind::Absorb { .. }, .. }, links) => {
                self.leaf(Leaf { tests: self.header.read_tests(&mut reader)?, variables: 0, links, is_terminal: true })?
            }
            (side, spec, _) => {
                let summary = Summary::read(&mut self.types, spec.boundary(spec.sides[1 - side]), &mut reader)?;
                self.add_summary(summary)?
            }
        };
        Ok(*self.known.pieces[piece.0 as usize].other.insert(other))
    }

    pub(super) fn leaf(&mut self, leaf: Leaf) -> Result<SummaryId, DecodeError> {
        if let Some(&known) = self.known.leaves.get(&leaf) {
            return Ok(known);
        }
        let summary = Summary::of_node(&mut self.types, &leaf)?;
        self.types.keep(16 + leaf.tests.len() / 8 + 3 * leaf.links.len())?;
        let summary = self.add_summary(summary)?;
        self.known.leaves.insert(leaf, summary);
        Ok(summary)
    }

    pub(super) fn failed_leaf(&mut self) -> Result<SummaryId, DecodeError> {
        self.add_summary(Summary::empty(&self.types))
    }

    pub(super) fn join(&mut self, spec: SpecId, sides: [SummaryId; 2]) -> Result<SummaryId, DecodeError> {
        let Known { specs, summaries, joins, numbers, .. } = &mut self.known;
        if let Some(&known) = joins.get(&(spec, sides)) {
            return Ok(known);
        }
        let (summaries, mut number) = (sides.map(|side| &summaries[side.0 as usize]), spec.0);
        if !self.header.program.metrics.is_empty() {
            let (position, is_new) = numbers.insert_full((spec, summaries.map(|side| side.tables.clone())));
            let words = summaries[0].words() + summaries[1].words();
            if is_new { self.types.keep(words) } else { self.types.spend(words) }?;
            number = position as u32;
        }
        let joined = Summary::join(&mut self.types, number, &specs[spec.0 as usize], summaries)?;
        self.types.keep(4)?;
        let joined = self.add_summary(joined)?;
        self.known.joins.insert((spec, sides), joined);
        Ok(joined)
    }

    /// The value of the program's subject at `position`, where the first `counters` are known.
    pub fn value(&mut self, whole: SummaryId, position: usize, counters: &[Residual]) -> Result<Residual, DecodeError> {
        self.known.summaries[whole.0 as usize].value(&mut self.types, position, counters)
    }
}
