//! What is a formula's value on the whole graph, or which nodes satisfy it?

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::json::distinct_keys;
use super::{Context, Lookup, NodeRef, Nodes, Question, Value};
use crate::analysis::check::Check;
use crate::analysis::surviving::Surviving;
use crate::compiler::Query;
use crate::error::{Code, Error};
use crate::graph::Graph;
use crate::logic::is_set;
use crate::nodes::Ids;
use crate::scheme::Differences;

/// A formula's value, or the nodes that satisfy it. It needs no labeling.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"formula": "count(z: adj(x, z)) = 0", "failed_nodes": ["Madrid"]})))]
pub struct CheckQuestion {
    /// A formula or a term.
    pub formula: String,
    /// The node that each free node variable stands for. One may be left out.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub args: BTreeMap<String, NodeRef>,
    /// The members of each free set variable. Failed members are dropped.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub sets: BTreeMap<String, Vec<Nodes>>,
}

/// The answer to a check.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"nodes": ["Lisbon"]})))]
pub struct CheckReply {
    /// If no variable was left free.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Value>,
    /// If one was: the surviving nodes that satisfy the formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<String>>,
}

impl CheckReply {
    pub(crate) fn of(value: i64, is_term: bool) -> Self {
        Self { value: Some(if is_term { Value::Number(value) } else { Value::Truth(value != 0) }), nodes: None }
    }

    /// The reply that lists the nodes whose entry in `truths` is not 0.
    pub(crate) fn listing(graph: &Graph, truths: Vec<i64>) -> Self {
        Self { value: None, nodes: Some(graph.ids_where(truths.into_iter().map(|truth| truth != 0))) }
    }
}

impl CheckQuestion {
    /// The question about `formula`, with no arguments yet.
    ///
    /// ```
    /// use lacuna::question::CheckQuestion;
    /// use lacuna::{Network, WhatIf};
    ///
    /// let network = Network::read("examples/backbone.json")?;
    /// let alone = CheckQuestion::new("count(z: adj(x, z)) = 0");
    /// assert_eq!(network.ask(&alone, &WhatIf::new().fail_nodes("Madrid"))?.nodes.unwrap(), ["Lisbon"]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(formula: impl Into<String>) -> Self {
        Self { formula: formula.into(), args: BTreeMap::new(), sets: BTreeMap::new() }
    }

    fn has(&self, name: &str) -> bool {
        if is_set(name) { self.sets.contains_key(name) } else { self.args.contains_key(name) }
    }

    /// Whether a variable of `query` is left free, unless the arguments do not fit it.
    fn leaves_one_free(&self, query: &Query) -> Result<bool, Error> {
        let wrong = |field: &str, cause: String| Err(Error::bad_argument(cause).in_field(field));
        let takes = |name: &String, set: bool| query.program.arguments.contains(name) && is_set(name) == set;
        let surplus = self.args.keys().find(|name| !takes(name, false)).map(|name| ("args", name));
        if let Some((field, name)) =
            surplus.or(self.sets.keys().find(|name| !takes(name, true)).map(|name| ("sets", name)))
        {
            return wrong(field, format!("the formula does not take `{name}` here"));
        }
        let free = Vec::from_iter(query.program.arguments.iter().map(String::as_str).filter(|name| !self.has(name)));
        match (free.iter().find(|name| is_set(name)), &free[..]) {
            (Some(set), _) => wrong("sets", format!("`{set}` is missing")),
            (_, [_, _, ..]) => wrong("args", format!("only one of `{}` may be left out", free.join("`, `"))),
            (_, [name]) if query.program.is_term => {
                wrong("args", format!("`{name}` is missing; to list nodes, compare the term with a number"))
            }
            _ => Ok(!free.is_empty()),
        }
    }

    /// The check on `graph`, which is all of the question's graph or what is `left` of it.
    fn check_on(&self, graph: Graph, left: &Ids, context: &Context<'_>) -> Result<(Check, bool), Error> {
        let (whole, numbers) = (context.graph()?, context.numbers()?);
        context.limits.formula.check(&self.formula)?;
        let query = Query::compile_given(&self.formula, whole, |name| self.has(name))?;
        let (lists, mut given) = (self.leaves_one_free(&query)?, BTreeMap::new());
        let surviving = |node| left.node(whole.ids.id(node)).and(graph.ids.node(whole.ids.id(node)));
        for (name, node) in &self.args {
            let failed = || Error::bad_argument(format_args!("the argument `{name}` is among the failed nodes"));
            given.insert(
                name.as_str(),
                vec![surviving(numbers.node(format_args!("args.{name}"), node)?).ok_or_else(failed)?],
            );
        }
        for (name, members) in &self.sets {
            let members = numbers.nodes(&format!("sets.{name}"), members)?;
            given.insert(name.as_str(), members.into_iter().filter_map(surviving).collect());
        }
        Ok((Check::new(graph, query, &given), lists))
    }

    fn reply(&self, context: &Context<'_>) -> Result<CheckReply, Error> {
        let left = context.surviving()?.to_graph();
        let ids = left.ids.clone();
        let (check, lists) = self.check_on(left, &ids, context)?;
        let values = check.values(&context.budget).or_else(|error| {
            let failures = context.what_if.resolve(context.numbers()?, context.limits)?;
            if error.code() != Code::OverBudget || failures.is_empty() {
                return Err(error);
            }
            // The whole graph has another tree, on which a labeling may fit.
            let whole = Surviving::new(context.graph()?, &Differences::default())?.to_graph();
            self.check_on(whole, &ids, context)?.0.by_labels(&context.budget, &failures)
        })?;
        Ok(if lists { CheckReply::listing(check.graph(), values) } else { CheckReply::of(values[0], check.is_term()) })
    }
}

impl Question for CheckQuestion {
    type Reply = CheckReply;

    fn answer(&self, context: &Context<'_>) -> Result<CheckReply, Error> {
        context.what_if.refuse_changes()?;
        context.on_own_threads(|| self.reply(context))
    }
}
