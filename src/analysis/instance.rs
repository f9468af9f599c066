//! A formula with its arguments, on one graph.

use std::collections::BTreeMap;

use crate::budget::Budget;
use crate::compiler::Query;
use crate::error::Error;
use crate::graph::Graph;
use crate::logic::is_set;
use crate::nodes::Node;

pub(crate) struct Instance<'g> {
    pub graph: &'g Graph,
    /// It has a test wherever the formula asked about a set that was given.
    pub query: Query,
    /// The node of each argument; none for a set, and for one that is free.
    pub nodes: Vec<Option<Node>>,
    /// How many arguments are given. They come first.
    pub given: usize,
}

impl<'g> Instance<'g> {
    /// `given` has the node or the members of the first arguments of `query`.
    pub fn new(graph: &'g Graph, mut query: Query, given: &BTreeMap<&str, Vec<Node>>) -> Self {
        let mut nodes = Vec::new();
        for (variable, name) in query.program.arguments.clone().iter().enumerate() {
            let members = given.get(name.as_str());
            nodes.push(members.and_then(|members| members.first().copied()).filter(|_| !is_set(name)));
            members.filter(|_| is_set(name)).into_iter().for_each(|members| query.fix_set(variable, members.clone()));
        }
        Self { graph, query, nodes, given: given.len() }
    }

    /// The same with those of its paths answered that one search can answer. It then takes no failures.
    pub fn searched(self, budget: &Budget<'_>) -> Result<Self, Error> {
        Ok(Self { query: self.query.searched(self.graph, &self.nodes, budget)?, ..self })
    }
}
