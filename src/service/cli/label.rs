//! `lacuna label`.

use std::path::PathBuf;

use anyhow::bail;

use super::input::{Input, LabelLimit};
use super::inspect::Contents;
use super::naming::binding;
use super::output::say;
use crate::label::Bundle;
use crate::network::AtomicFile;
use crate::{Error, LabelingOptions};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna label roads.csv -o roads.lacuna
  lacuna label backbone.json -o backbone.lacuna --labelings none --formula 'degree=count(z: adj(x, z))'")]
pub(super) struct Label {
    /// The bundle to write. One that is there stays until the new one is whole
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The usual labelings to build, or `none`
    #[arg(long, value_name = "LIST", default_value = "adjacency,connectivity,distance")]
    labelings: String,
    /// A formula to build a labeling for, under a name. Repeat it for more
    #[arg(long, value_name = "NAME=FORMULA", value_parser = binding)]
    formula: Vec<(String, String)>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Label {
    pub fn run(self) -> anyhow::Result<()> {
        let (labelings, path) = (self.labelings()?, self.output.display());
        if std::fs::read(&self.output).is_ok_and(|old| !old.is_empty() && !Bundle::is_in(&old)) {
            bail!(Error::bad_argument(format_args!("{path} is there and is no bundle, so it is left as it is")));
        }
        // A folder that cannot be written to is found before the build.
        drop(AtomicFile::create(&self.output)?);
        let mut network = self.input.open()?;
        self.limit.build(&mut network, labelings)?;
        network.save(&self.output)?;
        say(format_args!("wrote {path}: {}", Contents::of(&network, self.output.metadata()?.len() as usize)?))
    }

    fn labelings(&self) -> Result<Vec<LabelingOptions>, Error> {
        let mut labelings = LabelingOptions::listed(&self.labelings, self.limit.max_label_bytes)?;
        for (name, text) in &self.formula {
            let wrong = |cause: &str| Err(Error::bad_argument(cause).in_field("formula"));
            // A dot would more likely be that of a bare formula, such as `x.role = "core"`.
            if name.is_empty() || !name.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter)) {
                return wrong("put a name and `=` before the formula, as in `near=adj(x, y)`");
            }
            if LabelingOptions::usual(name).is_some() || labelings.iter().any(|known| known.name == *name) {
                return wrong(&format!("the name `{name}` is taken"));
            }
            labelings.push(LabelingOptions::formula(name, text));
        }
        if labelings.is_empty() {
            return Err(
                Error::bad_argument("there is nothing to build").with_hint("give {formula}, or other {labelings}")
            );
        }
        Ok(labelings)
    }
}
