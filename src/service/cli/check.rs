//! `lacuna check`.

use super::input::{Input, Steps};
use super::naming::{Arguments, Failed};
use super::output::{Answered, Verdict};
use crate::question::{CheckQuestion, CheckReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna check backbone.json --formula 'forall x: exists y: adj(x, y)' --fail Madrid
  lacuna check backbone.json --formula 'count(z: adj(x, z)) = 1'")]
pub(super) struct Check {
    /// With one node variable left free, the nodes that satisfy it are listed
    #[arg(long)]
    formula: String,
    #[command(flatten)]
    arguments: Arguments,
    #[command(flatten)]
    steps: Steps,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    verdict: Verdict,
}

impl Check {
    pub fn run(self) -> anyhow::Result<()> {
        let is_yes =
            |reply: &CheckReply| reply.value.as_ref().map_or(reply.nodes != Some(Vec::new()), |value| value.holds());
        self.verdict.show(self.reply(), |reply, _| check_in_words(reply), is_yes)
    }

    fn reply(&self) -> Answered<CheckReply> {
        let network = self.input.open_unweighted()?;
        let (args, sets) = (self.arguments.args(&network)?, self.arguments.sets(&network)?);
        let what_if = self.failed.find(&network)?;
        self.steps.ask(network, &CheckQuestion { formula: self.formula.clone(), args, sets }, &what_if)
    }
}

/// The value; or the bare ids, one to a line, for a script to read.
pub(super) fn check_in_words(CheckReply { value, nodes }: &CheckReply) -> String {
    value.as_ref().map_or_else(|| nodes.as_deref().unwrap_or_default().join("\n"), ToString::to_string)
}
