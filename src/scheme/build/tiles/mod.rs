//! Lays a tree of regions out in pages, so that an edit can write a few of them and leave the rest.
//!
//! A *tile* is a small region with all below it, or else the separator of a large one. A small region's labels and pieces
//! are one node page. A large one's pieces are a piece page, which the node pages below it name by position. So when a piece
//! near the root changes, no other page does.
//!
//! Nodes are numbered in preorder, but a tile has *room* for about twice as many numbers as it has nodes. A node can then come
//! or go without changing a number outside of its tile.
//!
//! A tile's first node page has its [`Record`] as notes. An edit *opens* tiles from the root down by reading those.

mod update;

use std::collections::BTreeSet;
use std::ops::Range;

use bincode::{Decode, Encode};
pub(in crate::scheme) use update::Division;
pub(crate) use update::MOST_ROOM;

use super::{Arrangement, Job, Layout, NO_NODE, Output, Pages, Settings};
use crate::error::Error;
use crate::label::build::{LabelSizes, PAGE_NODES, PageWriter, PieceAddress, notes_of};
use crate::label::{DecodeError, Path};
use crate::nodes::Node;
use crate::structure::{NodeTree, Shape};

/// A new tree has so many numbers for each node.
const ROOM: u32 = 2;

const UNREADABLE: DecodeError = DecodeError::Damaged("the notes of a page are unreadable");

/// What is known of a tile and all below it while it is closed. Its parent's record holds it.
#[derive(Clone, Debug, Default, PartialEq, Encode, Decode)]
pub(crate) struct Outline {
    /// Its first node page.
    page: u32,
    /// Its first number, and how many it may use.
    pub first: u32,
    pub room: u32,
    /// How many nodes are in it and below it.
    pub size: u32,
    /// Sorted numbers: of its neighbours outside, or in a partition tree of one node in each class.
    pub boundary: Vec<u32>,
    /// Of the labels, without the pieces that lead to the tile.
    pub sizes: LabelSizes,
    /// The greatest width and the most levels, as its scheme counts them.
    pub width: usize,
    pub depth: usize,
    /// What else its scheme needs of it.
    pub summary: Vec<u8>,
}

/// The notes of a node page are the number of its first node, and in a tile's first page this.
#[derive(Encode, Decode)]
struct Record {
    nodes: Vec<Node>,
    shape: Shape,
    piece_page: Option<u32>,
    node_pages: Vec<u32>,
    children: Vec<Outline>,
}

pub(in crate::scheme) fn encode(record: impl Encode) -> Vec<u8> {
    bincode::encode_to_vec(record, bincode::config::standard()).expect("a vector takes any record")
}

pub(in crate::scheme) fn decode<T: Decode<()>>(bytes: &[u8]) -> Result<T, DecodeError> {
    let decoded = bincode::decode_from_slice(bytes, bincode::config::standard().with_limit::<{ 1 << 30 }>());
    decoded.map(|(record, _)| record).map_err(|_| UNREADABLE)
}

/// The number of the first node in a node `page`.
pub(in crate::scheme) fn first_number(earlier: &dyn Pages, page: u32) -> Result<u32, Error> {
    Ok(decode(notes_of(&earlier.page(page)?)?)?)
}

pub(in crate::scheme) struct Tile {
    pub outline: Outline,
    pub open: Option<Box<Contents>>,
}

pub(in crate::scheme) struct Contents {
    /// In preorder.
    pub nodes: Vec<Node>,
    /// That of those nodes. A separator's has no children.
    pub shape: Shape,
    /// `None` for a small region.
    pub piece_page: Option<u32>,
    node_pages: Vec<u32>,
    pub children: Vec<Tile>,
    /// Whether the earlier labeling lacks it.
    pub is_new: bool,
    /// Whether it is to be divided again, and with which new nodes.
    arrivals: Option<Vec<Node>>,
}

/// A tile's node pages with their numbers, and the sizes of their labels.
pub(in crate::scheme) type NodePages = (Vec<(u32, Vec<u8>)>, LabelSizes);

/// The page numbers that no tile has.
#[derive(Default)]
struct FreePages {
    /// Those that the earlier labeling uses and this one does not, and those that neither does.
    freed: BTreeSet<u32>,
    unused: Vec<u32>,
    count: u32,
}

impl FreePages {
    fn take(&mut self) -> u32 {
        self.freed.pop_first().or_else(|| self.unused.pop()).unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }
}

impl Tile {
    /// The tiles of a region with this `shape`, which takes these `numbers`.
    fn cut(nodes: &[Node], shape: &Shape, numbers: Range<u32>, job: Job<'_>, pages: &mut FreePages) -> Self {
        let is_small = shape.size as usize <= job.tile_nodes;
        let own =
            if is_small { shape.clone() } else { Shape { size: shape.separator, children: Vec::new(), ..*shape } };
        let piece_page = (!is_small).then(|| pages.take());
        let node_pages = Vec::from_iter((0..(own.size as usize).div_ceil(PAGE_NODES).max(1)).map(|_| pages.take()));
        // The children share the spare numbers by their sizes.
        let (spare, below) = (numbers.len() as u64 - u64::from(shape.size), u64::from(shape.size - shape.separator));
        let start = |before: u32| numbers.start + before + (spare * u64::from(before - shape.separator) / below) as u32;
        let children = shape.children().filter(|_| !is_small).map(|(before, child)| {
            Self::cut(&nodes[before as usize..], child, start(before)..start(before + child.size), job, pages)
        });
        let (children, nodes) = (children.collect(), nodes[..own.size as usize].to_vec());
        let (page, first, room, size) = (node_pages[0], numbers.start, numbers.len() as u32, shape.size);
        let contents = Contents { nodes, shape: own, piece_page, node_pages, children, is_new: true, arrivals: None };
        Self { outline: Outline { page, first, room, size, ..Outline::default() }, open: Some(Box::new(contents)) }
    }

