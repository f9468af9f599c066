//! The file that a command works on: a graph, or a bundle of its labelings.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail};

use super::bar::watched;
use super::output::tell;
use crate::api::{Code, Format, Problem};
use crate::catalog::{DEFAULT_MAX_LABEL_BYTES, Error, Ready, Recipe};
use crate::graph::Graph;
use crate::ids::Ids;
use crate::import::{self, Imported, Weight};
use crate::label::{Bundle, Labeling, Scheme};
use crate::scheme::{Hierarchy, Job};

#[derive(clap::Args)]
pub(super) struct Input {
    /// A graph in any format; a bundle serves only where labels suffice. `-` is standard input
    #[arg(help_heading = None)]
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading a graph")]
struct Reading {
    /// By default found from the content
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<Format>,
    /// Links lead one way only, whatever the file says
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// Links lead both ways, whatever the file says
    #[arg(long)]
    undirected: bool,
    /// The link attribute that holds weights, or `none`
    #[arg(long, value_name = "NAME")]
    weight: Option<String>,
    /// The node attribute to use as id
    #[arg(long, value_name = "NAME")]
    id: Option<String>,
    /// A table's column for the start of a link, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    source: Option<String>,
    /// A table's column for the end of a link
    #[arg(long, value_name = "COLUMN")]
    target: Option<String>,
    /// A workbook's sheet of links
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A table of nodes, or DIMACS coordinates
    #[arg(long, value_name = "FILE")]
    node_table: Option<PathBuf>,
    /// That table's column of ids
    #[arg(long, value_name = "COLUMN")]
    node_id: Option<String>,
}

pub(super) fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = match path == "-" {
        true => std::io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        false => std::fs::read(path),
    };
    read.with_context(|| format!("cannot read {}", path.display()))
}

impl Input {
    pub fn open(&self) -> anyhow::Result<Network> {
        self.open_weighing(self.reading.weight.clone().into())
    }

    fn open_weighing(&self, weight: Weight) -> anyhow::Result<Network> {
        let (bytes, file) = (read(&self.file)?, self.file.display());
        if Bundle::is_in(&bytes) {
            if self.reading != Reading::default() {
                bail!(wrong(format!("{file} is a bundle, so the flags for reading a graph do not apply")));
            }
            let bundle = Bundle::parse(&bytes).with_context(|| format!("cannot read the bundle {file}"))?;
            return Ok(Network::Bundle(bundle.into_labelings()));
        }
        let Reading { input_format, directed, undirected, id, source, target, sheet, node_table, node_id, .. } =
            &self.reading;
        let options = import::Options {
            format: input_format.map(Into::into),
            directed: (directed | undirected).then_some(*directed),
            weight,
            id: id.clone(),
            source: source.clone(),
            target: target.clone(),
            node_id: node_id.clone(),
            sheet: sheet.clone(),
            max_unpacked: Default::default(),
        };
        let imported = import::import(&bytes, node_table.as_deref().map(read).transpose()?.as_deref(), &options);
        let Imported { graph, warnings, .. } = imported
            .map_err(|error| Problem::from(Error::from(error)))
            .with_context(|| format!("cannot import {file}"))?;
        warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
        Ok(Network::Graph(graph))
    }

    pub fn graph(&self) -> anyhow::Result<Graph> {
        self.open()?.into_graph()
    }

    /// For a command that needs no weights, and so neither refuses nor warns on their account.
    pub fn unweighted_graph(&self) -> anyhow::Result<Graph> {
        self.open_weighing(Weight::Ignored)?.into_graph()
    }
}

pub(super) fn wrong(cause: impl Into<String>) -> Problem {
    Problem::new(Code::BadArgument, cause)
}

pub(super) enum Network {
    Graph(Graph),
    Bundle(Vec<(String, Labeling)>),
}

impl Network {
    fn into_graph(self) -> anyhow::Result<Graph> {
        match self {
            Self::Graph(graph) => Ok(graph),
            Self::Bundle(_) => bail!(wrong("this needs the graph's own file, and a bundle holds only labels")),
        }
    }

    pub fn ids(&self) -> Arc<Ids> {
        match self {
            Self::Graph(graph) => graph.ids.clone(),
            Self::Bundle(labelings) => labelings.first().map(|(_, labeling)| labeling.shared_ids()).unwrap_or_default(),
        }
    }

    /// The labeling of `recipe`, built now or taken from the bundle.
    pub fn labeling(self, recipe: &Recipe, budget: Budget) -> Result<Ready, Problem> {
        match self {
            Self::Graph(graph) => Ok(Ready::loose(budget.build(&graph, recipe, &mut None)?)?),
            Self::Bundle(_) if recipe.scheme() == Scheme::Formula => {
                Err(wrong("a new formula needs the graph's own file; name one of the bundle's with --labeling"))
            }
            Self::Bundle(_) => self.take(&format!("{} labeling", recipe.scheme()), |_, found| found == recipe.scheme()),
        }
    }

    /// The one labeling in the bundle whose name and scheme are `wanted`. `what` describes it.
    pub fn take(self, what: &str, wanted: impl Fn(&str, Scheme) -> bool) -> Result<Ready, Problem> {
        let Self::Bundle(labelings) = self else {
            return Err(wrong(format!("a graph's file holds no {what}; give a formula with --formula")));
        };
        let names = Vec::from_iter(labelings.iter().map(|(name, _)| name.as_str())).join("`, `");
        let mut found = labelings.into_iter().filter(|(name, labeling)| wanted(name, labeling.scheme()));
        match (found.next(), found.next()) {
            (Some((_, labeling)), None) => Ok(Ready::loose(labeling)?),
            (None, _) => Err(wrong(format!("the bundle has no {what}; it has `{names}`"))),
            _ => Err(wrong(format!("the bundle has `{names}`; choose one with --labeling"))),
        }
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Budget {
    /// Give up a build as soon as a label is longer
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_LABEL_BYTES, help_heading = "Reading a graph")]
    max_label_bytes: usize,
}

impl Budget {
    pub fn build(self, graph: &Graph, recipe: &Recipe, shared: &mut Option<Hierarchy>) -> Result<Labeling, Problem> {
        let built = watched(&recipe.scheme().to_string(), |progress| {
            recipe.build(Job::new(graph, self.max_label_bytes, progress), shared)
        });
        built.map(|(labeling, _)| labeling).map_err(|problem| match recipe {
            Recipe::Formula { text, .. } => problem.pointing_into(text),
            _ => problem,
        })
    }
}
