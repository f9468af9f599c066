//! Computes each region's table by min-plus elimination of its separator.

mod hubs;
mod lengths;

use hubs::{HubListBuilder, TwoWays};
use lengths::write_lengths;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::fields::PackedTable;
use super::kernels::lower;
use super::{MAX_PLACES, in_units, scale, whole_units};
use crate::budget::Progress;
use crate::error::Error;
use crate::graph::GraphView;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::nodes::Node;
use crate::scheme::build::{Arrangement, Editing, Job, Layout, Output, Settings};
use crate::scheme::regions::build::{Bag, Block, Hierarchy, RegionScheme, Summariser};

/// The widest bag whose matrix of lengths fits in 512 MiB.
const MAX_WIDTH: usize = 8192;

/// Elimination hands out at least this many lengths to a thread.
const PARALLEL_GRAIN: usize = 1 << 16;

/// The distance labels on `hierarchy`. A bag of k nodes takes O(k³) time.
pub(crate) fn build(job: Job<'_>, hierarchy: &Hierarchy, output: &Output<'_>) -> Result<Layout, Error> {
    check_width(hierarchy.width).map_err(|error| error.with_hint("leave `distance` out of {labelings}"))?;
    // Leaf cells save space at the cost of time, which a small graph does not need.
    let cell_nodes = job.cell_nodes.unwrap_or((job.graph.node_count() / 2048).min(64));
    with_scheme(job, decimal_places(hierarchy.view(job.graph), usize::MAX), cell_nodes, |scheme| {
        scheme.build(job, hierarchy, output)
    })
}

/// `None` if the labeling must be built again.
pub(crate) fn edit(editing: Editing<'_, '_>) -> Result<Option<Layout>, Error> {
    let Editing { job, before, after, touched, earlier, .. } = editing;
    let Arrangement::Tiles { settings: Settings::Distance { mut places, cell_nodes }, .. } =
        earlier.layout().arrangement
    else {
        return Ok(None);
    };
    // One weight can need more decimal places than all others, and then every length changes when it comes or goes.
    let needs = |graph: GraphView<'_>| {
        let weights = || touched.pairs.iter().flat_map(|&ends| graph.run(ends)).map(|link| graph.weight(link));
        (0..=MAX_PLACES).find(|&places| weights().all(|weight| is_whole(weight, places))).unwrap_or(usize::MAX)
    };
    let (known, [gone, come]) = (places.unwrap_or(usize::MAX), [before, after].map(needs));
    if touched.all_weights || come > known {
        places = decimal_places(after, usize::MAX);
    } else if come < known && gone >= known {
        places = decimal_places(after, known);
    }
    let least =
        |graph: GraphView<'_>, ends| graph.run(ends).map(|link| graph.weight(link)).fold(f64::INFINITY, f64::min);
    let difference =
        editing.difference(|graph, [one, other]| [least(graph, [one, other]), least(graph, [other, one])], |_, _| ());
    with_scheme(job, places, cell_nodes, |scheme| scheme.edit(editing, &difference, touched.all_weights))
}

fn with_scheme<T>(
    Job { progress, .. }: Job<'_>,
    places: Option<usize>,
    cell_nodes: usize,
    run: impl FnOnce(RegionScheme<'_, Tables<'_>, HubListBuilder<'_>>) -> T,
) -> T {
    let summariser = &Tables { progress, places: places.unwrap_or(0), scale: scale(places.unwrap_or(0)) };
    run(RegionScheme {
        summariser,
        second: &HubListBuilder { progress, cell_nodes },
        settings: Settings::Distance { places, cell_nodes },
    })
}

fn check_width(width: usize) -> Result<(), Error> {
    if width <= MAX_WIDTH {
        return Ok(());
    }
    Err(Error::over_budget(format!(
        "the graph's width is {width}, and distance tables wider than {MAX_WIDTH} nodes take too much memory"
    )))
}

fn is_whole(weight: f64, places: usize) -> bool {
    whole_units(weight, scale(places)).is_some()
}

/// The fewest decimal places that write every weight exactly, if few enough do. So many are known to be `enough`.
fn decimal_places(graph: GraphView<'_>, enough: usize) -> Option<usize> {
    (0..=MAX_PLACES).find(|&places| places == enough || graph.all_weights(|weight| is_whole(weight, places)))
}

/// The lengths between each two of some nodes, row by row. The diagonal is unused.
struct LengthMatrix {
    side: usize,
    lengths: Vec<f64>,
}

impl LengthMatrix {
    /// The least lengths in `blocks` between the nodes `numbers`, which hold their boundaries.
    fn of_blocks(numbers: &[u32], blocks: &[Block<Self>]) -> Self {
        let mut matrix = Self { side: numbers.len(), lengths: vec![f64::INFINITY; numbers.len().pow(2)] };
        for block in blocks {
            let places: SmallVec<[usize; 32]> =
                block.boundary.iter().map(|number| numbers.partition_point(|other| other < number)).collect();
            for (row, &from) in places.iter().enumerate() {
                let (known, lengths) =
                    (&mut matrix.lengths[from * matrix.side..], &block.data.lengths[row * places.len()..]);
                places
                    .iter()
                    .zip(lengths)
                    .for_each(|(&to, &length)| known[to] = if length < known[to] { length } else { known[to] });
            }
        }
        matrix
    }

    fn get(&self, from: usize, to: usize) -> f64 {
        self.lengths[from * self.side + to]
    }

    fn offer(&mut self, from: usize, to: usize, length: f64) {
        let known = &mut self.lengths[from * self.side + to];
        *known = known.min(length);
    }

    /// Lets the nodes before `via` reach each other through it.
    fn eliminate(&mut self, via: usize) {
        let (earlier, rest) = self.lengths.split_at_mut(via * self.side);
        let onward = &rest[..via];
        let shorten = |row: &mut [f64]| {
            let first = row[via];
            if first.is_finite() {
                lower(row, first, onward);
            }
        };
        if via * via < PARALLEL_GRAIN {
            earlier.chunks_mut(self.side).for_each(shorten);
        } else {
            earlier.par_chunks_mut(self.side).with_min_len(PARALLEL_GRAIN / via / 2).for_each(shorten);
        }
    }

    /// The lengths between its first so many nodes.
    fn into_corner(mut self, side: usize) -> Self {
        (1..side).for_each(|row| self.lengths.copy_within(row * self.side..row * self.side + side, row * side));
        self.lengths.truncate(side * side);
        Self { side, ..self }
    }
}

struct Tables<'a> {
    progress: &'a Progress,
    places: usize,
    scale: f64,
}

