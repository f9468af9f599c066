//! Joins summaries up the partition tree, each part on whichever thread is free.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::budget::Phase;
use crate::error::Error;
use crate::label::build::{BitWriter, Branch};
use crate::label::{BitReader, DecodeError};
use crate::logic::{Facts, Residual};
use crate::nodes::Node;
use crate::scheme::build::Job;
use crate::scheme::formula::engine::{JoinSpec, Summary, Types};
use crate::scheme::formula::header::Header;
use crate::structure::{Classes, Part, PartitionTree, TreeStats};

/// One join may take a job's steps divided by this, which by default keeps a thread's types near 100 MB.
pub(crate) const JOIN_SHARE: usize = 8;

/// Given a node and the length of its path: the node that gets that path, if any, and its own bytes.
type OwnBytes<'a> = &'a (dyn Fn(Node, usize) -> Option<(Node, Vec<u8>)> + Sync);

/// The paths of a graph's nodes.
pub(super) struct TreePaths {
    pub branch: Branch,
    pub tree_stats: TreeStats,
    /// The value of each of the program's subjects, with no node named.
    pub values: Vec<Residual>,
}

/// Finds a partition tree for `facts`, and computes its parts' types for `header`'s program. Takes one join for each
/// node.
pub(super) fn build_paths(job: Job<'_>, header: &Header, facts: &Facts, own: OwnBytes<'_>) -> Result<TreePaths, Error> {
    let (tree, count) = (&PartitionTree::new(&facts.links, job.progress)?, facts.links.node_count());
    job.progress.begin(Phase::Labeling, count);
    let mut builder = PathBuilder { job, header, facts, tree, own, leaves: HashMap::new() };
    for node in 0..count as Node {
        let tests = facts.tests_of(node);
        if !builder.leaves.contains_key(tests) {
            let budget = job.budget(job.steps / JOIN_SHARE);
            let mut types = Types::new(&header.program, &budget);
            let summary = Summary::of_node(&mut types, 0, tests, 0).map_err(|_| builder.over_budget())?;
            builder.leaves.insert(tests, summary.written(&types, 1));
        }
    }
    let root = builder.part(&tree.root, 0, 0)?;
    let values = builder.values(&root).map_err(|_| builder.over_budget())?;
    Ok(TreePaths { branch: root.branch, tree_stats: tree.tree_stats, values })
}

/// Why labels on a tree with these `tree_stats` are long.
pub(super) fn cause(tree_stats: TreeStats) -> String {
    format!(
        "the partition tree's width is {}, and a formula's types grow with the width and with each nested quantifier",
        tree_stats.width
    )
}

struct BuiltPart {
    branch: Branch,
    classes: Classes,
    summary: Vec<u8>,
}

struct PathBuilder<'a> {
    job: Job<'a>,
    header: &'a Header,
    facts: &'a Facts,
    tree: &'a PartitionTree,
    own: OwnBytes<'a>,
    /// The summary of a node, by the tests that it passes.
    leaves: HashMap<&'a [bool], Vec<u8>>,
}

impl PathBuilder<'_> {
    /// The error for a budget that has run out, or was cancelled.
    fn over_budget(&self) -> Error {
        if let Err(cancelled) = self.job.progress.check() {
            return cancelled.into();
        }
        Error::over_budget(format!(
            "the types of one part take too much memory: {}. Nest fewer quantifiers, above all over sets; \
             make a quantified set an argument; or lower the bounds on `hops`",
            cause(self.tree.tree_stats)
        ))
    }

    fn values(&self, whole: &BuiltPart) -> Result<Vec<Residual>, DecodeError> {
        let budget = self.job.budget(self.job.steps / JOIN_SHARE * 2);
        let mut types = Types::new(&self.header.program, &budget);
        let summary = Summary::read(&mut types, whole.classes.examples.len(), &mut BitReader::new(&whole.summary))?;
        (0..self.header.baselines.len()).map(|position| summary.value(&mut types, position, &[])).collect()
    }

    /// Builds `part`, whose nodes are the leaves from number `first` on, `levels` below the root.
    fn part(&self, part: &Part, first: Node, levels: usize) -> Result<BuiltPart, Error> {
        let halves = match part {
            Part::Pair { halves, .. } => halves,
            &Part::Leaf(node) => {
                let branch = Branch::of_nodes(Vec::from_iter((self.own)(node, levels)));
                let summary = self.leaves[self.facts.tests_of(node)].clone();
                return Ok(BuiltPart { branch, classes: Classes::of_node(first), summary });
            }
        };
        // Unlike `rayon::join`, this does not start the second half once the first is refused.
        let firsts = [first, first + halves[0].size() as Node];
        let mut built = halves
            .par_iter()
            .zip(firsts)
            .map(|(half, first)| self.part(half, first, levels + 1))
            .collect::<Result<Vec<_>, _>>()?;
        let (right, left) = (built.remove(1), built.remove(0));
        let (classes, targets) = left.classes.unite(&right.classes, &self.tree.links);
        let spec = JoinSpec::new(
            left.classes.examples.len(),
            targets,
            left.classes.links_to(&right.classes, &self.tree.links),
        );
        let ([left_piece, right_piece], summary) =
            self.join(&spec, [&left.summary, &right.summary]).map_err(|_| self.over_budget())?;
        let branch = Branch::fork(vec![left.branch.under(left_piece), right.branch.under(right_piece)]);
        self.job.check_length(branch.longest_label(), || cause(self.tree.tree_stats))?;
        self.job.progress.advance(1)?;
        Ok(BuiltPart { branch, classes, summary })
    }

    /// The pieces for the two sides of `spec`, and the summary of both together.
    fn join(&self, spec: &JoinSpec, sides: [&[u8]; 2]) -> Result<([Vec<u8>; 2], Vec<u8>), DecodeError> {
        let budget = self.job.budget(self.job.steps / JOIN_SHARE);
        let mut types = Types::new(&self.header.program, &budget);
        let mut read = |side: usize| Summary::read(&mut types, spec.sides[side], &mut BitReader::new(sides[side]));
        let (left, right) = (read(0)?, read(1)?);
        let joined = Summary::join(&mut types, spec, &left, &right)?;
        let pieces = [0, 1].map(|side| {
            let mut piece = BitWriter::default();
            piece.index(side, 2);
            spec.write(&mut piece, self.header);
            [&right, &left][side].write(&types, spec.sides[1 - side], &mut piece);
            piece.finish()
        });
        Ok((pieces, joined.written(&types, spec.joined())))
    }
}
