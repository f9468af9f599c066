//! The small weighted graph that a sketch stands for.

use super::fields::{PackedTable, read_links};
use super::kernels::LANES;
use crate::label::{BitReader, CacheEntry, DecodeError};
use crate::scheme::regions::{Closed, Sketch, Slot};
use crate::scheme::scratch::{List, Scratch};

/// The lengths of the shortest paths through a closed region between some nodes of its boundary.
pub(super) struct Table<'s> {
    pub region: Closed<'s>,
    pub boundary: &'s [Slot],
    /// How many columns the earlier tables have.
    pub first_column: usize,
    /// Row by row, with infinite lengths on the diagonal and up to a whole number of vectors.
    cells: &'s [f64],
}

impl Table<'_> {
    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        let stride = self.boundary.len().next_multiple_of(LANES);
        &self.cells[row * stride..][..stride]
    }
}

/// A link or a table by which a search can leave a node.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Link { to: Slot, length: f64 },
    Table { table: u32, row: u32 },
}

/// Links and tables between a sketch's slots.
pub(super) struct SearchGraph<'s> {
    pub tables: List<'s, Table<'s>>,
    /// The columns of all tables.
    pub columns: usize,
    /// Each slot's exits form a chain, which starts at its head.
    heads: &'s mut [Option<u32>],
    exits: List<'s, (Exit, Option<u32>)>,
}

impl<'s> SearchGraph<'s> {
    /// The tables of `sketch`, and its links in each direction `(from, to)` that is `kept`.
    pub fn new(sketch: &'s Sketch<'s>, kept: impl Fn(Slot, Slot) -> bool) -> Result<Self, DecodeError> {
        let (scratch, slots) = (sketch.scratch, sketch.slot_count());
        let tables = List::with_capacity_in(sketch.open().len() + 1, scratch);
        let (heads, exits) = (scratch.alloc_slice_fill_default(slots), List::with_capacity_in(4 * slots, scratch));
        let mut search_graph = Self { tables, columns: 0, heads, exits };
        for region in sketch.open() {
            read_links(region, |from, to, length| {
                if kept(from, to) {
                    search_graph.add(from, Exit::Link { to, length });
                }
            })?;
        }
        for region in sketch.closed() {
            let region = region?;
            // A piece has one entry in the cache, which its first table takes.
            let mut cache_entry = region.cache_entry;
            region.blocks(scratch, |boundary, data| match boundary.len() {
                0 | 1 => Ok(()),
                _ => search_graph.add_table(scratch, region, boundary, data, cache_entry.take()),
            })?;
        }
        Ok(search_graph)
    }

    fn add_table(
        &mut self,
        scratch: &'s Scratch<'s>,
        region: Closed<'s>,
        boundary: &'s [Slot],
        data: &mut BitReader<'s>,
        cache_entry: Option<CacheEntry<'s>>,
    ) -> Result<(), DecodeError> {
        let (side, stride) = (boundary.len(), boundary.len().next_multiple_of(LANES));
        let packed = PackedTable::read(data, side)?;
        scratch.budget.spend(side.saturating_mul(stride + 8))?;
        let fill = |cells: &mut [f64]| {
            cells.fill(f64::INFINITY);
            packed.cells(|row, column, length| cells[row * stride + column] = length);
        };
        let cached = cache_entry.and_then(|cache_entry| cache_entry.numbers(side * stride, fill));
        let cells = cached.unwrap_or_else(|| {
            let cells = scratch.alloc_slice_fill_default(side * stride);
            fill(cells);
            cells
        });
        let table = self.tables.len() as u32;
        (0..).zip(boundary).for_each(|(row, &slot)| self.add(slot, Exit::Table { table, row }));
        self.tables.push(Table { region, boundary, first_column: self.columns, cells });
        self.columns += stride;
        Ok(())
    }

    pub fn slot_count(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn add(&mut self, from: Slot, exit: Exit) {
        let next = self.heads[from as usize].replace(self.exits.len() as u32);
        self.exits.push((exit, next));
    }

    pub fn exits(&self, from: Slot) -> impl Iterator<Item = Exit> {
        let entry = |index: Option<u32>| index.map(|index| self.exits[index as usize]);
        std::iter::successors(entry(self.heads[from as usize]), move |&(_, next)| entry(next)).map(|(exit, _)| exit)
    }
}
