//! The unpacked regions round the nodes of one question.

use std::cell::OnceCell;
use std::iter::successors;
use std::sync::OnceLock;

use typed_arena::Arena;

use super::super::hubs::{cell_offsets, spine_length};
use super::super::lengths::TwoWay;
use super::cache::RegionCache;
use super::region::{Child, Link, Parts, Position, Region, Table};
use crate::label::{DecodeError, Label, require};
use crate::scheme::overrides::Marked;
use crate::scheme::regions::{Failed, MISFIT, Slot, node_number};
use crate::scheme::scratch::{List, Scratch};
use crate::scheme::{Failures, LinkChange};

/// Holds the regions that only one question uses.
pub(super) type Spare = OnceCell<Arena<Region>>;

/// A region that holds a marked node.
#[derive(Clone, Copy)]
pub(super) struct Place<'s> {
    /// As the question sees it.
    pub region: &'s Region,
    pub parent: Option<usize>,
    /// The place of each child that is open.
    pub below: [Option<usize>; 2],
    /// That of its first separator node. The others follow it.
    pub first_slot: Slot,
    depth: usize,
    /// As the labels have it, and as a scenario has changed it. The children are found below these.
    stored: Option<&'s Region>,
    changed: Option<&'s Region>,
}

/// Where a [climb](super::climb) starts.
#[derive(Clone, Copy)]
pub(super) struct Start<'s> {
    pub place: usize,
    pub entry: Entry<'s>,
}

#[derive(Clone, Copy)]
pub(super) enum Entry<'s> {
    Node(Position),
    /// The child on one `side` is a leaf cell, and holds a node with these lengths to its boundary.
    Cell {
        side: usize,
        offsets: TwoWay<'s>,
    },
}

/// The open regions, each after its parent.
pub(super) struct Opened<'s> {
    pub scratch: &'s Scratch<'s>,
    pub places: List<'s, Place<'s>>,
    /// The largest bag of any.
    pub widest: usize,
    /// The place of each slot.
    homes: List<'s, u32>,
    pub cache: &'s RegionCache,
    changed_root: Option<&'s Region>,
    spare: &'s Spare,
}

impl<'s> Opened<'s> {
    pub fn new(
        scratch: &'s Scratch<'s>,
        cache: &'s RegionCache,
        changed_root: Option<&'s Region>,
        spare: &'s Spare,
    ) -> Self {
        let (places, homes) = (List::with_capacity_in(64, scratch), List::with_capacity_in(1024, scratch));
        Self { scratch, places, widest: 0, homes, cache, changed_root, spare }
    }

    pub fn slot_count(&self) -> usize {
        self.homes.len()
    }

    /// The place whose separator has `slot`, and its position there.
    #[inline]
    pub fn home(&self, slot: Slot) -> (usize, Position) {
        let home = self.homes[slot as usize] as usize;
        let Place { region, first_slot, .. } = self.places[home];
        (home, (region.parts.boundary.len() + (slot - first_slot) as usize) as Position)
    }

    pub fn number(&self, slot: Slot) -> u32 {
        let place = self.places[self.home(slot).0];
        place.region.parts.first.wrapping_add(slot - place.first_slot)
    }

    /// The slot at `position` in the bag of `place`.
    fn slot_at(&self, place: usize, position: Position) -> Slot {
        let Place { region, parent, first_slot, .. } = self.places[place];
        match (parent, region.parts.boundary.get(usize::from(position))) {
            (Some(parent), Some(&position)) => self.slot_at(parent, position),
            _ => first_slot + Slot::from(position) - region.parts.boundary.len() as Slot,
        }
    }

    /// `place` and the places round it, up to the root.
    pub fn upward(&self, place: usize) -> impl Iterator<Item = usize> {
        successors(Some(place), |&place| self.places[place].parent)
    }

    /// Opens the regions round the node of `label`, and returns that node's slot.
    pub fn mark(&mut self, label: &Label<'s>) -> Result<Slot, DecodeError> {
        self.mark_number(node_number(label)?, Some(label))
    }

    /// The same by `number`. A node that the scenario names needs no `label`.
    pub fn mark_number(&mut self, number: u32, label: Option<&Label<'s>>) -> Result<Slot, DecodeError> {
        let Start { place, .. } = self.descend(number, label, None)?;
        Ok(self.places[place].first_slot + number.wrapping_sub(self.places[place].region.parts.first))
    }

