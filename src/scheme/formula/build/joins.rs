//! Joins summaries up a tree, each part on whichever thread is free.
//!
//! A region's children are joined first, and then the nodes of its separator one by one, from the last. Nodes go by their
//! positions in preorder, so each part is a run.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::summaries::{Bits, Side, Summaries};
use super::tree::cause;
use crate::error::Error;
use crate::label::DecodeError;
use crate::label::build::Branch;
use crate::logic::{Facts, Residual};
use crate::nodes::Node;
use crate::scheme::build::Job;
use crate::scheme::formula::engine::{Boundary, JoinSpec, Leaf, MAX_TERMINALS, Sharing};
use crate::scheme::formula::header::Header;
use crate::structure::{Classes, Shape};

/// Given a node's position and the length of its path: the node that gets that path, if any, and its own bytes.
pub(super) type OwnBytes<'a> = &'a (dyn Fn(Node, usize) -> Option<(Node, Vec<u8>)> + Sync);

/// A part whose summary is known.
pub(super) struct Joined {
    pub summary: Arc<Bits>,
    pub nodes: Range<Node>,
    /// Its terminals, or one node in each of its classes. They are sorted.
    pub boundary: Vec<Node>,
    /// The most of those in any part of it, and its levels.
    pub width: usize,
    pub depth: usize,
}

/// The pieces that one region adds to the paths through it.
pub(super) struct RegionPieces {
    /// For each node of its separator, from the last.
    pub nodes: Vec<NodePieces>,
    /// For each of two children. They follow the others.
    pub sides: Option<[Vec<u8>; 2]>,
}

pub(super) struct NodePieces {
    /// For all that comes after the node in its region, if anything does.
    pub rest: Option<Vec<u8>>,
    /// Those that the node's own path ends with.
    pub own: Vec<Vec<u8>>,
}

/// What the parts of a tree are made from.
enum Leaves<'a> {
    /// With classes: the summary of a node, by the tests that it passes.
    Classes(HashMap<&'a [bool], Arc<Bits>>),
    /// With terminals: the summary of no nodes.
    Terminals(Bits),
}

pub(super) struct Joiner<'a> {
    job: Job<'a>,
    /// By position.
    pub facts: &'a Facts,
    /// That of the tree, as far as it is known beforehand.
    width: usize,
    summaries: Summaries<'a>,
    leaves: Leaves<'a>,
}

impl<'a> Joiner<'a> {
    pub fn new(
        job: Job<'a>,
        header: &'a Header,
        facts: &'a Facts,
        (has_terminals, width): (bool, usize),
    ) -> Result<Self, Error> {
        let mut joiner =
            Self { job, facts, width, summaries: Summaries::new(job, header), leaves: Leaves::Classes(HashMap::new()) };
        let mut leaves = HashMap::new();
        for tests in (0..facts.links.node_count() as Node).filter(|_| !has_terminals).map(|node| facts.tests_of(node)) {
            if !leaves.contains_key(tests) {
                leaves.insert(tests, joiner.summaries.of_node(tests).map_err(|error| joiner.over_budget(error))?);
            }
        }
        joiner.leaves =
            if has_terminals { Leaves::Terminals(joiner.summaries.of_nothing()) } else { Leaves::Classes(leaves) };
        Ok(joiner)
    }

    /// The error for a budget that has run out, or was cancelled.
    fn over_budget(&self, _: DecodeError) -> Error {
        if let Err(cancelled) = self.job.progress.check() {
            return cancelled.into();
        }
        Error::over_budget(format!(
            "the types of one part take too much memory: {}. Nest fewer quantifiers, above all over sets; \
             make a quantified set an argument; or lower the bounds on `hops` and `distance`",
            cause(self.width)
        ))
    }

    pub fn check_length(&self, bytes: usize) -> Result<(), Error> {
        self.job.check_length(bytes, || cause(self.width))
    }

    /// The value of each of the program's subjects, with no node named.
    pub fn values(&self, root: &Joined) -> Result<Vec<Residual>, Error> {
        let boundary = match self.leaves {
            Leaves::Classes(_) => Boundary::Classes(root.boundary.len()),
            Leaves::Terminals(_) => Boundary::Terminals(0),
        };
        self.summaries.values(&root.summary, boundary).map_err(|error| self.over_budget(error))
    }

    /// The paths in a region with this `shape`, whose nodes are those from `first` on, so many `levels` below the root.
    pub fn paths(
        &self,
        shape: &Shape,
        first: Node,
        levels: usize,
        own: OwnBytes<'_>,
    ) -> Result<(Branch, Joined), Error> {
        let (count, children) = (shape.separator as usize, Vec::from_iter(shape.children()));
        let below = levels + count + children.len() / 2;
        // Unlike `rayon::join`, this does not start the second child once the first is refused.
        let children = children.into_par_iter().map(|(before, child)| self.paths(child, first + before, below, own));
        let (mut branches, children): (Vec<_>, Vec<_>) = children.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        let (joined, RegionPieces { nodes, sides }) = self.region(first..first + shape.separator, children)?;
        let mut rest = match sides {
            Some(sides) => {
                Some(Branch::fork(branches.into_iter().zip(sides).map(|(branch, piece)| branch.under(piece)).collect()))
            }
            None => branches.pop(),
        };
        for (place, pieces) in (0..count).rev().zip(nodes) {
            let end = Branch::of_nodes(Vec::from_iter(own(first + place as Node, levels + place + pieces.own.len())));
            let others = rest.zip(pieces.rest).map(|(rest, piece)| rest.under(piece));
            rest = Some(Branch::fork(
                others.into_iter().chain([pieces.own.into_iter().rev().fold(end, Branch::under)]).collect(),
            ));
        }
        let branch = rest.expect("a region has a node");
        self.check_length(branch.longest_label()).map(|()| (branch, joined))
    }

