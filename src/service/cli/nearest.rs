//! `lacuna nearest`.

use super::input::{Input, LabelLimit};
use super::naming::{Failed, Namer};
use super::output::{Answered, Verdict, table};
use crate::question::{NearestQuestion, NearestReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna nearest backbone.json --from Cork --to 'where role = \"core\"' --count 2
  lacuna nearest town.osm --weight seconds --from 'at 43.73,7.42' --to 101,205 --inbound --fail 'within flood.geojson'")]
pub(super) struct Nearest {
    /// The node to measure from: its id, its name, or 'at LAT,LON'
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    from: String,
    /// The sites, written as for --fail. Repeat it for more
    #[arg(long, value_name = "NODES", allow_negative_numbers = true, required = true)]
    to: Vec<String>,
    /// How many to give
    #[arg(long, value_name = "N", default_value_t = 1)]
    count: usize,
    /// Measure from each site instead, as for a vehicle that comes from there
    #[arg(long)]
    inbound: bool,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Nearest {
    pub fn run(self) -> anyhow::Result<()> {
        self.verdict.show(self.reply(), in_words, |reply| !reply.nearest.is_empty())
    }

    fn reply(&self) -> Answered<NearestReply> {
        let network = self.input.open()?;
        let namer = Namer::new(&network);
        let (from, to) = (namer.node("from", &self.from)?, namer.nodes("to", &self.to)?);
        let what_if = self.failed.find(&network)?;
        self.limit.ask(network, &NearestQuestion { from, to, count: self.count, inbound: self.inbound }, &what_if)
    }
}

fn in_words(reply: &NearestReply, namer: &Namer<'_>) -> String {
    let rows =
        Vec::from_iter(reply.nearest.iter().map(|site| [namer.show_length(site.distance), namer.show(&site.node)]));
    if rows.is_empty() { "unreachable".to_owned() } else { table(&rows) }
}
