//! `lacuna cut`.

use super::input::Input;
use super::naming::{Ends, Failed};
use super::output::{Output, counted};
use crate::question::{CutQuestion, CutReply};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna cut backbone.json --from London --to Vienna")]
pub(super) struct Cut {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

impl Cut {
    pub fn run(self) -> anyhow::Result<()> {
        self.output.show(self.reply(), cut_in_words).map(drop)
    }

    fn reply(&self) -> anyhow::Result<CutReply> {
        let network = self.input.open_unweighted()?;
        let [from, to] = self.ends.find(&network)?;
        Ok(network.ask(&CutQuestion { from, to }, &self.failed.find(&network)?)?)
    }
}

pub(super) fn cut_in_words(CutReply { paths, cut }: &CutReply) -> String {
    if paths.is_empty() {
        return "unreachable".to_owned();
    }
    let lines = Vec::from_iter(paths.iter().map(|path| path.join(" → "))).join("\n");
    format!("{}, cut by {}\n{lines}", counted(paths.len(), "disjoint path"), cut.join(", "))
}
