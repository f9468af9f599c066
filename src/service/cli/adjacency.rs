//! `lacuna adjacency`.

use super::input::{Input, LabelLimit};
use super::naming::{Ends, Failed, Namer};
use super::output::{Answered, Verdict};
use crate::question::{AdjacencyQuestion, AdjacencyReply};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna adjacency backbone.json --from London --to Paris --assert")]
pub(super) struct Adjacency {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Adjacency {
    pub fn run(self) -> anyhow::Result<()> {
        let words =
            |reply: &AdjacencyReply, _: &Namer<'_>| if reply.adjacent { "adjacent" } else { "not adjacent" }.to_owned();
        self.verdict.show(self.reply(), words, |reply| reply.adjacent)
    }

    fn reply(&self) -> Answered<AdjacencyReply> {
        let network = self.input.open()?;
        let ([from, to], what_if) = (self.ends.find(&network)?, self.failed.find(&network)?);
        self.limit.ask(network, &AdjacencyQuestion { from, to }, &what_if)
    }
}
