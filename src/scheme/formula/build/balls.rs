//! Writes each node's ball, and counts over the whole graph once.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use parking_lot::Mutex;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::cover::{Cover, CoverStats};
use super::groups::{Group, groups};
use super::plan::Built;
use crate::budget::Phase;
use crate::compiler::Radii;
use crate::error::Error;
use crate::label::build::{BitWriter, Branch, EMPTY_LABEL_BYTES, LabelingBuilder};
use crate::label::index_width;
use crate::logic::{DirectEvaluator, Facts, Residual, ResidualSum, Spacing};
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

pub(super) fn build(job: Job<'_>, header: &Header, facts: &Facts, radii: Radii) -> Result<Built, Error> {
    let (count, radius) = (job.graph.node_count(), radii.named);
    let writer = BallWriter { job, header, facts, radius, numbers: None };
    // The nodes of highest degree go first: they have the largest balls, so a build that is too large fails early.
    writer.estimate()?;
    job.progress.begin(Phase::Labeling, facts.links.node_count() + count);
    let mut baselines = shares(job, header, facts, &Vec::from_iter(0..facts.links.node_count() as Node))?;
    let groups = groups(job, &header.program, facts, &mut baselines)?;
    let groups = BallWriter { radius: radii.counted, ..writer }.groups(&groups, radii.influence)?;
    let (mut labels, mut total, mut overlap) = (LabelingBuilder::new(count), 0, 0);
    for round in batches(count).chunks(rayon::current_num_threads()) {
        let written =
            round.par_iter().map(|batch| writer.batch(batch.clone(), &groups)).collect::<Result<Vec<_>, _>>()?;
        for (branch, bytes, largest) in written {
            total += bytes;
            overlap = overlap.max(largest);
            labels.add_tree(branch);
        }
        if total / BYTES_PER_STEP > job.steps {
            return Err(writer.over_budget(overlap));
        }
    }
    let header = Header { baselines, ..header.clone() };
    let labeling = header.finish(job, labels, || writer.cause(overlap))?;
    Ok(Built::new(
        labeling,
        CoverStats { radius: header.in_hops(radius), ..CoverStats::new(Cover::Balls, count, overlap) },
    ))
}

/// The bytes of the largest label in a sample.
pub(super) fn estimate(job: Job<'_>, header: &Header, facts: &Facts, radius: u32) -> Result<usize, Error> {
    BallWriter { job, header, facts, radius, numbers: None }.estimate()
}

fn batches(nodes: usize) -> Vec<Range<Node>> {
    (0..nodes).step_by(BATCH).map(|start| start as Node..(start + BATCH).min(nodes) as Node).collect()
}

