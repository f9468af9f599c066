//! Evaluates a program directly, letting each quantifier range only as far as its guard.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::facts::{Facts, LinksWithKinds};
use super::paths::{Direction, Length, Measure, Metric, Spacing};
use super::program::{Atom, Clause, ClauseId, Guard, MAX_VARIABLES, Operator, Program, variables};
use super::residual::Residual;
use crate::budget::Budget;
use crate::nodes::{Bfs, Node};

/// Evaluates one program on one set of facts.
pub(crate) struct DirectEvaluator<'a> {
    pub(super) program: &'a Program,
    pub(super) facts: &'a Facts,
    /// For each node, the set arguments that hold it, as bits. Nodes past its end are in none.
    members: &'a [u64],
    /// What each node variable stands for. Every atom about one that stands for nothing is false.
    nodes: [Option<Node>; MAX_VARIABLES],
    /// The values of the first counters. The others stay open.
    pub counters: Vec<Residual>,
    /// Once it has run out, values are invalid, so callers check it after each one.
    pub(super) budget: &'a Budget<'a>,
    search: Bfs,
    /// For each kind of path: the last search, and where it started.
    paths: FxHashMap<(Metric, Direction, Length), (Option<Node>, Bfs)>,
    /// The ranges of the running quantifiers, one after another.
    ranges: Vec<Node>,
}

impl<'a> DirectEvaluator<'a> {
    /// An evaluator for which no argument stands for anything.
    pub fn new(program: &'a Program, facts: &'a Facts, budget: &'a Budget<'a>) -> Self {
        let (search, nodes) = (Bfs::new(facts.links.node_count()), [None; MAX_VARIABLES]);
        Self {
            program,
            facts,
            members: &[],
            nodes,
            counters: Vec::new(),
            budget,
            search,
            paths: FxHashMap::default(),
            ranges: Vec::new(),
        }
    }

    /// Takes for each node the arguments that stand for it or hold it, as bits.
    pub fn with_arguments(mut self, roles: &'a [u64]) -> Self {
        let node_arguments = self.program.node_arguments();
        for (node, role) in (0..).zip(roles) {
            variables(role & node_arguments).for_each(|variable| self.nodes[variable] = Some(node));
        }
        Self { members: roles, ..self }
    }

    /// What `nodes` add to a counter's `count`.
    pub fn share(&mut self, count: ClauseId, nodes: impl IntoIterator<Item = Node>) -> Residual {
        match self.program.clauses[count] {
            Clause::Count { first, body, .. } => nodes.into_iter().map(|node| self.with(first, node, body)).sum(),
            _ => self.value(count),
        }
    }

    /// The value of `clause`. A quantifier without a guard ranges over no node, or over the empty set.
    #[inline]
    pub fn value(&mut self, clause: ClauseId) -> Residual {
        match self.program.clauses[clause] {
            Clause::Literal { atom, holds } => (self.holds(atom).unwrap_or(false) == holds).into(),
            _ => self.compound(clause),
        }
    }

    fn compound(&mut self, clause: ClauseId) -> Residual {
        if self.budget.spend(1 + self.program.clauses[clause].parts().len()).is_err() {
            return false.into();
        }
        match self.program.clauses[clause] {
            Clause::Constant(value) => Residual::Known(value),
            Clause::Amount { node, amount } => {
                Residual::Known(self.nodes[node].map_or(0, |node| amount.of(self.facts.tests_of(node))))
            }
            Clause::Counter(count) => Residual::counter(self.program.counter(count), &self.counters),
            Clause::Junction { connective, ref parts } => {
                Residual::junction(connective, parts.iter().map(|&part| self.value(part)))
            }
            Clause::Binary { operator, parts } => match self.value(parts[0]) {
                Residual::Known(0) if operator == Operator::Multiply => Residual::Known(0),
                left => Residual::binary(operator, [left, self.value(parts[1])]),
            },
            Clause::OverNodes { connective, variable, guard, body } => self.over(guard, |this, range| {
                Residual::junction(connective, range.map(|place| this.with(variable, this.ranges[place], body)))
            }),
            Clause::Count { first, guard, body, .. } => {
                self.over(guard, |this, range| range.map(|place| this.with(first, this.ranges[place], body)).sum())
            }
            Clause::OverSets { body, .. } => self.value(body),
            Clause::Literal { .. } | Clause::Search(_) => false.into(),
        }
    }

