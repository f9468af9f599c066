//! `lacuna cut`.

use super::input::{Input, Steps};
use super::naming::{Ends, Failed, Namer};
use super::output::{Answered, Output, counted};
use super::words::one_of;
use crate::question::{CutQuestion, CutReply, Of};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna cut backbone.json --from London --to Vienna")]
pub(super) struct Cut {
    #[command(flatten)]
    ends: Ends,
    /// What the paths may not share, and the cut is made of
    #[arg(long, default_value = "nodes", value_parser = one_of::<Of>())]
    of: Of,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

impl Cut {
    pub fn run(self) -> anyhow::Result<()> {
        self.output.show_named(self.reply(), |reply, namer| cut_in_words(reply, self.of, namer))
    }

    fn reply(&self) -> Answered<CutReply> {
        let network = self.input.open_unweighted()?;
        let ([from, to], what_if) = (self.ends.find(&network)?, self.failed.find(&network)?);
        Steps::USUAL.ask(network, &CutQuestion { from, to, of: self.of }, &what_if)
    }
}

pub(super) fn cut_in_words(CutReply { paths, cut }: &CutReply, of: Of, namer: &Namer<'_>) -> String {
    if paths.is_empty() {
        return "unreachable".to_owned();
    }
    let lines = Vec::from_iter(paths.iter().map(|path| namer.show_all(path, " → "))).join("\n");
    let cut = match of {
        Of::Nodes => namer.show_all(cut, ", "),
        Of::Links => Vec::from_iter(cut.iter().map(|id| namer.show_link(id))).join(", "),
    };
    format!("{}, cut by {cut}\n{lines}", counted(paths.len(), "disjoint path"))
}
