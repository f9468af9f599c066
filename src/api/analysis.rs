//! The questions that read a whole graph: `check`, `cut` and `solve`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::formula::Value;
use super::json::distinct_keys;
use super::problem::{Code, Problem};
use super::source::{Link, Node};
use super::{Named, Turn};
use crate::analysis::check::Check;
use crate::analysis::cut::cut;
use crate::analysis::solve::table::Rules;
use crate::analysis::solve::{DOMINATING_SET, INDEPENDENT_SET, Solver, VERTEX_COVER};
use crate::catalog::Error;
use crate::graph::{Graph, Neighbours};
use crate::logic::{Query, is_set, parse_within};
use crate::structure::DisjointPaths;

pub(crate) trait Analysis: Send + Sync + 'static {
    type Reply: Serialize + Send;

    fn failures(&self) -> (&[Node], &[Link]);

    /// The answer on what is `left` of the `whole` graph.
    fn answer_on(&self, whole: Named<'_>, left: Graph, turn: &Turn<'_>) -> Result<Self::Reply, Problem>;

    fn answer(&self, graph: &Graph, turn: &Turn<'_>) -> Result<Self::Reply, Problem> {
        let (nodes, links) = self.failures();
        let failed = Named(graph).failures(turn.limits, nodes, links)?;
        turn.apart(|| self.answer_on(Named(graph), graph.without(&failed), turn))?
    }
}

fn bad_argument(cause: impl Into<String>) -> Problem {
    Problem::new(Code::BadArgument, cause)
}

/// The ids of the nodes whose value is not 0.
fn chosen<T: Default + PartialEq>(graph: &Graph, values: Vec<T>) -> Vec<String> {
    graph.ids().zip(values).filter(|(_, value)| *value != T::default()).map(|(id, _)| id.to_owned()).collect()
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"formula": "count(z: adj(x, z)) = 0", "failed_nodes": ["Madrid"]})))]
pub(crate) struct CheckQuestion {
    pub formula: String,
    /// The node that each free node variable stands for. One may be left out.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub args: BTreeMap<String, Node>,
    /// The members of each free set variable. Failed members are dropped.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub sets: BTreeMap<String, Vec<Node>>,
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    #[serde(default)]
    pub failed_links: Vec<Link>,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"nodes": ["Lisbon"]})))]
pub(crate) struct CheckReply {
    /// If no variable was left free.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Value>,
    /// If one was: the surviving nodes that satisfy the formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<String>>,
}

impl CheckReply {
    pub fn of(value: i64, is_term: bool) -> Self {
        Self { value: Some(if is_term { Value::Number(value) } else { Value::Truth(value != 0) }), nodes: None }
    }

    /// From each node's truth.
    pub fn listing(graph: &Graph, truths: Vec<i64>) -> Self {
        Self { value: None, nodes: Some(chosen(graph, truths)) }
    }
}

impl CheckQuestion {
    fn has(&self, name: &str) -> bool {
        if is_set(name) { self.sets.contains_key(name) } else { self.args.contains_key(name) }
    }

    /// Whether a variable of `query` is left free, unless the arguments do not fit it.
    fn leaves_one_free(&self, query: &Query) -> Result<bool, Problem> {
        let takes = |name: &String, set: bool| query.program.arguments.contains(name) && is_set(name) == set;
        let surplus = self.args.keys().find(|name| !takes(name, false)).map(|name| ("args", name));
        if let Some((field, name)) =
            surplus.or(self.sets.keys().find(|name| !takes(name, true)).map(|name| ("sets", name)))
        {
            return Err(bad_argument(format!("`{field}` has `{name}`, which the formula does not take there")));
        }
        let free = Vec::from_iter(query.program.arguments.iter().map(String::as_str).filter(|name| !self.has(name)));
        match (free.iter().find(|name| is_set(name)), &free[..]) {
            (Some(set), _) => Err(bad_argument(format!("`sets` lacks `{set}`"))),
            (_, [_, _, ..]) => {
                Err(bad_argument(format!("only one of `{}` may be left out of `args`", free.join("`, `"))))
            }
            (_, [name]) if query.program.is_term => {
                Err(bad_argument(format!("`args` lacks `{name}`; to list nodes, compare the term with a number")))
            }
            _ => Ok(!free.is_empty()),
        }
    }
}

impl Analysis for CheckQuestion {
    type Reply = CheckReply;

    fn failures(&self) -> (&[Node], &[Link]) {
        (&self.failed_nodes, &self.failed_links)
    }

