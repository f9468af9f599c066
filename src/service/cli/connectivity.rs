//! `lacuna connectivity`.

use super::input::{Input, LabelLimit};
use super::naming::{Failed, Namer};
use super::output::{Answered, Verdict, counted};
use crate::question::{ConnectivityQuestion, ConnectivityReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna connectivity backbone.json --fail London --cut-off
  lacuna connectivity grid.m --node 1,118 --fail-link 8 9 --assert")]
pub(super) struct Connectivity {
    /// A node whose component to name. With any, --assert asks only whether these are in one
    #[arg(long, alias = "nodes", value_name = "NODE", allow_negative_numbers = true)]
    node: Vec<String>,
    /// List the nodes outside the largest component
    #[arg(long)]
    cut_off: bool,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Connectivity {
    pub fn run(self) -> anyhow::Result<()> {
        let mut asked = Vec::new();
        let answered = self.reply(&mut asked);
        let is_yes = |reply: &ConnectivityReply| match reply.nodes.is_empty() {
            true => reply.components == 1,
            false => reply.nodes.iter().all(|node| node.as_ref().is_some_and(|node| node.component == 0)),
        };
        self.verdict.show(answered, |reply, namer| in_words(&asked, reply, namer), is_yes)
    }

    fn reply(&self, asked: &mut Vec<String>) -> Answered<ConnectivityReply> {
        let network = self.input.open()?;
        let what_if = self.failed.find(&network)?;
        *asked = Namer::new(&network).ids("node", &self.node, &what_if)?;
        let question = ConnectivityQuestion { nodes: asked.iter().map(Into::into).collect(), cut_off: self.cut_off };
        self.limit.ask(network, &question, &what_if)
    }
}

fn in_words(asked: &[String], reply: &ConnectivityReply, namer: &Namer<'_>) -> String {
    let (components, largest) = (counted(reply.components, "component"), counted(reply.largest, "node"));
    let mut lines = vec![format!("{components}; the largest has {largest}")];
    lines.extend(asked.iter().map(|id| namer.show(id)).zip(&reply.nodes).map(|(node, found)| match found {
        Some(found) => format!("{node} is in component {}, of {}", found.component, counted(found.size, "node")),
        None => format!("{node} has failed"),
    }));
    lines.extend(reply.cut_off.as_ref().zip(reply.cut_off_count).map(|(ids, count)| match ids.is_empty() {
        true => "no node is cut off".to_owned(),
        false => format!("cut off: {}", namer.show_first(ids, count)),
    }));
    lines.join("\n")
}