    /// Its contents, which are read from the `earlier` labeling if it is closed.
    pub fn open(&mut self, earlier: &dyn Pages) -> Result<&mut Contents, Error> {
        let contents = match self.open.take() {
            Some(contents) => contents,
            None => {
                let (_, record): (u32, Record) = decode(notes_of(&earlier.page(self.outline.page)?)?)?;
                let Record { nodes, shape, piece_page, node_pages, children } = record;
                let children = children.into_iter().map(|outline| Self { outline, open: None }).collect();
                Box::new(Contents { nodes, shape, piece_page, node_pages, children, is_new: false, arrivals: None })
            }
        };
        Ok(self.open.insert(contents))
    }

    /// The outline and the contents of a tile that is open.
    pub fn parts(&mut self) -> (&mut Outline, &mut Contents) {
        (&mut self.outline, self.open.as_mut().expect("the tile is open"))
    }

    /// Calls `visit` with this tile and each below it, as far as they are open.
    pub fn visit_open<'t>(&'t self, visit: &mut impl FnMut(&'t Outline, &'t Contents)) {
        if let Some(contents) = &self.open {
            visit(&self.outline, contents);
            contents.children.iter().for_each(|child| child.visit_open(visit));
        }
    }
}

impl Contents {
    /// The children's outlines must be final.
    ///
    /// Each label starts with the pieces at the addresses in `way`. `fill` adds the labels of some of the nodes, given that path.
    pub fn node_pages(
        &self,
        first: u32,
        way: &[PieceAddress],
        mut fill: impl FnMut(&mut PageWriter, Path, Range<usize>) -> Result<(), Error>,
    ) -> Result<NodePages, Error> {
        let (mut pages, mut sizes) = (Vec::new(), LabelSizes::default());
        for (start, &number) in (0..).step_by(PAGE_NODES).zip(&self.node_pages) {
            let (mut page, mut notes) = (PageWriter::default(), encode(first + start as u32));
            if !self.nodes.is_empty() {
                let path = page.shared_steps(0, way.iter().copied());
                fill(&mut page, path, start..self.nodes.len().min(start + PAGE_NODES))?;
            }
            if start == 0 {
                let children = Vec::from_iter(self.children.iter().map(|child| &child.outline));
                notes.extend(encode((&self.nodes, &self.shape, self.piece_page, &self.node_pages, children)));
            }
            sizes.merge(page.sizes);
            pages.push((number, page.finish_with(&notes)));
        }
        Ok((pages, sizes))
    }
}

/// The tiles of one labeling.
pub(in crate::scheme) struct Tiles {
    pub root: Tile,
    pages: FreePages,
}

impl Tiles {
    /// All of them are open.
    pub fn new(NodeTree { nodes, shape }: &NodeTree, job: Job<'_>) -> Self {
        let mut pages = FreePages::default();
        Self { root: Tile::cut(nodes, shape, 0..ROOM * shape.size, job, &mut pages), pages }
    }

    /// Calls `visit` with each node page of a new tile, and its nodes.
    pub fn visit_new_pages(&self, mut visit: impl FnMut(u32, &[Node])) {
        self.root.visit_open(&mut |_, contents| {
            let pages = contents.node_pages.iter().zip(contents.nodes.chunks(PAGE_NODES));
            pages.filter(|_| contents.is_new).for_each(|(&page, nodes)| visit(page, nodes));
        });
    }

    /// Tells `output` where the nodes of new tiles are, once the pages are written.
    pub fn finish(self, settings: Settings, output: &Output<'_>) -> Result<Layout, Error> {
        let mut placed = Ok(());
        self.visit_new_pages(|page, nodes| placed = placed.clone().and_then(|()| output.place(page, nodes)));
        placed.and_then(|()| self.pages.freed.iter().try_for_each(|&page| output.page(page, &[])))?;
        // No label of a formula has a number.
        if !matches!(settings, Settings::Formula { .. }) {
            output.count_numbers(self.root.outline.room as usize);
            self.root.visit_open(&mut |outline, Contents { nodes, children, is_new, .. }| {
                let count = if children.is_empty() { outline.room as usize } else { nodes.len() };
                if *is_new {
                    output.number(outline.first, nodes.iter().copied().chain(std::iter::repeat(NO_NODE)).take(count));
                }
            });
        }
        Ok(Layout::new(self.root.outline.sizes, Arrangement::Tiles { root: self.root.outline, settings }))
    }
}
