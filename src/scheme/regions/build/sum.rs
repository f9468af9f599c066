//! The first pass, which sums up the open tiles from the leaves to the root.

use std::collections::BTreeMap;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::bag::{Numbers, read_summary};
use super::{Bag, Block, Builder, Summariser, Summary};
use crate::error::Error;
use crate::label::build::RawPage;
use crate::label::{DecodeError, LabelSet};
use crate::nodes::Node;
use crate::scheme::build::tiles::{Contents, Tile};
use crate::scheme::regions::MISFIT;
use crate::structure::Shape;

/// A region that is summed up.
pub(in crate::scheme) struct Summed<K> {
    pub bag: Bag,
    pub kept: K,
    /// In a small tile: how many nodes it has, and its children.
    pub size: usize,
    pub children: Vec<Summed<K>>,
    /// The piece for each child.
    pub(super) summaries: SmallVec<[Vec<u8>; 2]>,
    /// The widest bag in it.
    pub(super) width: usize,
}

/// What the first pass leaves of an open tile for the second.
pub(super) struct Prepared<K> {
    /// `None` if it was not kept.
    pub region: Option<Summed<K>>,
    pub children: Vec<Option<Prepared<K>>>,
    /// The tile's piece page in the earlier labeling, and whether its bag was another there.
    pub stored: Option<LabelSet>,
    pub has_new_bag: bool,
    /// The bytes of the summaries in its longest label.
    longest: usize,
}

impl<S: Summariser, P: Sync> Builder<'_, '_, S, P> {
    /// Sums up an open `tile`, and gives its outline the new boundary. `outer` has the separators round it.
    pub(super) fn sum_tile(
        &self,
        tile: &mut Tile,
        outer: Option<&Numbers<'_>>,
    ) -> Result<(Prepared<S::Kept>, Summary<S>), Error> {
        let (outline, contents) = tile.parts();
        let (first, numbers) = (outline.first, Numbers::new(&contents.nodes, outline.first, outer));
        let mut prepared =
            Prepared { region: None, children: Vec::new(), stored: None, has_new_bag: false, longest: 0 };
        let (region, summary) = match contents.piece_page {
            None => self.sum_region(&contents.shape, (&contents.nodes, first), &numbers)?,
            Some(page) => {
                prepared.stored = (!contents.is_new)
                    .then(|| Ok::<_, Error>(RawPage::alone(&self.earlier().page(page)?)?))
                    .transpose()?;
                let earlier_bag =
                    Vec::from_iter(outline.boundary.iter().copied().chain((first..).take(contents.nodes.len())));
                self.sum_separator(contents, first, &numbers, (&mut prepared, &earlier_bag))?
            }
        };
        prepared.has_new_bag = outline.boundary != region.bag.boundary();
        (outline.boundary, outline.width) = (region.bag.boundary().to_vec(), region.width);
        prepared.region = (self.keeps_small_tiles || contents.piece_page.is_some()).then_some(region);
        self.job.progress.advance(contents.nodes.len())?;
        Ok((prepared, summary))
    }

    /// A large region. The summary of a closed child is among the `prepared` tile's stored pieces, which are for the `earlier_bag`.
    fn sum_separator(
        &self,
        Contents { nodes, children, .. }: &mut Contents,
        first: u32,
        numbers: &Numbers<'_>,
        (prepared, earlier_bag): (&mut Prepared<S::Kept>, &[u32]),
    ) -> Result<(Summed<S::Kept>, Summary<S>), Error> {
        let below = children.par_iter_mut().enumerate().map(|(side, child)| {
            if child.open.is_some() {
                return self.sum_tile(child, Some(numbers)).map(|(prepared, summary)| (Some(prepared), summary));
            }
            let piece =
                prepared.stored.as_ref().and_then(|page| page.piece(1 + side)).ok_or(DecodeError::Damaged(MISFIT))?;
            Ok((None, read_summary(self.summariser, piece, earlier_bag)?))
        });
        let summaries: Vec<_>;
        (prepared.children, summaries) = below.collect::<Result<Vec<_>, Error>>()?.into_iter().unzip();
        let bag =
            Bag::new(self.graph, (nodes, first), children.iter().map(|child| &child.outline.boundary[..]), numbers);
        let (mut region, summary) = self.sum_bag(bag, nodes, summaries)?;
        region.width = children.iter().map(|child| child.outline.width).fold(region.width, usize::max);

        // This is not the whole length, but it lets a graph that is far too wide be refused early.
        let all: usize = region.summaries.iter().map(Vec::len).sum();
        let longest = prepared.children.iter().zip(&region.summaries);
        prepared.longest = longest
            .map(|(child, own)| child.as_ref().map_or(0, |child| child.longest) + all - own.len())
            .max()
            .unwrap_or(0);
        self.check_length(prepared.longest, region.width)?;
        Ok((region, summary))
    }

    /// A region of a small tile, whose `nodes` have the numbers from `first` on.
    pub(super) fn sum_region(
        &self,
        shape: &Shape,
        (nodes, first): (&[Node], u32),
        numbers: &Numbers<'_>,
    ) -> Result<(Summed<S::Kept>, Summary<S>), Error> {
        let (mut children, mut summaries) = (Vec::with_capacity(shape.children.len()), SmallVec::<[_; 2]>::new());
        for (before, child) in shape.children() {
            let (child, summary) = self.sum_region(child, (&nodes[before as usize..], first + before), numbers)?;
            children.push(child);
            summaries.push(summary);
        }
        let separator = &nodes[..shape.separator as usize];
        let bag = Bag::new(self.graph, (separator, first), children.iter().map(|child| child.bag.boundary()), numbers);
        let (region, summary) = self.sum_bag(bag, separator, summaries)?;
        self.check_length(region.summaries.iter().map(Vec::len).max().unwrap_or(0), region.width)?;
        let width = children.iter().map(|child| child.width).fold(region.width, usize::max);
        Ok((Summed { size: shape.size as usize, children, width, ..region }, summary))
    }

    fn sum_bag(
        &self,
        bag: Bag,
        separator: &[Node],
        children: impl IntoIterator<Item = Summary<S>>,
    ) -> Result<(Summed<S::Kept>, Summary<S>), Error> {
        let (mut summaries, mut below) = (SmallVec::new(), Vec::new());
        for (side, blocks) in children.into_iter().enumerate() {
            summaries.push(bag.summary_piece(self.summariser, side, &blocks));
            if below.is_empty() { below = blocks } else { below.extend(blocks) }
        }
        let (summary, kept) = match separator {
            [] => (self.summariser.shorten(self.merged(below), bag.boundary()), Default::default()),
            _ => self.summariser.region(&bag, separator, below).map(|(blocks, kept)| (self.merged(blocks), kept))?,
        };
        Ok((Summed { width: bag.numbers.len(), bag, kept, size: 0, children: Vec::new(), summaries }, summary))
    }

    /// One block for each distinct boundary of `blocks`.
    fn merged(&self, blocks: Summary<S>) -> Summary<S> {
        if blocks.len() < 2 {
            return blocks;
        }
        let mut distinct = BTreeMap::new();
        for Block { boundary, data } in blocks {
            match distinct.get_mut(&boundary) {
                Some(kept) => self.summariser.merge(kept, data),
                None => drop(distinct.insert(boundary, data)),
            }
        }
        distinct.into_iter().map(|(boundary, data)| Block { boundary, data }).collect()
    }
}
