//! `lacuna distance`.

use super::input::{Input, LabelLimit};
use super::naming::{Ends, Failed, Namer};
use super::output::{Answered, Verdict, rounded};
use crate::question::{DistanceQuestion, DistanceReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna distance backbone.json --from London --to Vienna --fail Frankfurt --route
  lacuna distance roads.lacuna --from 17 --to 904 --fail-link 17 18 --json")]
pub(super) struct Distance {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    failed: Failed,
    /// Give a shortest path too
    #[arg(long)]
    route: bool,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Distance {
    pub fn run(self) -> anyhow::Result<()> {
        let words = |reply: &DistanceReply, namer: &Namer<'_>| match (&reply.distance, &reply.route) {
            (Some(length), Some(Some(route))) => {
                // The nodes alone do not say which of several parallel links is taken.
                let links =
                    reply.route_links.iter().flatten().find(|links| links.iter().any(|id| namer.is_parallel(id)));
                let links = links.map(|links| format!("\nby the links {}", links.join(", "))).unwrap_or_default();
                format!("{}\n{}{links}", rounded(*length), namer.show_all(route, " → "))
            }
            (Some(length), _) => rounded(*length).to_string(),
            (None, _) => "unreachable".to_owned(),
        };
        self.verdict.show(self.reply(), words, |reply| reply.distance.is_some())
    }

    fn reply(&self) -> Answered<DistanceReply> {
        let network = self.input.open()?;
        let ([from, to], what_if) = (self.ends.find(&network)?, self.failed.find(&network)?);
        self.limit.ask(network, &DistanceQuestion { from, to, route: self.route }, &what_if)
    }
}
