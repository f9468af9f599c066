//! The file that a command works on: a graph, or a bundle of its labelings.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Context as _;

use super::bar::watched;
use super::import_flags::{HEADING, ImportFlags};
use super::naming::binding;
use super::output::{Answered, tell};
use crate::budget::DEFAULT_STEPS;
use crate::compiler::parse;
use crate::json::parse_scenario;
use crate::label::Bundle;
use crate::question::{Context, Limits, Question};
use crate::scheme::build::DEFAULT_MAX_LABEL_BYTES;
use crate::{Edit, Error, LabelingOptions, Network, WhatIf};

#[derive(clap::Args)]
pub(super) struct Input {
    /// A graph in any format; a bundle serves only where labels suffice. `-` is standard input
    #[arg(help_heading = None)]
    file: PathBuf,
    #[command(flatten)]
    options: ImportFlags,
    /// A table of nodes, or DIMACS coordinates
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    node_table: Option<PathBuf>,
    /// A relation for formulas: a table with a header, and a node's id in each cell. Repeat it for more
    #[arg(long, value_name = "NAME=FILE", value_parser = binding, help_heading = HEADING)]
    relation: Vec<(String, String)>,
}

pub(super) fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = match path == "-" {
        true => std::io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        false => std::fs::read(path),
    };
    read.with_context(|| format!("cannot read {}", path.display()))
}

/// The scenario in the file at `path`, or no failures.
pub(super) fn read_scenario(path: Option<&Path>) -> anyhow::Result<WhatIf> {
    let Some(path) = path else { return Ok(WhatIf::new()) };
    let what_if =
        parse_scenario(&read(path)?).with_context(|| format!("cannot read the scenario {}", path.display()))?;
    Ok(what_if.into_scenario())
}

impl Input {
    pub fn open(&self) -> anyhow::Result<Network> {
        self.open_with(true)
    }

    /// For a command that needs no weights, and so neither refuses nor warns because of them.
    pub fn open_unweighted(&self) -> anyhow::Result<Network> {
        self.open_with(false)
    }

    /// For a command that needs weights only if its `formula` has `distance`.
    pub fn open_for(&self, formula: Option<&str>) -> anyhow::Result<Network> {
        self.open_with(
            formula.and_then(|text| parse(text).ok()).is_some_and(|whole| whole.distance_bounds().count() > 0),
        )
    }

    fn open_with(&self, weights: bool) -> anyhow::Result<Network> {
        let (file, nodes) = (read(&self.file)?, self.node_table.as_deref().map(read).transpose()?);
        let (mut options, is_bundle) = (self.options.0.clone(), Bundle::is_in(&file));
        if !weights && !is_bundle {
            options.weight = Some("none".to_owned());
        }
        let verb = if is_bundle { "read the bundle" } else { "import" };
        let network = Network::from_bytes(&file, nodes.as_deref(), &options);
        let mut network = network.with_context(|| format!("cannot {verb} {}", self.file.display()))?;
        let warn =
            |network: &Network| network.warnings().iter().for_each(|warning| tell(format_args!("warning: {warning}")));
        warn(&network);
        for (name, path) in &self.relation {
            let edit = Edit::new().set_relation(name, read(path.as_ref())?);
            network.edit(&edit).with_context(|| format!("cannot read the relation in {path}"))?;
            warn(&network);
        }
        Ok(network)
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct LabelLimit {
    /// Give up a build as soon as a label is longer
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_LABEL_BYTES, help_heading = HEADING)]
    pub max_label_bytes: usize,
}

impl LabelLimit {
    /// Builds `labelings` within this limit, with a progress bar.
    pub fn build(
        self,
        network: &mut Network,
        labelings: impl IntoIterator<Item = LabelingOptions>,
    ) -> Result<(), Error> {
        let limited = |options| LabelingOptions { max_label_bytes: self.max_label_bytes, ..options };
        let labelings = Vec::from_iter(labelings.into_iter().map(limited));
        watched("building", |progress| network.build_with_progress(&labelings, progress))
    }

    /// Builds the usual labeling `name`, unless `network` is a bundle, which has it or does not.
    pub fn build_usual(self, network: &mut Network, name: Option<&str>) -> Result<(), Error> {
        let scheme = name.and_then(LabelingOptions::usual).filter(|_| network.graph().is_ok());
        scheme.map_or(Ok(()), |scheme| self.build(network, [scheme.into()]))
    }

    /// Builds the labeling `formula`, which answers `text`.
    pub fn build_formula(self, network: &mut Network, text: &str) -> Result<(), Error> {
        network.graph().map_err(|error| error.with_hint("name one of its formulas with {labeling}"))?;
        self.build(network, [LabelingOptions::formula("formula", text)])
    }

    /// Asks `question`, once its labeling is built.
    pub fn ask<Q: Question>(self, mut network: Network, question: &Q, what_if: &WhatIf) -> Answered<Q::Reply> {
        let directed = network.directory().is_ok_and(|directory| directory.is_directed());
        self.build_usual(&mut network, question.labeling(directed))?;
        Steps::USUAL.ask(network, question, what_if)
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Steps {
    /// The budget of work at one node or table; a step is a simple operation, or about 8 bytes of memory
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    pub max_steps: usize,
}

impl Steps {
    pub const USUAL: Self = Self { max_steps: DEFAULT_STEPS };

    /// Asks `question` within this budget, with a progress bar.
    pub fn ask<Q: Question>(self, network: Network, question: &Q, what_if: &WhatIf) -> Answered<Q::Reply> {
        let limits = Limits { max_steps: self.max_steps, ..Limits::LOCAL };
        Ok((
            watched("answering", |progress| Context::new(Some(&network), what_if, &limits, progress).answer(question))?,
            network,
        ))
    }
}
