//! Writes the pieces of a separator tree from the leaves up.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::budget::{Cancelled, Phase, Progress};
use crate::error::Error;
use crate::graph::{Graph, Neighbour, Neighbours};
use crate::label::build::{BitWriter, Branch};
use crate::nodes::Node;
use crate::scheme::build::Job;
use crate::structure::{Region, positions};

/// Below this size a region's links take less room than the summaries of its children would.
const LEAF_SIZE: usize = 8;

/// A graph's separator tree and the numbering that it gives. One serves both schemes.
pub(crate) struct Hierarchy {
    pub root: Region,
    numbers: Vec<u32>,
    /// By number.
    neighbours: Neighbours,
}

impl Hierarchy {
    pub fn new(graph: &Graph, progress: &Progress) -> Result<Self, Cancelled> {
        let root = Region::dissect(&Neighbours::new(graph), LEAF_SIZE, progress)?;
        let numbers = positions(&root.preorder());
        let neighbours = Neighbours::renumbered(graph, |node| numbers[node as usize]);
        Ok(Self { root, numbers, neighbours })
    }

    pub fn width(&self) -> usize {
        self.root.width()
    }

    pub(in crate::scheme) fn number(&self, node: Node) -> u32 {
        self.numbers[node as usize]
    }

    /// Why labels on it are long.
    pub(in crate::scheme) fn cause(&self) -> String {
        let width = self.width();
        format!(
            "the graph's width is {width}, which is the most nodes that one region has in its separator and boundary"
        )
    }

    fn bag(&self, region: &Region) -> Bag {
        let mut numbers: Vec<u32> =
            region.boundary.iter().chain(&region.separator).map(|&node| self.numbers[node as usize]).collect();
        numbers.sort_unstable();
        let mut bag = Bag { numbers, boundary: region.boundary.len(), links: Vec::new() };
        for deeper in bag.boundary..bag.numbers.len() {
            let number = bag.numbers[deeper];
            for &link in self.neighbours.of(number).iter().take_while(|link| link.node < number) {
                bag.links.push((deeper, bag.position(link.node), link));
            }
        }
        bag
    }
}

/// The nodes of one region's boundary and separator, and the links that its piece holds.
pub(in crate::scheme) struct Bag {
    /// Sorted, which puts the boundary first.
    pub numbers: Vec<u32>,
    pub boundary: usize,
    /// The positions of each link's deeper and higher end, and the link as the deeper end sees it.
    pub links: Vec<(usize, usize, Neighbour)>,
}

impl Bag {
    pub fn position(&self, number: u32) -> usize {
        self.numbers.partition_point(|&other| other < number)
    }
}

/// What some components with one boundary look like from that boundary.
pub(in crate::scheme) struct Block<T> {
    /// Sorted numbers.
    pub boundary: Vec<u32>,
    pub data: T,
}

/// What a scheme adds to the tree.
pub(in crate::scheme) trait Summariser: Sync {
    type Data: Send;

    /// Sums up a connected region of `size` nodes, given the blocks of its children.
    fn region(&self, bag: &Bag, size: usize, below: &[Block<Self::Data>]) -> Result<Self::Data, Cancelled>;

    /// Makes `data` stand also for `other`, which has the same boundary.
    fn merge(&self, data: &mut Self::Data, other: Self::Data);

    /// A group's `blocks`, or a shorter way to say the same.
    fn shorten(&self, blocks: Vec<Block<Self::Data>>, _boundary: &[u32]) -> Vec<Block<Self::Data>> {
        blocks
    }

    fn write_block(&self, block: &Block<Self::Data>, piece: &mut BitWriter);

    fn write_links(&self, _bag: &Bag, _piece: &mut BitWriter) {}

    /// What follows the node's number in a label's own bytes.
    fn write_own(&self, _own: &mut BitWriter) {}
}

/// The paths that `summariser` gives on `hierarchy`.
pub(in crate::scheme) fn grow<S: Summariser>(
    job: Job<'_>,
    hierarchy: &Hierarchy,
    summariser: &S,
) -> Result<Branch, Error> {
    job.progress.begin(Phase::Labeling, job.graph.node_count());
    Ok(Builder { job, hierarchy, summariser }.region(&hierarchy.root, 0, &[])?.0)
}

