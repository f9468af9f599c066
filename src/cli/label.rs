//! `lacuna label`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, bail};

use super::draft::Draft;
use super::input::{Budget, Input, wrong};
use super::inspect::Contents;
use super::naming::binding;
use super::output::say;
use crate::catalog::Recipe;
use crate::label::{Bundle, bundle_of};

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
    budget: Budget,
}

impl Label {
    pub fn run(self) -> anyhow::Result<()> {
        let (recipes, path) = (self.recipes()?, self.output.display());
        if std::fs::read(&self.output).is_ok_and(|old| !old.is_empty() && !Bundle::is_in(&old)) {
            bail!(wrong(format!("{path} is there and is no bundle, so it is left as it is")));
        }
        let (mut draft, graph, mut shared) = (Draft::of(&self.output)?, self.input.graph()?, None);
        let mut labelings = Vec::new();
        for (name, recipe) in recipes {
            let labeling = self.budget.build(&graph, &recipe, &mut shared);
            labelings.push((name.clone(), labeling.with_context(|| format!("cannot build `{name}`"))?));
        }
        let bundle = bundle_of(&graph.ids, &labelings);
        draft.file.write_all(&bundle).with_context(|| format!("cannot write {path}"))?;
        draft.finish()?;
        say(format_args!("wrote {path}: {}", Contents::of(&labelings, bundle.len())))
    }

    fn recipes(&self) -> anyhow::Result<Vec<(String, Recipe)>> {
        let usual = Recipe::listed(&self.labelings).map_err(|cause| wrong(format!("--labelings: {cause}")))?;
        let mut recipes = Vec::from_iter(usual.into_iter().map(|recipe| (recipe.scheme().to_string(), recipe)));
        for (name, text) in &self.formula {
            // A dot would more likely be that of a bare formula, such as `x.role = "core"`.
            if name.is_empty() || !name.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter)) {
                bail!(wrong("--formula: put a name and `=` before the formula, as in `near=adj(x, y)`"));
            }
            if Recipe::named(name).is_some() || recipes.iter().any(|(known, _)| known == name) {
                bail!(wrong(format!("--formula: the name `{name}` is taken")));
            }
            recipes.push((name.clone(), Recipe::formula(text)));
        }
        if recipes.is_empty() {
            bail!(wrong("there is nothing to build; give --formula, or other --labelings"));
        }
        Ok(recipes)
    }
}
