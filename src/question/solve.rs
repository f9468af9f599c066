//! What is the exact optimum of a hard problem?

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Question};
use crate::analysis::solve::table::Rules;
use crate::analysis::solve::{DOMINATING_SET, INDEPENDENT_SET, Solver, VERTEX_COVER};
use crate::error::Error;
use crate::graph::{Graph, Neighbours};

/// What to optimise. Each ignores directions and weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Goal {
    /// The most nodes of which no two are linked.
    IndependentSet,
    /// The fewest nodes that touch every link.
    VertexCover,
    /// The fewest nodes that every other node is linked to.
    DominatingSet,
    /// The fewest colours such that linked nodes differ.
    Coloring,
}

impl Goal {
    /// The rules of the dynamic program. `None` for a colouring, whose rules depend on the number of colours.
    pub(crate) fn rules(self) -> Option<Rules> {
        match self {
            Self::IndependentSet => Some(INDEPENDENT_SET),
            Self::VertexCover => Some(VERTEX_COVER),
            Self::DominatingSet => Some(DOMINATING_SET),
            Self::Coloring => None,
        }
    }
}

/// An exact optimum, with a witness.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"problem": "dominating-set"})))]
pub struct SolveQuestion {
    /// What to optimise.
    pub problem: Goal,
}

/// The answer to a solve question.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct SolveReply {
    /// The size of the set, or the number of colours.
    pub value: usize,
    /// A best set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<String>>,
    /// Each surviving node's colour, counting from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colors: Option<BTreeMap<String, u32>>,
}

impl SolveReply {
    /// `choices` has each node's colour, or whether it is in the set.
    pub(crate) fn new(graph: &Graph, goal: Goal, choices: Vec<u32>) -> Self {
        if goal == Goal::Coloring {
            let value = choices.iter().max().map_or(0, |&last| last as usize + 1);
            return Self { value, nodes: None, colors: Some(graph.ids().map(str::to_owned).zip(choices).collect()) };
        }
        let nodes = graph.ids_where(choices.into_iter().map(|choice| choice != 0));
        Self { value: nodes.len(), nodes: Some(nodes), colors: None }
    }
}

impl SolveQuestion {
    /// The question about `problem`.
    ///
    /// ```
    /// use lacuna::question::{Goal, SolveQuestion};
    /// use lacuna::{Network, WhatIf};
    ///
    /// let network = Network::from_links([("a", "b", 1.0), ("b", "c", 1.0)], false)?;
    /// assert_eq!(network.ask(&SolveQuestion::new(Goal::VertexCover), &WhatIf::new())?.nodes.unwrap(), ["b"]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(problem: Goal) -> Self {
        Self { problem }
    }
}

impl Question for SolveQuestion {
    type Reply = SolveReply;

    fn answer(&self, context: &Context<'_>) -> Result<SolveReply, Error> {
        context.what_if.refuse_changes()?;
        let left = context.surviving()?.to_graph();
        let (solver, graph) = (Solver { budget: &context.budget }, Neighbours::new(&left));
        let choices = context.on_own_threads(|| match self.problem.rules() {
            Some(rules) => Ok(solver.cheapest(&graph, rules)?.expect("all nodes, or none, are always a solution")),
            None => solver.fewest_colours(&graph),
        })?;
        Ok(SolveReply::new(&left, self.problem, choices))
    }
}
