//! Shares a matrix of distances among the cores.

use std::num::NonZero;

use lacuna::question::{MatrixQuestion, Nodes};
use lacuna::{Error, Network, Progress, WhatIf};

/// Each block reads all labels of the side that is not cut, so the blocks are few and never small.
const BLOCKS_PER_CORE: usize = 2;
const LEAST_BLOCK: usize = 64;

/// The rows of the matrix, from blocks along its longer side.
pub fn in_blocks(
    network: &Network,
    MatrixQuestion { from, to, .. }: &MatrixQuestion,
    what_if: &WhatIf,
    progress: &Progress,
) -> Result<Vec<Vec<Option<f64>>>, Error> {
    let (by_rows, cores) = (from.len() >= to.len(), std::thread::available_parallelism().map_or(1, NonZero::get));
    let block = |part: &[Nodes]| {
        let (from, to) = if by_rows { (part, &to[..]) } else { (&from[..], part) };
        MatrixQuestion::new(from.to_vec(), to.to_vec())
    };
    let side = if by_rows { from } else { to };
    let blocks = Vec::from_iter(side.chunks(side.len().div_ceil(BLOCKS_PER_CORE * cores).max(LEAST_BLOCK)).map(block));
    let replies = network.ask_all(&blocks, what_if, progress).or_else(|error| {
        // The error counts its place from the start of its block, so the whole side is asked about alone.
        let (from, to) = if by_rows { (from.clone(), Vec::new()) } else { (Vec::new(), to.clone()) };
        network.ask_with_progress(&MatrixQuestion::new(from, to), what_if, progress).and(Err(error))
    })?;
    let join = |mut rows: Vec<Vec<_>>, more: Vec<Vec<_>>| {
        match by_rows {
            true => rows.extend(more),
            false => rows.iter_mut().zip(more).for_each(|(row, more)| row.extend(more)),
        }
        rows
    };
    Ok(replies.into_iter().map(|reply| reply.distances).reduce(join).unwrap_or_default())
}
