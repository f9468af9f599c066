//! One region with its links and tables unpacked, and its separator eliminated.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::super::kernels::{LANES, eliminate, prefetch};

/// A node's place in a region's bag: the boundary first, then the separator.
pub(super) type Position = u16;

/// One direction of a link. Where it cannot be taken, its length is infinite.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub ends: [Position; 2],
    pub length: f64,
}

/// The lengths through a child between some nodes of its parent's bag.
#[derive(Clone)]
pub(super) struct Table {
    /// In rising order.
    pub boundary: Arc<[Position]>,
    /// Row by row, and then enough cells that the last row can be read as a padded one.
    pub cells: Arc<[f64]>,
}

impl Table {
    pub fn new(boundary: Arc<[Position]>, mut cells: Vec<f64>) -> Self {
        cells.extend([f64::INFINITY; LANES - 1]);
        Self { boundary, cells: cells.into() }
    }

    /// The lengths from the boundary's node at `index`, padded with any others.
    #[inline]
    pub fn row(&self, index: usize) -> &[f64] {
        &self.cells[index * self.boundary.len()..][..self.boundary.len().next_multiple_of(LANES)]
    }
}

pub(super) struct Child {
    /// The number of its first node.
    pub first: u32,
    pub table: Table,
    pub region: OnceLock<Box<Region>>,
}

impl Child {
    pub fn new(first: u32, table: Table) -> Self {
        Self { first, table, region: OnceLock::new() }
    }
}

/// All that a region is made from.
pub(super) struct Parts {
    /// The number of its first node.
    pub first: u32,
    /// Of its bag.
    pub size: usize,
    pub parent_size: usize,
    /// The position of each boundary node in the parent's bag, in rising order.
    pub boundary: Arc<[Position]>,
    /// In the order of their ends.
    pub links: Box<[Link]>,
    pub children: SmallVec<[Child; 2]>,
    /// The nodes of its separator that a scenario has closed.
    pub failed: Box<[Position]>,
}

impl Parts {
    pub fn separator(&self) -> Range<usize> {
        self.boundary.len()..self.size
    }

    fn exits(&self) -> Box<[Exits]> {
        let mut exits = vec![Exits { links_end: 0, rows: [Position::MAX; 2] }; self.size];
        self.links.iter().for_each(|link| exits[usize::from(link.ends[0])].links_end += 1);
        (1..self.size).for_each(|position| exits[position].links_end += exits[position - 1].links_end);
        for (side, child) in self.children.iter().enumerate() {
            (0..).zip(&*child.table.boundary).for_each(|(row, &position)| exits[usize::from(position)].rows[side] = row);
        }
        exits.into()
    }

    /// The steps of [`Region::new`].
    pub fn steps(&self) -> usize {
        self.size.pow(2) * (2 + self.separator().len() / 32)
    }

    /// The shortest link or way through a child between each two nodes of the bag, in rows of `stride` cells.
    fn matrix(&self, stride: usize) -> Vec<f64> {
        let mut matrix = vec![f64::INFINITY; self.size * stride];
        for Table { boundary, cells } in self.children.iter().map(|child| &child.table) {
            for (&from, lengths) in boundary.iter().zip(cells.chunks(boundary.len().max(1))) {
                let row = &mut matrix[usize::from(from) * stride..][..stride];
                boundary.iter().zip(lengths).for_each(|(&to, &length)| lower(&mut row[usize::from(to)], length));
            }
        }
        for &Link { ends: [from, to], length } in &self.links {
            lower(&mut matrix[usize::from(from) * stride + usize::from(to)], length);
        }
        for failed in self.failed.iter().map(|&failed| usize::from(failed)) {
            matrix[failed * stride..][..stride].fill(f64::INFINITY);
            matrix[failed..].iter_mut().step_by(stride).for_each(|cell| *cell = f64::INFINITY);
        }
        matrix
    }
}

