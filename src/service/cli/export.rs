//! `lacuna export`.

use std::io::{Write, stdout};

use super::input::{Input, LabelLimit};
use super::naming::Namer;
use super::output::say;
use super::words::one_of;
use crate::label::to_text;
use crate::question::{LabelsRequest, Of};
use crate::service::export::{self, ExportFormat};
use crate::{Error, Network, WhatIf};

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
    #[arg(long, default_value = "ndjson", value_parser = one_of::<ExportFormat>())]
    format: ExportFormat,
    /// Whose labels to write; a bundle has both
    #[arg(long, default_value = "nodes", value_parser = one_of::<Of>())]
    of: Of,
    /// With `csv`: a form in which no cell can run as a spreadsheet's formula
    #[arg(long)]
    spreadsheet: bool,
    /// Write only the bare label of this node. Repeat it, or separate several by commas
    #[arg(long, value_name = "NODE", conflicts_with_all = ["format", "spreadsheet"], allow_negative_numbers = true)]
    node: Vec<String>,
    /// The same for links: ids with commas between them, or 'where TEST'
    #[arg(long, value_name = "LINKS", conflicts_with_all = ["format", "spreadsheet", "node", "header"], allow_negative_numbers = true)]
    link: Vec<String>,
    /// Write only the formula's header
    #[arg(long, conflicts_with_all = ["format", "spreadsheet", "node"])]
    header: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Export {
    pub fn run(self) -> anyhow::Result<()> {
        let (mut export, mut network) =
            (export::Export::new(self.format, self.of, self.spreadsheet)?, self.input.open()?);
        let namer = Namer::new(&network);
        let nodes = (!self.node.is_empty()).then(|| namer.nodes("node", &self.node)).transpose()?;
        let links = (!self.link.is_empty()).then(|| namer.link_selections("link", &self.link)).transpose()?;
        let name = self.choose(&mut network)?;
        let labels = network.labels(&name)?;
        if self.header {
            let missing = || Error::bad_argument("only a formula's labeling has a header");
            return say(to_text(&labels.header.as_ref().ok_or_else(missing)?.1));
        }
        if nodes.is_some() || links.is_some() {
            return network
                .ask(&LabelsRequest { labeling: name, nodes, links }, &WhatIf::new())?
                .labels
                .iter()
                .try_for_each(say);
        }
        export.check(&network, &name)?;
        loop {
            match export.next_chunk(&network, &name)? {
                chunk if chunk.is_empty() => return Ok(stdout().flush()?),
                chunk => stdout().write_all(&chunk)?,
            }
        }
    }

    /// The name of the labeling to export, which is built now if need be.
    fn choose(&self, network: &mut Network) -> Result<String, Error> {
        let name = match (&self.labeling, &self.formula, &network.labelings[..]) {
            (_, Some(text), _) => return self.limit.build_formula(network, text).map(|()| "formula".to_owned()),
            (Some(name), ..) | (.., [(name, _)]) => name.clone(),
            _ => "distance".to_owned(),
        };
        self.limit.build_usual(network, Some(&name)).map(|()| name)
    }
}
