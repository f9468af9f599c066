//! `lacuna links`.

use super::input::Steps;
use super::listing::{self, Listing};
use super::naming::Namer;
use super::output::{Answered, Cell, text};
use crate::WhatIf;
use crate::question::{LinksQuestion, LinksReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna links backbone.json --node London
  lacuna links fibres.csv --where 'duct = \"D7\"' --csv")]
pub(super) struct Links {
    /// Only the links that start or end at this node
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    node: Option<String>,
    #[command(flatten)]
    listing: Listing,
}

impl Links {
    pub fn run(self) -> anyhow::Result<()> {
        let words = |reply: &LinksReply, namer: &Namer<'_>| listing::in_words(rows(reply, namer), reply.count, "link");
        self.listing.output.show(self.reply(), words, rows)
    }

    fn reply(&self) -> Answered<LinksReply> {
        let Listing { test, limit, offset, input, .. } = &self.listing;
        let network = input.open()?;
        let namer = Namer::new(&network);
        let node = self.node.as_ref().map(|node| namer.number("node", &namer.node("node", node)?)).transpose()?;
        let node = node.map(|node| network.ids().id(node).to_owned());
        let question = LinksQuestion { test: test.clone(), node, limit: Some(*limit), offset: *offset };
        Steps::USUAL.ask(network, &question, &WhatIf::new())
    }
}

fn rows(reply: &LinksReply, namer: &Namer<'_>) -> Vec<Vec<Cell>> {
    let has_names = reply.links.iter().flat_map(|link| [&link.from, &link.to]).any(|id| namer.name(id).is_some());
    let items = reply.links.iter().map(|link| {
        let names =
            [&link.from, &link.to].map(|id| text(namer.name(id).unwrap_or_default())).into_iter().filter(|_| has_names);
        let cells =
            [&link.id, &link.from, &link.to].map(text).into_iter().chain(names).chain([Cell::Number(link.weight)]);
        (cells.collect(), &link.attributes)
    });
    let names: &[&str] = if has_names { &["from_name", "to_name"] } else { &[] };
    listing::rows(&[&["id", "from", "to"], names, &["weight"]].concat(), items.collect())
}
