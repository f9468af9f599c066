//! `lacuna verify`.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, bail, ensure};
use tokio::runtime::Runtime;

use super::location::{Credentials, open_folder};
use super::output::say;
use crate::service::catalog::{Catalog, Snapshot};
use crate::service::store::{Bucket, Purpose};

#[derive(clap::Args)]
pub(super) struct Verify {
    /// A store's folder that no server has open, a backup, or a place that `lacuna publish` wrote to
    #[arg(env = "LACUNA_DATA", default_value = "./lacuna-data")]
    location: String,
    #[command(flatten)]
    credentials: Credentials,
}

impl Verify {
    pub fn run(self) -> anyhow::Result<()> {
        let (runtime, mut store_damage, mut unreadable) = (Runtime::new()?, None, 0);
        let graphs = match Bucket::folder(&self.location).map(Path::new) {
            Some(file) if file.is_file() => {
                let (graphs, lacks) = Snapshot::read(BufReader::new(File::open(file)?))?;
                lacks.iter().try_for_each(|lack| say(format_args!("LACKS    {lack}")))?;
                graphs
            }
            Some(folder) if !folder.join("manifests").is_dir() => {
                let catalog = open_folder(folder, false)?;
                match catalog.store()?.orphans().map(|blocks| blocks.len()) {
                    Ok(0) => {}
                    Ok(blocks) => {
                        say(format_args!("{blocks} blocks are left over from unfinished work; a server frees them"))?
                    }
                    Err(error) => store_damage = Some(error),
                }
                catalog.snapshot(None)?
            }
            _ => {
                let catalog = Catalog::replica(self.credentials.bucket(&self.location, Purpose::Reading, &runtime)?, 0);
                let (catalog, faults) = catalog.with_context(|| format!("cannot read {}", self.location))?;
                faults.iter().try_for_each(|fault| say(format_args!("DAMAGED  {fault}")))?;
                unreadable = faults.len();
                catalog.snapshot(None)?
            }
        };
        let damaged = unreadable + graphs.iter().filter(|graph| !report(graph)).count();
        ensure!(damaged == 0, "damaged graphs: {damaged} of {}", unreadable + graphs.len());
        if let Some(error) = store_damage {
            bail!("the graphs are whole, but {error}; back them up, and restore them into a new folder");
        }
        say(format_args!("no damage; graphs: {}", graphs.len()))
    }
}

/// Prints the state of a graph, and says whether it is whole.
fn report(Snapshot { graph, labelings, .. }: &Snapshot) -> bool {
    let (mut damage, mut whole) = (graph.damage(), Vec::new());
    for (name, labels) in labelings.iter().filter_map(|entry| Some((entry.name(), entry.labels().ok()?))) {
        match labels.verify() {
            Ok(()) => whole.push(name),
            Err(error) => damage.push(format!("the labeling `{name}` of `{}`: {error}", graph.name)),
        }
    }
    let unreadable = graph.directory().ok().and_then(|directory| directory.verify().err());
    damage.extend(unreadable.map(|error| format!("the links and attributes of `{}`: {error}", graph.name)));
    damage.iter().for_each(|line| _ = say(format_args!("DAMAGED  {line}")));
    if damage.is_empty() {
        _ = say(format_args!(
            "ok       `{}`: {} nodes; labelings: {}",
            graph.name,
            graph.summary.nodes,
            whole.join(", ")
        ));
    }
    damage.is_empty()
}
