//! `lacuna check`.

use super::input::{Input, Steps};
use super::naming::{Arguments, Failed};
use super::output::{Answered, Verdict, tell};
use crate::question::{CheckQuestion, CheckReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna check backbone.json --formula 'forall x: exists y: adj(x, y)' --fail Madrid
  lacuna check backbone.json --formula 'count(z: adj(x, z)) = 1'
  lacuna check backbone.json --formula 'adj(x, y) and x.country != \"France\" and y.country = \"France\"' --limit 5")]
pub(super) struct Check {
    /// With node variables left free, the nodes or the tuples that satisfy it are listed
    #[arg(long)]
    formula: String,
    /// The most to list [default: all nodes, or 100 tuples]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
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
        let reply = self.reply();
        if reply.as_ref().is_ok_and(|(reply, _)| reply.truncated) {
            tell(format_args!("warning: there are more; raise --limit"));
        }
        self.verdict.show(reply, |reply, _| check_in_words(reply), CheckReply::holds)
    }

    fn reply(&self) -> Answered<CheckReply> {
        let network = self.input.open_for(Some(&self.formula))?;
        let (args, sets) = (self.arguments.args(&network)?, self.arguments.sets(&network)?);
        let what_if = self.failed.find(&network)?;
        self.steps.ask(
            network,
            &CheckQuestion { formula: self.formula.clone(), args, sets, limit: self.limit },
            &what_if,
        )
    }
}

/// The value; or the bare ids, one to a line, for a script to read. Tuples are parted by tabs, under their variables.
pub(super) fn check_in_words(CheckReply { value, nodes, tuples, .. }: &CheckReply) -> String {
    let tuples = tuples.as_deref().unwrap_or_default();
    let header = tuples.first().map(|first| Vec::from_iter(first.keys().cloned()).join("\t"));
    let rows = tuples.iter().map(|tuple| Vec::from_iter(tuple.values().cloned()).join("\t"));
    let lines = value.iter().map(ToString::to_string).chain(nodes.iter().flatten().cloned()).chain(header).chain(rows);
    Vec::from_iter(lines).join("\n")
}