/// What some `nodes` add to each counter with no node named, but 0 for a search.
pub(super) fn shares(job: Job<'_>, header: &Header, facts: &Facts, nodes: &[Node]) -> Result<Vec<Residual>, Error> {
    let (program, zeros) =
        (&header.program, || Vec::from_iter(header.baselines.iter().map(|_| ResidualSum::default())));
    let all = Mutex::new(zeros());
    nodes.par_chunks(BATCH).try_for_each(|batch| {
        let budget = job.budget(NODE_STEPS);
        let (mut evaluator, mut totals) = (DirectEvaluator::new(program, facts, &budget), zeros());
        for &node in batch {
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

/// The pieces of the groups, and for each node those that its label has.
struct Groups {
    pieces: Vec<Vec<u8>>,
    of_nodes: Vec<Vec<u32>>,
}

#[derive(Clone, Copy)]
pub(super) struct BallWriter<'a> {
    pub job: Job<'a>,
    pub header: &'a Header,
    pub facts: &'a Facts,
    pub radius: u32,
    /// If the facts are of a part of the graph: the number of each of their nodes, and how many the whole graph has.
    pub numbers: Option<(&'a [Node], usize)>,
}

impl BallWriter<'_> {
    fn cause(&self, nodes: usize) -> String {
        let radius = self.header.in_hops(self.radius).map(|hops| format!(" of radius {hops}")).unwrap_or_default();
        format!("a ball{radius} has {nodes} nodes or more, and the cover `balls` suits only small ones")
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
            nodes
                .map(|node| Ok(self.ball(&[node], &mut search, BitWriter::default())?.len()))
                .collect::<Result<Vec<_>, Error>>()
        };
        let largest = lengths(&mut busiest.into_iter().take(SAMPLE))?;
        let usual = lengths(&mut (0..count as Node).step_by(count.div_ceil(SAMPLE)))?;
        if usual.iter().sum::<usize>() / usual.len() > self.job.steps.saturating_mul(BYTES_PER_STEP) / count {
            return Err(self.over_budget(search.found().len()));
        }
        Ok(EMPTY_LABEL_BYTES + largest.into_iter().chain(usual).max().unwrap_or(0))
    }

    /// The labels of `nodes`, their bytes together, and the most nodes in one of their balls.
    fn batch(&self, nodes: Range<Node>, groups: &Groups) -> Result<(Branch, usize, usize), Error> {
        let (mut search, mut bytes, mut largest) = (Bfs::new(self.facts.links.node_count()), 0, 0);
        let mut by_groups = BTreeMap::<&[u32], Vec<_>>::new();
        for node in nodes.clone() {
            let own = self.ball(&[node], &mut search, BitWriter::default())?;
            (bytes, largest) = (bytes + own.len(), largest.max(search.found().len()));
            by_groups
                .entry(groups.of_nodes.get(node as usize).map_or(&[], Vec::as_slice))
                .or_default()
                .push((node, own));
        }
        self.job.progress.advance(nodes.len())?;
        let branches = by_groups.into_iter().map(|(numbers, labels)| {
            numbers
                .iter()
                .map(|&number| groups.pieces[number as usize].clone())
                .fold(Branch::of_nodes(labels), Branch::under)
        });
        let branch = Branch::fork(branches.collect());
        self.job.check_length(branch.longest_label(), || self.cause(largest))?;
        Ok((branch, bytes, largest))
    }

    /// Writes the `groups`, for the nodes within `influence` of their members.
    fn groups(&self, groups: &[Group], influence: u32) -> Result<Groups, Error> {
        let (links, count) = (&self.facts.links, if groups.is_empty() { 0 } else { self.facts.links.node_count() });
        let (mut search, mut written) =
            (Bfs::new(count), Groups { pieces: Vec::new(), of_nodes: vec![Vec::new(); count] });
        for (number, Group { members, is_for_all }) in (0..).zip(groups) {
            let mut piece = BitWriter::default();
            piece.number(members.len());
            written.pieces.push(self.ball(members, &mut search, piece)?);
            if *is_for_all {
                written.of_nodes.iter_mut().for_each(|own| own.push(number));
            } else {
                let near = links.near(&mut search, members.iter().copied(), (self.header.program.spacing, influence));
                near.iter().for_each(|&node| written.of_nodes[node as usize].push(number));
            }
        }
        Ok(written)
    }

    /// What `own` has so far, and the ball round the `centres`.
    pub fn ball(&self, centres: &[Node], search: &mut Bfs, mut own: BitWriter) -> Result<Vec<u8>, Error> {
        let links = &self.facts.links;
        let width = index_width(self.numbers.map_or(links.node_count(), |(_, count)| count)).max(1);
        let number = |node: Node| self.numbers.map_or(node, |(numbers, _)| numbers[node as usize]);
        // Neighbours in the order of their degrees make balls that are alike have one shape.
        let by_degree = |node| {
            let mut around = SmallVec::<[Node; 16]>::from_iter(links.around(node));
            around.sort_by_key(|&other| links.of(other).len());
            around
        };
        match self.header.program.spacing {
            Spacing::Hops => search.run(centres.iter().copied(), self.radius, by_degree),
            spacing => links.near(search, centres.iter().copied(), (spacing, self.radius)),
        };
        own.number(width as usize - 1);
        own.number(search.found().len());
        search.found().iter().for_each(|&node| own.field(number(node).into(), width));
        own.pad();
        let mut earlier = Vec::new();
        for (place, &node) in search.found().iter().enumerate() {
            own.bits(self.facts.tests_of(node));
            earlier.clear();
            // A node of high degree at the ball's edge can have far more links than the ball has nodes.
            if links.of(node).len() > 8 * place {
                let between = search.found()[..place].iter().map(|&other| links.between(node, other));
                earlier.extend(between.enumerate().filter(|(_, link)| !link.is_none()));
            } else {
                let placed = links.of(node).iter().filter_map(|(other, link)| Some((search.position(*other)?, link)));
                earlier.extend(placed.filter(|&(other, _)| other < place).map(|(other, link)| (other, link.clone())));
                earlier.sort_unstable();
            }
            own.list(&earlier, |own, (other, link)| {
                own.index(*other, place);
                self.header.write_link(link, own);
            });
            self.job.check_length(EMPTY_LABEL_BYTES + own.byte_count(), || self.cause(search.found().len()))?;
        }
        self.job.progress.check()?;
        Ok(own.finish())
    }
}
