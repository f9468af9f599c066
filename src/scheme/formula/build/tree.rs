//! Chooses a tree, and joins summaries up it, each part on whichever thread is free.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::summaries::{Bits, Side, Summaries};
use crate::budget::Phase;
use crate::error::{Code, Error};
use crate::label::DecodeError;
use crate::label::build::Branch;
use crate::logic::{Facts, Residual};
use crate::nodes::Node;
use crate::scheme::build::Job;
use crate::scheme::formula::engine::{Boundary, JoinSpec, Leaf, MAX_SET_DEPTH, MAX_TERMINALS, Sharing};
use crate::scheme::formula::header::Header;
use crate::structure::{Classes, EliminationTree, Part, PartitionTree, Step, TerminalPart};

/// With no more classes in a part, terminals gain nothing. Forests, cliques and cographs have so few.
const FEW_CLASSES: usize = 3;

/// Up to this many terminals, a set quantifier has fewer cases with them than with classes.
const FEW_TERMINALS: usize = 10;

/// Given a node and the length of its path: the node that gets that path, if any, and its own bytes.
type OwnBytes<'a> = &'a (dyn Fn(Node, usize) -> Option<(Node, Vec<u8>)> + Sync);

/// The paths of a graph's nodes.
pub(super) struct TreePaths {
    pub branch: Branch,
    /// The most classes or terminals of a part, and the most levels.
    pub width: usize,
    pub depth: usize,
    /// The value of each of the program's subjects, with no node named.
    pub values: Vec<Residual>,
}

/// Finds a tree for `facts`, and computes its parts' types for `header`'s program. If the likelier kind of tree passes
/// the budget, the other is tried. Takes one or two joins for each node.
pub(super) fn build_paths(job: Job<'_>, header: &Header, facts: &Facts, own: OwnBytes<'_>) -> Result<TreePaths, Error> {
    let (by_classes, sets) = (PartitionTree::new(&facts.links, job.progress)?, header.program.set_depth);
    let classes = if job.prefers_terminals { 2 * MAX_TERMINALS } else { by_classes.tree_stats.width };
    // Without sets, a tree with terminals must be clearly narrower, because it is deeper.
    let max_width = MAX_TERMINALS.min(if sets > 0 { classes + 2 } else { classes * 2 / 3 });
    let by_terminals = match classes > FEW_CLASSES && sets <= MAX_SET_DEPTH {
        true => EliminationTree::new(&facts.links, max_width, job.progress)?,
        false => None,
    };
    let builder = |width| PathBuilder { job, facts, own, width, summaries: Summaries::new(job, header) };
    let with_classes = || builder(classes).with_classes(&by_classes);
    let Some(by_terminals) = by_terminals else { return with_classes() };
    let with_terminals = || builder(by_terminals.root.width).with_terminals(&by_terminals);
    let [first, second]: [&dyn Fn() -> Result<TreePaths, Error>; 2] = match by_terminals.root.width <= FEW_TERMINALS {
        true => [&with_terminals, &with_classes],
        false => [&with_classes, &with_terminals],
    };
    first().or_else(|error| if error.code() == Code::OverBudget { second().map_err(|_| error) } else { Err(error) })
}

/// Why labels on a tree of this `width` are long.
pub(super) fn cause(width: usize) -> String {
    format!("the tree's width is {width}, and a formula's types grow with the width and with each nested quantifier")
}

struct BuiltPart {
    branch: Branch,
    summary: Arc<Bits>,
}

/// The results of `work` for 0 and 1. Unlike `rayon::join`, this does not start the second once the first is refused.
fn both<T: Send>(work: impl Fn(usize) -> Result<T, Error> + Send + Sync) -> Result<[T; 2], Error> {
    let mut both = (0..2).into_par_iter().map(work).collect::<Result<Vec<_>, _>>()?;
    Ok([both.remove(0), both.remove(0)])
}

struct PathBuilder<'a> {
    job: Job<'a>,
    facts: &'a Facts,
    own: OwnBytes<'a>,
    width: usize,
    summaries: Summaries<'a>,
}

/// The summary of a node that is one class, by the tests that it passes.
type Leaves<'a> = HashMap<&'a [bool], Arc<Bits>>;

