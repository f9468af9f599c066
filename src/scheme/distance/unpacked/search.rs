//! An A* search on the regions round one question's own failures. Its ends [climb](super::climb) to those.
//!
//! Failures only make paths longer, so the distance to the target without them is a lower bound. The eliminated rows give
//! that for every slot, and the search then strays from the shortest path only as far as the detour is long.

use super::super::frontier::Frontier;
use super::super::kernels::LANES;
use super::climb::Climb;
use super::opened::{Opened, Place};
use super::region::{Position, lower};
use crate::scheme::regions::Slot;
use crate::scheme::scratch::List;

/// A direction between two slots, and the length that it has in the place of any stored one.
pub(super) type Replaced = ((Slot, Slot), f64);

pub(super) struct Search<'s> {
    opened: &'s Opened<'s>,
    /// Sorted. During a run, only those that leave the slot being settled.
    replaced: &'s [Replaced],
    /// Whether the bounds hold. If a link has become shorter, all are 0.
    has_bounds: bool,
    /// The slots in each place's bag, once the search has come there.
    bags: &'s mut [Option<&'s [Slot]>],
    /// The least length from each slot to the target. It is final once the slot's bag is known.
    bounds: &'s mut [f64],
    /// The best length so far. A failed slot has −∞, which no path improves on.
    lengths: &'s mut [f64],
    /// For each closed child that was crossed, the best length through it to each node of its boundary. A row is compared with
    /// these, which are contiguous, and only a shorter length is offered.
    through: &'s mut [[&'s mut [f64]; 2]],
    frontier: Frontier<'s>,
    /// The length plus the bound of the slot being settled, which no other slot is below.
    level: f64,
    /// Slots at that level. The last is settled next, so of many shortest paths one is followed to its end.
    ties: List<'s, Slot>,
}

impl<'s> Search<'s> {
    /// A search on the first so many `places`, without the `failed` slots. `replaced` is sorted.
    pub fn new(opened: &'s Opened<'s>, places: usize, failed: &[Slot], replaced: &'s [Replaced]) -> Self {
        let is_longer = |&((from, to), length): &Replaced| {
            let stored =
                opened.link(from, to).map(|(place, link)| opened.places[place].region.parts.links[link].length);
            length >= stored.unwrap_or(f64::INFINITY)
        };
        let count = opened.places.get(places).map_or(opened.slot_count(), |next| next.first_slot as usize);
        let (scratch, has_bounds) = (opened.scratch, replaced.iter().all(is_longer));
        let lengths = scratch.alloc_slice_fill_copy(count, f64::INFINITY);
        failed.iter().for_each(|&slot| lengths[slot as usize] = f64::NEG_INFINITY);
        Self {
            opened,
            replaced,
            has_bounds,
            bags: scratch.alloc_slice_fill_default(places),
            bounds: scratch.alloc_slice_fill_copy(count, if has_bounds { f64::INFINITY } else { 0.0 }),
            lengths,
            through: scratch.alloc_slice_fill_default(places),
            frontier: Frontier::new(scratch, count),
            level: 0.0,
            ties: List::new_in(scratch),
        }
    }

    /// The length of a shortest path between two ends that have climbed to its places, or `best` if that is less.
    ///
    /// Where rounding or forged labels spoil the bounds, a slot can be settled again and again. The search then gives up.
    pub fn run(mut self, [from, mut to]: [Climb<'s>; 2], mut best: f64) -> Option<f64> {
        let (opened, all_replaced, last) = (self.opened, self.replaced, to.place);
        let last_steps = opened.scratch.alloc_slice_copy(to.known);
        for place in opened.upward(last).filter(|_| self.has_bounds) {
            let hubs = to.pass(f64::INFINITY);
            self.bounds[opened.places[place].first_slot as usize..][..hubs.len()].copy_from_slice(hubs);
        }
        let onward = opened.scratch.alloc_slice_fill_copy(self.lengths.len(), f64::INFINITY);
        self.bag(last).iter().zip(last_steps).for_each(|(&slot, length)| onward[slot as usize] = *length);
        self.bag(from.place).iter().zip(from.known).for_each(|(&slot, length)| self.offer(slot, *length));

        let mut steps_left = 2 * self.lengths.len();
        while let Some(from) = self.next_below(best) {
            steps_left = steps_left.checked_sub(1).filter(|_| opened.scratch.budget.check().is_ok())?;
            let (so_far, start) = (self.lengths[from as usize], all_replaced.partition_point(|(way, _)| way.0 < from));
            lower(&mut best, so_far + onward[from as usize]);
            if best <= self.level {
                break;
            }
            self.replaced = &all_replaced[start..][..all_replaced[start..].partition_point(|(way, _)| way.0 == from)];
            for &((_, to), length) in self.replaced {
                self.bag(opened.home(to).0);
                self.offer(to, so_far + length);
            }
            self.leave(opened.home(from), so_far);
        }
        Some(best)
    }

    /// The next slot to settle, if a path through it may be shorter than `best`.
    #[inline]
    fn next_below(&mut self, best: f64) -> Option<Slot> {
        if let Some(slot) = self.ties.pop() {
            return Some(slot);
        }
        loop {
            let (slot, level) = self.frontier.take_below(best)?;
            // One that has become a tie since is settled already.
            if level == self.lengths[slot as usize] + self.bounds[slot as usize] {
                self.level = level;
                return Some(slot);
            }
        }
    }

    #[inline]
    fn bag(&mut self, place: usize) -> &'s [Slot] {
        self.bags[place].unwrap_or_else(|| self.enter(place))
    }

