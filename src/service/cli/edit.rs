//! `lacuna edit`.

use std::path::PathBuf;

use anyhow::{Context, bail};
use serde::Deserialize;

use super::input::read;
use super::location::{Location, open_folder, send_edit};
use super::output::{as_failure, say, tell};
use crate::edit::EditLimits;
use crate::error::Error;
use crate::graph::Kind;
use crate::import::DecimalMark;
use crate::json::parse_edit;
use crate::service::catalog::Edited;

#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  lacuna edit roads speeds.csv --server localhost:7411
  echo '{"remove_links": [["Paris", "Zurich"]]}' | lacuna edit backbone - --data lacuna-data
  lacuna edit backbone spares.csv --relation backs_up --server localhost:7411"#)]
pub(super) struct Edit {
    /// The graph's name
    graph: String,
    /// JSON with add_nodes, add_links, set_nodes, set_links, remove_links or remove_nodes; or a table with the columns
    /// id,weight or from,to,weight. `-` is standard input
    #[arg(required_unless_present = "remove_relation")]
    file: Option<PathBuf>,
    /// The file is the table of this relation instead: a header, and a node's id in each cell
    #[arg(long, value_name = "NAME", conflicts_with = "decimal")]
    relation: Option<String>,
    /// Remove this relation, and take no file
    #[arg(long, value_name = "NAME", conflicts_with_all = ["file", "relation", "decimal"])]
    remove_relation: Option<String>,
    /// Refuse the edit unless the graph has this version
    #[arg(long, value_name = "N")]
    if_version: Option<u64>,
    /// A table's decimal mark, `point` or `comma`, where 1,250 could be read in two ways
    #[arg(long, value_name = "MARK", value_parser = |text: &str| serde_json::from_value::<DecimalMark>(text.into()))]
    decimal: Option<DecimalMark>,
    #[command(flatten)]
    location: Location,
}

/// What is said of the graph afterwards.
#[derive(Deserialize)]
struct Reply {
    version: u64,
    nodes: u64,
    links: u64,
    parallel_links: u64,
    #[serde(default)]
    edit_warnings: Vec<String>,
    #[serde(default)]
    added_links: Vec<String>,
}

/// `error`, whose field is one of the edit's file and not a flag.
fn in_file(error: Error) -> Error {
    match error.field().map(|field| format!("{field}: ")) {
        Some(field) => error.without_field().after(field),
        None => error,
    }
}

impl Edit {
    pub fn run(self) -> anyhow::Result<()> {
        let file = self.file.as_deref().map(read).transpose().map_err(as_failure)?;
        let relation = self.relation.as_deref().or(self.remove_relation.as_deref());
        let reply = match &self.location.server {
            Some(server) => send_edit(server, (&self.graph, relation), (self.if_version, self.decimal), file),
            None => self.edit_folder(relation, file),
        };
        let Reply { version, nodes, links, parallel_links, edit_warnings, added_links } =
            reply.with_context(|| format!("cannot edit `{}`", self.graph))?;
        edit_warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
        if !added_links.is_empty() {
            say(format_args!("added links: {}", added_links.join(", ")))?;
        }
        let parallel = if parallel_links > 0 { format!(", parallel links: {parallel_links}") } else { String::new() };
        say(format_args!("`{}` has version {version} (nodes: {nodes}, links: {links}{parallel})", self.graph))
    }

    fn edit_folder(&self, relation: Option<&str>, file: Option<Vec<u8>>) -> anyhow::Result<Reply> {
        let edit = match (relation, file) {
            (Some(name), Some(table)) => crate::Edit::new().set_relation(name, table),
            (Some(name), None) => crate::Edit::new().remove_relation(name),
            (None, file) => parse_edit(file.unwrap_or_default())?.with_decimal(self.decimal),
        };
        let edit = edit.for_version(self.if_version).map_err(in_file)?;
        let catalog = open_folder(&self.location.data, false).map_err(as_failure)?;
        if catalog.store()?.unfinished()?.iter().any(|build| build.graph == self.graph && build.labeling.is_none()) {
            bail!("an unfinished upload would replace it with this edit; start the server, and let that end first");
        }
        let edited = catalog.edit(&catalog.blocking_turn(&self.graph)?, &edit, EditLimits::local());
        catalog.store()?.blocks.finish_freeing();
        let Edited { graph, warnings, added_links, .. } = edited.map_err(in_file)?;
        let (nodes, links) = (graph.summary.nodes, graph.summary.links);
        let parallel_links = graph.directory()?.count(Kind::Link) as u64 - links;
        Ok(Reply { version: graph.version, nodes, links, parallel_links, edit_warnings: warnings, added_links })
    }
}
