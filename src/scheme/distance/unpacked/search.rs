//! An A* search on the open regions, for one question's own failures.
//!
//! Failures only make paths longer, so the distance to the target without them is a lower bound. The eliminated rows give
//! that for every slot, and the search then strays from the shortest path only as far as the detour is long.

use super::super::frontier::Frontier;
use super::super::kernels::{LANES, descend};
use super::opened::{Opened, Place};
use super::region::Position;
use crate::scheme::regions::Slot;

/// A direction between two slots, and the length that it has in the place of any stored one.
pub(super) type Replaced = ((Slot, Slot), f64);

pub(super) struct Search<'s> {
    opened: &'s Opened<'s>,
    /// Those that leave the slot being settled, sorted.
    replaced: &'s [Replaced],
    /// Whether the bounds hold. If a link has become shorter, all are 0.
    has_bounds: bool,
    /// The slots in each place's bag, once the search has come there.
    bags: &'s mut [Option<&'s [Slot]>],
    /// The least length from each slot to the target. It is final once the slot's bag is known.
    bounds: &'s mut [f64],
    /// The best length so far. A failed slot has −∞, which no path improves on.
    lengths: &'s mut [f64],
    frontier: Frontier<'s>,
}

impl<'s> Search<'s> {
    /// The length of a shortest path without the `failed` slots. It is infinite if there is none. `replaced` is sorted.
    pub fn run(opened: &'s Opened<'s>, [source, target]: [Slot; 2], failed: &[Slot], replaced: &'s [Replaced]) -> f64 {
        let is_longer = |&((from, to), length): &Replaced| {
            let stored =
                opened.link(from, to).map(|(place, link)| opened.places[place].region.parts.links[link].length);
            length >= stored.unwrap_or(f64::INFINITY)
        };
        let (scratch, count, has_bounds) = (opened.scratch, opened.slot_count(), replaced.iter().all(is_longer));
        let bounds = scratch.alloc_slice_fill_copy(count, if has_bounds { f64::INFINITY } else { 0.0 });
        if has_bounds {
            opened.hubs(target, 1, |place, hubs| {
                bounds[opened.places[place].first_slot as usize..][..hubs.len()].copy_from_slice(hubs)
            });
        }
        let (bags, lengths) = (
            scratch.alloc_slice_fill_default(opened.places.len()),
            scratch.alloc_slice_fill_copy(count, f64::INFINITY),
        );
        failed.iter().for_each(|&slot| lengths[slot as usize] = f64::NEG_INFINITY);
        let mut search =
            Self { opened, replaced, has_bounds, bags, bounds, lengths, frontier: Frontier::new(scratch, count) };

        search.bag(opened.home(source).0);
        search.offer(source, 0.0);
        while let Some((from, _)) = search.frontier.take_below(search.lengths[target as usize]) {
            let (so_far, start) = (search.lengths[from as usize], replaced.partition_point(|(way, _)| way.0 < from));
            let replaced = &replaced[start..][..replaced[start..].partition_point(|(way, _)| way.0 == from)];
            for &((_, to), length) in replaced {
                search.bag(opened.home(to).0);
                search.offer(to, so_far + length);
            }
            search.replaced = replaced;
            search.leave(opened.home(from), so_far);
        }
        search.lengths[target as usize].abs()
    }

    #[inline]
    fn bag(&mut self, place: usize) -> &'s [Slot] {
        self.bags[place].unwrap_or_else(|| self.enter(place))
    }

    /// Finds the bag of `place`, and the bounds of its separator.
    fn enter(&mut self, place: usize) -> &'s [Slot] {
        let (Place { region, parent, first_slot, .. }, scratch) = (self.opened.places[place], self.opened.scratch);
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
            descend(known, separator.clone(), region.rows(0));
            self.bounds[own].copy_from_slice(&known[separator]);
        }
        self.bags[place].insert(bag)
    }

    /// Follows the links and the tables that lead from a position in a place, and in the open places below it.
    fn leave(&mut self, (place, position): (usize, Position), so_far: f64) {
        let (Place { region, below, .. }, bag) = (self.opened.places[place], self.bag(place));
        for link in region.parts.links_from(position) {
            let to = bag[usize::from(link.ends[1])];
            if self.replaced.binary_search_by_key(&to, |(way, _)| way.1).is_err() {
                self.offer(to, so_far + link.length);
            }
        }
        for (child, below) in region.parts.children.iter().zip(below) {
            match below.map(|below| (below, self.opened.places[below].region.parts.boundary.binary_search(&position))) {
                Some((below, Ok(position))) => self.leave((below, position as Position), so_far),
                Some((_, Err(_))) => {}
                None => child
                    .table
                    .ways_from(position)
                    .for_each(|(to, length)| self.offer(bag[usize::from(to)], so_far + length)),
            }
        }
    }

    #[inline]
    fn offer(&mut self, to: Slot, length: f64) {
        if length < self.lengths[to as usize] {
            self.lengths[to as usize] = length;
            self.frontier.offer(to, length + self.bounds[to as usize]);
        }
    }
}