    /// Binds `variable` to `node`.
    pub fn bind(&mut self, variable: usize, node: Node) {
        self.nodes[variable] = Some(node);
    }

    fn with(&mut self, variable: usize, node: Node, body: ClauseId) -> Residual {
        self.bind(variable, node);
        self.value(body)
    }

    /// Calls `quantify` with the positions in `ranges` of the nodes that `guard` allows.
    fn over(&mut self, guard: Option<Guard>, quantify: impl FnOnce(&mut Self, Range<usize>) -> Residual) -> Residual {
        let start = self.ranges.len();
        self.add_range(guard.unwrap_or(Guard { anchors: 0, hops: 0 }));
        let value = quantify(self, start..self.ranges.len());
        self.ranges.truncate(start);
        value
    }

    fn add_range(&mut self, Guard { anchors, hops }: Guard) {
        let (links, spacing) = (&self.facts.links, self.program.spacing);
        if (hops, spacing) == (1, Spacing::Hops) && anchors.is_power_of_two() {
            if let Some(anchor) = self.nodes[anchors.trailing_zeros() as usize] {
                self.ranges.push(anchor);
                self.ranges.extend(links.around(anchor));
                _ = self.budget.spend(links.of(anchor).len());
            }
        } else {
            let starts = variables(anchors).filter_map(|anchor| self.nodes[anchor]);
            self.ranges.extend(links.near(&mut self.search, starts, (spacing, hops)));
            _ = self.budget.spend(search_steps(&self.search, links, (spacing == Spacing::Hops).then_some(hops.into())));
        }
    }

    /// The nodes that `guard` allows.
    pub(super) fn range(&mut self, guard: Guard) -> Vec<Node> {
        let start = self.ranges.len();
        self.add_range(guard);
        self.ranges.split_off(start)
    }

    #[inline]
    fn holds(&mut self, atom: Atom) -> Option<bool> {
        let links = &self.facts.links;
        Some(match atom {
            Atom::Same(one, other) => self.nodes[one]? == self.nodes[other]?,
            Atom::Member { node, set } => self.members.get(self.nodes[node]? as usize)? >> set & 1 == 1,
            Atom::Passes { node, test } => self.facts.tests_of(self.nodes[node]?)[test],
            Atom::Link { from, to, kinds } => links.between(self.nodes[from]?, self.nodes[to]?).kinds.meets(kinds),
            // The earlier variable is the outer one, so one search from there serves many values of the other.
            Atom::Path { from, to, metric, bound, .. } if from < to => {
                self.is_within([self.nodes[from]?, self.nodes[to]?], (metric, Direction::Forward, bound))
            }
            Atom::Path { from, to, metric, bound, .. } => {
                self.is_within([self.nodes[to]?, self.nodes[from]?], (metric, Direction::Backward, bound))
            }
        })
    }

    /// No path here avoids nodes, since a local form has no `reach`.
    fn is_within(&mut self, [start, end]: [Node; 2], path @ (metric, _, bound): (Metric, Direction, Length)) -> bool {
        let links = &self.facts.links;
        if !self.paths.contains_key(&path) && self.budget.spend(links.node_count() / 2).is_err() {
            return false;
        }
        let (last, search) = self.paths.entry(path).or_insert_with(|| (None, Bfs::new(links.node_count())));
        if *last != Some(start) && self.budget.check().is_ok() {
            *last = Some(start);
            links.follow(search, [start], path, |_| true);
            _ = self.budget.spend(search_steps(search, links, (metric.measure == Measure::Hops).then_some(bound)));
        }
        search.position(end).is_some()
    }
}

/// What the last `search` has taken. One by so many `hops` does not go on from its rim.
fn search_steps(search: &Bfs, links: &LinksWithKinds, hops: Option<Length>) -> usize {
    let scanned = search.scanned(hops.unwrap_or(Length::MAX), |node| links.of(node).len());
    if hops.is_some() { scanned } else { 4 * scanned }
}
