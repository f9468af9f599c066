//! `lacuna solve`.

use super::input::{Input, Steps};
use super::naming::{Arguments, Failed, Namer};
use super::output::{Answered, Output};
use super::words::one_of;
use crate::json::{Solution, SolveRequest};
use crate::question::{Goal, OptimumReply, SolveReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna solve backbone.json --problem dominating-set
  lacuna solve backbone.json --minimize D --formula 'forall z: exists d: d in D and distance(d, z) <= 900'")]
#[command(group = clap::ArgGroup::new("goal").required(true))]
pub(super) struct Solve {
    /// One of the fixed problems
    #[arg(long, value_parser = one_of::<Goal>(), group = "goal", conflicts_with_all = ["formula", "by", "arg", "set"])]
    problem: Option<Goal>,
    /// What a set must satisfy
    #[arg(long)]
    formula: Option<String>,
    /// The formula's free set, to have as little as possible
    #[arg(long, value_name = "SET", group = "goal", requires = "formula")]
    minimize: Option<String>,
    /// The same to have as much as possible
    #[arg(long, value_name = "SET", group = "goal", requires = "formula")]
    maximize: Option<String>,
    /// A node counts as the number in this attribute, and not as 1
    #[arg(long, value_name = "ATTRIBUTE")]
    by: Option<String>,
    #[command(flatten)]
    arguments: Arguments,
    #[command(flatten)]
    steps: Steps,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

impl Solve {
    pub fn run(self) -> anyhow::Result<()> {
        self.output.show_named(self.reply(), |solution, namer| match solution {
            Solution::Problem(reply) => optimum_in_words(reply, namer),
            Solution::Formula(OptimumReply { value: Some(value), nodes: Some(nodes) }) => {
                format!("{value}\n{}", namer.show_all(nodes, ", "))
            }
            Solution::Formula(_) => "no set satisfies the formula".to_owned(),
        })
    }

    fn reply(&self) -> Answered<Solution> {
        let network = self.input.open_for(self.formula.as_deref())?;
        let (args, sets) = (self.arguments.args(&network)?, self.arguments.sets(&network)?);
        let what_if = self.failed.find(&network)?;
        let [formula, minimize, maximize, by] =
            [&self.formula, &self.minimize, &self.maximize, &self.by].map(Clone::clone);
        let request = SolveRequest { problem: self.problem, formula, minimize, maximize, by, args, sets };
        self.steps.ask(network, &request, &what_if)
    }
}

/// The value, and a line for the set or for each colour.
pub(super) fn optimum_in_words(SolveReply { value, nodes, colors }: &SolveReply, namer: &Namer<'_>) -> String {
    let class = |colour| {
        Vec::from_iter(colors.iter().flatten().filter(|(_, own)| **own as usize == colour).map(|(id, _)| id.clone()))
    };
    let sets = nodes.clone().map_or_else(|| (0..*value).map(class).collect(), |nodes| vec![nodes]);
    format!("{value}\n{}", Vec::from_iter(sets.iter().map(|set| namer.show_all(set, ", "))).join("\n"))
}
