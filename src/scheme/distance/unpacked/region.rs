//! One region with its links and tables unpacked, and its separator eliminated.

use std::ops::Range;
use std::slice::from_ref;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::super::kernels::{Cell, LANES, ascend, descend, eliminate, improve, prefetch};
use super::cells::{Cells, with_cells};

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
    cells: Cells,
}

impl Table {
    pub fn new(boundary: Arc<[Position]>, mut cells: Vec<f64>) -> Self {
        cells.extend([f64::INFINITY; LANES - 1]);
        Self { boundary, cells: Cells::new(&cells) }
    }

    /// Calls [`improve`] with a `row` from one `column` on. Past the row's end it has other lengths.
    #[inline]
    pub fn improve(&self, known: &mut [f64], first: f64, [row, column]: [usize; 2]) -> u64 {
        with_cells!(&self.cells, |cells| improve(known, first, &cells[row * self.boundary.len() + column..]))
    }

    /// Lowers the cells of its boundary in a `matrix` of the parent's bag.
    fn lower<C: Cell>(&self, cells: &[C], matrix: &mut [f64], stride: usize) {
        for (&from, lengths) in self.boundary.iter().zip(cells.chunks(self.boundary.len().max(1))) {
            let row = &mut matrix[usize::from(from) * stride..][..stride];
            self.boundary
                .iter()
                .zip(lengths)
                .for_each(|(&to, &length)| lower(&mut row[usize::from(to)], length.into()));
        }
    }
}

pub(super) struct Child {
    /// The number of its first node.
    pub first: u32,
    pub table: Table,
    pub region: OnceLock<Box<Region>>,
    is_known_cell: AtomicBool,
}

impl Child {
    pub fn new(first: u32, table: Table) -> Self {
        Self { first, table, region: OnceLock::new(), is_known_cell: false.into() }
    }

    /// Whether it is a leaf cell. The label that `says` so is slow to load, so a yes is remembered.
    #[inline]
    pub fn is_cell(&self, says: impl FnOnce() -> bool) -> bool {
        if !self.is_known_cell.load(Relaxed) && says() {
            self.is_known_cell.store(true, Relaxed);
        }
        self.is_known_cell.load(Relaxed)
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

    /// The side of the child that holds the node `number`, unless that is in the separator.
    #[inline]
    pub fn side_of(&self, number: u32) -> Option<usize> {
        let is_below = number.wrapping_sub(self.first) as usize >= self.separator().len();
        is_below.then(|| usize::from(self.children.get(1).is_some_and(|second| second.first <= number)))
    }

    fn exits(&self) -> Box<[Exits]> {
        let mut exits = vec![Exits { links_end: 0, rows: [Position::MAX; 2] }; self.size];
        self.links.iter().for_each(|link| exits[usize::from(link.ends[0])].links_end += 1);
        (1..self.size).for_each(|position| exits[position].links_end += exits[position - 1].links_end);
        for (side, child) in self.children.iter().enumerate() {
            (0..)
                .zip(&*child.table.boundary)
                .for_each(|(row, &position)| exits[usize::from(position)].rows[side] = row);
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
        for Child { table, .. } in &self.children {
            with_cells!(&table.cells, |cells| table.lower(cells, &mut matrix, stride));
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
    rows: Cells,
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
        (Self { exits: parts.exits(), parts, rows: Cells::new(rows), is_symmetric }, table)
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

    /// Starts to load what every question reads, and the regions below it.
    #[inline]
    pub fn prefetch(&self) {
        with_cells!(&self.rows, |rows| prefetch(rows, 24));
        prefetch(&self.parts.boundary, 2);
        self.parts
            .children
            .iter()
            .filter_map(|child| child.region.get())
            .for_each(|below| prefetch(from_ref::<Self>(below), 5));
    }

    /// Starts to load what only a search reads.
    #[inline]
    pub fn prefetch_exits(&self) {
        prefetch(&self.exits, 4);
        prefetch(&self.parts.links, 4);
        for Child { table, .. } in &self.parts.children {
            prefetch(&table.boundary, 2);
            with_cells!(&table.cells, |cells| prefetch(cells, 8));
        }
    }

    /// Of all `rows`, those of the ways from the separator's nodes for 0, or to them for 1.
    fn way<'r, C>(&self, rows: &'r [C], way: usize) -> &'r [C] {
        if self.is_symmetric { rows } else { &rows[way * rows.len() / 2..][..rows.len() / 2] }
    }

    /// Carries the `known` lengths from a start, for `way` 0, or to an end, for 1, on to the earlier nodes of the bag.
    /// Only those below `limit` are carried.
    #[inline]
    pub fn ascend(&self, known: &mut [f64], way: usize, limit: f64) {
        with_cells!(&self.rows, |rows| ascend(known, self.parts.separator(), self.way(rows, way), limit));
    }

    /// Carries the `known` lengths to an end on to the separator.
    #[inline]
    pub fn descend(&self, known: &mut [f64]) {
        with_cells!(&self.rows, |rows| descend(known, self.parts.separator(), self.way(rows, 0)));
    }

    /// About the memory that it takes, without the regions below it.
    pub fn bytes(&self) -> usize {
        const ALLOCATION: usize = 24;
        let tables = self.parts.children.iter().map(|child| &child.table);
        let lists = tables.flat_map(|table| [size_of_val(&*table.boundary), table.cells.bytes()]);
        let own = [size_of::<Self>(), self.rows.bytes(), size_of_val(&*self.parts.links), 10 * self.parts.size];
        lists.chain(own).map(|bytes| bytes + ALLOCATION).sum()
    }
}
