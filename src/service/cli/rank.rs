//! `lacuna rank`.

use super::input::{Input, LabelLimit};
use super::naming::{Failed, nodes, pairs};
use super::output::{Output, counted, rounded, table, tell};
use super::words::one_of;
use crate::question::{Links, RankQuestion, RankReply, Singles};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna rank grid.m
  lacuna rank backbone.json --pair London Vienna --pair Madrid Oslo
  lacuna rank backbone.json --candidate Paris,Frankfurt,Milan --singles none")]
pub(super) struct Rank {
    /// Rank by the harm to the route of this pair, and not by the nodes cut off. Repeat it for more
    #[arg(long, value_names = ["FROM", "TO"], allow_negative_numbers = true)]
    pair: Vec<String>,
    /// Which failures to try one at a time
    #[arg(long, value_name = "KIND", default_value = "all", value_parser = one_of::<Singles>())]
    singles: Singles,
    /// A node to try together with each other candidate. Repeat it, or part several by commas
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    candidate: Vec<String>,
    /// A link to try together with each other candidate
    #[arg(long, value_names = ["NODE", "NODE"], allow_negative_numbers = true)]
    candidate_link: Vec<String>,
    /// How many of the worst to give
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Rank {
    pub fn run(self) -> anyhow::Result<()> {
        self.output.show(self.reply(), |reply| self.words(reply)).map(drop)
    }

    fn reply(&self) -> anyhow::Result<RankReply> {
        let mut network = self.input.open()?;
        let what_if = self.failed.find(&network)?;
        let question = RankQuestion {
            singles: self.singles,
            candidate_nodes: nodes(&network, "candidate", &self.candidate)?,
            candidate_links: pairs(&network, "candidate-link", &self.candidate_link)?.into_iter().map(Links).collect(),
            pairs: pairs(&network, "pair", &self.pair)?,
            top: self.top,
        };
        for pair in self.pair.as_chunks::<2>().0 {
            if let Some(end) = what_if.failed_nodes.iter().find(|failed| pair.contains(&failed.0.0)) {
                tell(format_args!("warning: the pair {} is left out, as {} has failed", pair.join(" – "), end.0.0));
            }
        }
        self.limit.ask(&mut network, &question, &what_if)
    }

    fn words(&self, RankReply { tried, harmful, worst }: &RankReply) -> String {
        let summary = format!("{} tried, of which {harmful} did harm", counted(tried, "outage"));
        let head =
            if self.pair.is_empty() { ["cut off", "", "failure"] } else { ["pairs cut", "added distance", "failure"] };
        let mut rows = vec![head.map(str::to_owned)];
        rows.extend(worst.iter().map(|outage| {
            let links = outage.failed_links.iter().map(|[one, other]| format!("link {one} – {other}"));
            [
                outage.cut_off.or(outage.pairs_cut).unwrap_or(0).to_string(),
                outage.added_distance.as_ref().map(|added| rounded(*added).to_string()).unwrap_or_default(),
                Vec::from_iter(outage.failed_nodes.iter().cloned().chain(links)).join(" + "),
            ]
        }));
        if worst.is_empty() { summary } else { format!("{}\n{summary}", table(&rows)) }
    }
}
