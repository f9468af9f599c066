//! Runs a formula's tests on a graph.

use super::query::{LinkTest, NodeTest};
use super::{Query, Selector};
use crate::budget::Budget;
use crate::graph::{Directory, Graph, GraphView, Kind, LinkAt, Neighbours};
use crate::label::LinkIndex;
use crate::logic::{Amount, Facts, LinkFacts, LinkKinds, LinksWithKinds};
use crate::nodes::Node;
use crate::structure::positions;

impl Facts {
    /// Runs the tests of `query` on `graph`, and adds the hidden nodes.
    pub fn new(graph: &Graph, query: &Query) -> Self {
        let tuples = query.tuples(graph);
        let (node_tests, passed) = (query.program.node_tests, query.passed(graph, &tuples));
        let (kinds, neighbours) = (query.link_kinds(graph), Neighbours::new(graph));
        // Two nodes have all their parallel links, and `first` is one of those that lead one way.
        let outward = |first: Option<LinkIndex>| {
            let (ends, first) = (&graph.table.ends, first? as usize);
            let start = first - ends[..first].iter().rev().take_while(|&other| *other == ends[first]).count();
            let run = (start..ends.len()).take_while(|&link| ends[link] == ends[first]);
            run.map(|link| query.link(kinds[link], graph.weights[link])).reduce(LinkFacts::with)
        };
        let hidden = query.links_of_tuples(graph.node_count(), &tuples);
        let rows = (0..(graph.node_count() + tuples.len()) as Node).map(|node| {
            let own = if (node as usize) < graph.node_count() { neighbours.of(node) } else { &[] };
            let own = own.iter().map(|other| {
                let [out, back] = [other.out, other.back].map(|first| outward(first).unwrap_or_default());
                (other.node, out.with(back.reversed()))
            });
            own.chain(hidden.iter().flat_map(move |hidden| hidden.of(node)).cloned())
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
            let around = if linked(node) { query.links_around(graph, node) } else { Vec::new() };
            around.into_iter().filter_map(move |(other, link)| Some((position(other)? as Node, link)))
        });
        let passed = nodes.iter().flat_map(|&node| query.tests_of(graph, node)).collect();
        Self { links: LinksWithKinds::from_rows(rows), node_tests: query.program.node_tests, passed }
    }

    /// Adds one more test, the last.
    pub fn add_test(&mut self, passes: impl Fn(Node) -> bool) {
        let tests = |node| self.tests_of(node).iter().copied().chain([passes(node)]);
        self.passed = (0..self.links.node_count() as Node).flat_map(tests).collect();
        self.node_tests += 1;
    }

    /// These facts with such a test.
    pub fn with_test(mut self, passes: impl Fn(Node) -> bool) -> Self {
        self.add_test(passes);
        self
    }
}

/// The name of a tuple's relation, and its members.
type Tuple<'q> = (&'q str, Vec<Node>);

/// Whether each node or link of `graph` passes `test`, whose attributes were checked.
fn matches(graph: &Graph, kind: Kind, test: &Selector) -> Vec<bool> {
    graph.matching(kind, (test, ""), &Budget::default().with_steps(usize::MAX)).expect("the attributes are there")
}

