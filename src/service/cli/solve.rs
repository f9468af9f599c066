//! `lacuna solve`.

use super::input::{Input, Steps};
use super::naming::{Failed, Namer};
use super::output::{Answered, Output};
use super::words::one_of;
use crate::question::{Goal, SolveQuestion, SolveReply};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna solve backbone.json --problem dominating-set")]
pub(super) struct Solve {
    /// What to optimise
    #[arg(long, value_parser = one_of::<Goal>())]
    problem: Goal,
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
        self.output.show_named(self.reply(), optimum_in_words)
    }

    fn reply(&self) -> Answered<SolveReply> {
        let network = self.input.open_unweighted()?;
        let what_if = self.failed.find(&network)?;
        self.steps.ask(network, &SolveQuestion::new(self.problem), &what_if)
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
