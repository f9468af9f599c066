//! Computes the hub lists from the root down.

use std::sync::Arc;

use smallvec::SmallVec;

use super::super::kernels::lower;
use super::lengths::write_two_way;
use crate::budget::{Cancelled, Progress};
use crate::error::Error;
use crate::label::build::{BitWriter, PageWriter, PieceAddress, PieceInPage};
use crate::label::{Path, slice_bytes};
use crate::scheme::regions::build::{PathEnd, SecondPath, Summed};

/// The most nodes in a leaf cell's boundary. Each adds a hub list to its labels.
const CELL_BOUNDARY: usize = 8;

/// Lengths in each of the two directions. Where they are the same, the second list is empty.
#[derive(Default)]
pub(super) struct TwoWays([Vec<f64>; 2]);

impl TwoWays {
    pub fn new([there, back]: [Vec<f64>; 2]) -> Self {
        Self(if there == back { [there, Vec::new()] } else { [there, back] })
    }

    fn is_symmetric(&self) -> bool {
        self.0[1].is_empty()
    }

    fn way(&self, way: usize) -> &[f64] {
        &self.0[if self.is_symmetric() { 0 } else { way }]
    }

    fn write(&self, piece: &mut BitWriter) {
        write_two_way(self.0.each_ref().map(Vec::as_slice), piece);
    }
}

/// A region, with its *upward lengths*. For each separator node they are a row: the length of the shortest path to each
/// earlier node of the bag through later nodes only.
type Region = Summed<TwoWays>;

/// The side and the separator's size of each region on the way to one.
type Spine = Vec<(usize, usize)>;

/// The hub list of a node in the separator of a large region.
struct SharedList {
    number: u32,
    lengths: TwoWays,
    address: PieceAddress,
    bytes: usize,
    has_changed: bool,
}

/// What a region takes from its parent.
#[derive(Default)]
pub(super) struct Above {
    /// For each node of the parent's bag.
    bag: Vec<Arc<SharedList>>,
    spine: Spine,
}

impl Above {
    fn list(&self, number: u32) -> &Arc<SharedList> {
        &self.bag[self.bag.partition_point(|list| list.number < number)]
    }
}

/// A node of a bag in a small tile, with its hub list as the tile's page has it.
#[derive(Clone, Copy)]
struct Listed<'l> {
    number: u32,
    lengths: &'l TwoWays,
    piece: PieceInPage,
}

/// Of the sorted `bag` of a parent, the nodes in the boundary of `region`.
fn boundary<T: Copy>(region: &Region, bag: &[T], number: impl Fn(&T) -> u32) -> SmallVec<[T; 24]> {
    let mut bag = bag.iter();
    region.bag.boundary().iter().filter_map(|&wanted| bag.find(|node| number(node) == wanted).copied()).collect()
}

/// Makes the second path of each label.
pub(super) struct HubListBuilder<'a> {
    pub progress: &'a Progress,
    /// The most nodes in a leaf cell.
    pub cell_nodes: usize,
}