    /// Joins the `children` of a region, and then its `separator`.
    pub fn region(&self, separator: Range<Node>, children: Vec<Joined>) -> Result<(Joined, RegionPieces), Error> {
        let (mut rest, sides) = match <[Joined; 2]>::try_from(children) {
            Ok(halves) => self.join(halves).map(|(joined, sides)| (Some(joined), Some(sides)))?,
            Err(mut fewer) => (fewer.pop(), None),
        };
        let mut nodes = Vec::with_capacity(separator.len());
        for node in separator.rev() {
            let (joined, pieces) = self.add(node, rest)?;
            self.job.progress.advance(1)?;
            nodes.push(pieces);
            rest = Some(joined);
        }
        Ok((rest.expect("a region has a node"), RegionPieces { nodes, sides }))
    }

    /// Joins `node` with the `rest` of its region.
    fn add(&self, node: Node, mut rest: Option<Joined>) -> Result<(Joined, NodePieces), Error> {
        let (alone, own) = match &self.leaves {
            Leaves::Classes(leaves) => {
                let summary = leaves[self.facts.tests_of(node)].clone();
                (Joined { summary, nodes: node..node + 1, boundary: vec![node], width: 1, depth: 0 }, None)
            }
            Leaves::Terminals(nothing) => {
                let below = rest.take_if(|rest| rest.boundary.last() == Some(&node));
                let (joined, [for_rest, own]) = self.absorb(node, below.as_ref(), nothing)?;
                if below.is_some() {
                    return Ok((joined, NodePieces { rest: Some(for_rest), own: vec![own] }));
                }
                (joined, Some(own))
            }
        };
        // With terminals, this is a part that edits have left without a link to the node.
        let Some(rest) = rest else { return Ok((alone, NodePieces { rest: None, own: Vec::from_iter(own) })) };
        let (joined, [first, for_rest]) = self.join([alone, rest])?;
        Ok((joined, NodePieces { rest: Some(for_rest), own: [first].into_iter().chain(own).collect() }))
    }

    /// Joins two parts that follow each other, and gives the piece for each.
    fn join(&self, [left, right]: [Joined; 2]) -> Result<(Joined, [Vec<u8>; 2]), Error> {
        let (spec, boundary) = match self.leaves {
            Leaves::Classes(_) => {
                let [one, other] = [&left, &right].map(|part| Classes::new(part.nodes.clone(), part.boundary.clone()));
                let (classes, targets) = one.unite(&other, &self.facts.links);
                (JoinSpec::new(one.examples.len(), targets, one.links_to(&other, &self.facts.links)), classes.examples)
            }
            Leaves::Terminals(_) => {
                let terminals = self.terminals([&left.boundary, &right.boundary])?;
                let sharing = |terminal| Sharing::of([&left, &right].map(|half| half.boundary.contains(terminal)));
                (JoinSpec::of_terminals(&Vec::from_iter(terminals.iter().map(sharing)), false), terminals)
            }
        };
        let sides = [Side::Part(&left.summary), Side::Part(&right.summary)];
        let (pieces, summary) = self.summaries.join(&spec, sides).map_err(|error| self.over_budget(error))?;
        let (width, depth) = (boundary.len().max(left.width).max(right.width), 1 + left.depth.max(right.depth));
        Ok((Joined { summary, nodes: left.nodes.start..right.nodes.end, boundary, width, depth }, pieces))
    }

    /// Has the part `below` take in `node`, which is its last terminal.
    fn absorb(&self, node: Node, below: Option<&Joined>, nothing: &Bits) -> Result<(Joined, [Vec<u8>; 2]), Error> {
        let others = below.map_or(&[][..], |below| &below.boundary[..below.boundary.len() - 1]);
        let linked = Vec::from_iter(self.facts.links.around(node).take_while(|&other| other < node));
        let (terminals, tests) = (self.terminals([others, &linked])?, self.facts.tests_of(node).to_vec());
        let links = linked.iter().map(|&other| self.facts.links.between(node, other)).collect();
        let leaf = Leaf { tests, links, is_terminal: true, ..Leaf::default() };
        let sharing =
            terminals.iter().map(|terminal| Sharing::of([others.contains(terminal), linked.contains(terminal)]));
        let spec = JoinSpec::of_terminals(&Vec::from_iter(sharing), true);
        let sides = [Side::Part(below.map_or(nothing, |below| &below.summary)), Side::Terminal(&leaf)];
        let (pieces, summary) = self.summaries.join(&spec, sides).map_err(|error| self.over_budget(error))?;
        let (end, width, depth) = below.map_or((node + 1, 0, 0), |below| (below.nodes.end, below.width, below.depth));
        Ok((
            Joined {
                summary,
                nodes: node..end,
                width: width.max(terminals.len()),
                depth: depth + 1,
                boundary: terminals,
            },
            pieces,
        ))
    }

    /// Those of two `sides` together. Only an edit can make them too many.
    fn terminals(&self, sides: [&[Node]; 2]) -> Result<Vec<Node>, Error> {
        let mut terminals = sides.concat();
        terminals.sort_unstable();
        terminals.dedup();
        if terminals.len() <= MAX_TERMINALS { Ok(terminals) } else { Err(Error::over_budget(cause(terminals.len()))) }
    }
}
