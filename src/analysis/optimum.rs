//! The cheapest set that satisfies a formula.

use super::instance::Instance;
use super::solve::EFFORT;
use crate::budget::Budget;
use crate::error::Error;
use crate::label::DecodeError;
use crate::logic::Facts;
use crate::nodes::Node;
use crate::scheme::formula::{MAX_SET_DEPTH, MAX_TERMINALS, SetRules, Types};
use crate::structure::decomposition::Decomposition;

/// The whole search may take a budget divided by the first number, and for each node that budget divided by the second.
const SHARES: (usize, usize) = (3, 1 << 13);

impl Instance<'_> {
    /// The members of the one argument that is free, which is a set, where their `costs` add up to the least. `None` if no set
    /// satisfies the formula. Takes time linear in the graph, and exponential in its width.
    pub fn cheapest_set(&self, costs: &[i64], budget: &Budget<'_>) -> Result<Option<Vec<Node>>, Error> {
        let (facts, program) = (Facts::new(self.graph, &self.query), &self.query.program);
        if program.set_depth > MAX_SET_DEPTH {
            return Err(Error::bad_argument(format_args!(
                "`solve` takes {MAX_SET_DEPTH} nested set quantifiers at most"
            )));
        }
        let mut decomposition = Decomposition::quick(&facts.links, budget.progress)?;
        if decomposition.width() <= MAX_TERMINALS {
            decomposition = decomposition.refined(&facts.links, 1, EFFORT, budget.progress)?;
        }
        let too_wide = |why: &str| {
            let width = decomposition.width();
            Error::over_budget(format!("the narrowest tree decomposition found has width {width}, and {why}"))
        };
        if decomposition.width() > MAX_TERMINALS {
            return Err(too_wide(&format!("a formula's optimum needs {MAX_TERMINALS} or less")));
        }

        let order = Vec::from_iter(decomposition.order().into_iter().rev());
        let arguments =
            |node| (0..).zip(&self.nodes).filter(|(_, its)| **its == Some(node)).map(|(bit, _)| 1 << bit).sum();
        let nodes = Vec::from_iter(order.iter().map(|&node| (arguments(node), costs.get(node as usize).copied())));
        let steps = (budget.steps / SHARES.1).saturating_mul(order.len()).saturating_add(budget.steps / SHARES.0);
        let in_all = budget.with_steps(steps);
        let mut types = Types::new(program, SetRules::NEWEST, &in_all);
        match types.cheapest_set(&facts.reordered(&order), self.given, &nodes, budget.steps.saturating_mul(8)) {
            Err(DecodeError::OverBudget) => {
                budget.progress.check()?;
                Err(too_wide("on it this formula has too many cases for an exact answer").with_limit("max_steps"))
            }
            found => Ok(found?.map(|members| members.into_iter().map(|member| order[member as usize]).collect())),
        }
    }
}
