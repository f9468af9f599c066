//! `lacuna distance`, `adjacency`, `connectivity` and `query`.

use super::input::{Budget, Input};
use super::naming::{Arguments, Ends, Failed, nodes};
use super::output::{Verdict, counted, rounded};
use crate::api::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, DistanceQuestion, DistanceReply,
    FormulaQuestion, FormulaReply, Limits, Question, Turn,
};
use crate::catalog::{Ready, Recipe};
use crate::label::Scheme;
use crate::progress::Progress;

/// How many of the nodes that are cut off are shown to people.
const SHOWN: usize = 50;

fn ask<Q: Question>(question: &Q, ready: &Ready) -> anyhow::Result<Q::Reply> {
    Ok(question.answer_from(Some(ready), &Turn { limits: &Limits::local(), progress: &Progress::default() })?)
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna distance backbone.json --from London --to Vienna --fail Frankfurt --route
  lacuna distance roads.lacuna --from 17 --to 904 --fail-link 17 18 --json")]
pub(super) struct Distance {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    failed: Failed,
    /// Give a shortest route too
    #[arg(long)]
    route: bool,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    budget: Budget,
}

impl Distance {
    pub fn run(self) -> anyhow::Result<()> {
        let words = |reply: &DistanceReply| match (&reply.distance, &reply.route) {
            (Some(length), Some(Some(route))) => format!("{}\n{}", rounded(length.0), route.join(" → ")),
            (Some(length), _) => rounded(length.0).to_string(),
            (None, _) => "unreachable".to_owned(),
        };
        self.verdict.show(self.reply(), words, |reply| reply.distance.is_some())
    }

    fn reply(&self) -> anyhow::Result<DistanceReply> {
        let (network, route) = (self.input.open()?, self.route);
        let ([from, to], (failed_nodes, failed_links)) =
            (self.ends.find(&network.ids())?, self.failed.find(&network.ids())?);
        let question = DistanceQuestion { from, to, failed_nodes, failed_links, changed_links: Vec::new(), route };
        ask(&question, &network.labeling(&Recipe::Distance, self.budget)?)
    }
}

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
    budget: Budget,
}

impl Adjacency {
    pub fn run(self) -> anyhow::Result<()> {
        let words = |reply: &AdjacencyReply| if reply.adjacent { "adjacent" } else { "not adjacent" }.to_owned();
        self.verdict.show(self.reply(), words, |reply| reply.adjacent)
    }

    fn reply(&self) -> anyhow::Result<AdjacencyReply> {
        let network = self.input.open()?;
        let ([from, to], (failed_nodes, failed_links)) =
            (self.ends.find(&network.ids())?, self.failed.find(&network.ids())?);
        ask(
            &AdjacencyQuestion { from, to, failed_nodes, failed_links },
            &network.labeling(&Recipe::Adjacency, self.budget)?,
        )
    }
}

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
    budget: Budget,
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
        let (network, cut_off) = (self.input.open()?, self.cut_off);
        let (nodes, (failed_nodes, failed_links)) =
            (nodes(&network.ids(), "--node", &self.node)?, self.failed.find(&network.ids())?);
        asked.extend(nodes.iter().map(|node| node.text.clone()));
        let question = ConnectivityQuestion { nodes, failed_nodes, failed_links, cut_off };
        ask(&question, &network.labeling(&Recipe::Connectivity, self.budget)?)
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

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna query backbone.json --formula 'count(z: adj(x, z))' --arg x=Prague --fail Berlin
  lacuna query backbone.lacuna --labeling covered --set S=Paris,Berlin")]
pub(super) struct Query {
    /// With a graph: the formula to label it for
    #[arg(long, conflicts_with = "labeling")]
    formula: Option<String>,
    /// With a bundle of several formulas: the one to ask
    #[arg(long, value_name = "NAME")]
    labeling: Option<String>,
    #[command(flatten)]
    arguments: Arguments,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    budget: Budget,
}

impl Query {
    pub fn run(self) -> anyhow::Result<()> {
        self.verdict.show(self.reply(), |reply: &FormulaReply| reply.value.to_string(), |reply| reply.value.holds())
    }

    fn reply(&self) -> anyhow::Result<FormulaReply> {
        let network = self.input.open()?;
        let (args, sets) = (self.arguments.args(&network.ids())?, self.arguments.sets(&network.ids())?);
        let (failed_nodes, failed_links) = self.failed.find(&network.ids())?;
        let ready = match (&self.formula, &self.labeling) {
            (Some(text), _) => network.labeling(&Recipe::formula(text), self.budget)?,
            (_, Some(wanted)) => network.take(&format!("labeling `{wanted}`"), |name, _| name == wanted)?,
            _ => network.take("formula", |_, scheme| scheme == Scheme::Formula)?,
        };
        ask(&FormulaQuestion { header: None, labeling: None, args, sets, failed_nodes, failed_links }, &ready)
    }
}