    fn answer_on(&self, whole: Named<'_>, left: Graph, turn: &Turn<'_>) -> Result<CheckReply, Problem> {
        parse_within(&self.formula, turn.limits.formula()).map_err(Error::BadFormula)?;
        let query = Query::compile_given(&self.formula, whole.0, |name| self.has(name)).map_err(Error::BadFormula)?;
        let (lists, is_term, mut given) = (self.leaves_one_free(&query)?, query.program.is_term, BTreeMap::new());
        for (name, node) in &self.args {
            whole.node(format_args!("args.{name}"), node)?;
            let failed = || bad_argument(format!("the argument `{name}` is among the failed nodes"));
            given.insert(name.as_str(), vec![left.ids.node(&node.text).ok_or_else(failed)?]);
        }
        for (name, members) in &self.sets {
            whole.nodes(&format!("sets.{name}"), members)?;
            given.insert(name.as_str(), members.iter().filter_map(|member| left.ids.node(&member.text)).collect());
        }
        let check = Check::new(left, query, &given);
        let values = check.values(turn.limits.max_steps, turn.progress)?;
        Ok(if lists { CheckReply::listing(check.graph(), values) } else { CheckReply::of(values[0], is_term) })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"from": "Cork", "to": "Paris"})))]
pub(crate) struct CutQuestion {
    pub from: Node,
    /// No link may lead here from `from`.
    pub to: Node,
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    #[serde(default)]
    pub failed_links: Vec<Link>,
}

#[derive(Default, Serialize, ToSchema)]
#[schema(examples(json!({"paths": [["Cork", "Dublin", "London", "Paris"]], "cut": ["Dublin"]})))]
pub(crate) struct CutReply {
    /// As many as there are that share only their ends. None if an end has failed.
    pub paths: Vec<Vec<String>>,
    /// As few other nodes as leave no path; they are as many as the paths.
    pub cut: Vec<String>,
}

impl CutReply {
    pub fn new(graph: &Graph, found: DisjointPaths) -> Self {
        let ids = |nodes: Vec<u32>| nodes.into_iter().map(|node| Named(graph).id(node)).collect();
        Self { paths: found.paths.into_iter().map(ids).collect(), cut: ids(found.cut) }
    }
}

impl Analysis for CutQuestion {
    type Reply = CutReply;

    fn failures(&self) -> (&[Node], &[Link]) {
        (&self.failed_nodes, &self.failed_links)
    }

    fn answer_on(&self, whole: Named<'_>, left: Graph, turn: &Turn<'_>) -> Result<CutReply, Problem> {
        whole.node("from", &self.from).and(whole.node("to", &self.to))?;
        let [Some(from), Some(to)] = [&self.from, &self.to].map(|end| left.ids.node(&end.text)) else {
            return Ok(CutReply::default());
        };
        let found = cut(&left, [from, to], turn.progress).map_err(Error::from)?.ok_or_else(|| {
            let cause =
                if from == to { "are one node" } else { "are adjacent; fail their link to count the other paths" };
            bad_argument(format!("no nodes can separate `{}` and `{}`, as they {cause}", self.from.text, self.to.text))
        })?;
        Ok(CutReply::new(&left, found))
    }
}

/// What to optimise. Each ignores directions and weights.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Goal {
    IndependentSet,
    VertexCover,
    DominatingSet,
    Coloring,
}

impl Goal {
    /// A colouring has none of its own, but some for each number of colours.
    pub fn rules(self) -> Option<Rules> {
        match self {
            Self::IndependentSet => Some(INDEPENDENT_SET),
            Self::VertexCover => Some(VERTEX_COVER),
            Self::DominatingSet => Some(DOMINATING_SET),
            Self::Coloring => None,
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"problem": "dominating-set"})))]
pub(crate) struct SolveQuestion {
    pub problem: Goal,
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    #[serde(default)]
    pub failed_links: Vec<Link>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct SolveReply {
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
    /// From each node's choice.
    pub fn new(graph: &Graph, goal: Goal, choices: Vec<u32>) -> Self {
        if goal == Goal::Coloring {
            let value = choices.iter().max().map_or(0, |&last| last as usize + 1);
            return Self { value, nodes: None, colors: Some(graph.ids().map(str::to_owned).zip(choices).collect()) };
        }
        let nodes = chosen(graph, choices);
        Self { value: nodes.len(), nodes: Some(nodes), colors: None }
    }
}

impl Analysis for SolveQuestion {
    type Reply = SolveReply;

    fn failures(&self) -> (&[Node], &[Link]) {
        (&self.failed_nodes, &self.failed_links)
    }

    fn answer_on(&self, _: Named<'_>, left: Graph, turn: &Turn<'_>) -> Result<SolveReply, Problem> {
        let (solver, graph) =
            (Solver { steps: turn.limits.max_steps, progress: turn.progress }, Neighbours::new(&left));
        let choices = match self.problem.rules() {
            Some(rules) => solver.cheapest(&graph, rules)?.expect("all nodes, or none, are always a solution"),
            None => solver.fewest_colours(&graph)?,
        };
        Ok(SolveReply::new(&left, self.problem, choices))
    }
}
