//! Runs a formula's attribute tests on a graph.

use super::Query;
use super::syntax::Test;
use crate::graph::{Attributes, Graph, GraphView, LinkAt, Neighbours};
use crate::label::LinkIndex;
use crate::logic::{Facts, LinkKinds, LinksWithKinds};
use crate::nodes::Node;
use crate::structure::positions;

impl Facts {
    /// Runs the attribute tests of `query` on `graph`.
    pub fn new(graph: &Graph, query: &Query) -> Self {
        let node_tests = query.node_tests.len();
        let mut passed = vec![false; graph.node_count() * node_tests];
        for (test, node) in passers(&query.node_tests, &graph.node_attributes) {
            passed[node * node_tests + test] = true;
        }
        // Two nodes have the kinds of all their parallel links.
        let mut outward = query.link_kinds(graph);
        for run in graph.table.runs().filter(|run| run.len() > 1) {
            let run = &mut outward[run.start as usize..run.end as usize];
            run.fill(run.iter().copied().fold(LinkKinds::default(), LinkKinds::with));
        }
        let kinds = |link: Option<LinkIndex>| link.map_or(LinkKinds::default(), |link| outward[link as usize]);
        let neighbours = Neighbours::new(graph);
        let rows = (0..graph.node_count() as Node).map(|node| {
            neighbours.of(node).iter().map(|other| (other.node, kinds(other.out).with(kinds(other.back).reversed())))
        });
        Self { links: LinksWithKinds::from_rows(rows), node_tests, passed }
    }

    /// The facts of the sorted `nodes` alone, each of which then goes by its position there.
    pub fn among(&self, nodes: &[Node]) -> Self {
        Self {
            links: self.links.among(nodes, |node| nodes.binary_search(&node).ok()),
            node_tests: self.node_tests,
            passed: nodes.iter().flat_map(|&node| self.tests_of(node)).copied().collect(),
        }
    }

    /// The same facts, where each node goes by its position in `order`.
    pub fn reordered(&self, order: &[Node]) -> Self {
        let positions = positions(order);
        let passed = order.iter().flat_map(|&node| self.tests_of(node)).copied().collect();
        Self { links: self.links.among(order, |node| Some(positions[node as usize] as usize)), passed, ..*self }
    }

    /// The facts of some `nodes` of `graph`, each of which then goes by its position there. `position` gives that. Only
    /// the nodes that are `linked` have their links.
    pub fn of_some(
        graph: GraphView<'_>,
        query: &Query,
        nodes: &[Node],
        position: impl Fn(Node) -> Option<usize> + Copy,
        linked: impl Fn(Node) -> bool,
    ) -> Self {
        let rows = nodes.iter().map(|&node| {
            let around = if linked(node) { query.kinds_around(graph, node) } else { Vec::new() };
            around.into_iter().filter_map(move |(other, kinds)| Some((position(other)? as Node, kinds)))
        });
        let passed = nodes.iter().flat_map(|&node| query.tests_of(graph, node)).collect();
        Self { links: LinksWithKinds::from_rows(rows), node_tests: query.node_tests.len(), passed }
    }

    /// These facts with one more test, the last.
    pub fn with_test(self, passes: impl Fn(Node) -> bool) -> Self {
        let tests = |node| self.tests_of(node).iter().copied().chain([passes(node)]);
        let passed = (0..self.links.node_count() as Node).flat_map(tests).collect();
        Self { passed, node_tests: self.node_tests + 1, links: self.links }
    }
}

impl Query {
    /// Whether `node` passes each test.
    pub fn tests_of(&self, graph: GraphView<'_>, node: Node) -> Vec<bool> {
        self.node_tests
            .iter()
            .map(|test| graph.node_passes(node, &test.attribute, |value| test.passes(value)))
            .collect()
    }

    /// The kinds that lead out along `link`.
    pub fn kinds_of(&self, graph: GraphView<'_>, link: LinkAt<'_>) -> LinkKinds {
        let tests = (1..).zip(&self.link_tests);
        let passed = tests.filter(|(_, test)| graph.link_passes(link, &test.attribute, |value| test.passes(value)));
        passed.map(|(kind, _)| LinkKinds::out(kind)).fold(LinkKinds::out(0), LinkKinds::with)
    }

    /// The neighbours of `node`, with the kinds of all links to each.
    pub fn kinds_around(&self, graph: GraphView<'_>, node: Node) -> Vec<(Node, LinkKinds)> {
        let around = graph.around(node, LinkKinds::default(), |link| self.kinds_of(graph, link), LinkKinds::with);
        around.into_iter().map(|(other, [out, back])| (other, out.with(back.reversed()))).collect()
    }

    /// For each link of `graph`, the kinds that lead out along it.
    pub fn link_kinds(&self, graph: &Graph) -> Vec<LinkKinds> {
        let mut kinds = vec![LinkKinds::out(0); graph.table.len()];
        for (test, link) in passers(&self.link_tests, &graph.link_attributes) {
            kinds[link] = kinds[link].with(LinkKinds::out(1 + test));
        }
        kinds
    }
}

/// Each test's position, with each node or link that passes it.
fn passers<'a>(tests: &'a [Test], attributes: &'a Attributes) -> impl Iterator<Item = (usize, usize)> + 'a {
    tests.iter().enumerate().flat_map(move |(position, test)| {
        let values = attributes.column(&test.attribute).unwrap_or_default().iter();
        values.filter(|(_, value)| test.passes(value)).map(move |(owner, _)| (position, *owner as usize))
    })
}
