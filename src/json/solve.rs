//! The two kinds of question that `solve` takes, as one request.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::error::Error;
use crate::question::{
    Context, Goal, NodeRef, Nodes, OptimumQuestion, OptimumReply, Question, SolveQuestion, SolveReply, distinct_keys,
};

/// An exact optimum, with a witness: of a `problem`, or of a `formula` with `minimize` or `maximize`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = SolveQuestion, examples(
    json!({"problem": "dominating-set"}),
    json!({"formula": "forall z: exists d: d in D and distance(d, z) <= 900", "minimize": "D"}),
))]
pub struct SolveRequest {
    pub(crate) problem: Option<Goal>,
    /// What the set must satisfy.
    pub(crate) formula: Option<String>,
    /// The name of the formula's free set, to have as little as possible.
    pub(crate) minimize: Option<String>,
    /// The same to have as much as possible.
    pub(crate) maximize: Option<String>,
    /// A node counts as the number in this attribute, or as 0 without one. Without `by`, each counts as 1.
    pub(crate) by: Option<String>,
    /// The node that each free node variable stands for.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub(crate) args: BTreeMap<String, NodeRef>,
    /// The members of each other free set. Failed members are dropped.
    #[serde(default, deserialize_with = "distinct_keys")]
    pub(crate) sets: BTreeMap<String, Vec<Nodes>>,
}

/// The optimum of a problem, or of a formula.
#[derive(Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Solution {
    /// That of a `problem`.
    Problem(SolveReply),
    /// That of a `formula`.
    Formula(OptimumReply),
}

/// The fields of either reply.
#[derive(ToSchema)]
#[schema(as = SolveReply, description = "The answer to a solve question.")]
#[expect(dead_code, reason = "it only describes a `Solution`")]
pub(crate) struct SolutionSchema {
    /// The size of the set, what its members count as, or the number of colours. Null if no set satisfies the formula.
    #[schema(required = true)]
    value: Option<f64>,
    /// A best set.
    nodes: Option<Vec<String>>,
    /// Each surviving node's colour, counting from 0.
    colors: Option<BTreeMap<String, u32>>,
}

impl Question for SolveRequest {
    type Reply = Solution;

    fn answer(&self, context: &Context<'_>) -> Result<Solution, Error> {
        let Self { problem, formula, minimize, maximize, by, args, sets } = self;
        let question = match (problem, formula, minimize, maximize) {
            (Some(problem), None, None, None) if by.is_none() && args.is_empty() && sets.is_empty() => {
                return SolveQuestion::new(*problem).answer(context).map(Solution::Problem);
            }
            (None, Some(formula), Some(set), None) => OptimumQuestion::minimize(set, formula),
            (None, Some(formula), None, Some(set)) => OptimumQuestion::maximize(set, formula),
            (Some(_), ..) => {
                return Err(Error::bad_request("a `problem` takes no formula, and none of a formula's fields"));
            }
            (None, None, ..) => return Err(Error::bad_request("missing field `problem` or `formula`")),
            _ => {
                return Err(Error::bad_request(
                    "a `formula` needs either `minimize` or `maximize`, with the name of its set",
                ));
            }
        };
        let question = OptimumQuestion { by: by.clone(), args: args.clone(), sets: sets.clone(), ..question };
        question.answer(context).map(Solution::Formula)
    }
}
