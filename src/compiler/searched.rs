//! Answers a formula's paths beforehand, where one search of the whole graph can. That takes about linear time at any width.
//!
//! A path from a given node, or from any node of some kind, becomes a test of its other end.

use super::Query;
use super::simplify::Clauses;
use crate::budget::{Budget, Cancelled};
use crate::graph::Graph;
use crate::logic::{
    Atom, Avoided, Clause, ClauseId, Connective, DirectEvaluator, Direction, Facts, Measure, Spacing, variables,
};
use crate::nodes::{Bfs, Node};

impl Query {
    /// This query on `graph` with such paths replaced, where some arguments are `given` their nodes.
    pub fn searched(self, graph: &Graph, given: &[Option<Node>], budget: &Budget<'_>) -> Result<Self, Cancelled> {
        if self.program.metrics.is_empty() {
            return Ok(self);
        }
        let (facts, before, mut ids) = (Facts::new(graph, &self), self.program.clauses.clone(), Vec::new());
        let mut searcher = Searcher { query: self, graph, facts, given, clauses: Clauses::default(), budget };
        for clause in &before {
            budget.progress.check()?;
            let id = searcher.clauses.with_parts(clause, clause.parts().iter().map(|&part| ids[part]).collect());
            ids.push(searcher.as_test(id).unwrap_or(id));
        }
        let Searcher { mut query, clauses, .. } = searcher;
        query.program = clauses.into_program(ids[before.len() - 1], &query.program);
        if !query.program.metrics.iter().any(|(metric, _)| matches!(metric.measure, Measure::Weight(_))) {
            (query.lengths, query.program.weighed, query.program.spacing) = (None, Vec::new(), Spacing::Hops);
        }
        Ok(query)
    }
}

struct Searcher<'a> {
    query: Query,
    graph: &'a Graph,
    facts: Facts,
    given: &'a [Option<Node>],
    clauses: Clauses,
    budget: &'a Budget<'a>,
}

impl Searcher<'_> {
    fn node(&self, variable: usize) -> Option<Node> {
        *self.given.get(variable)?
    }

    fn as_test(&mut self, id: ClauseId) -> Option<ClauseId> {
        match self.clauses[id] {
            Clause::Literal { atom: atom @ Atom::Path { from, to, .. }, holds } => {
                let (start, node) = [from, to].into_iter().find_map(|end| Some((end, self.node(end)?)))?;
                self.search(atom, holds, (start, vec![node]))
            }
            Clause::OverNodes { connective, variable, body, .. } => {
                let (paths, others): (Vec<_>, Vec<_>) =
                    self.clauses.cases(connective.opposite(), body).into_iter().partition(|&part| {
                        matches!(self.clauses[part], Clause::Literal { atom: Atom::Path { .. }, .. })
                    });
                let [path] = paths[..] else { return None };
                let Clause::Literal { atom: atom @ Atom::Path { from, to, .. }, holds } = self.clauses[path] else {
                    return None;
                };
                let is_end = [from, to].contains(&variable) && holds == connective.decisive();
                let starts = is_end.then(|| self.nodes_where(connective, variable, others))??;
                self.search(atom, holds, (variable, starts))
            }
            _ => None,
        }
    }

    /// The nodes for `variable` at which the `conditions` let a path settle a quantifier of this `connective`. `None` unless they
    /// are about that node and given ones alone.
    fn nodes_where(&mut self, connective: Connective, variable: usize, conditions: Vec<ClauseId>) -> Option<Vec<Node>> {
        let condition = self.clauses.junction(connective.opposite(), conditions);
        let others = variables(self.clauses.free(condition) & !(1 << variable));
        let others = others.map(|other| Some((other, self.node(other)?))).collect::<Option<Vec<_>>>()?;
        let program = Some(self.clauses.clone().into_program(condition, &self.query.program));
        let (program, budget) =
            (program.filter(|program| program.is_quantifier_free())?, self.budget.with_steps(usize::MAX));
        let mut evaluator = DirectEvaluator::new(&program, &self.facts, &budget);
        others.into_iter().for_each(|(other, node)| evaluator.bind(other, node));
        let is_start = |&node: &Node| {
            evaluator.bind(variable, node);
            evaluator.value(program.root()) == connective.decisive().into()
        };
        Some((0..self.graph.node_count() as Node).filter(is_start).collect())
    }

    /// The literal that says of the other end of `path` whether that `holds`, where its end `start` may be any of the `starts`.
    fn search(&mut self, path: Atom, holds: bool, (start, starts): (usize, Vec<Node>)) -> Option<ClauseId> {
        let Atom::Path { from, to, metric, bound, without } = path else { return None };
        let (closed, test) = match without {
            Some(Avoided::Variable(variable)) => (Some(self.node(variable)?), None),
            Some(Avoided::Passing(test)) => (None, Some(test)),
            None => (None, None),
        };
        let is_open = |node| Some(node) != closed && test.is_none_or(|test| !self.facts.tests_of(node)[test]);
        let (direction, end) = if start == from { (Direction::Forward, to) } else { (Direction::Backward, from) };
        let mut search = Bfs::new(self.facts.links.node_count());
        let found = self.facts.links.follow(&mut search, starts, (metric, direction, bound), is_open);
        let test = self.query.add_test(found.to_vec());
        self.facts.add_test(|node| search.position(node).is_some());
        Some(self.clauses.add(Clause::Literal { atom: Atom::Passes { node: end, test }, holds }))
    }
}