type Summary<S> = Vec<Block<<S as Summariser>::Data>>;

struct Builder<'a, S> {
    job: Job<'a>,
    hierarchy: &'a Hierarchy,
    summariser: &'a S,
}

impl<S: Summariser> Builder<'_, S> {
    /// The labels inside `region` from its own piece down, and its summary.
    fn region(&self, region: &Region, side: usize, parent_bag: &[u32]) -> Result<(Branch, Summary<S>), Error> {
        let bag = self.hierarchy.bag(region);
        let children = region.children.par_iter().enumerate().map(|(side, child)| {
            let (branch, blocks) = self.region(child, side, &bag.numbers)?;
            Ok((branch, (self.summary_piece(side, &blocks, &bag), blocks)))
        });
        let (branches, (summaries, blocks)): (Vec<Branch>, (Vec<Vec<u8>>, Vec<_>)) =
            children.collect::<Result<Vec<_>, Error>>()?.into_iter().unzip();

        let beside = |branch: Branch, own_side: usize| {
            let others = summaries.iter().enumerate().rev().filter(|&(side, _)| side != own_side);
            others.fold(branch, |branch, (_, summary)| branch.under(summary.clone()))
        };
        let separator = (!region.separator.is_empty()).then(|| beside(self.separator_nodes(region), usize::MAX));
        let branches = branches.into_iter().enumerate().map(|(side, branch)| beside(branch, side));
        let branch =
            Branch::fork(branches.chain(separator).collect()).under(self.region_piece(region, side, &bag, parent_bag));
        self.job.check_length(branch.longest_label(), || self.hierarchy.cause())?;

        let summary = self.summary(region, &bag, blocks.into_iter().flatten().collect())?;
        self.job.progress.advance(region.separator.len())?;
        Ok((branch, summary))
    }

    fn summary(&self, region: &Region, bag: &Bag, below: Summary<S>) -> Result<Summary<S>, Cancelled> {
        let boundary = &bag.numbers[..bag.boundary];
        if !region.separator.is_empty() {
            let data = self.summariser.region(bag, region.size, &below)?;
            return Ok(vec![Block { boundary: boundary.to_vec(), data }]);
        }
        let mut distinct = BTreeMap::new();
        for Block { boundary, data } in below {
            match distinct.get_mut(&boundary) {
                Some(kept) => self.summariser.merge(kept, data),
                None => drop(distinct.insert(boundary, data)),
            }
        }
        let blocks = distinct.into_iter().map(|(boundary, data)| Block { boundary, data }).collect();
        Ok(self.summariser.shorten(blocks, boundary))
    }

    fn separator_nodes(&self, region: &Region) -> Branch {
        let nodes = region.separator.iter().map(|&node| {
            let mut own = BitWriter::default();
            own.number(self.hierarchy.numbers[node as usize] as usize);
            self.summariser.write_own(&mut own);
            (node, own.finish())
        });
        Branch::of_nodes(nodes.collect())
    }

    fn region_piece(&self, region: &Region, side: usize, bag: &Bag, parent_bag: &[u32]) -> Vec<u8> {
        let mut piece = BitWriter::default();
        piece.bit(false);
        piece.index(side, 2);
        piece.subset(&bag.numbers[..bag.boundary], parent_bag);
        piece.index(region.children.len(), 3);
        if let [first, _] = &region.children[..] {
            piece.number(first.size);
        }
        piece.number(region.separator.len());
        let mut links = bag.links.iter().peekable();
        for deeper in bag.boundary..bag.numbers.len() {
            let higher = std::iter::from_fn(|| links.next_if(|link| link.0 == deeper)).map(|link| link.1);
            piece.members(&higher.collect::<Vec<_>>(), deeper);
        }
        self.summariser.write_links(bag, &mut piece);
        piece.finish()
    }

    fn summary_piece(&self, side: usize, blocks: &[Block<S::Data>], parent: &Bag) -> Vec<u8> {
        let mut piece = BitWriter::default();
        piece.bit(true);
        piece.index(side, 2);

        piece.list(blocks, |piece, block| {
            piece.subset(&block.boundary, &parent.numbers);
            self.summariser.write_block(block, piece);
        });
        piece.finish()
    }
}
