//! Writes each node's ball, and counts over the whole graph once.

use std::cmp::Reverse;
use std::ops::Range;

use parking_lot::Mutex;
use rayon::prelude::*;

use super::cover::{Cover, CoverStats};
use crate::budget::Phase;
use crate::error::Error;
use crate::label::build::{BitWriter, Branch, EMPTY_LABEL_BYTES, LabelingBuilder};
use crate::label::{Labeling, index_width};
use crate::logic::{DirectEvaluator, Facts, Residual, ResidualSum};
use crate::nodes::{Bfs, Node};
use crate::scheme::build::Job;
use crate::scheme::formula::header::Header;

/// Balls share no pieces, so their total size is limited too: this many bytes for each of a job's steps.
const BYTES_PER_STEP: usize = 32;

/// The steps that one node's shares of the counters may take. A decoder has a budget many times larger.
const NODE_STEPS: usize = 1 << 22;

/// An estimate samples this many nodes of highest degree, and as many others.
const SAMPLE: usize = 32;

/// Each thread takes this many nodes at a time.
const BATCH: usize = 1 << 12;

pub(super) fn build(
    job: Job<'_>,
    header: &Header,
    facts: &Facts,
    radius: u32,
) -> Result<(Labeling, CoverStats), Error> {
    let (count, writer) = (facts.links.node_count(), BallWriter { job, header, facts, radius });
    // The nodes of highest degree go first: they have the largest balls, so a build that is too large fails early.
    writer.estimate()?;
    job.progress.begin(Phase::Labeling, 2 * count);
    let (mut labels, mut total, mut overlap) = (LabelingBuilder::new(count), 0, 0);
    for round in batches(count).chunks(rayon::current_num_threads()) {
        let written = round.par_iter().map(|batch| writer.batch(batch.clone())).collect::<Result<Vec<_>, _>>()?;
        for (branch, bytes, largest) in written {
            total += bytes;
            overlap = overlap.max(largest);
            labels.add_tree(branch);
        }
        if total / BYTES_PER_STEP > job.steps {
            return Err(writer.over_budget(overlap));
        }
    }
    let header = Header { baselines: baselines(job, header, facts)?, ..header.clone() };
    let labeling = header.finish(job, labels, || writer.cause(overlap))?;
    Ok((labeling, CoverStats { radius: Some(radius), ..CoverStats::new(Cover::Balls, count, overlap) }))
}

/// The bytes of the largest label in a sample.
pub(super) fn estimate(job: Job<'_>, header: &Header, facts: &Facts, radius: u32) -> Result<usize, Error> {
    BallWriter { job, header, facts, radius }.estimate()
}

fn batches(nodes: usize) -> Vec<Range<Node>> {
    (0..nodes).step_by(BATCH).map(|start| start as Node..(start + BATCH).min(nodes) as Node).collect()
}

/// Each counter with no node named.
fn baselines(job: Job<'_>, header: &Header, facts: &Facts) -> Result<Vec<Residual>, Error> {
    let (program, zeros) =
        (&header.program, || Vec::from_iter(header.baselines.iter().map(|_| ResidualSum::default())));
    let all = Mutex::new(zeros());
    batches(facts.links.node_count()).into_par_iter().try_for_each(|batch| {
        let budget = job.budget(NODE_STEPS);
        let (mut evaluator, mut totals) = (DirectEvaluator::new(program, facts, &budget), zeros());
        for node in batch.clone() {
            budget.refill();
            // A counter with a guard counts only near arguments, and there are none.
            let share =
                |&count: &usize| evaluator.share(count, program.clauses[count].guard().is_none().then_some(node));
            Header::count(&mut totals, program.counters.iter().map(share))?;
            job.progress.check()?;
            if budget.check().is_err() {
                let cause = "the formula takes too long on one ball. Nest fewer quantifiers, or use another cover";
                return Err(Error::over_budget(cause));
            }
        }
        job.progress.advance(batch.len())?;
        Header::count(&mut all.lock(), totals.into_iter().map(ResidualSum::finish))
    })?;
    Ok(all.into_inner().into_iter().map(ResidualSum::finish).collect())
}

