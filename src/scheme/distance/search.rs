//! Dijkstra's search on a [`SearchGraph`].

use bumpalo::Bump;

use super::frontier::Frontier;
use super::kernels::improve;
use super::search_graph::{Exit, SearchGraph};
use crate::scheme::regions::Slot;

/// The last step of a shortest path.
#[derive(Clone, Copy, Default)]
pub(super) struct Predecessor {
    pub from: Slot,
    /// The table that it crosses, unless it is a link.
    pub table: Option<u32>,
}

/// A search from one source at a time, which goes only as far as it is asked to.
pub(super) struct Search<'s> {
    search_graph: &'s SearchGraph<'s>,
    reached: Reached<'s>,
    /// For each column of each table, the best length through that table. A row is compared with these, which are
    /// contiguous, and only a shorter length is passed on to the slots.
    through: &'s mut [f64],
}

struct Reached<'s> {
    /// The best length so far. A blocked slot has −∞, which no path improves on.
    lengths: &'s mut [f64],
    steps: &'s mut [Predecessor],
    frontier: Frontier<'s>,
}

impl<'s> Search<'s> {
    pub fn new(scratch: &'s Bump, search_graph: &'s SearchGraph<'s>) -> Self {
        let count = search_graph.slot_count();
        let (lengths, steps) = (scratch.alloc_slice_fill_default(count), scratch.alloc_slice_fill_default(count));
        let reached = Reached { lengths, steps, frontier: Frontier::new(scratch, count) };
        Self { search_graph, reached, through: scratch.alloc_slice_fill_default(search_graph.columns) }
    }

    pub fn start(&mut self, source: Slot, blocked: impl IntoIterator<Item = Slot>) {
        self.through.fill(f64::INFINITY);
        self.reached.lengths.fill(f64::INFINITY);
        self.reached.frontier.clear();
        blocked.into_iter().for_each(|slot| self.reached.lengths[slot as usize] = f64::NEG_INFINITY);
        self.reached.offer(source, 0.0, Predecessor::default());
    }

    /// The length of a shortest path to `target`, if there is one.
    pub fn length_to(&mut self, target: Slot) -> Option<f64> {
        while let Some((from, so_far)) = self.reached.frontier.take_below(self.reached.lengths[target as usize]) {
            self.leave(from, so_far);
        }
        Some(self.reached.lengths[target as usize]).filter(|length| length.is_finite())
    }
    pub fn step_to(&self, slot: Slot) -> Predecessor {
        self.reached.steps[slot as usize]
    }

    fn leave(&mut self, from: Slot, so_far: f64) {
        for exit in self.search_graph.exits(from) {
            match exit {
                Exit::Link { to, length } => self.reached.offer(to, so_far + length, Predecessor { from, table: None }),
                Exit::Table { table, row } => self.cross(table, row as usize, so_far, from),
            }
        }
    }

    #[inline]
    fn cross(&mut self, number: u32, row: usize, so_far: f64, from: Slot) {
        let table = &self.search_graph.tables[number as usize];
        let (row, step) = (table.row(row), Predecessor { from, table: Some(number) });
        let through = &mut self.through[table.first_column..][..row.len()];
        for ((through, row), slots) in through.chunks_mut(64).zip(row.chunks(64)).zip(table.boundary.chunks(64)) {
            let mut lowered = improve(through, so_far, row);
            while lowered != 0 {
                let column = lowered.trailing_zeros() as usize;
                self.reached.offer(slots[column], through[column], step);
                lowered &= lowered - 1;
            }
        }
    }
}

impl Reached<'_> {
    #[inline]
    fn offer(&mut self, to: Slot, length: f64, step: Predecessor) {
        if length < self.lengths[to as usize] {
            self.lengths[to as usize] = length;
            self.steps[to as usize] = step;
            self.frontier.offer(to, length);
        }
    }
}