impl SecondPath<TwoWays> for HubListBuilder<'_> {
    type Above = Above;

    fn of_small(
        &self,
        region: &Region,
        side: usize,
        above: &Above,
        page: &mut PageWriter,
    ) -> Result<Vec<PathEnd>, Error> {
        let bag = Vec::from_iter(region.bag.boundary().iter().map(|&number| above.list(number)).map(|list| Listed {
            number: list.number,
            lengths: &list.lengths,
            piece: page.shared(list.address, list.bytes),
        }));
        let (ends, spine) = (Vec::with_capacity(region.size), above.spine.clone());
        let mut tile =
            SmallTile { builder: self, page, ends, spine, scratch: BitWriter::default(), spare: Spare::default() };
        tile.region(region, side, &bag)?;
        Ok(tile.ends)
    }

    fn of_large(
        &self,
        region: &Region,
        side: usize,
        above: &Above,
        add: &mut dyn FnMut(&[u8]) -> (PieceAddress, bool),
    ) -> Result<Above, Error> {
        let mut bag = Vec::from_iter(region.bag.boundary().iter().map(|&number| above.list(number).clone()));
        let (lists, mut piece) = (Vec::from_iter(bag.iter().map(|list| &list.lengths)), BitWriter::default());
        let own = self.hub_lists(region, &lists, &above.spine, &mut Spare::default())?;
        for (&number, lengths) in region.bag.separator().iter().zip(own) {
            lengths.write(&mut piece);
            let ((address, has_changed), bytes) = piece.reuse(|piece| (add(piece), slice_bytes(piece)));
            bag.push(Arc::new(SharedList { number, lengths, address, bytes, has_changed }));
        }
        Ok(Above { bag, spine: [&above.spine[..], &[(side, region.bag.separator().len())]].concat() })
    }

    fn of_node(&self, number: u32, below: &Above, page: &mut PageWriter) -> PathEnd {
        let list = below.list(number);
        let pieces =
            [page.shared(list.address, list.bytes), spine_piece(&below.spine, page, &mut BitWriter::default())];
        outside_cells(pieces, page)
    }

    fn has_changed(&self, below: &Above, boundary: &[u32]) -> bool {
        boundary.iter().any(|&number| below.list(number).has_changed)
    }
}

impl HubListBuilder<'_> {
    /// Those of the separator of a `region` that is in no leaf cell. The `spine` leads to its parent.
    fn hub_lists(
        &self,
        region: &Region,
        boundary: &[&TwoWays],
        spine: &Spine,
        spare: &mut Spare,
    ) -> Result<Vec<TwoWays>, Cancelled> {
        let hubs_above: usize = spine.iter().map(|&(_, size)| size).sum();
        self.separator(region, boundary, |position| spare.unit(hubs_above + position, hubs_above + position + 1))
    }

    /// The lists of the separator's nodes. Each starts as `alone` gives it for its position, and is then lowered by
    /// the upward length to each earlier node plus that node's list.
    fn separator(
        &self,
        region: &Region,
        boundary: &[&TwoWays],
        mut alone: impl FnMut(usize) -> Vec<f64>,
    ) -> Result<Vec<TwoWays>, Cancelled> {
        let is_symmetric = region.kept.is_symmetric() && boundary.iter().all(|list| list.is_symmetric());
        let (mut own, mut start) = (Vec::<TwoWays>::with_capacity(region.bag.separator().len()), 0);
        for position in 0..region.bag.separator().len() {
            self.progress.check()?;
            let mut way = |way: usize| {
                let mut lengths = alone(position);
                let higher = boundary.iter().copied().chain(&own).zip(&region.kept.way(way)[start..]);
                for (higher, &upward) in higher.filter(|(_, upward)| upward.is_finite()) {
                    lower(&mut lengths, upward, higher.way(way));
                }
                lengths
            };
            own.push(if is_symmetric { TwoWays([way(0), Vec::new()]) } else { TwoWays::new([0, 1].map(way)) });
            start += boundary.len() + position;
        }
        Ok(own)
    }
}

/// The paths of a small tile, while they are written.
struct SmallTile<'t> {
    builder: &'t HubListBuilder<'t>,
    page: &'t mut PageWriter,
    ends: Vec<PathEnd>,
    spine: Spine,
    scratch: BitWriter,
    spare: Spare,
}