#[inline]
pub(super) fn lower(known: &mut f64, length: f64) {
    *known = if length < *known { length } else { *known };
}

/// Where the ways from one node of a bag are.
#[derive(Clone, Copy)]
struct Exits {
    links_end: u32,
    /// In each child's table. The largest position stands for none.
    rows: [Position; 2],
}

pub(super) struct Region {
    pub parts: Parts,
    exits: Box<[Exits]>,
    /// For each separator node from the last, a padded row: the length to each earlier node of the bag, through later nodes
    /// only. Then, unless they are the same, the rows of the ways back.
    rows: Box<[f64]>,
    is_symmetric: bool,
}

impl Region {
    /// The region of `parts`, and its table.
    pub fn new(parts: Parts) -> (Self, Table) {
        let stride = parts.size.next_multiple_of(LANES).max(LANES);
        let (mut matrix, count) =
            (parts.matrix(stride), parts.separator().map(|via| via.next_multiple_of(LANES)).sum());
        let (mut rows, mut start) = (vec![f64::INFINITY; 2 * count], 0);
        let (out, back) = rows.split_at_mut(count);
        for via in parts.separator().rev() {
            let (earlier, later) = matrix.split_at_mut(via * stride);
            let onward = &mut out[start..][..via.next_multiple_of(LANES)];
            onward[..via].copy_from_slice(&later[..via]);
            back[start..].iter_mut().zip(earlier.chunks_exact(stride)).for_each(|(cell, row)| *cell = row[via]);
            eliminate(earlier, stride, via, onward);
            start += onward.len();
        }
        let (is_symmetric, side) = (out == back, parts.boundary.len());
        let cells = Vec::from_iter(matrix.chunks(stride).take(side).map(|row| &row[..side])).concat();
        let (table, rows) =
            (Table::new(parts.boundary.clone(), cells), &rows[..if is_symmetric { count } else { 2 * count }]);
        (Self { exits: parts.exits(), parts, rows: rows.into(), is_symmetric }, table)
    }

    #[inline]
    pub fn links_from(&self, position: Position) -> &[Link] {
        let start = position.checked_sub(1).map_or(0, |before| self.exits[usize::from(before)].links_end);
        &self.parts.links[start as usize..self.exits[usize::from(position)].links_end as usize]
    }

    /// The index of `position` in the table of the child on one `side`.
    #[inline]
    pub fn table_row(&self, side: usize, position: Position) -> Option<usize> {
        Some(self.exits[usize::from(position)].rows[side]).filter(|&row| row != Position::MAX).map(usize::from)
    }

    /// Starts to load what every question reads.
    #[inline]
    pub fn prefetch(&self) {
        prefetch(&self.rows);
        prefetch(&self.parts.boundary);
    }

    /// Starts to load what only a search reads.
    #[inline]
    pub fn prefetch_exits(&self) {
        prefetch(&self.exits);
        prefetch(&self.parts.links);
        for Child { table, .. } in &self.parts.children {
            prefetch(&table.boundary);
            prefetch(&table.cells);
        }
    }

    /// The rows of the ways from the separator's nodes for 0, or to them for 1.
    #[inline]
    pub fn rows(&self, way: usize) -> &[f64] {
        if self.is_symmetric { &self.rows } else { &self.rows[way * self.rows.len() / 2..][..self.rows.len() / 2] }
    }

    /// About the memory that it takes, without the regions below it.
    pub fn bytes(&self) -> usize {
        const ALLOCATION: usize = 24;
        let tables = self.parts.children.iter().map(|child| &child.table);
        let lists = tables.flat_map(|table| [size_of_val(&*table.boundary), size_of_val(&*table.cells)]);
        let own = [size_of::<Self>(), size_of_val(&*self.rows), size_of_val(&*self.parts.links), 10 * self.parts.size];
        lists.chain(own).map(|bytes| bytes + ALLOCATION).sum()
    }
}
