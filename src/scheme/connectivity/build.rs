//! Builds connectivity labels.

use crate::budget::Cancelled;
use crate::error::Error;
use crate::label::build::{BitWriter, LabelingBuilder};
use crate::label::{Labeling, Scheme};
use crate::scheme::build::Job;
use crate::scheme::regions::build::{Bag, Block, Hierarchy, Summariser};
use crate::scheme::regions::{self};

/// The connectivity labels on `hierarchy`.
pub(crate) fn build(job: Job<'_>, hierarchy: &Hierarchy) -> Result<Labeling, Error> {
    let labels = LabelingBuilder::of(job.graph.node_count(), regions::build::grow(job, hierarchy, &RegionSizes)?);
    job.finish(labels, Scheme::Connectivity, Vec::new(), || hierarchy.cause())
}

struct RegionSizes;

/// The sizes of some connected regions.
struct Sizes {
    count: usize,
    sum: usize,
    largest: usize,
}

impl Summariser for RegionSizes {
    type Data = Sizes;

    fn region(&self, _: &Bag, size: usize, _: &[Block<Sizes>]) -> Result<Sizes, Cancelled> {
        Ok(Sizes { count: 1, sum: size, largest: size })
    }

    fn merge(&self, sizes: &mut Sizes, other: Sizes) {
        sizes.count += other.count;
        sizes.sum += other.sum;
        sizes.largest = sizes.largest.max(other.largest);
    }

    fn write_block(&self, Block { data: sizes, .. }: &Block<Sizes>, piece: &mut BitWriter) {
        piece.number(sizes.count - 1);
        piece.number(sizes.largest - 1);
        piece.number(sizes.sum - sizes.largest);
    }
}
