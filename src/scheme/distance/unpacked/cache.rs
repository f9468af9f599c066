//! Unpacks the regions round a label's node, and keeps them for later questions.
//!
//! Nothing is evicted, so a reader takes no lock. A region is kept only below its parent, so the large ones near the root,
//! which every question reads, arrive first.

use std::slice::from_ref;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use smallvec::SmallVec;

use super::super::fields::{PackedTable, read_links};
use super::super::kernels::prefetch;
use super::region::{Child, Link, Parts, Position, Region, Table, lower};
use crate::label::{DecodeError, Label, Prepared};
use crate::scheme::regions::{Closed, MISFIT, Open, Sketch, Slot, node_number};
use crate::scheme::scratch::{List, Scratch};

/// Elimination takes the cube of a bag's size, and a search only the square. Past this size, the search is left to do it all.
const MAX_BAG: usize = 512;

/// No real tree is so deep, and dropping a deeper one could overflow the stack.
const MAX_DEPTH: usize = 200;

/// A processor waits for about so many loads at once.
const PREFETCHED: usize = 32;

pub(super) struct RegionCache {
    pub root: OnceLock<Box<Region>>,
    max_bytes: usize,
    /// The bytes that may still be taken.
    room: AtomicUsize,
    is_too_wide: AtomicBool,
}

impl Prepared for RegionCache {
    fn bytes(&self) -> usize {
        self.max_bytes
    }
}

impl RegionCache {
    pub fn new(max_bytes: usize) -> Self {
        Self { root: OnceLock::new(), max_bytes, room: max_bytes.into(), is_too_wide: false.into() }
    }

    /// Whether a question has met a region that cannot be unpacked.
    pub fn is_too_wide(&self) -> bool {
        self.is_too_wide.load(Relaxed)
    }

    /// Whether it holds more than a processor keeps near.
    pub fn is_large(&self) -> bool {
        self.max_bytes - self.room.load(Relaxed) > 4 << 20
    }

    /// Takes room for so many `bytes`, if there is any.
    pub fn reserve(&self, bytes: usize) -> bool {
        self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(bytes)).is_ok()
    }

    /// Starts to load the regions round the first few `labels`. It goes down for all of them in step, so that they are waited
    /// for at once.
    #[inline]
    pub fn prefetch<'a>(&self, labels: impl Iterator<Item = &'a Label<'a>>) {
        if !self.is_large() {
            return;
        }
        let walk = |label| Some((node_number(label).ok()?, &**self.root.get()?));
        let mut walks: SmallVec<[_; PREFETCHED]> = labels.take(PREFETCHED).filter_map(walk).collect();
        while !walks.is_empty() {
            walks.retain(|(number, region)| {
                let below =
                    region.parts.side_of(*number).and_then(|side| region.parts.children.get(side)?.region.get());
                below.inspect(|below| prefetch(from_ref::<Region>(below), 5)).map(|below| *region = below).is_some()
            });
        }
    }

    /// The regions round the node of `label`, each below the one before, and their bytes. The first has the depth and the
    /// first node in `top`, and its parent has a bag of `parent_size`.
    pub fn unpack<'s>(
        &self,
        scratch: &'s Scratch<'s>,
        label: &Label<'s>,
        top: (usize, u32),
        parent_size: usize,
    ) -> Result<(Box<Region>, usize), DecodeError> {
        let mut sketch = Sketch::below(scratch, top, std::iter::repeat_n(0, parent_size));
        sketch.mark(label)?;
        let path = sketch.open();
        if top.0 + path.len() > MAX_DEPTH || path.iter().any(|open| open.bag.len() > MAX_BAG) {
            self.is_too_wide.store(true, Relaxed);
            return Err(DecodeError::OverBudget);
        }
        let (mut below, mut bytes) = (None, 0);
        for (depth, open) in path.iter().enumerate().rev() {
            let in_parent =
                |&slot: &Slot| depth.checked_sub(1).map_or(slot as Position, |up| position(path[up].bag, slot));
            let parts = Parts {
                first: open.first,
                size: open.bag.len(),
                parent_size: depth.checked_sub(1).map_or(parent_size, |up| path[up].bag.len()),
                boundary: open.bag[..open.boundary].iter().map(in_parent).collect(),
                links: links(open)?,
                children: open
                    .children()
                    .map(|child| self::child(scratch, child, &mut below))
                    .collect::<Result<_, _>>()?,
                failed: Box::default(),
            };
            scratch.budget.spend(parts.steps())?;
            let (region, table) = Region::new(parts);
            bytes += region.bytes();
            below = Some((Box::new(region), table));
        }
        Ok((below.ok_or(DecodeError::Damaged(MISFIT))?.0, bytes))
    }
}

/// The position of `slot` in a sorted `bag`.
fn position(bag: &[Slot], slot: Slot) -> Position {
    bag.partition_point(|&other| other < slot) as Position
}

fn links(open: &Open<'_>) -> Result<Box<[Link]>, DecodeError> {
    let mut links = Vec::with_capacity(2 * open.links.len());
    read_links(open, |from, to, length| {
        links.push(Link { ends: [from, to].map(|end| position(open.bag, end)), length })
    })?;
    links.sort_unstable_by_key(|link| u32::from(link.ends[0]) << Position::BITS | u32::from(link.ends[1]));
    Ok(links.into())
}

/// A closed child from its summary, or the open one from the region `below`.
fn child<'s>(
    scratch: &'s Scratch<'s>,
    (first, closed): (u32, Option<Result<Closed<'s>, DecodeError>>),
    below: &mut Option<(Box<Region>, Table)>,
) -> Result<Child, DecodeError> {
    match closed {
        Some(closed) => Ok(Child::new(first, table(scratch, closed?)?)),
        None => {
            let (region, table) = below.take().ok_or(DecodeError::Damaged(MISFIT))?;
            let mut child = Child::new(first, table);
            child.region = region.into();
            Ok(child)
        }
    }
}

/// One table for all blocks of a `closed` region.
fn table<'s>(scratch: &'s Scratch<'s>, closed: Closed<'s>) -> Result<Table, DecodeError> {
    let (mut blocks, mut slots) = (List::new_in(scratch), List::new_in(scratch));
    closed.blocks(scratch, |boundary, data| {
        if boundary.len() > 1 {
            scratch.budget.spend(boundary.len().pow(2))?;
            blocks.push((boundary, PackedTable::read(data, boundary.len())?));
        }
        slots.extend_from_slice(boundary);
        Ok(())
    })?;
    slots.sort_unstable();
    slots.dedup();
    scratch.budget.spend(slots.len().pow(2))?;
    let mut cells = vec![f64::INFINITY; slots.len().pow(2)];
    for (boundary, packed) in blocks {
        let places = scratch.alloc_slice_fill_iter(boundary.iter().map(|&slot| usize::from(position(&slots, slot))));
        packed.cells(|row, column, length| lower(&mut cells[places[row] * slots.len() + places[column]], length));
    }
    Ok(Table::new(slots.iter().map(|&slot| position(closed.parent_bag, slot)).collect(), cells))
}
