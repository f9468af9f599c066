//! Chooses a tree, and writes the paths in it.

use super::joins::{Joiner, OwnBytes};
use crate::budget::Phase;
use crate::error::{Code, Error};
use crate::label::build::Branch;
use crate::logic::{Facts, Residual};
use crate::scheme::build::Job;
use crate::scheme::formula::engine::{MAX_SET_DEPTH, MAX_TERMINALS};
use crate::scheme::formula::header::Header;
use crate::structure::{EliminationTree, NodeTree, PartitionTree};

/// With no more classes in a part, terminals gain nothing. Forests, cliques and cographs have so few.
const FEW_CLASSES: usize = 3;

/// Up to this many terminals, a set quantifier has fewer cases with them than with classes.
const FEW_TERMINALS: usize = 10;

/// A partition tree, or an elimination tree.
pub(super) struct ChosenTree {
    pub tree: NodeTree,
    pub has_terminals: bool,
    /// The most classes or terminals of a part.
    pub width: usize,
}

/// The paths of a graph's nodes.
pub(super) struct TreePaths {
    pub branch: Branch,
    /// The most classes or terminals of a part, and the most levels.
    pub width: usize,
    pub depth: usize,
    /// The value of each of the program's subjects, with no node named.
    pub values: Vec<Residual>,
}

/// Finds a tree for `facts`, and computes its parts' types for `header`'s program. Takes one or two joins for each node.
/// `own` is given a node, and not its position.
pub(super) fn build_paths(job: Job<'_>, header: &Header, facts: &Facts, own: OwnBytes<'_>) -> Result<TreePaths, Error> {
    on_best_tree(job, header, facts, |&ChosenTree { tree: NodeTree { ref nodes, ref shape }, has_terminals, width }| {
        job.progress.begin(Phase::Labeling, nodes.len());
        let facts = &facts.reordered(nodes);
        let joiner = Joiner::new(job, header, facts, (has_terminals, width))?;
        let (branch, root) = joiner.paths(shape, 0, 0, &|position, length| own(nodes[position as usize], length))?;
        Ok(TreePaths { branch, width: root.width, depth: root.depth, values: joiner.values(&root)? })
    })
}

/// What `build` gives on the likelier kind of tree for `facts`; or if that passes the budget, on the other.
pub(super) fn on_best_tree<T>(
    job: Job<'_>,
    header: &Header,
    facts: &Facts,
    build: impl Fn(&ChosenTree) -> Result<T, Error>,
) -> Result<T, Error> {
    let (by_classes, sets) = (PartitionTree::new(&facts.links, job.progress)?, header.program.set_depth);
    let classes = if job.prefers_terminals { 2 * MAX_TERMINALS } else { by_classes.tree_stats.width };
    // Without sets, a tree with terminals must be clearly narrower, because it is deeper.
    let max_width = MAX_TERMINALS.min(if sets > 0 { classes + 2 } else { classes * 2 / 3 });
    let by_terminals = match classes > FEW_CLASSES && sets <= MAX_SET_DEPTH {
        true => EliminationTree::new(&facts.links, max_width, job.progress)?,
        false => None,
    };
    let with_classes = || {
        build(&ChosenTree { tree: (&by_classes.root).into(), has_terminals: false, width: by_classes.tree_stats.width })
    };
    let Some(by_terminals) = by_terminals else { return with_classes() };
    let with_terminals = || {
        build(&ChosenTree { tree: (&by_terminals.root).into(), has_terminals: true, width: by_terminals.root.width })
    };
    let [first, second]: [&dyn Fn() -> Result<T, Error>; 2] = match by_terminals.root.width <= FEW_TERMINALS {
        true => [&with_terminals, &with_classes],
        false => [&with_classes, &with_terminals],
    };
    first().or_else(|error| if error.code() == Code::OverBudget { second().map_err(|_| error) } else { Err(error) })
}

/// Why labels on a tree of this `width` are long.
pub(super) fn cause(width: usize) -> String {
    format!("the tree's width is {width}, and a formula's types grow with the width and with each nested quantifier")
}

/// A tree of one kind for `facts`.
pub(super) fn of_kind(job: Job<'_>, facts: &Facts, has_terminals: bool) -> Result<NodeTree, Error> {
    if !has_terminals {
        return Ok((&PartitionTree::new(&facts.links, job.progress)?.root).into());
    }
    let tree = EliminationTree::new(&facts.links, MAX_TERMINALS, job.progress)?;
    Ok((&tree.ok_or_else(|| Error::over_budget(cause(MAX_TERMINALS + 1)))?.root).into())
}
