//! `lacuna supply`.

use super::input::{Input, LabelLimit};
use super::naming::{Failed, Namer};
use super::output::{Answered, Verdict, counted, rounded};
use crate::question::{SupplyQuestion, SupplyReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna supply grid.m --fail-links 7,8 --list
  lacuna supply backbone.json --sources 'role = \"core\"' --fail London --node Cork --assert")]
pub(super) struct Supply {
    /// Nodes to ask about. With any, --assert asks only whether these have supply
    #[arg(long, value_name = "NODES", allow_negative_numbers = true)]
    node: Vec<String>,
    /// Sources for this question, beside those of --sources or the file
    #[arg(long, value_name = "NODES", allow_negative_numbers = true)]
    add_source: Vec<String>,
    /// List the nodes without supply
    #[arg(long)]
    list: bool,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Supply {
    pub fn run(self) -> anyhow::Result<()> {
        let mut asked = Vec::new();
        let answered = self.reply(&mut asked);
        let is_yes = |reply: &SupplyReply| match reply.supplied.is_empty() {
            true => reply.unsupplied == 0,
            false => reply.supplied.iter().all(|&supplied| supplied == Some(true)),
        };
        self.verdict.show(answered, |reply, namer| in_words(&asked, reply, namer), is_yes)
    }

    fn reply(&self, asked: &mut Vec<String>) -> Answered<SupplyReply> {
        let network = self.input.open_unweighted()?;
        let (namer, what_if) = (Namer::new(&network), self.failed.find(&network)?);
        *asked = namer.ids("node", &self.node, &what_if)?;
        let (sources, nodes) =
            (namer.ids("add_source", &self.add_source, &what_if)?, asked.iter().map(Into::into).collect());
        let question =
            SupplyQuestion { sources: sources.into_iter().map(Into::into).collect(), nodes, list: self.list };
        self.limit.ask(network, &question, &what_if)
    }
}

fn in_words(asked: &[String], reply: &SupplyReply, namer: &Namer<'_>) -> String {
    let (nodes, load, failed) =
        (counted(reply.unsupplied, "node"), rounded(reply.unsupplied_load), rounded(reply.failed_load));
    let mut lines = vec![format!("{nodes} without supply, with a load of {load}; failed load {failed}")];
    lines.extend(asked.iter().zip(&reply.supplied).map(|(id, supplied)| {
        let state = supplied.map_or("has failed", |supplied| if supplied { "has supply" } else { "has no supply" });
        format!("{} {state}", namer.show(id))
    }));
    let listed = reply.list.as_ref().filter(|ids| !ids.is_empty());
    lines.extend(listed.map(|ids| format!("without supply: {}", namer.show_first(ids, reply.unsupplied))));
    lines.join("\n")
}
