//! `lacuna adjacency`.

use super::naming::Namer;
use super::output::{Cell, text};
use super::pairs::{AboutPairs, Pairs};
use crate::question::{AdjacencyQuestion, AdjacencyReply, NodeRef};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna adjacency backbone.json --from London --to Paris --assert")]
pub(super) struct Adjacency {
    #[command(flatten)]
    pairs: Pairs,
}

impl Adjacency {
    pub fn run(self) -> anyhow::Result<()> {
        self.pairs.run(&self)
    }
}

impl AboutPairs for Adjacency {
    type Question = AdjacencyQuestion;

    fn question(&self, [from, to]: [NodeRef; 2]) -> AdjacencyQuestion {
        AdjacencyQuestion { from, to }
    }

    fn words(reply: &AdjacencyReply, _: &Namer<'_>) -> String {
        if reply.adjacent { "adjacent" } else { "not adjacent" }.to_owned()
    }

    fn is_yes(reply: &AdjacencyReply) -> bool {
        reply.adjacent
    }

    fn headings(&self) -> &[&str] {
        &["adjacent"]
    }

    fn cells(reply: &AdjacencyReply) -> Vec<Cell> {
        vec![text(reply.adjacent.to_string())]
    }
}
