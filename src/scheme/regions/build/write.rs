//! The second pass, which writes tiles from the root down.
//!
//! A large region's piece page has its own piece, the summary of each child, and then the pieces of the second path.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::bag::Numbers;
use super::sum::Prepared;
use super::{Builder, Summariser, Summed};
use crate::error::Error;
use crate::label::build::{BitWriter, PageWriter, PieceAddress};
use crate::label::{LabelSet, Path, slice_bytes};
use crate::nodes::Node;
use crate::scheme::build::tiles::{Contents, NodePages, Tile};

/// Where a node's second path ends, and the own bytes that go with it.
pub(in crate::scheme) type PathEnd = (Path, SmallVec<[u8; 32]>);

/// A further path in each label, which is worked out from the root down, from what is kept of each region. `()` stands for none.
pub(in crate::scheme) trait SecondPath<K>: Sync {
    /// What a region takes from those round it.
    type Above: Default + Sync;

    /// Writes the paths of all nodes of a small `region` on one `side` to `page`, and gives their ends in preorder.
    fn of_small(
        &self,
        region: &Summed<K>,
        side: usize,
        above: &Self::Above,
        page: &mut PageWriter,
    ) -> Result<Vec<PathEnd>, Error>;

    /// What the children of a large `region` take. `add` stores a piece, and gives its address and whether it has changed.
    fn of_large(
        &self,
        region: &Summed<K>,
        side: usize,
        above: &Self::Above,
        add: &mut dyn FnMut(&[u8]) -> (PieceAddress, bool),
    ) -> Result<Self::Above, Error>;

    /// Writes the path of the node that has `number` in that region's separator, given what its children take.
    fn of_node(&self, number: u32, below: &Self::Above, page: &mut PageWriter) -> PathEnd;

    /// Whether a child with this `boundary` takes anything that has changed.
    fn has_changed(&self, below: &Self::Above, boundary: &[u32]) -> bool;
}

impl SecondPath<()> for () {
    type Above = ();

    fn of_small(&self, region: &Summed<()>, _: usize, (): &(), _: &mut PageWriter) -> Result<Vec<PathEnd>, Error> {
        Ok(vec![PathEnd::default(); region.size])
    }

    fn of_large(
        &self,
        _: &Summed<()>,
        _: usize,
        (): &(),
        _: &mut dyn FnMut(&[u8]) -> (PieceAddress, bool),
    ) -> Result<(), Error> {
        Ok(())
    }

    fn of_node(&self, _: u32, (): &(), _: &mut PageWriter) -> PathEnd {
        PathEnd::default()
    }

    fn has_changed(&self, (): &(), _: &[u32]) -> bool {
        false
    }
}

/// What lies on the way from the root to a tile.
struct Way<'w, A> {
    side: usize,
    parent_bag: &'w [u32],
    outer: Option<&'w Numbers<'w>>,
    /// The pieces that each of its labels starts with, and their bytes.
    pieces: Vec<PieceAddress>,
    bytes: usize,
    above: &'w A,
}

/// A small tile's page, while its regions are written.
struct SmallPage<'p> {
    page: &'p mut PageWriter,
    /// Each of the tile's nodes that is still to come.
    nodes: &'p [Node],
    ends: std::vec::IntoIter<PathEnd>,
    scratch: BitWriter,
}

impl<S: Summariser, P: SecondPath<S::Kept>> Builder<'_, '_, S, P> {
    pub(super) fn write_root(&self, root: &mut Tile, prepared: Prepared<S::Kept>) -> Result<(), Error> {
        let above = &P::Above::default();
        self.write_tile(
            root,
            Some(prepared),
            &Way { side: 0, parent_bag: &[], outer: None, pieces: Vec::new(), bytes: 0, above },
        )
    }

    /// Writes `tile` and gives its outline the new sizes. Unless the first pass has `prepared` it, it is opened now.
    fn write_tile(
        &self,
        tile: &mut Tile,
        prepared: Option<Prepared<S::Kept>>,
        way: &Way<'_, P::Above>,
    ) -> Result<(), Error> {
        let mut prepared = match prepared {
            Some(prepared) => prepared,
            None => tile.open(self.earlier()).map(drop).and_then(|()| self.sum_tile(tile, way.outer))?.0,
        };
        let (outline, contents) = tile.parts();
        let first = outline.first;
        let region = match prepared.region.take() {
            Some(region) => region,
            None => {
                self.sum_region(
                    &contents.shape,
                    (&contents.nodes, first),
                    &Numbers::new(&contents.nodes, first, way.outer),
                )?
                .0
            }
        };
        let (pages, sizes) = match contents.piece_page {
            Some(page) => self.write_large(contents, (first, page), &region, prepared, way)?,
            None => contents.node_pages(first, &way.pieces, |page, path, _| {
                let ends = self.second.of_small(&region, way.side, way.above, page)?.into_iter();
                let mut small = SmallPage { page, nodes: &contents.nodes, ends, scratch: BitWriter::default() };
                self.write_small(&region, (way.side, way.parent_bag), path, &mut small);
                Ok(())
            })?,
        };
        self.check_length(way.bytes + sizes.largest, outline.width)?;
        outline.sizes = sizes;
        pages.iter().try_for_each(|(number, bytes)| self.output.page(*number, bytes))?;
        Ok(self.job.progress.advance(contents.nodes.len())?)
    }