struct BallWriter<'a> {
    job: Job<'a>,
    header: &'a Header,
    facts: &'a Facts,
    radius: u32,
}

impl BallWriter<'_> {
    fn cause(&self, nodes: usize) -> String {
        format!(
            "a ball of radius {} has {nodes} nodes or more, and the cover `balls` suits only small degrees",
            self.radius
        )
    }

    fn over_budget(&self, nodes: usize) -> Error {
        let most = bytesize::ByteSize(self.job.steps.saturating_mul(BYTES_PER_STEP) as u64);
        Error::over_budget(format!("all labels together need more than {most}: {}", self.cause(nodes)))
    }

    fn estimate(&self) -> Result<usize, Error> {
        let (links, count) = (&self.facts.links, self.facts.links.node_count());
        let (mut busiest, mut search) = (Vec::from_iter(0..count as Node), Bfs::new(count));
        busiest.sort_by_key(|&node| Reverse(links.of(node).len()));
        let mut lengths = |nodes: &mut dyn Iterator<Item = Node>| {
            nodes.map(|node| Ok(self.ball(node, &mut search)?.len())).collect::<Result<Vec<_>, Error>>()
        };
        let largest = lengths(&mut busiest.into_iter().take(SAMPLE))?;
        let usual = lengths(&mut (0..count as Node).step_by(count.div_ceil(SAMPLE)))?;
        if usual.iter().sum::<usize>() / usual.len() > self.job.steps.saturating_mul(BYTES_PER_STEP) / count {
            return Err(self.over_budget(search.found().len()));
        }
        Ok(EMPTY_LABEL_BYTES + largest.into_iter().chain(usual).max().unwrap_or(0))
    }

    /// The labels of `nodes`, their bytes together, and the most nodes in one of their balls.
    fn batch(&self, nodes: Range<Node>) -> Result<(Branch, usize, usize), Error> {
        let (mut search, mut labels, mut largest) = (Bfs::new(self.facts.links.node_count()), Vec::new(), 0);
        for node in nodes {
            labels.push((node, self.ball(node, &mut search)?));
            largest = largest.max(search.found().len());
        }
        self.job.progress.advance(labels.len())?;
        let bytes = labels.iter().map(|(_, own)| own.len()).sum();
        Ok((Branch::of_nodes(labels), bytes, largest))
    }

    fn ball(&self, centre: Node, search: &mut Bfs) -> Result<Vec<u8>, Error> {
        let (links, mut own) = (&self.facts.links, BitWriter::default());
        let width = index_width(links.node_count()).max(1);
        search.run([centre], self.radius, |node| links.around(node));
        own.number(width as usize - 1);
        own.number(search.found().len());
        let mut earlier = Vec::new();
        for (place, &node) in search.found().iter().enumerate() {
            own.field(node.into(), width);
            own.bits(self.facts.tests_of(node));
            earlier.clear();
            // A node of high degree at the ball's edge can have far more links than the ball has nodes.
            if links.of(node).len() > 8 * place {
                let kinds = search.found()[..place].iter().map(|&other| links.between(node, other));
                earlier.extend(kinds.enumerate().filter(|(_, kinds)| kinds.0 != 0));
            } else {
                let placed = links.of(node).iter().filter_map(|&(other, kinds)| Some((search.position(other)?, kinds)));
                earlier.extend(placed.filter(|&(other, _)| other < place));
            }
            own.list(&earlier, |own, &(other, kinds)| {
                own.index(other, place);
                self.header.write_kinds(kinds, own);
            });
            self.job.check_length(EMPTY_LABEL_BYTES + own.byte_count(), || self.cause(search.found().len()))?;
        }
        self.job.progress.check()?;
        Ok(own.finish())
    }
}