impl Query {
    /// The tuples of its relations whose members are all in `graph`.
    pub(super) fn tuples(&self, graph: &Graph) -> Vec<Tuple<'_>> {
        let members = |ids: &[String]| ids.iter().map(|id| graph.ids.node(id)).collect::<Option<Vec<_>>>();
        let of = |name| graph.relations[name].tuples().filter_map(members).map(move |members| (name, members));
        self.relations().flat_map(of).collect()
    }

    /// For each node of `graph` and then each of the `tuples`, whether it passes each test.
    fn passed(&self, graph: &Graph, tuples: &[Tuple<'_>]) -> Vec<bool> {
        let (width, mut first) = (self.program.node_tests, 0);
        let mut passed = vec![false; (graph.node_count() + tuples.len()) * width];
        for test in &self.node_tests {
            let mut set = |node: usize, offset: usize, passes: bool| passed[node * width + first + offset] = passes;
            match test {
                NodeTest::Passes(test) => matches(graph, Kind::Node, test)
                    .into_iter()
                    .enumerate()
                    .for_each(|(node, passes)| set(node, 0, passes)),
                NodeTest::Amounts(amounts) => {
                    for (node, units) in amounts.of_all(graph).into_iter().enumerate() {
                        let digits = Amount { first, digits: amounts.digits }.tests(units);
                        digits.enumerate().for_each(|(offset, digit)| set(node, offset, digit));
                    }
                }
                NodeTest::Tuple(name) => {
                    (graph.node_count()..).zip(tuples).for_each(|(node, (its, _))| set(node, 0, its == name))
                }
                NodeTest::Among(nodes) => nodes.iter().for_each(|&node| set(node as usize, 0, true)),
            }
            first += test.width();
        }
        passed
    }

    /// The links of the `tuples`, if there are any. Their hidden nodes come after so many `own` ones.
    fn links_of_tuples(&self, own: usize, tuples: &[Tuple<'_>]) -> Option<LinksWithKinds> {
        let mut links = Vec::new();
        for (hidden, (_, members)) in (own as Node..).zip(tuples) {
            for &member in members {
                let is_its_place =
                    |test: &LinkTest| matches!(*test, LinkTest::Place(place) if members.get(place) == Some(&member));
                let out = self.kinds_where(is_its_place);
                links.push(([hidden, member], out.with(out.reversed()).into()));
            }
        }
        (!links.is_empty()).then(|| LinksWithKinds::from_links(own + tuples.len(), &links))
    }

    /// The kinds that lead out along a link that `passes` some tests.
    fn kinds_where(&self, passes: impl Fn(&LinkTest) -> bool) -> LinkKinds {
        let passed = (1..).zip(&self.link_tests).filter(|(_, test)| passes(test));
        passed.map(|(kind, _)| LinkKinds::out(kind)).fold(LinkKinds::out(0), LinkKinds::with)
    }

    /// For each link of `graph`, the kinds that lead out along it.
    fn link_kinds(&self, graph: &Graph) -> Vec<LinkKinds> {
        let mut kinds = vec![LinkKinds::out(0); graph.table.len()];
        for (kind, test) in (1..).zip(&self.link_tests) {
            let LinkTest::Passes(test) = test else { continue };
            let passed = kinds.iter_mut().zip(matches(graph, Kind::Link, test)).filter(|(_, passes)| *passes);
            passed.for_each(|(kinds, _)| *kinds = kinds.with(LinkKinds::out(kind)));
        }
        kinds
    }

    /// One link that leads out, with these `kinds` and this `weight`.
    fn link(&self, kinds: LinkKinds, weight: f64) -> LinkFacts {
        self.lengths
            .map_or(kinds.into(), |lengths| LinkFacts::outward(kinds, lengths.of(weight), &self.program.weighed))
    }

    /// The number that stands for such a link in its label.
    fn value(&self, kinds: LinkKinds, weight: f64) -> u64 {
        LinkFacts::value(kinds, self.lengths.map(|lengths| lengths.of(weight)))
    }

    /// Gives that number for a link of `graph`.
    pub fn link_values<'q>(&'q self, graph: &'q Graph) -> impl Fn(LinkIndex) -> u64 + 'q {
        let kinds = self.link_kinds(graph);
        move |link| self.value(kinds[link as usize], graph.weights[link as usize])
    }

    /// The same for one `link` of an edited graph.
    pub fn link_value(&self, graph: GraphView<'_>, link: LinkAt<'_>) -> u64 {
        self.value(self.kinds_of(graph, link), graph.weight(link))
    }

    /// Whether `node` passes each test.
    pub fn tests_of(&self, graph: GraphView<'_>, node: Node) -> Vec<bool> {
        let mut passed = Vec::with_capacity(self.program.node_tests);
        for test in &self.node_tests {
            match test {
                NodeTest::Passes(test) => {
                    passed.push(test.passes(&|name, passes| graph.node_passes(node, name, passes)))
                }
                NodeTest::Amounts(amounts) => {
                    let units = amounts.units(graph.node_number(node, &amounts.attribute));
                    passed.extend(Amount { first: passed.len(), digits: amounts.digits }.tests(units));
                }
                NodeTest::Tuple(_) => passed.push(false),
                NodeTest::Among(nodes) => passed.push(nodes.contains(&node)),
            }
        }
        passed
    }

    fn kinds_of(&self, graph: GraphView<'_>, link: LinkAt<'_>) -> LinkKinds {
        self.kinds_where(|test| {
            matches!(test, LinkTest::Passes(test) if test.passes(&|name, passes| graph.link_passes(link, name, passes)))
        })
    }

    /// All links that have these `ends`, in this order.
    pub fn links_of(&self, graph: GraphView<'_>, ends: [Node; 2]) -> Option<LinkFacts> {
        graph.run(ends).map(|link| self.link(self.kinds_of(graph, link), graph.weight(link))).reduce(LinkFacts::with)
    }

    /// The neighbours of `node`, with all links to each.
    pub fn links_around(&self, graph: GraphView<'_>, node: Node) -> Vec<(Node, LinkFacts)> {
        let of_link = |link| self.link(self.kinds_of(graph, link), graph.weight(link));
        let around = graph.around(node, LinkFacts::default(), of_link, LinkFacts::with);
        around.into_iter().map(|(other, [out, back])| (other, out.with(back.reversed()))).collect()
    }
}
