//! `lacuna nodes`.

use super::input::Steps;
use super::listing::{self, Listing};
use super::naming::Namer;
use super::output::{Answered, Cell, text};
use crate::WhatIf;
use crate::question::{NodesQuestion, NodesReply};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna nodes grid.m --where 'Pd > 100' --csv")]
pub(super) struct Nodes {
    #[command(flatten)]
    listing: Listing,
}

impl Nodes {
    pub fn run(self) -> anyhow::Result<()> {
        let words = |reply: &NodesReply, namer: &Namer<'_>| listing::in_words(rows(reply, namer), reply.count, "node");
        self.listing.output.show(self.reply(), words, rows)
    }

    fn reply(&self) -> Answered<NodesReply> {
        let Listing { test, limit, offset, input, .. } = &self.listing;
        let question = NodesQuestion { test: test.clone(), limit: Some(*limit), offset: *offset };
        Steps::USUAL.ask(input.open_unweighted()?, &question, &WhatIf::new())
    }
}

fn rows(reply: &NodesReply, _: &Namer<'_>) -> Vec<Vec<Cell>> {
    listing::rows(&["id"], reply.nodes.iter().map(|node| (vec![text(&node.id)], &node.attributes)).collect())
}