    /// Writes the piece page and the children of a large region, and gives its node pages.
    fn write_large(
        &self,
        contents: &mut Contents,
        (first, piece_page): (u32, u32),
        region: &Summed<S::Kept>,
        Prepared { children, stored, has_new_bag, .. }: Prepared<S::Kept>,
        way: &Way<'_, P::Above>,
    ) -> Result<NodePages, Error> {
        let (after_separator, mut piece) = (first + contents.nodes.len() as u32, BitWriter::default());
        let offsets = Vec::from_iter(contents.children.iter().map(|child| child.outline.first - after_separator));
        region.bag.write((way.side, way.parent_bag), &offsets, &mut piece);
        self.summariser.write_links(&region.bag, &contents.nodes, &mut piece);
        let (mut page, mut lengths) = (PageWriter::default(), Vec::new());
        let mut add = |piece: &[u8]| {
            let has_changed = stored.as_ref().and_then(|stored: &LabelSet| stored.piece(lengths.len())) != Some(piece);
            page.own(piece);
            lengths.push(slice_bytes(piece));
            ((piece_page, lengths.len() as u32 - 1), has_changed)
        };
        [&piece.finish()].into_iter().chain(&region.summaries).for_each(|piece| _ = add(piece));
        let below = self.second.of_large(region, way.side, way.above, &mut add)?;
        self.output.page(piece_page, &page.finish())?;

        // A label has the region's piece, and the summary of each child that does not hold its node.
        let positions = |side: Option<usize>| {
            (0..=offsets.len()).filter(move |&position| position.checked_sub(1).is_none_or(|its| Some(its) != side))
        };
        let addresses = |side| positions(side).map(|position| (piece_page, position as u32));
        let bytes = |side| positions(side).map(|position| lengths[position]).sum::<usize>();
        let numbers = Numbers::new(&contents.nodes, first, way.outer);
        contents.children.par_iter_mut().zip(children).enumerate().try_for_each(|(side, (child, prepared))| {
            if prepared.is_none() && !has_new_bag && !self.second.has_changed(&below, &child.outline.boundary) {
                return Ok(());
            }
            let (pieces, bytes) =
                (way.pieces.iter().copied().chain(addresses(Some(side))).collect(), way.bytes + bytes(Some(side)));
            self.write_tile(
                child,
                prepared,
                &Way { side, parent_bag: &region.bag.numbers, outer: Some(&numbers), pieces, bytes, above: &below },
            )
        })?;
        let (pages, sizes) = contents.node_pages(first, &way.pieces, |page, path, slots| {
            let (path, mut scratch) = (page.shared_steps(path, addresses(None)), BitWriter::default());
            for number in slots.map(|slot| first + slot as u32) {
                let end = self.second.of_node(number, &below, page);
                self.write_node(number, (path, end), page, &mut scratch);
            }
            Ok(())
        })?;
        let mut sizes = sizes.longer_by(bytes(None));
        (0..)
            .zip(&contents.children)
            .for_each(|(side, child)| sizes.merge(child.outline.sizes.longer_by(bytes(Some(side)))));
        Ok((pages, sizes))
    }

    /// Writes the labels in a `region` of a small tile, after `path`.
    fn write_small(&self, region: &Summed<S::Kept>, place: (usize, &[u32]), path: Path, small: &mut SmallPage<'_>) {
        let (SmallPage { page, nodes, ends, scratch }, bag) = (&mut *small, &region.bag);
        let offsets = [0, region.children.first().map_or(0, |child| child.size as u32)];
        bag.write(place, &offsets[..region.children.len()], scratch);
        self.summariser.write_links(bag, nodes.split_off(..bag.separator().len()).unwrap_or_default(), scratch);
        let piece = scratch.reuse(|piece| page.own(piece));
        let path = page.step(path, piece);
        let summaries = SmallVec::<[_; 2]>::from_iter(region.summaries.iter().map(|summary| page.own(summary)));
        // The path to the last child has all summaries but the last, so the separator's path goes on from it.
        let to_last = summaries.iter().rev().skip(1).fold(path, |path, &summary| page.step(path, summary));
        if !bag.separator().is_empty() {
            let path = summaries.last().map_or(path, |&summary| page.step(to_last, summary));
            bag.separator()
                .iter()
                .zip(ends)
                .for_each(|(&number, end)| self.write_node(number, (path, end), page, scratch));
        }
        for (side, child) in region.children.iter().enumerate() {
            let path = summaries.get(side + 1).map_or(to_last, |&summary| small.page.step(path, summary));
            self.write_small(child, (side, &bag.numbers), path, small);
        }
    }

    fn write_node(
        &self,
        number: u32,
        (path, (second, more)): (Path, PathEnd),
        page: &mut PageWriter,
        own: &mut BitWriter,
    ) {
        own.number(number as usize);
        self.summariser.write_own(own);
        own.pad();
        more.into_iter().for_each(|byte| own.field(byte.into(), 8));
        own.reuse(|own| page.node([path, second], own));
    }
}