impl Tables<'_> {
    /// A weight that the places do not write exactly is so large that any sum with it is rounded anyway.
    fn length(&self, weight: f64) -> f64 {
        if self.places == 0 { weight } else { in_units(weight, self.scale) }
    }
}

impl Summariser for Tables<'_> {
    type Data = LengthMatrix;
    type Kept = TwoWays;

    fn region(
        &self,
        bag: &Bag,
        _: &[Node],
        mut below: Vec<Block<LengthMatrix>>,
    ) -> Result<(Vec<Block<LengthMatrix>>, TwoWays), Error> {
        check_width(bag.numbers.len())?;
        let (mut matrix, separator) =
            (LengthMatrix::of_blocks(&bag.numbers, &below), bag.boundary_size..bag.numbers.len());
        for link in &bag.links {
            let (deeper, higher) = (link.deeper as usize, link.higher as usize);
            matrix.offer(deeper, higher, self.length(link.weights[0]));
            matrix.offer(higher, deeper, self.length(link.weights[1]));
        }
        for via in separator.clone().rev() {
            self.progress.check()?;
            matrix.eliminate(via);
        }
        let mut rows = [(); 2].map(|()| Vec::with_capacity(separator.clone().sum()));
        for node in separator {
            rows[0].extend_from_slice(&matrix.lengths[node * matrix.side..][..node]);
            rows[1].extend((0..node).map(|higher| matrix.get(higher, node)));
        }
        below.clear();
        below.push(Block { boundary: bag.boundary().into(), data: matrix.into_corner(bag.boundary_size) });
        Ok((below, TwoWays::new(rows)))
    }

    fn merge(&self, matrix: &mut LengthMatrix, other: LengthMatrix) {
        matrix.lengths.iter_mut().zip(other.lengths).for_each(|(known, length)| *known = known.min(length));
    }

    fn shorten(&self, mut blocks: Vec<Block<LengthMatrix>>, boundary: &[u32]) -> Vec<Block<LengthMatrix>> {
        blocks.retain(|block| block.boundary.len() > 1);
        if blocks.len() > 1
            && blocks.iter().map(|block| block.data.lengths.len()).sum::<usize>() > boundary.len().pow(2)
        {
            return vec![Block { boundary: boundary.into(), data: LengthMatrix::of_blocks(boundary, &blocks) }];
        }
        blocks
    }

    fn write_block(&self, Block { data: matrix, .. }: &Block<LengthMatrix>, piece: &mut BitWriter) {
        if matrix.side < 2 {
            return;
        }
        let symmetric = (0..matrix.side).all(|from| (0..from).all(|to| matrix.get(from, to) == matrix.get(to, from)));
        let mut kept = SmallVec::<[f64; 64]>::with_capacity(matrix.lengths.len() >> usize::from(symmetric));
        for (from, row) in matrix.lengths.chunks(matrix.side).enumerate() {
            kept.extend_from_slice(&row[..from]);
            kept.extend_from_slice(if symmetric { &[] } else { &row[from + 1..] });
        }
        piece.bit(symmetric);
        write_lengths([&kept, &[]], piece);
    }

    fn read_block(&self, side: usize, piece: &mut BitReader<'_>) -> Result<LengthMatrix, DecodeError> {
        let mut matrix = LengthMatrix { side, lengths: vec![f64::INFINITY; side * side] };
        if side > 1 {
            PackedTable::read(piece, side)?.cells(|from, to, length| matrix.offer(from, to, length));
        }
        Ok(matrix)
    }

    fn write_links(&self, bag: &Bag, _: &[Node], piece: &mut BitWriter) {
        if bag.links.is_empty() {
            return;
        }
        let way =
            |way: usize| SmallVec::<[f64; 32]>::from_iter(bag.links.iter().map(|link| self.length(link.weights[way])));
        let (there, back) = (way(0), way(1));
        piece.bit(there == back);
        write_lengths([&there, if there == back { &[] } else { &back }], piece);
    }

    fn write_own(&self, own: &mut BitWriter) {
        own.number(self.places);
    }
}
