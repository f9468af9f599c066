//! The bag of a region, and the two kinds of piece that every scheme on regions has.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Block, Summariser};
use crate::graph::GraphView;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::nodes::Node;

/// The numbers of the nodes of one tile, and of the separators round it.
pub(super) struct Numbers<'a> {
    own: FxHashMap<Node, u32>,
    outer: Option<&'a Numbers<'a>>,
}

impl<'a> Numbers<'a> {
    pub fn new(nodes: &[Node], first: u32, outer: Option<&'a Self>) -> Self {
        Self { own: nodes.iter().copied().zip(first..).collect(), outer }
    }

    fn of(&self, node: Node) -> Option<u32> {
        self.own.get(&node).copied().or_else(|| self.outer?.of(node))
    }
}

/// A link that a region's piece holds.
#[derive(Clone, Copy)]
pub(in crate::scheme) struct BagLink {
    /// The positions of its ends in the bag.
    pub deeper: u32,
    pub higher: u32,
    /// From the deeper end and back. Where no link leads that way, it is infinite.
    pub weights: [f64; 2],
}

/// The nodes of one region's boundary and separator, and the links that its piece holds.
pub(in crate::scheme) struct Bag {
    /// Sorted, which puts the boundary first.
    pub numbers: SmallVec<[u32; 16]>,
    pub boundary_size: usize,
    /// Sorted by their ends.
    pub links: Vec<BagLink>,
}

impl Bag {
    /// The bag of a region whose `separator` has the numbers from `first` on, and whose children have the boundaries `below`.
    pub(super) fn new<'b>(
        graph: GraphView<'_>,
        (separator, first): (&[Node], u32),
        below: impl Iterator<Item = &'b [u32]>,
        known: &Numbers<'_>,
    ) -> Self {
        let mut links = Vec::with_capacity(2 * separator.len());
        for (deeper, &node) in (first..).zip(separator) {
            let start = links.len();
            links.extend(graph.neighbours(node).iter().filter_map(|&(other, weights)| {
                Some(BagLink { deeper, higher: known.of(other).filter(|&higher| higher < deeper)?, weights })
            }));
            links[start..].sort_unstable_by_key(|link| link.higher);
        }
        let around = below.flatten().copied().chain(links.iter().map(|link| link.higher));
        let mut numbers = SmallVec::<[u32; 16]>::from_iter(around.filter(|&number| number < first));
        numbers.sort_unstable();
        numbers.dedup();
        let boundary_size = numbers.len();
        numbers.extend((first..).take(separator.len()));
        let position = |number: u32| numbers.partition_point(|&other| other < number) as u32;
        for link in &mut links {
            (link.deeper, link.higher) = (boundary_size as u32 + link.deeper - first, position(link.higher));
        }
        Self { numbers, boundary_size, links }
    }

    pub fn boundary(&self) -> &[u32] {
        &self.numbers[..self.boundary_size]
    }

    pub fn separator(&self) -> &[u32] {
        &self.numbers[self.boundary_size..]
    }

    /// Writes the region's piece up to the scheme's data. The numbers of its children start so many `offsets` after its separator.
    pub(super) fn write(&self, (side, parent_bag): (usize, &[u32]), offsets: &[u32], piece: &mut BitWriter) {
        piece.bit(false);
        piece.index(side, 2);
        piece.subset(self.boundary(), parent_bag);
        piece.index(offsets.len(), 3);
        offsets.iter().skip(1).for_each(|&offset| piece.number(offset as usize));
        piece.number(self.separator().len());
        let mut links = self.links.iter().peekable();
        for deeper in self.boundary_size..self.numbers.len() {
            let own = std::iter::from_fn(|| links.next_if(|link| link.deeper as usize == deeper));
            piece.members(&SmallVec::<[usize; 16]>::from_iter(own.map(|link| link.higher as usize)), deeper);
        }
    }

    /// The piece for the summary of the child on one `side`.
    pub(super) fn summary_piece<S: Summariser>(
        &self,
        summariser: &S,
        side: usize,
        blocks: &[Block<S::Data>],
    ) -> Vec<u8> {
        let mut piece = BitWriter::default();
        piece.bit(true);
        piece.index(side, 2);
        piece.list(blocks, |piece, block| {
            piece.subset(&block.boundary, &self.numbers);
            summariser.write_block(block, piece);
        });
        piece.finish()
    }
}

/// Reads a summary's `piece`, which was written for a parent that had this `bag`.
pub(super) fn read_summary<S: Summariser>(
    summariser: &S,
    piece: &[u8],
    bag: &[u32],
) -> Result<Vec<Block<S::Data>>, DecodeError> {
    let mut piece = BitReader::new(piece);
    piece.skip(2)?;
    piece.list(|piece| {
        let mut boundary = SmallVec::new();
        piece.members(bag.len(), |position| boundary.push(bag[position]))?;
        Ok(Block { data: summariser.read_block(boundary.len(), piece)?, boundary })
    })
}
