//! `lacuna export`.

use std::io::{Write, stdout};

use super::input::{Budget, Input, Network, wrong};
use super::naming::nodes;
use super::output::say;
use crate::api::{self, ExportFormat, Limits, Source, Turn};
use crate::catalog::{Ready, Recipe};
use crate::label::to_text;
use crate::progress::Progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna export roads.lacuna --labeling distance --format csv >labels.csv
  lacuna export backbone.json --node London")]
pub(super) struct Export {
    /// By default a bundle's only labeling, or else `distance`
    #[arg(long, value_name = "NAME")]
    labeling: Option<String>,
    /// With a graph: the formula to label it for
    #[arg(long, conflicts_with = "labeling")]
    formula: Option<String>,
    /// How to write them
    #[arg(long, default_value = "ndjson")]
    format: ExportFormat,
    /// With `csv`: a form in which no cell can run as a spreadsheet's formula
    #[arg(long)]
    spreadsheet: bool,
    /// Write only the bare label of this node. Repeat it, or part several by commas
    #[arg(long, value_name = "NODE", conflicts_with_all = ["format", "spreadsheet"], allow_negative_numbers = true)]
    node: Vec<String>,
    /// Write only the formula's header
    #[arg(long, conflicts_with_all = ["format", "spreadsheet", "node"])]
    header: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    budget: Budget,
}

impl Export {
    pub fn run(self) -> anyhow::Result<()> {
        let (mut export, network) = (api::Export::new(self.format, self.spreadsheet)?, self.input.open()?);
        let (nodes, (name, ready)) = (nodes(&network.ids(), "--node", &self.node)?, self.choose(network)?);
        if self.header {
            let (_, bytes) = ready.header.as_ref().ok_or_else(|| wrong("only a formula's labeling has a header"))?;
            return say(to_text(bytes));
        }
        if !self.node.is_empty() {
            let turn = Turn { limits: &Limits::local(), progress: &Progress::default() };
            let labels = Source::new(Some(&ready), &turn).labels("--node", &nodes)?;
            return labels.iter().try_for_each(|label| say(to_text(&label.to_bytes())));
        }
        loop {
            match export.next_chunk(&name, &ready)? {
                chunk if chunk.is_empty() => return Ok(stdout().flush()?),
                chunk => stdout().write_all(&chunk)?,
            }
        }
    }

    fn choose(&self, network: Network) -> anyhow::Result<(String, Ready)> {
        let name = match (&self.labeling, &network) {
            (Some(name), _) => name.clone(),
            (None, Network::Bundle(labelings)) if labelings.len() == 1 => labelings[0].0.clone(),
            (None, _) => if self.formula.is_some() { "formula" } else { "distance" }.to_owned(),
        };
        let ready = match self.formula.as_deref().map(Recipe::formula).or_else(|| Recipe::named(&name)) {
            Some(recipe) => network.labeling(&recipe, self.budget)?,
            None => network.take(&format!("labeling `{name}`"), |known, _| known == name)?,
        };
        Ok((name, ready))
    }
}
