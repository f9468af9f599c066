//! `lacuna adjacency`.

use super::input::{Input, LabelLimit};
use super::naming::{Ends, Failed};
use super::output::Verdict;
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
        let words = |reply: &AdjacencyReply| if reply.adjacent { "adjacent" } else { "not adjacent" }.to_owned();
        self.verdict.show(self.reply(), words, |reply| reply.adjacent)
    }

    fn reply(&self) -> anyhow::Result<AdjacencyReply> {
        let mut network = self.input.open()?;
        let ([from, to], what_if) = (self.ends.find(&network)?, self.failed.find(&network)?);
        self.limit.ask(&mut network, &AdjacencyQuestion { from, to }, &what_if)
    }
}
