//! One region with its links and tables unpacked, and its separator eliminated.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::super::kernels::{LANES, eliminate};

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
    /// Row by row.
    pub cells: Arc<[f64]>,
}

impl Table {
    /// The end and the length of each way from `position`.
    #[inline]
    pub fn ways_from(&self, position: Position) -> impl Iterator<Item = (Position, f64)> {
        let side = self.boundary.len();
        let row = self.boundary.binary_search(&position).map_or(&[][..], |row| &self.cells[row * side..][..side]);
        self.boundary.iter().copied().zip(row.iter().copied())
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

    #[inline]
    pub fn links_from(&self, position: Position) -> impl Iterator<Item = &Link> {
        let start = self.links.partition_point(|link| link.ends[0] < position);
        self.links[start..].iter().take_while(move |link| link.ends[0] == position)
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

pub(super) struct Region {
    pub parts: Parts,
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
        let cells = Vec::from_iter(matrix.chunks(stride).take(side).map(|row| &row[..side])).concat().into();
        let (table, rows) =
            (Table { boundary: parts.boundary.clone(), cells }, &rows[..if is_symmetric { count } else { 2 * count }]);
        (Self { parts, rows: rows.into(), is_symmetric }, table)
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
        let own = [size_of::<Self>(), size_of_val(&*self.rows), size_of_val(&*self.parts.links), 2 * self.parts.size];
        lists.chain(own).map(|bytes| bytes + ALLOCATION).sum()
    }
}
