//! Which is the smallest or the largest set that satisfies a formula?

use std::collections::BTreeMap;

use serde::Serialize;

use super::bindings::Bindings;
use super::json::optional_decimal;
use super::{Context, NodeRef, Nodes, Question};
use crate::analysis::instance::Instance;
use crate::compiler::{Amounts, Query};
use crate::error::{Error, listing};
use crate::logic::{Decimal, is_set};

/// The best value of a formula's free set. Over HTTP it is `solve` with a `formula`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OptimumQuestion {
    /// What the set must satisfy.
    pub formula: String,
    /// The set's name.
    pub set: String,
    /// Whether the largest is wanted, and not the smallest.
    pub maximize: bool,
    /// A node counts as the number in this attribute, or as 0 without one. With `None`, each counts as 1.
    pub by: Option<String>,
    /// The node that each free node variable stands for.
    pub args: BTreeMap<String, NodeRef>,
    /// The members of each other free set. Failed members are dropped.
    pub sets: BTreeMap<String, Vec<Nodes>>,
}

/// The answer to an optimum question.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OptimumReply {
    /// What the members count as together. Null if no set satisfies the formula.
    #[serde(serialize_with = "optional_decimal")]
    pub value: Option<Decimal>,
    /// A best set. Of those that count as much, it has the fewest members.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<String>>,
}

impl OptimumQuestion {
    /// The question for the smallest `set` that satisfies `formula`.
    ///
    /// ```
    /// use lacuna::question::OptimumQuestion;
    /// use lacuna::{Network, WhatIf};
    ///
    /// let network = Network::from_links([("a", "b", 4.0), ("b", "c", 5.0)], false)?;
    /// let depots = OptimumQuestion::minimize("D", "forall z: exists d: d in D and distance(d, z) <= 5");
    /// assert_eq!(network.ask(&depots, &WhatIf::new())?.nodes.unwrap(), ["b"]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn minimize(set: impl Into<String>, formula: impl Into<String>) -> Self {
        let (args, sets) = Default::default();
        Self { formula: formula.into(), set: set.into(), maximize: false, by: None, args, sets }
    }

    /// The same for the largest.
    ///
    /// ```
    /// use lacuna::question::OptimumQuestion;
    /// use lacuna::{Network, WhatIf};
    ///
    /// let network = Network::from_links([("a", "b", 4.0), ("b", "c", 5.0)], false)?;
    /// let apart = OptimumQuestion::maximize("U", "forall u, v: adj(u, v) -> not (u in U and v in U)");
    /// assert_eq!(network.ask(&apart, &WhatIf::new())?.value, Some(2.into()));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn maximize(set: impl Into<String>, formula: impl Into<String>) -> Self {
        Self { maximize: true, ..Self::minimize(set, formula) }
    }

    /// Fails unless the set is all that is left `free` in `query`.
    fn check(&self, query: &Query, free: &[String]) -> Result<(), Error> {
        let (set, goal) = (&self.set, if self.maximize { "maximize" } else { "minimize" });
        let (field, cause) = match free.iter().find(|&name| name != set) {
            _ if query.program.is_term => ("formula", "this is a number; compare it with another".to_owned()),
            _ if self.sets.contains_key(set) => {
                ("sets", format!("`{set}` is the set to {goal}, so it takes no members"))
            }
            _ if !is_set(set) || !free.contains(set) => {
                let known = listing(free.iter().map(String::as_str).filter(|name| is_set(name)));
                (goal, format!("`{set:.80}` is not among the formula's free sets; {known}"))
            }
            Some(name) => (if is_set(name) { "sets" } else { "args" }, format!("`{name}` is missing")),
            None => return Ok(()),
        };
        Err(Error::bad_argument(cause).in_field(field))
    }

    fn reply(&self, context: &Context<'_>) -> Result<OptimumReply, Error> {
        let bindings = Bindings { formula: &self.formula, args: &self.args, sets: &self.sets };
        let (left, query) = (&context.surviving()?.to_graph(), bindings.compile(context, &[])?);
        self.check(&query, &bindings.free(&query)?)?;
        let (whole, wrong) = (context.graph()?, |cause| Error::bad_argument(cause).in_field("by"));
        let amounts = self.by.as_ref().map(|name| Amounts::new(whole, name)).transpose().map_err(wrong)?;
        let units = amounts.as_ref().map_or_else(|| vec![1; left.node_count()], |amounts| amounts.of_all(left));
        let costs = Vec::from_iter(units.iter().map(|&units| if self.maximize { -units } else { units }));

        let instance = Instance::new(left, query, &bindings.nodes(context, left, left)?).searched(&context.budget)?;
        let Some(mut members) = instance.cheapest_set(&costs, &context.budget)? else {
            return Ok(OptimumReply { value: None, nodes: None });
        };
        members.sort_unstable();
        let total = members.iter().map(|&member| units[member as usize]).sum();
        Ok(OptimumReply {
            value: Some(Decimal::new(total, amounts.map_or(0, |amounts| amounts.places))),
            nodes: Some(members.into_iter().map(|member| left.ids.id(member).to_owned()).collect()),
        })
    }
}

impl Question for OptimumQuestion {
    type Reply = OptimumReply;

    fn answer(&self, context: &Context<'_>) -> Result<OptimumReply, Error> {
        context.what_if.refuse_changes()?;
        context.on_own_threads(|| self.reply(context))
    }
}
