//! Brute force: a formula's meaning, read straight off its syntax tree and the graph.
//!
//! It shares nothing with the compiler or the type engine, which are tested against it.

use std::collections::{BTreeMap, BTreeSet};

use super::Outage;
use crate::Decimal;
use crate::compiler::Selector;
use crate::compiler::syntax::{Expression, Form, PathClaim};
use crate::graph::{Directory, Graph, Kind, Value};
use crate::label::LinkIndex;
use crate::logic::{Operator, is_set};
use crate::nodes::Node;

/// What a variable stands for. A node is the set of that node alone.
pub(crate) type Binding<'a> = (&'a str, BTreeSet<Node>);

/// What survives of a graph.
pub(crate) struct Surviving<'a> {
    graph: &'a Graph,
    nodes: Vec<Node>,
    links: BTreeMap<(Node, Node), Vec<LinkIndex>>,
}

impl<'a> Surviving<'a> {
    pub fn new(graph: &'a Graph, outage: &Outage) -> Self {
        let nodes = (0..graph.node_count() as Node).filter(|node| !outage.nodes.contains(node)).collect();
        let mut links = BTreeMap::<_, Vec<_>>::new();
        for ((index, link), _) in (0..).zip(graph.links()).zip(outage.kept(graph)).filter(|(_, is_kept)| *is_kept) {
            for &way in &[(link.from, link.to), (link.to, link.from)][..if graph.directed { 1 } else { 2 }] {
                links.entry(way).or_default().push(index);
            }
        }
        Self { graph, nodes, links }
    }