    /// Finds the bag of `place`, and the bounds of its separator.
    fn enter(&mut self, place: usize) -> &'s [Slot] {
        let (Place { region, parent, first_slot, .. }, scratch) = (self.opened.places[place], self.opened.scratch);
        if self.opened.cache.is_large() {
            region.prefetch_exits();
        }
        let (above, separator) = (parent.map_or(&[][..], |parent| self.bag(parent)), region.parts.separator());
        let (bag, own) = (
            scratch.alloc_slice_fill_copy(separator.end, 0),
            first_slot as usize..first_slot as usize + separator.len(),
        );
        bag.iter_mut().zip(&*region.parts.boundary).for_each(|(slot, &position)| *slot = above[usize::from(position)]);
        bag[separator.start..].iter_mut().zip(first_slot..).for_each(|(slot, next)| *slot = next);
        region
            .parts
            .failed
            .iter()
            .for_each(|&failed| self.lengths[bag[usize::from(failed)] as usize] = f64::NEG_INFINITY);
        if self.has_bounds {
            let known = scratch.alloc_slice_fill_copy(bag.len().next_multiple_of(LANES), f64::INFINITY);
            known.iter_mut().zip(&*bag).for_each(|(known, &slot)| *known = self.bounds[slot as usize]);
            region.descend(known);
            self.bounds[own].copy_from_slice(&known[separator]);
        }
        self.bags[place].insert(bag)
    }

    /// Follows the links and the tables that lead from a position in a place, and in the open places below it.
    fn leave(&mut self, (place, position): (usize, Position), so_far: f64) {
        let (Place { region, below, .. }, bag) = (self.opened.places[place], self.bag(place));
        for link in region.links_from(position) {
            let to = bag[usize::from(link.ends[1])];
            if self.replaced.binary_search_by_key(&to, |(way, _)| way.1).is_err() {
                self.offer(to, so_far + link.length);
            }
        }
        for (side, below) in below.into_iter().enumerate() {
            let row = region.table_row(side, position);
            let Some(below) = below.filter(|&below| below < self.bags.len()) else {
                row.into_iter().for_each(|row| self.cross((place, side), row, so_far));
                continue;
            };
            // A table leaves out the nodes that only dead ends hang from.
            let boundary = &self.opened.places[below].region.parts.boundary;
            let is_whole = boundary.len() == region.parts.children[side].table.boundary.len();
            if let Some(index) = if is_whole { row } else { boundary.binary_search(&position).ok() } {
                self.leave((below, index as Position), so_far);
            }
        }
    }

    /// Follows one `row` of the table of a closed child.
    #[inline]
    fn cross(&mut self, (place, side): (usize, usize), row: usize, so_far: f64) {
        let (table, bag) = (&self.opened.places[place].region.parts.children[side].table, self.bag(place));
        let mut through = std::mem::take(&mut self.through[place][side]);
        if through.is_empty() {
            through = self
                .opened
                .scratch
                .alloc_slice_fill_copy(table.boundary.len().next_multiple_of(LANES), f64::NEG_INFINITY);
            through[..table.boundary.len()].fill(f64::INFINITY);
        }
        for ((start, through), positions) in
            (0..).step_by(64).zip(through.chunks_mut(64)).zip(table.boundary.chunks(64))
        {
            let mut lowered = table.improve(through, so_far, [row, start]);
            while lowered != 0 {
                let column = lowered.trailing_zeros() as usize;
                self.offer(bag[usize::from(positions[column])], through[column]);
                lowered &= lowered - 1;
            }
        }
        self.through[place][side] = through;
    }

    #[inline]
    fn offer(&mut self, to: Slot, length: f64) {
        if length < self.lengths[to as usize] {
            self.lengths[to as usize] = length;
            match length + self.bounds[to as usize] {
                level if level <= self.level => self.ties.push(to),
                level => self.frontier.offer(to, level),
            }
        }
    }
}