impl PathBuilder<'_> {
    /// The error for a budget that has run out, or was cancelled.
    fn over_budget(&self, _: DecodeError) -> Error {
        if let Err(cancelled) = self.job.progress.check() {
            return cancelled.into();
        }
        Error::over_budget(format!(
            "the types of one part take too much memory: {}. Nest fewer quantifiers, above all over sets; \
             make a quantified set an argument; or lower the bounds on `hops`",
            cause(self.width)
        ))
    }

    fn finish(&self, root: BuiltPart, boundary: Boundary, depth: usize) -> Result<TreePaths, Error> {
        let values = self.summaries.values(&root.summary, boundary).map_err(|error| self.over_budget(error))?;
        Ok(TreePaths { branch: root.branch, width: self.width, depth, values })
    }

    /// Where the label of `node` ends, so many `levels` below the root.
    fn end(&self, node: Node, levels: usize) -> Branch {
        Branch::of_nodes(Vec::from_iter((self.own)(node, levels)))
    }

    /// Joins two `sides`, each with the labels that end in it, if any do.
    fn join(&self, spec: &JoinSpec, sides: [Side<'_>; 2], branches: [Option<Branch>; 2]) -> Result<BuiltPart, Error> {
        let (pieces, summary) = self.summaries.join(spec, sides).map_err(|error| self.over_budget(error))?;
        let branches = branches.into_iter().zip(pieces).filter_map(|(branch, piece)| Some(branch?.under(piece)));
        let branch = Branch::fork(branches.collect());
        self.job.check_length(branch.longest_label(), || cause(self.width))?;
        Ok(BuiltPart { branch, summary })
    }

    fn join_parts(&self, spec: &JoinSpec, [left, right]: [BuiltPart; 2]) -> Result<BuiltPart, Error> {
        self.join(spec, [Side::Part(&left.summary), Side::Part(&right.summary)], [left.branch, right.branch].map(Some))
    }

    fn with_classes(&self, tree: &PartitionTree) -> Result<TreePaths, Error> {
        self.job.progress.begin(Phase::Labeling, tree.root.size());
        let mut leaves = Leaves::new();
        for tests in (0..tree.root.size() as Node).map(|node| self.facts.tests_of(node)) {
            if !leaves.contains_key(tests) {
                leaves.insert(tests, self.summaries.of_node(tests).map_err(|error| self.over_budget(error))?);
            }
        }
        let (root, classes) = self.part_with_classes((tree, &leaves), &tree.root, 0, 0)?;
        self.finish(root, Boundary::Classes(classes.examples.len()), tree.tree_stats.depth)
    }

    /// Builds `part`, whose nodes are the leaves from number `first` on, `levels` below the root.
    fn part_with_classes(
        &self,
        whole @ (tree, leaves): (&PartitionTree, &Leaves<'_>),
        part: &Part,
        first: Node,
        levels: usize,
    ) -> Result<(BuiltPart, Classes), Error> {
        let halves = match part {
            Part::Pair { halves, .. } => halves,
            &Part::Leaf(node) => {
                let summary = leaves[self.facts.tests_of(node)].clone();
                return Ok((BuiltPart { branch: self.end(node, levels), summary }, Classes::of_node(first)));
            }
        };
        let firsts = [first, first + halves[0].size() as Node];
        let [(left, on_left), (right, on_right)] =
            both(|side| self.part_with_classes(whole, &halves[side], firsts[side], levels + 1))?;
        let (classes, targets) = on_left.unite(&on_right, &tree.links);
        let spec = JoinSpec::new(on_left.examples.len(), targets, on_left.links_to(&on_right, &tree.links));
        self.job.progress.advance(1)?;
        Ok((self.join_parts(&spec, [left, right])?, classes))
    }

    fn with_terminals(&self, tree: &EliminationTree) -> Result<TreePaths, Error> {
        self.job.progress.begin(Phase::Labeling, tree.root.size);
        let root = self.part_with_terminals((tree, &self.summaries.of_nothing()), &tree.root, 0)?;
        self.finish(root, Boundary::Terminals(0), tree.root.depth)
    }

    /// Builds `part`, which is so many `levels` below the root. `nothing` is the summary of no nodes.
    fn part_with_terminals(
        &self,
        whole @ (tree, nothing): (&EliminationTree, &Bits),
        part: &TerminalPart,
        levels: usize,
    ) -> Result<BuiltPart, Error> {
        let (node, below) = match &part.step {
            Step::Absorb(node, below) => (*node, below),
            Step::Merge(halves) => {
                let sharing = |rank| Sharing::of(halves.each_ref().map(|half| half.terminals.contains(rank)));
                let spec = JoinSpec::of_terminals(&Vec::from_iter(part.terminals.iter().map(sharing)), false);
                return self
                    .join_parts(&spec, both(|side| self.part_with_terminals(whole, &halves[side], levels + 1))?);
            }
        };
        let mut leaf = Leaf { tests: self.facts.tests_of(node).to_vec(), is_terminal: true, ..Leaf::default() };
        let sharing = part.terminals.iter().map(|rank| {
            let kinds = self.facts.links.between(node, tree.order[*rank as usize]);
            leaf.links.extend((kinds.0 != 0).then_some(kinds));
            Sharing::of([below.as_ref().is_some_and(|below| below.terminals.contains(rank)), kinds.0 != 0])
        });
        let spec = JoinSpec::of_terminals(&Vec::from_iter(sharing), true);
        let below = below.as_ref().map(|below| self.part_with_terminals(whole, below, levels + 1)).transpose()?;
        let (branch, summary) = below.map(|below| (below.branch, below.summary)).unzip();
        self.job.progress.advance(1)?;
        let sides = [Side::Part(summary.as_deref().unwrap_or(nothing)), Side::Terminal(&leaf)];
        self.join(&spec, sides, [branch, Some(self.end(node, levels + 1))])
    }
}
