//! Writes the paths of one tree in [tiles](crate::scheme::build::tiles), and joins only the open ones.
//!
//! A large region's piece page has a piece for each node of its separator, which leads on past that node, and then one for
//! each of two children.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::joins::{Joined, Joiner, RegionPieces};
use super::summaries::Bits;
use super::tree::{self, ChosenTree};
use crate::budget::Phase;
use crate::compiler::Query;
use crate::error::Error;
use crate::label::build::{Address, BitWriter, LabelSizes, MemoryPages, PageWriter, PieceAddress};
use crate::label::{LabelSet, slice_bytes};
use crate::logic::{Facts, Residual};
use crate::nodes::Node;
use crate::scheme::build::tiles::{Contents, Division, Outline, Tile, Tiles, decode, encode, first_number};
use crate::scheme::build::{Difference, Editing, Job, Layout, Output, Settings};
use crate::scheme::formula::header::Header;

/// Some pages with their numbers.
type Written = Vec<(u32, Vec<u8>)>;

/// An outline's summary: the bits, and in a partition tree the nodes that have the numbers of its boundary.
type StoredSummary = (Bits, Vec<Node>);

/// The tiles of a tree, with the pages of the open ones. Nothing is stored before all are joined, since a refusal is not final.
pub(super) struct TiledPaths {
    tiles: Tiles,
    pages: Written,
    has_terminals: bool,
    /// The value of each of the program's subjects, with no node named.
    pub values: Vec<Residual>,
}

impl TiledPaths {
    /// `facts` go by node.
    pub fn build(job: Job<'_>, header: &Header, facts: &Facts, chosen: &ChosenTree) -> Result<Self, Error> {
        let (tiles, mut numbers) = (Tiles::new(&chosen.tree, job), Vec::new());
        tiles.root.visit_open(&mut |outline, contents| numbers.extend((outline.first..).take(contents.nodes.len())));
        job.progress.begin(Phase::Labeling, numbers.len());
        let facts = &facts.reordered(&chosen.tree.nodes);
        let joiner = Joiner::new(job, header, facts, (chosen.has_terminals, chosen.width))?;
        TileWriter { joiner, numbers: &numbers, nodes: &chosen.tree.nodes, has_terminals: chosen.has_terminals }
            .finish(tiles)
    }

    pub fn edit(
        editing: Editing<'_, '_>,
        (query, header): (&Query, &Header),
        difference: &Difference,
        (root, has_terminals): (&Outline, bool),
    ) -> Result<Self, Error> {
        let Editing { job, after, earlier, .. } = editing;
        let divide = &|nodes: &[Node]| {
            let facts = Facts::of_some(after, query, nodes, |node| nodes.binary_search(&node).ok(), |_| true);
            Ok(tree::of_kind(job, &facts, has_terminals)?.among(nodes))
        };
        // Any tree is a partition tree, whatever links there are.
        let tiles = Tiles::edited(editing, root, difference, Division { separates: has_terminals, divide })?;

        // The joins read the links of the open tiles' nodes, and of one node in each class of a closed tile beside them.
        let (mut by_number, mut closed) = (BTreeMap::new(), Vec::new());
        tiles.root.visit_open(&mut |outline, contents| {
            by_number.extend((outline.first..).zip(contents.nodes.iter().copied()));
            closed.extend(contents.children.iter().filter(|child| child.open.is_none()).map(|child| &child.outline));
        });
        for outline in closed {
            by_number.extend(outline.boundary.iter().copied().zip(decode::<StoredSummary>(&outline.summary)?.1));
        }
        let (linked, mut firsts) = (FxHashSet::from_iter(by_number.values().copied()), FxHashMap::default());
        // A part's terminals are all in open tiles, but its classes depend on where each link ends.
        for (node, _) in linked.iter().filter(|_| !has_terminals).flat_map(|&node| after.neighbours(node)) {
            if !linked.contains(&node) {
                let address = earlier.address(node)?;
                let first =
                    firsts.get(&address.page()).copied().map_or_else(|| first_number(earlier, address.page()), Ok)?;
                firsts.insert(address.page(), first);
                by_number.insert(first + address.slot() as u32, node);
            }
        }
        let (numbers, nodes): (Vec<u32>, Vec<Node>) = by_number.into_iter().unzip();
        let positions = FxHashMap::from_iter(nodes.iter().copied().zip(0..));
        let facts =
            &Facts::of_some(after, query, &nodes, |node| positions.get(&node).copied(), |node| linked.contains(&node));
        let joiner = Joiner::new(job, header, facts, (has_terminals, root.width))?;
        TileWriter { joiner, numbers: &numbers, nodes: &nodes, has_terminals }.finish(tiles)
    }

    /// The most classes or terminals of a part, and the most levels.
    pub fn width_and_depth(&self) -> (usize, usize) {
        (self.tiles.root.outline.width, self.tiles.root.outline.depth)
    }

    /// The labels of all nodes, after a build.
    pub fn labels(&self) -> LabelSet {
        let mut pages = vec![Arc::default(); self.pages.len()];
        self.pages.iter().for_each(|(number, bytes)| pages[*number as usize] = bytes.as_slice().into());
        let mut addresses = vec![Address::default(); self.tiles.root.outline.size as usize];
        self.tiles.visit_new_pages(|page, nodes| {
            (0..)
                .zip(nodes)
                .for_each(|(slot, &node)| addresses[node as usize] = Address::new(page, slot).unwrap_or_default());
        });
        MemoryPages::new(pages).merged(addresses.into_iter())
    }

