//! Writes the labels of a separator tree, in [tiles](crate::scheme::build::tiles).
//!
//! A first pass goes up and sums up each open tile, with the stored summaries of the closed ones beside it. A second goes down
//! and writes them. It opens another tile only if what that takes from above has changed. A build is an edit in which all
//! tiles are open.

mod bag;
mod hierarchy;
mod sum;
mod write;

pub(in crate::scheme) use bag::Bag;
pub(crate) use hierarchy::Hierarchy;
use smallvec::SmallVec;
pub(in crate::scheme) use sum::Summed;
pub(in crate::scheme) use write::{PathEnd, SecondPath};

use crate::budget::Phase;
use crate::error::Error;
use crate::graph::GraphView;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::nodes::Node;
use crate::scheme::build::tiles::{Division, Tiles};
use crate::scheme::build::{Arrangement, Difference, Editing, Job, Layout, Output, Pages, Settings};

/// What some components with one boundary look like from that boundary.
pub(in crate::scheme) struct Block<T> {
    /// Sorted numbers.
    pub boundary: SmallVec<[u32; 12]>,
    pub data: T,
}

/// What a region looks like from its boundary.
pub(in crate::scheme) type Summary<S> = Vec<Block<<S as Summariser>::Data>>;

/// What a scheme adds to the tree.
pub(in crate::scheme) trait Summariser: Sync {
    type Data: Send;
    /// What the second pass needs of a region.
    type Kept: Default + Send + Sync;

    /// Sums up a region that has a `separator`, given the blocks of its children.
    fn region(
        &self,
        bag: &Bag,
        separator: &[Node],
        below: Vec<Block<Self::Data>>,
    ) -> Result<(Summary<Self>, Self::Kept), Error>;

    /// Makes `data` stand also for `other`, which has the same boundary.
    fn merge(&self, data: &mut Self::Data, other: Self::Data);

    /// A group's `blocks`, or a shorter way to say the same.
    fn shorten(&self, blocks: Vec<Block<Self::Data>>, _boundary: &[u32]) -> Vec<Block<Self::Data>> {
        blocks
    }

    fn write_block(&self, block: &Block<Self::Data>, piece: &mut BitWriter);

    /// Reads the data of a block that has so many nodes in its `boundary`.
    fn read_block(&self, boundary: usize, piece: &mut BitReader<'_>) -> Result<Self::Data, DecodeError>;

    fn write_links(&self, bag: &Bag, separator: &[Node], piece: &mut BitWriter);

    /// What follows the node's number in a label's own bytes.
    fn write_own(&self, own: &mut BitWriter);
}

/// One scheme on regions.
pub(in crate::scheme) struct RegionScheme<'a, S, P> {
    pub summariser: &'a S,
    pub second: &'a P,
    pub settings: Settings,
}

struct Builder<'a, 'o, S, P> {
    job: Job<'a>,
    graph: GraphView<'a>,
    earlier: Option<&'a dyn Pages>,
    output: &'a Output<'o>,
    summariser: &'a S,
    second: &'a P,
    /// The tree's width, as far as it is known beforehand.
    width: usize,
    keeps_small_tiles: bool,
}

impl<S: Summariser, P: SecondPath<S::Kept>> RegionScheme<'_, S, P> {
    pub fn build(&self, job: Job<'_>, hierarchy: &Hierarchy, output: &Output<'_>) -> Result<Layout, Error> {
        self.write(Tiles::new(&hierarchy.tree, job), (job, hierarchy.view(job.graph)), hierarchy.width, None, output)
    }

    /// With `is_sweeping`, or with other settings than before, every tile is written again. `None` if there are no tiles.
    pub fn edit(
        &self,
        editing: Editing<'_, '_>,
        difference: &Difference,
        is_sweeping: bool,
    ) -> Result<Option<Layout>, Error> {
        let Editing { job, after, earlier, output, .. } = editing;
        let Arrangement::Tiles { root, settings } = &earlier.layout().arrangement else { return Ok(None) };
        let is_sweeping = is_sweeping || *settings != self.settings;
        if difference.is_empty() && !is_sweeping {
            output.count_numbers(root.room as usize);
            return Ok(Some(earlier.layout().clone()));
        }
        let divide = &|nodes: &[Node]| Ok(hierarchy::dissect(after, nodes, job.progress)?);
        let mut tiles = Tiles::edited(editing, root, difference, Division { separates: true, divide })?;
        if is_sweeping {
            tiles.root.open_all(earlier)?;
        }
        self.write(tiles, (job, after), root.width, Some(earlier), output).map(Some)
    }

    fn write(
        &self,
        mut tiles: Tiles,
        (job, graph): (Job<'_>, GraphView<'_>),
        width: usize,
        earlier: Option<&dyn Pages>,
        output: &Output<'_>,
    ) -> Result<Layout, Error> {
        let (&Self { summariser, second, settings }, mut open) = (self, 0);
        tiles.root.visit_open(&mut |_, contents| open += contents.nodes.len());
        job.progress.begin(Phase::Labeling, 2 * open);
        let builder = Builder {
            job,
            graph,
            earlier,
            output,
            summariser,
            second,
            width,
            keeps_small_tiles: open <= job.kept_nodes,
        };
        let (prepared, _) = builder.sum_tile(&mut tiles.root, None)?;
        builder.write_root(&mut tiles.root, prepared)?;
        tiles.finish(settings, output)
    }
}

impl<S, P> Builder<'_, '_, S, P> {
    /// Fails if a label of so many `bytes` is too long. Some region has this `width`.
    fn check_length(&self, bytes: usize, width: usize) -> Result<(), Error> {
        self.job.check_length(bytes, || {
            let width = self.width.max(width);
            format!("the graph's width is {width}, which is the most nodes that one region has in its separator and boundary")
        })
    }

    /// Only an edit has closed tiles.
    fn earlier(&self) -> &dyn Pages {
        self.earlier.expect("all tiles of a build are open")
    }
}