    /// The value of `expression`, with 1 for true. Takes O(n^k) time for k nested node variables,
    /// and 2^n times that for each set quantifier.
    pub fn evaluate<'e>(&self, expression: &'e Expression, scope: &mut Vec<Binding<'e>>) -> Decimal {
        // The tests' numbers are halves and their products, which floats hold exactly.
        let millionths = self.value(expression, scope) * 1e6;
        assert!(millionths.fract() == 0.0 && millionths.abs() < 1e18);
        Decimal::new(millionths as i64, 6)
    }

    fn value<'e>(&self, expression: &'e Expression, scope: &mut Vec<Binding<'e>>) -> f64 {
        let set = |name: &str| &scope.iter().rfind(|(bound, _)| *bound == name).expect("a bound variable").1;
        let node = |name: &str| *set(name).first().expect("a node");
        let truth = match &expression.form {
            Form::Truth(truth) => *truth,
            Form::Same(one, other) => node(one) == node(other),
            Form::Member { node: member, set: name } => set(name).contains(&node(member)),
            Form::Passes { node: name, test } => self.passes(Kind::Node, node(name), test),
            Form::Link { from, to, either_way, test } => {
                let leads = |from, to| self.links_between(node(from), node(to), test).next().is_some();
                leads(from, to) || *either_way && leads(to, from)
            }
            Form::Path { from, to, test, claim } => {
                let ends = [node(from), node(to)];
                match claim {
                    PathClaim::Hops(operator, bound) => {
                        operator.compare(&self.shortest(ends, test, &BTreeSet::new(), |_| 1), &(*bound).into())
                    }
                    PathClaim::Distance(operator, bound) => {
                        let length = |link: LinkIndex| exactly(self.graph.weights[link as usize]);
                        operator.compare(&self.shortest(ends, test, &BTreeSet::new(), length), &exactly(*bound))
                    }
                    PathClaim::Reach(without) => {
                        self.shortest(ends, test, without.as_deref().map_or(&BTreeSet::new(), set), |_| 0) == 0
                    }
                }
            }
            Form::Relation { name, places } => {
                let asked = Vec::from_iter(places.iter().map(|place| self.graph.ids.id(node(place))));
                self.graph.relations[name].tuples().any(|tuple| tuple == asked)
            }
            Form::Not(inner) => self.value(inner, scope) == 0.0,
            Form::Junction(connective, parts) => {
                parts.iter().any(|part| (self.value(part, scope) == 1.0) == connective.decisive())
                    == connective.decisive()
            }
            Form::Quantified { connective, variable, body } => {
                let mut cases = self
                    .domain(variable)
                    .map(|choice| self.with((variable, choice), scope, |scope| self.value(body, scope)));
                cases.any(|value| (value == 1.0) == connective.decisive()) == connective.decisive()
            }
            Form::Integer(value) => return *value as f64,
            Form::Decimal(value) => return value.to_f64(),
            Form::Count { variables, body } => return self.count(variables, body, scope),
            Form::Sum { variable, attribute: (name, _), body } => {
                let column = self.graph.node_attributes.column(name).unwrap().iter();
                let terms = column.filter(|(node, _)| self.nodes.contains(node)).map(|(node, amount)| {
                    amount.number().unwrap()
                        * self.with((variable, [*node].into()), scope, |scope| self.value(body, scope))
                });
                return terms.sum();
            }
            Form::Binary(operator, parts) => {
                match (operator, self.value(&parts[0], scope), self.value(&parts[1], scope)) {
                    (Operator::Add, left, right) => return left + right,
                    (Operator::Subtract, left, right) => return left - right,
                    (Operator::Multiply, left, right) => return left * right,
                    (Operator::Remainder, left, right) => return left.rem_euclid(right),
                    (comparison, left, right) => comparison.compare(&left, &right),
                }
            }
        };
        truth.into()
    }

    fn with<'e>(
        &self,
        binding: Binding<'e>,
        scope: &mut Vec<Binding<'e>>,
        evaluate: impl FnOnce(&mut Vec<Binding<'e>>) -> f64,
    ) -> f64 {
        scope.push(binding);
        let value = evaluate(scope);
        scope.pop();
        value
    }

    fn count<'e>(&self, variables: &'e [String], body: &'e Expression, scope: &mut Vec<Binding<'e>>) -> f64 {
        let Some((first, rest)) = variables.split_first() else { return self.value(body, scope) };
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

    fn links_between(&self, from: Node, to: Node, test: &Option<Selector>) -> impl Iterator<Item = LinkIndex> {
        let links = self.links.get(&(from, to)).into_iter().flatten().copied();
        links.filter(move |&link| test.as_ref().is_none_or(|test| self.passes(Kind::Link, link, test)))
    }

    /// The least `length` of a path that has no `avoided` node, by Dijkstra's search. Without one it is the highest number.
    fn shortest(
        &self,
        [from, to]: [Node; 2],
        test: &Option<Selector>,
        avoided: &BTreeSet<Node>,
        length: impl Fn(LinkIndex) -> i128,
    ) -> i128 {
        let (mut done, mut queue) = (avoided.clone(), BTreeSet::from([(0, from)]));
        while let Some((so_far, node)) = queue.pop_first() {
            if !done.insert(node) {
                continue;
            }
            if node == to {
                return so_far;
            }
            for &(_, next) in self.links.range((node, 0)..=(node, Node::MAX)).map(|(ends, _)| ends) {
                queue.extend(self.links_between(node, next, test).map(|link| (so_far + length(link), next)));
            }
        }
        i128::MAX
    }

    fn passes(&self, kind: Kind, owner: u32, test: &Selector) -> bool {
        test.passes(&|name, passes| match self.graph.attributes(kind).column(name) {
            Some(column) => column.iter().any(|(who, value)| *who == owner && passes(value)),
            None => passes(&Value::from_text(&self.graph.id(kind, owner).unwrap())),
        })
    }
}

/// A weight as it is written, in its 18th decimal place. No test has a bound above a million.
fn exactly(weight: f64) -> i128 {
    let text = weight.min(1e7).to_string();
    let (whole, places) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}{places:0<18}").parse().unwrap()
}
