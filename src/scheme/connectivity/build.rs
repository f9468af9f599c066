//! Builds and edits connectivity labels.

use smallvec::SmallVec;

use super::format::{Amount, Block as Totals, Contents};
use crate::error::Error;
use crate::graph::GraphView;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::nodes::{Node, UnionFind};
use crate::scheme::build::{Editing, Job, Layout, Output, Settings};
use crate::scheme::regions::build::{Bag, Block, Hierarchy, RegionScheme, Summariser};

/// The connectivity labels on `hierarchy`.
pub(crate) fn build(job: Job<'_>, hierarchy: &Hierarchy, output: &Output<'_>) -> Result<Layout, Error> {
    Writer::new(hierarchy.view(job.graph)).scheme().build(job, hierarchy, output)
}

/// `None` if the labeling must be built again.
pub(crate) fn edit(editing: Editing<'_, '_>) -> Result<Option<Layout>, Error> {
    Writer::new(editing.after).scheme().edit(editing, &editing.difference(GraphView::ways, GraphView::supply), false)
}

/// Writes the pieces.
struct Writer<'a> {
    graph: GraphView<'a>,
    contents: Contents,
}

impl<'a> Writer<'a> {
    /// An edit that changes a source, or the units of loads, brings a new base.
    fn new(graph: GraphView<'a>) -> Self {
        let supply = &graph.base.supply;
        let (has_sources, load_places) = (!supply.sources.is_empty(), supply.loads.as_ref().map(|loads| loads.places));
        Self {
            graph,
            contents: Contents { is_version_1: false, directed: graph.base.directed, has_sources, load_places },
        }
    }

    fn scheme(&self) -> RegionScheme<'_, Self, ()> {
        let Contents { has_sources, load_places, .. } = self.contents;
        RegionScheme { summariser: self, second: &(), settings: Settings::Connectivity { has_sources, load_places } }
    }

    fn write_load(&self, load: i64, piece: &mut BitWriter) {
        if self.contents.load_places.is_some() {
            piece.signed(load);
        }
    }
}

/// A component of a region that has a node of its separator.
#[derive(Clone, Default)]
struct Component {
    all: Amount,
    has_source: bool,
    boundary: SmallVec<[u32; 12]>,
}

impl Summariser for Writer<'_> {
    type Data = Totals;
    type Kept = ();

    /// A new region is connected, and gives one block. Edits may leave it in several components.
    fn region(
        &self,
        bag: &Bag,
        separator: &[Node],
        mut below: Vec<Block<Totals>>,
    ) -> Result<(Vec<Block<Totals>>, ()), Error> {
        let (first, outside) = (bag.separator()[0], bag.boundary_size as u32);
        let (mut sets, mut components) = (UnionFind::new(separator.len()), vec![Component::default(); separator.len()]);
        bag.links
            .iter()
            .filter(|link| link.higher >= outside)
            .for_each(|link| _ = sets.join(link.deeper - outside, link.higher - outside));
        let inside = |block: &Block<Totals>| block.boundary.partition_point(|&number| number < first);
        for block in &below {
            block.boundary[inside(block)..].windows(2).for_each(|pair| _ = sets.join(pair[0] - first, pair[1] - first));
        }

        let mut add = |member: u32, all: Amount, has_source: bool, boundary: &[u32]| {
            let component = &mut components[sets.root(member) as usize];
            component.all += all;
            component.has_source |= has_source;
            component.boundary.extend_from_slice(boundary);
        };
        for (member, (is_source, load)) in (0..).zip(separator.iter().map(|&node| self.graph.supply(node))) {
            add(member, Amount { nodes: 1, load }, is_source, &[]);
        }
        for link in bag.links.iter().filter(|link| link.higher < outside) {
            add(link.deeper - outside, Amount::default(), false, &[bag.numbers[link.higher as usize]]);
        }
        for block in below.extract_if(.., |block| inside(block) < block.boundary.len()) {
            let (outer, inner) = block.boundary.split_at(inside(&block));
            add(inner[0] - first, block.data.all, block.data.has_source(), outer);
        }
        below.extend(components.into_iter().filter(|component| component.all.nodes > 0).map(|component| {
            let Component { all, has_source, mut boundary } = component;
            boundary.sort_unstable();
            boundary.dedup();
            let sourceless = if has_source { Amount::default() } else { all };
            Block { boundary, data: Totals { regions: 1, largest: all.nodes, all, sourceless } }
        }));
        Ok((below, ()))
    }

    fn merge(&self, totals: &mut Totals, other: Totals) {
        totals.regions += other.regions;
        totals.largest = totals.largest.max(other.largest);
        totals.all += other.all;
        totals.sourceless += other.sourceless;
    }

    fn write_block(&self, Block { data: totals, .. }: &Block<Totals>, piece: &mut BitWriter) {
        let fields = [totals.regions - 1, totals.largest - 1, totals.all.nodes - totals.largest];
        fields.into_iter().for_each(|field| piece.number(field as usize));
        self.write_load(totals.all.load, piece);
        if self.contents.has_sources {
            piece.bit(totals.has_source());
        }
        if totals.has_source() && totals.regions > 1 {
            piece.number(totals.sourceless.nodes as usize);
            self.write_load(totals.sourceless.load, piece);
        }
    }

    fn read_block(&self, _: usize, piece: &mut BitReader<'_>) -> Result<Totals, DecodeError> {
        self.contents.block(piece)
    }

    fn write_links(&self, bag: &Bag, separator: &[Node], piece: &mut BitWriter) {
        if self.contents.directed && !bag.links.is_empty() {
            let ways = || bag.links.iter().flat_map(|link| link.weights.map(f64::is_finite));
            let is_two_way = ways().all(|leads| leads);
            piece.bit(is_two_way);
            ways().filter(|_| !is_two_way).for_each(|leads| piece.bit(leads));
        }
        for (is_source, load) in separator.iter().map(|&node| self.graph.supply(node)) {
            if self.contents.has_sources {
                piece.bit(is_source);
            }
            self.write_load(load, piece);
        }
    }

    fn write_own(&self, own: &mut BitWriter) {
        let Contents { directed, has_sources, load_places, .. } = self.contents;
        own.bits(&[directed, has_sources, load_places.is_some()]);
        load_places.into_iter().for_each(|places| own.number(places as usize));
    }
}
