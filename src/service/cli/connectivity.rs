//! `lacuna connectivity`.

use super::input::{Input, LabelLimit};
use super::naming::{Failed, nodes};
use super::output::{Verdict, counted};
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
        let reply = self.reply(&mut asked);
        self.verdict.show(
            reply,
            |reply| Self::words(&asked, reply),
            |reply| match reply.nodes.is_empty() {
                true => reply.components == 1,
                false => reply.nodes.iter().all(|node| node.as_ref().is_some_and(|node| node.component == 0)),
            },
        )
    }

    fn reply(&self, asked: &mut Vec<String>) -> anyhow::Result<ConnectivityReply> {
        let mut network = self.input.open()?;
        let (nodes, what_if) = (nodes(&network, "node", &self.node)?, self.failed.find(&network)?);
        asked.extend(nodes.iter().map(|node| node.0.0.clone()));
        self.limit.ask(&mut network, &ConnectivityQuestion { nodes, cut_off: self.cut_off }, &what_if)
    }

    fn words(asked: &[String], reply: &ConnectivityReply) -> String {
        let (components, largest) = (counted(reply.components, "component"), counted(reply.largest, "node"));
        let mut lines = vec![format!("{components}; the largest has {largest}")];
        lines.extend(asked.iter().zip(&reply.nodes).map(|(id, found)| match found {
            Some(found) => format!("{id} is in component {}, of {}", found.component, counted(found.size, "node")),
            None => format!("{id} has failed"),
        }));
        lines.extend(reply.cut_off.as_ref().zip(reply.cut_off_count).map(|(ids, count)| match ids.len() {
            0 => "no node is cut off".to_owned(),
            1..=SHOWN => format!("cut off: {}", ids.join(", ")),
            _ => format!("cut off: {}, and {} more", ids[..SHOWN].join(", "), count - SHOWN as u64),
        }));
        lines.join("\n")
    }
}

/// How many of the nodes that are cut off are shown to people.
const SHOWN: usize = 50;
