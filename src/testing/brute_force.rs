//! Brute force: a formula's meaning, read straight off its syntax tree and the graph.
//!
//! It shares nothing with the compiler or the type engine, which are tested against it.

use std::collections::{BTreeSet, HashMap, VecDeque};

use super::Outage;
use crate::compiler::syntax::{Expression, Form, Test};
use crate::graph::{Attributes, Graph};
use crate::label::LinkIndex;
use crate::logic::is_set;
use crate::nodes::Node;

/// What a variable stands for. A node is the set of that node alone.
pub(crate) type Binding<'a> = (&'a str, BTreeSet<Node>);

/// What survives of a graph.
pub(crate) struct Surviving<'a> {
    graph: &'a Graph,
    nodes: Vec<Node>,
    links: HashMap<(Node, Node), Vec<LinkIndex>>,
}

impl<'a> Surviving<'a> {
    pub fn new(graph: &'a Graph, outage: &Outage) -> Self {
        let nodes = (0..graph.node_count() as Node).filter(|node| !outage.nodes.contains(node)).collect();
        let mut links = HashMap::<_, Vec<_>>::new();
        for ((index, link), _) in (0..).zip(graph.links()).zip(outage.kept(graph)).filter(|(_, is_kept)| *is_kept) {
            for &way in &[(link.from, link.to), (link.to, link.from)][..if graph.directed { 1 } else { 2 }] {
                links.entry(way).or_default().push(index);
            }
        }
        Self { graph, nodes, links }
    }

    /// The value of `expression`, with 1 for true. Takes O(n^k) time for k nested node variables,
    /// and 2^n times that for each set quantifier.
    pub fn evaluate<'e>(&self, expression: &'e Expression, scope: &mut Vec<Binding<'e>>) -> i64 {
        let set = |name: &str| &scope.iter().rfind(|(bound, _)| *bound == name).expect("a bound variable").1;
        let node = |name: &str| *set(name).first().expect("a node");
        let truth = match &expression.form {
            Form::Truth(truth) => *truth,
            Form::Same(one, other) => node(one) == node(other),
            Form::Member { node: member, set: name } => set(name).contains(&node(member)),
            Form::Passes { node: name, test } => passes(&self.graph.node_attributes, node(name), test),
            Form::Link { from, to, either_way, test } => {
                let leads = |from, to| {
                    let fits = |&link| test.as_ref().is_none_or(|test| passes(&self.graph.link_attributes, link, test));
                    self.links.get(&(node(from), node(to))).is_some_and(|links| links.iter().any(fits))
                };
                leads(from, to) || *either_way && leads(to, from)
            }
            Form::Hops { from, to, operator, bound } => {
                operator.compare(&self.hops(node(from), node(to)).unwrap_or(u64::MAX), &u64::from(*bound))
            }
            Form::Not(inner) => self.evaluate(inner, scope) == 0,
            Form::Junction(connective, parts) => {
                parts.iter().any(|part| (self.evaluate(part, scope) == 1) == connective.decisive())
                    == connective.decisive()
            }
            Form::Quantified { connective, variable, body } => {
                let mut cases = self
                    .domain(variable)
                    .map(|choice| self.with((variable, choice), scope, |scope| self.evaluate(body, scope)));
                cases.any(|value| (value == 1) == connective.decisive()) == connective.decisive()
            }
            Form::Integer(value) => return *value,
            Form::Count { variables, body } => return self.count(variables, body, scope),
            Form::Binary(operator, parts) => {
                let (left, right) = (self.evaluate(&parts[0], scope), self.evaluate(&parts[1], scope));
                return operator.apply(left, right).expect("no overflow");
            }
        };
        truth.into()
    }

    fn with<'e>(
        &self,
        binding: Binding<'e>,
        scope: &mut Vec<Binding<'e>>,
        evaluate: impl FnOnce(&mut Vec<Binding<'e>>) -> i64,
    ) -> i64 {
        scope.push(binding);
        let value = evaluate(scope);
        scope.pop();
        value
    }

    fn count<'e>(&self, variables: &'e [String], body: &'e Expression, scope: &mut Vec<Binding<'e>>) -> i64 {
        let Some((first, rest)) = variables.split_first() else { return self.evaluate(body, scope) };
        self.domain(first).map(|choice| self.with((first, choice), scope, |scope| self.count(rest, body, scope))).sum()
    }

    fn domain(&self, variable: &str) -> Box<dyn Iterator<Item = BTreeSet<Node>> + '_> {
        if !is_set(variable) {
            return Box::new(self.nodes.iter().map(|&node| BTreeSet::from([node])));
        }
        let subset =
            |bits: u64| (0..).zip(&self.nodes).filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, &node)| node).collect();
        Box::new((0..1 << self.nodes.len()).map(subset))
    }

    fn hops(&self, from: Node, to: Node) -> Option<u64> {
        let (mut seen, mut queue) = (BTreeSet::from([from]), VecDeque::from([(from, 0)]));
        while let Some((node, hops)) = queue.pop_front() {
            if node == to {
                return Some(hops);
            }
            let onward = self.nodes.iter().filter(|&&next| self.links.contains_key(&(node, next)) && seen.insert(next));
            queue.extend(onward.map(|&next| (next, hops + 1)));
        }
        None
    }
}

fn passes(attributes: &Attributes, owner: u32, test: &Test) -> bool {
    attributes.column(&test.attribute).into_iter().flatten().any(|(who, value)| *who == owner && test.passes(value))
}