impl SmallTile<'_> {
    /// `above` is the bag of the parent.
    fn region(&mut self, region: &Region, side: usize, above: &[Listed<'_>]) -> Result<(), Cancelled> {
        let (own, mut bag) = (&mut Vec::new(), boundary(region, above, |node| node.number));
        if region.size <= self.builder.cell_nodes && bag.len() <= CELL_BOUNDARY {
            return self.cell(region, side, &bag);
        }
        *own = self.builder.hub_lists(
            region,
            &SmallVec::<[_; 24]>::from_iter(bag.iter().map(|node| node.lengths)),
            &self.spine,
            &mut self.spare,
        )?;
        self.spine.push((side, own.len()));
        let spine = (!own.is_empty()).then(|| spine_piece(&self.spine, self.page, &mut self.scratch));
        for ((&number, lengths), spine) in region.bag.separator().iter().zip(own.iter()).zip(spine.iter().cycle()) {
            lengths.write(&mut self.scratch);
            let piece = self.scratch.reuse(|piece| self.page.own(piece));
            self.ends.push(outside_cells([piece, *spine], self.page));
            bag.push(Listed { number, lengths, piece });
        }
        region.children.iter().enumerate().try_for_each(|(side, child)| self.region(child, side, &bag))?;
        self.spine.pop();
        drop(bag);
        self.spare.take_back(std::mem::take(own));
        Ok(())
    }

    fn cell(&mut self, region: &Region, side: usize, boundary: &[Listed<'_>]) -> Result<(), Cancelled> {
        self.spine.push((side, 0));
        let spine = spine_piece(&self.spine, self.page, &mut self.scratch);
        self.spine.pop();
        let path =
            boundary.iter().map(|node| node.piece).chain([spine]).fold(0, |path, piece| self.page.step(path, piece));
        let exits = Vec::from_iter(
            (0..boundary.len()).map(|exit| TwoWays([self.spare.unit(exit, boundary.len()), Vec::new()])),
        );
        let bag = SmallVec::<[_; CELL_BOUNDARY]>::from_iter(boundary.iter().map(|node| node.number).zip(&exits));
        self.inside(region, &bag, (path, exits.len()))?;
        drop(bag);
        self.spare.take_back(exits);
        Ok(())
    }

    /// Adds the nodes of a `region` in a leaf cell, which has this `path` and so many `exits`. Their lists lead to those.
    fn inside(
        &mut self,
        region: &Region,
        above: &[(u32, &TwoWays)],
        (path, exits): (Path, usize),
    ) -> Result<(), Cancelled> {
        let (own, mut bag) = (&mut Vec::new(), boundary(region, above, |node| node.0));
        let lists = SmallVec::<[_; 24]>::from_iter(bag.iter().map(|node| node.1));
        *own = self.builder.separator(region, &lists, |_| self.spare.unit(exits, exits))?;
        for (&number, lengths) in region.bag.separator().iter().zip(own.iter()) {
            self.scratch.bit(true);
            lengths.write(&mut self.scratch);
            self.ends.push((path, self.scratch.reuse(SmallVec::from_slice)));
            bag.push((number, lengths));
        }
        region.children.iter().try_for_each(|child| self.inside(child, &bag, (path, exits)))?;
        drop((bag, lists));
        self.spare.take_back(std::mem::take(own));
        Ok(())
    }
}

/// Lists that are no longer needed. To allocate each anew takes about as long as to work it out.
#[derive(Default)]
struct Spare(Vec<Vec<f64>>);

impl Spare {
    /// `count` lengths, all infinite but for a 0 at `place`.
    fn unit(&mut self, place: usize, count: usize) -> Vec<f64> {
        let mut lengths = self.0.pop().unwrap_or_default();
        lengths.clear();
        lengths.resize(count, f64::INFINITY);
        lengths.get_mut(place).into_iter().for_each(|length| *length = 0.0);
        lengths
    }

    fn take_back(&mut self, lists: Vec<TwoWays>) {
        self.0.extend(lists.into_iter().flat_map(|list| list.0).filter(|lengths| lengths.capacity() > 0));
    }
}

/// The path of a node that is in no leaf cell, given the `pieces` of its hub list and its spine.
fn outside_cells(pieces: [PieceInPage; 2], page: &mut PageWriter) -> PathEnd {
    (pieces.into_iter().fold(0, |path, piece| page.step(path, piece)), SmallVec::from_slice(&[0]))
}

fn spine_piece(spine: &Spine, page: &mut PageWriter, piece: &mut BitWriter) -> PieceInPage {
    piece.list(spine, |piece, &(side, size)| {
        piece.index(side, 2);
        piece.number(size);
    });
    piece.reuse(|piece| page.own(piece))
}