    /// Opens the regions round the node of `label`.
    pub fn start(&mut self, label: &Label<'s>) -> Result<Start<'s>, DecodeError> {
        self.descend(node_number(label)?, Some(label), None)
    }

    /// The same for both ends of a question. A leaf cell stays closed if it holds just one of them, and nothing has failed there.
    pub fn starts(&mut self, [from, to]: [&Label<'s>; 2]) -> Result<[Start<'s>; 2], DecodeError> {
        let mut outside = |label, cell| self.descend(node_number(label)?, Some(label), cell);
        let (from_cell, to_cell) = (cell_offsets(from)?, cell_offsets(to)?);
        let starts = [outside(from, from_cell)?, outside(to, to_cell)?];
        match starts.map(|start| start.entry) {
            [Entry::Cell { side, .. }, Entry::Cell { side: its, .. }]
                if side == its && starts[0].place == starts[1].place =>
            {
                Ok([self.start(from)?, self.start(to)?])
            }
            _ => Ok(starts),
        }
    }

    #[inline]
    fn descend(
        &mut self,
        number: u32,
        label: Option<&Label<'s>>,
        cell: Option<TwoWay<'s>>,
    ) -> Result<Start<'s>, DecodeError> {
        let mut current = if self.places.is_empty() { self.open(None, label)? } else { 0 };
        loop {
            let Place { region: Region { parts, .. }, below, depth, changed, .. } = self.places[current];
            let Some(side) = parts.side_of(number) else {
                let position = parts.boundary.len() + number.wrapping_sub(parts.first) as usize;
                return Ok(Start { place: current, entry: Entry::Node(position as Position) });
            };
            let child = parts.children.get(side).ok_or(DecodeError::Damaged(MISFIT))?;
            if let Some(offsets) = cell
                && below[side].is_none()
                && offsets.count == child.table.boundary.len()
                && (changed.is_none() || child.region.get().is_none())
                && child.is_cell(|| label.and_then(spine_length) == Some(depth + 2))
            {
                return Ok(Start { place: current, entry: Entry::Cell { side, offsets } });
            }
            current = match below[side] {
                Some(open) => open,
                None => self.open(Some((current, side)), label)?,
            };
        }
    }

    /// Opens the root, or the child on one side of a place.
    fn open(&mut self, parent: Option<(usize, usize)>, label: Option<&Label<'s>>) -> Result<usize, DecodeError> {
        let (cell, changed, top, parent_size) = match parent {
            None => (Some(&self.cache.root), self.changed_root, (0, 0), 0),
            Some((parent, side)) => {
                let Place { region, stored, changed, depth, .. } = self.places[parent];
                let cell = |region: Option<&'s Region>| Some(&region?.parts.children.get(side)?.region);
                let changed = cell(changed).and_then(OnceLock::get).map(Box::as_ref);
                (cell(stored), changed, (depth + 1, region.parts.children[side].first), region.parts.size)
            }
        };
        let stored = cell.and_then(OnceLock::get).map(Box::as_ref);
        let (region, stored) = match changed.or(stored) {
            Some(region) => (region, stored),
            None => {
                let label = label.ok_or(DecodeError::Damaged(MISFIT))?;
                let (region, bytes) = self.cache.unpack(self.scratch, label, top, parent_size)?;
                let region: &Region = match cell.filter(|_| self.cache.reserve(bytes)) {
                    Some(cell) => cell.get_or_init(|| region),
                    None => self.keep(*region),
                };
                (region, Some(region))
            }
        };

        require(region.parts.parent_size == parent_size, MISFIT)?;
        let (place, count) = (self.places.len(), region.parts.separator().len());
        self.scratch.budget.spend(16 + 8 * count)?;
        if let Some((parent, side)) = parent {
            self.places[parent].below[side] = Some(place);
        }
        let (parent, first_slot) = (parent.map(|(parent, _)| parent), self.homes.len() as Slot);
        self.places.push(Place { region, parent, below: [None; 2], first_slot, depth: top.0, stored, changed });
        if self.cache.is_large() {
            region.prefetch();
        }
        self.widest = self.widest.max(region.parts.size);
        self.homes.resize(self.homes.len() + count, place as u32);
        Ok(place)
    }

    /// Keeps `region` until the question ends.
    pub fn keep(&self, region: Region) -> &'s Region {
        self.spare.get_or_init(Arena::new).alloc(region)
    }

    /// Marks the nodes that `failures` and `more` changes name.
    pub fn mark_failures(
        &mut self,
        failures: &Failures<'s>,
        more: &[LinkChange<'s>],
    ) -> Result<Failed<'s>, DecodeError> {
        let marked = Marked::new(self.scratch, failures, more, |label| self.mark(label))?;
        let overrides = marked.overrides(|one, other| self.link(one, other).is_some())?;
        Ok(Failed { nodes: marked.nodes, overrides })
    }

    /// The link between two marked nodes, as a place and an index into its links. It is there even if it leads only the other way.
    pub fn link(&self, from: Slot, to: Slot) -> Option<(usize, usize)> {
        let (place, position) = self.home(from.max(to));
        let region = self.places[place].region;
        let higher = region
            .links_from(position)
            .iter()
            .map(|link| link.ends[1])
            .find(|&end| self.slot_at(place, end) == from.min(to))?;
        let ends = if from > to { [position, higher] } else { [higher, position] };
        Some((place, region.parts.links.binary_search_by_key(&ends, |link| link.ends).ok()?))
    }

    /// Each open region, eliminated again without the `failed` nodes, and with new `lengths` for some [links](Self::link).
    pub fn without(&self, failed: &[Slot], lengths: &[((usize, usize), f64)]) -> Result<Vec<Region>, DecodeError> {
        let copy =
            |Place { region: Region { parts, .. }, .. }: &Place<'_>| (parts.failed.to_vec(), parts.links.clone());
        let mut changed: Vec<(Vec<Position>, Box<[Link]>)> = self.places.iter().map(copy).collect();
        failed.iter().map(|&slot| self.home(slot)).for_each(|(place, position)| changed[place].0.push(position));
        lengths.iter().for_each(|&((place, link), length)| changed[place].1[link].length = length);

        let (mut regions, mut tables) = (Vec::with_capacity(changed.len()), vec![None::<Table>; changed.len()]);
        for (index, (place, (failed, links))) in self.places.iter().zip(changed).enumerate().rev() {
            let Parts { first, size, parent_size, ref boundary, ref children, .. } = place.region.parts;
            let children = children.iter().zip(place.below).map(|(child, below)| {
                Child::new(
                    child.first,
                    below.and_then(|below| tables[below].take()).unwrap_or_else(|| child.table.clone()),
                )
            });
            let parts = Parts {
                first,
                size,
                parent_size,
                boundary: boundary.clone(),
                links,
                children: children.collect(),
                failed: failed.into(),
            };
            self.scratch.budget.spend(parts.steps())?;
            let (region, table) = Region::new(parts);
            regions.push(region);
            tables[index] = Some(table);
        }
        regions.reverse();
        Ok(regions)
    }
}
