//! What is a formula's value on the whole graph, or which nodes or tuples satisfy it?

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::bindings::Bindings;
use super::json::distinct_keys;
use super::{Context, NodeRef, Nodes, Question, Value};
use crate::analysis::check::{Found, Wanted};
use crate::analysis::instance::Instance;
use crate::compiler::Query;
use crate::error::{Code, Error};
use crate::graph::Graph;
use crate::logic::is_set;

/// How many tuples are listed unless the question says.
const USUAL_LIMIT: usize = 100;

/// A formula's value, or the nodes or the tuples that satisfy it. It needs no labeling.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"formula": "count(z: adj(x, z)) = 0", "failed_nodes": ["Madrid"]})))]
pub struct CheckQuestion {
    /// A formula or a term.
    pub formula: String,
    /// The node that each free node variable stands for. Those that are left out are listed.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub args: BTreeMap<String, NodeRef>,
    /// The members of each free set variable. Failed members are dropped.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub sets: BTreeMap<String, Vec<Nodes>>,
    /// The most to list. Without it: all nodes, or 100 tuples.
    pub limit: Option<usize>,
}

/// The answer to a check.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"nodes": ["Lisbon"]})))]
pub struct CheckReply {
    /// If no variable was left free.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Value>,
    /// If one was: the surviving nodes that satisfy the formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<String>>,
    /// If several were: the surviving nodes that satisfy it together, each by its variable.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuples: Option<Vec<BTreeMap<String, String>>>,
    /// Whether the limit has left some out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub truncated: bool,
}

impl CheckReply {
    pub(crate) fn of(value: Value) -> Self {
        Self { value: Some(value), ..Self::default() }
    }

    /// The reply that lists the nodes whose entry in `truths` is not 0.
    pub(crate) fn listing(graph: &Graph, truths: Vec<i64>) -> Self {
        Self { nodes: Some(graph.ids_where(truths.into_iter().map(|truth| truth != 0))), ..Self::default() }
    }

    /// Whether the formula holds, or something is listed.
    pub(crate) fn holds(&self) -> bool {
        let has_tuples = self.truncated || self.tuples.iter().any(|tuples| !tuples.is_empty());
        self.value.is_some_and(|value| value.holds()) || self.nodes.iter().any(|nodes| !nodes.is_empty()) || has_tuples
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
        Self { formula: formula.into(), args: BTreeMap::new(), sets: BTreeMap::new(), limit: None }
    }

    fn bindings(&self) -> Bindings<'_> {
        Bindings { formula: &self.formula, args: &self.args, sets: &self.sets }
    }

    /// The variables of `query` that are left free, unless the arguments do not fit it.
    fn free(&self, query: &Query) -> Result<Vec<String>, Error> {
        let (free, wrong) =
            (self.bindings().free(query)?, |field, cause| Err(Error::bad_argument(cause).in_field(field)));
        match (free.iter().find(|name| is_set(name)), free.first()) {
            (Some(set), _) => wrong("sets", format!("`{set}` is missing")),
            (_, Some(name)) if query.program.is_term => {
                wrong("args", format!("`{name}` is missing; to list nodes, compare the term with a number"))
            }
            _ => Ok(free),
        }
    }

    /// Up to the `most` tuples for the `free` variables. Each variable in turn gets the nodes for which the later ones can follow.
    fn find(
        &self,
        context: &Context<'_>,
        (free, most): (&[String], usize),
        values: impl Fn(Query, Wanted<'_>) -> Result<Found, Error>,
    ) -> Result<Found, Error> {
        let mut found = Found::from([(Vec::new(), 1.into())]);
        for listed in free.len().min(1)..=free.len() {
            let starts = Vec::from_iter(found.into_iter().map(|(tuple, _)| tuple));
            found = values(self.bindings().compile(context, &free[listed..])?, Wanted { starts: &starts, most })?;
            if found.is_empty() {
                break;
            }
        }
        Ok(found)
    }

    fn reply(&self, context: &Context<'_>) -> Result<CheckReply, Error> {
        let (left, query) = (&context.surviving()?.to_graph(), self.bindings().compile(context, &[])?);
        let (free, budget) = (self.free(&query)?, &context.budget);
        let limit = self.limit.unwrap_or(if free.len() > 1 { USUAL_LIMIT } else { usize::MAX });
        if free.len() > 1 && limit.saturating_mul(free.len()) > context.limits.max_cells {
            let most = format_args!("a reply may have {} nodes in its tuples", context.limits.max_cells);
            return Err(Error::too_large(most, "max_cells").in_field("limit"));
        }
        let (wanted, given) = ((&free[..], limit.saturating_add(1)), self.bindings().nodes(context, left, left)?);
        let on_left =
            |query, wanted: Wanted<'_>| Instance::new(left, query, &given).searched(budget)?.values(wanted, budget);
        let (graph, found) = self.find(context, wanted, on_left).map(|found| (left, found)).or_else(|error| {
            let (whole, failures) = (context.graph()?, context.differences()?);
            if error.code() != Code::OverBudget || failures.is_empty() {
                return Err(error);
            }
            // The whole graph has another tree, on which a labeling may fit.
            let given = self.bindings().nodes(context, whole, left)?;
            let on_whole =
                |query, wanted: Wanted<'_>| Instance::new(whole, query, &given).by_labels(wanted, budget, &failures);
            Ok((whole, self.find(context, wanted, on_whole)?))
        })?;

        let ids = found.iter().take(limit).map(|(tuple, _)| tuple.iter().map(|&node| graph.ids.id(node).to_owned()));
        let listed = CheckReply { truncated: found.len() > limit, ..CheckReply::default() };
        Ok(match free.len() {
            0 => CheckReply::of(Value::new(found.first().map_or(0.into(), |(_, value)| *value), query.program.is_term)),
            1 => CheckReply { nodes: Some(ids.flatten().collect()), ..listed },
            _ => {
                CheckReply { tuples: Some(ids.map(|ids| free.iter().cloned().zip(ids).collect()).collect()), ..listed }
            }
        })
    }
}

impl Question for CheckQuestion {
    type Reply = CheckReply;

    fn answer(&self, context: &Context<'_>) -> Result<CheckReply, Error> {
        context.what_if.refuse_changes()?;
        context.on_own_threads(|| self.reply(context))
    }
}
