//! A program, with the meaning of the tests that it knows by number.

use super::locality::{GraphBounds, LocalForm, NoLocalForm};
use super::units::{Amounts, Lengths};
use super::{Selector, compile, parse};
use crate::error::Error;
use crate::graph::{Graph, ball_bound};
use crate::logic::{Atom, Avoided, Clause, Program, Spacing};
use crate::nodes::Node;

/// A formula, compiled for one graph.
///
/// Each tuple of a relation that it names is a *hidden node*, which comes after the graph's own and has a link to each member.
/// Such a node has no label, and no quantifier of the formula's own ranges over it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query {
    pub program: Program,
    pub(super) node_tests: Vec<NodeTest>,
    pub(super) link_tests: Vec<LinkTest>,
    /// If it has `distance`.
    pub(super) lengths: Option<Lengths>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum NodeTest {
    /// No hidden node passes.
    Passes(Selector),
    /// It takes as many tests as an [`Amount`](crate::logic::Amount) does.
    Amounts(Amounts),
    /// The hidden nodes of this relation.
    Tuple(String),
    Among(Vec<Node>),
}

impl NodeTest {
    /// How many of the program's tests it is.
    pub fn width(&self) -> usize {
        if let Self::Amounts(amounts) = self { 1 + amounts.digits } else { 1 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum LinkTest {
    /// No link of a hidden node passes.
    Passes(Selector),
    /// The links from a tuple to its member in this place.
    Place(usize),
}

impl Query {
    /// Parses and simplifies `text`, and checks that `graph` has the attributes and the relations that it names.
    pub fn compile(text: &str, graph: &Graph) -> Result<Self, Error> {
        Self::compile_given(text, graph, |_| true, &[])
    }

    /// The same, with the arguments that are not `given` last. It says only that some nodes exist for those that are `closed`.
    pub fn compile_given(
        text: &str,
        graph: &Graph,
        given: impl Fn(&str) -> bool,
        closed: &[String],
    ) -> Result<Self, Error> {
        let whole = parse(text).map(|whole| closed.iter().rfold(whole, |whole, name| whole.for_some(name)));
        whole.and_then(|whole| compile::compile(&whole, graph, given)).map_err(|error| error.in_formula(text))
    }

    /// The names of the relations that it reads.
    pub fn relations(&self) -> impl Iterator<Item = &str> {
        self.node_tests.iter().filter_map(|test| if let NodeTest::Tuple(name) = test { Some(&name[..]) } else { None })
    }

    pub fn has_relations(&self) -> bool {
        self.relations().next().is_some()
    }

    /// Whether it adds up weights or amounts. Their unit depends on the whole graph.
    pub fn has_units(&self) -> bool {
        self.lengths.is_some() || self.node_tests.iter().any(|test| matches!(test, NodeTest::Amounts(_)))
    }

    /// Whether it reads the weights of links, which may be in an `attribute` too.
    pub fn reads_weights(&self, attribute: Option<&str>) -> bool {
        let reads =
            |test: &LinkTest| matches!(test, LinkTest::Passes(test) if attribute.is_some_and(|name| test.reads(name)));
        self.lengths.is_some() || self.link_tests.iter().any(reads)
    }

    /// The [`LocalForm`] of `program`, which has this query's tests. Its searches look at up to `max_members` members.
    pub fn local_form(&self, program: &Program, graph: &Graph, max_members: u64) -> Result<LocalForm, NoLocalForm> {
        let (tuples, mut memberships) = (self.tuples(graph), vec![0; graph.node_count()]);
        tuples.iter().flat_map(|(_, members)| members).for_each(|&member| memberships[member as usize] += 1);
        let longest = tuples.iter().map(|(_, members)| members.len() as u64).max().unwrap_or(0);
        let degree = longest.max(graph.highest_degree() + memberships.into_iter().max().unwrap_or(0));
        let nodes = graph.node_count() + tuples.len();
        let (by_hops, is_weighted) = (ball_bound(nodes, degree), program.spacing != Spacing::Hops);
        let ball = &|radius| if is_weighted { nodes as u64 } else { by_hops(radius) };
        LocalForm::within(program, GraphBounds { nodes, is_directed: graph.directed, ball }, max_members)
    }

    /// Adds a test that just these `nodes` pass, and returns its number.
    pub(super) fn add_test(&mut self, nodes: Vec<Node>) -> usize {
        self.node_tests.push(NodeTest::Among(nodes));
        self.program.node_tests += 1;
        self.program.node_tests - 1
    }

    /// Has the formula test for `members`, wherever it asked about the argument `set`.
    pub fn fix_set(&mut self, set: usize, members: Vec<Node>) {
        let (test, mut clauses) = (self.add_test(members), self.program.clauses.clone());
        for clause in &mut clauses {
            let Clause::Literal { atom, .. } = clause else { continue };
            match atom {
                Atom::Member { node, set: asked } if *asked == set => *atom = Atom::Passes { node: *node, test },
                Atom::Path { without: Some(avoided), .. } if *avoided == Avoided::Variable(set) => {
                    *avoided = Avoided::Passing(test)
                }
                _ => {}
            }
        }
        self.program = self.program.with_clauses(clauses);
    }
}