    pub fn write(self, output: &Output<'_>) -> Result<Layout, Error> {
        self.pages.into_iter().try_for_each(|(number, bytes)| output.page(number, &bytes))?;
        self.tiles.finish(Settings::Formula { has_terminals: self.has_terminals }, output)
    }
}

struct TileWriter<'a> {
    joiner: Joiner<'a>,
    /// The number and the node at each of the joiner's positions.
    numbers: &'a [u32],
    nodes: &'a [Node],
    has_terminals: bool,
}

impl TileWriter<'_> {
    fn finish(self, mut tiles: Tiles) -> Result<TiledPaths, Error> {
        let (root, pages) = self.tile(&mut tiles.root, &[])?;
        Ok(TiledPaths { values: self.joiner.values(&root)?, tiles, pages, has_terminals: self.has_terminals })
    }

    fn position(&self, number: u32) -> Node {
        self.numbers.partition_point(|&other| other < number) as Node
    }

    /// The own bytes of the node at `position`: the tests that it passes.
    fn own(&self, position: Node) -> Vec<u8> {
        let mut own = BitWriter::default();
        own.bits(self.joiner.facts.tests_of(position));
        own.finish()
    }

    /// Joins `tile`, whose labels start with the pieces in `way`, and gives its outline the result.
    fn tile(&self, tile: &mut Tile, way: &[PieceAddress]) -> Result<(Joined, Written), Error> {
        let (outline, start) = (&mut tile.outline, |outline: &Outline| self.position(outline.first));
        let nodes = start(outline)..self.position(outline.first + outline.room);
        let Some(contents) = &mut tile.open else {
            let (summary, width, depth) =
                (Arc::new(decode::<StoredSummary>(&outline.summary)?.0), outline.width, outline.depth);
            let boundary = outline.boundary.iter().map(|&number| self.position(number)).collect();
            return Ok((Joined { summary, nodes, boundary, width, depth }, Vec::new()));
        };
        let (joined, (pages, sizes)) = match contents.piece_page {
            Some(page) => self.large(contents, (outline.first, page), way)?,
            None => self.small(contents, outline.first, way)?,
        };
        self.joiner.check_length(sizes.largest)?;
        let examples =
            joined.boundary.iter().filter(|_| !self.has_terminals).map(|&position| self.nodes[position as usize]);
        outline.summary = encode((&*joined.summary, Vec::from_iter(examples)));
        outline.boundary = joined.boundary.iter().map(|&position| self.numbers[position as usize]).collect();
        (outline.sizes, outline.width, outline.depth) = (sizes, joined.width, joined.depth);
        Ok((Joined { nodes, ..joined }, pages))
    }

    fn small(
        &self,
        contents: &Contents,
        first: u32,
        way: &[PieceAddress],
    ) -> Result<(Joined, (Written, LabelSizes)), Error> {
        let (branch, joined) = self
            .joiner
            .paths(&contents.shape, self.position(first), 0, &|position, _| Some((position, self.own(position))))?;
        let mut branch = Some(branch);
        let written = contents.node_pages(first, way, |page, path, _| {
            let mut ends = BTreeMap::new();
            branch.take().into_iter().for_each(|branch| {
                branch.write(page, path, &mut |position, path, own| _ = ends.insert(position, (path, own)))
            });
            ends.into_values().for_each(|(path, own)| page.node([path], &own));
            Ok(())
        })?;
        Ok((joined, written))
    }

    fn large(
        &self,
        contents: &mut Contents,
        (first, piece_page): (u32, u32),
        way: &[PieceAddress],
    ) -> Result<(Joined, (Written, LabelSizes)), Error> {
        let (count, has_two, start) = (contents.nodes.len(), contents.children.len() == 2, self.position(first));
        let to_child = |side: usize| (0..count).chain(has_two.then_some(count + side));
        let children = contents.children.par_iter_mut().enumerate().map(|(side, child)| {
            let own = to_child(side).map(|position| (piece_page, position as u32));
            self.tile(child, &Vec::from_iter(way.iter().copied().chain(own)))
        });
        let (children, below): (Vec<_>, Vec<_>) = children.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        let (joined, RegionPieces { mut nodes, sides }) = self.joiner.region(start..start + count as Node, children)?;
        nodes.reverse();
        let shared = Vec::from_iter(nodes.iter().filter_map(|node| node.rest.as_ref()).chain(sides.iter().flatten()));

        let (mut pages, mut sizes) = contents.node_pages(first, way, |page, mut path, slots| {
            for (slot, pieces) in nodes.iter().enumerate().take(slots.end) {
                if slots.contains(&slot) {
                    let end = pieces.own.iter().fold(path, |path, piece| {
                        let piece = page.own(piece);
                        page.step(path, piece)
                    });
                    page.node([end], &self.own(start + slot as Node));
                }
                if slot + 1 < slots.end {
                    let piece = page.shared((piece_page, slot as u32), slice_bytes(shared[slot]));
                    path = page.step(path, piece);
                }
            }
            Ok(())
        })?;
        for (side, child) in contents.children.iter().enumerate() {
            sizes.merge(
                child.outline.sizes.longer_by(to_child(side).map(|position| slice_bytes(shared[position])).sum()),
            );
        }
        let mut page = PageWriter::default();
        shared.into_iter().for_each(|piece| _ = page.own(piece));
        pages.extend(below.into_iter().flatten().chain([(piece_page, page.finish())]));
        Ok((joined, (pages, sizes)))
    }
}
