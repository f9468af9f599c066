//! `lacuna impact`.

use super::input::{Input, Steps};
use super::naming::{Failed, Namer};
use super::output::{Answered, Cell, TableOutput, counted, rounded, text};
use crate::question::{HarmedNodes, ImpactQuestion, ImpactReply};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna impact grid.m --fail-links 7,8
  lacuna impact town.osm --fail 'within 300 of 43.73,7.42' --csv")]
pub(super) struct Impact {
    /// Sources for this question, beside those of --sources or the file
    #[arg(long, value_name = "NODES", allow_negative_numbers = true)]
    add_source: Vec<String>,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    output: TableOutput,
    #[command(flatten)]
    input: Input,
}

impl Impact {
    pub fn run(self) -> anyhow::Result<()> {
        self.output.show(self.reply(), in_words, rows)
    }

    fn reply(&self) -> Answered<ImpactReply> {
        let network = self.input.open_unweighted()?;
        let (sources, what_if) =
            (Namer::new(&network).nodes("add_source", &self.add_source)?, self.failed.find(&network)?);
        Steps::USUAL.ask(network, &ImpactQuestion { sources, limit: usize::MAX }, &what_if)
    }
}

fn harms(reply: &ImpactReply) -> impl Iterator<Item = (&'static str, &HarmedNodes)> {
    let all = [
        ("cut off", Some(&reply.cut_off)),
        ("stranded", reply.stranded.as_ref()),
        ("unsupplied", reply.unsupplied.as_ref()),
    ];
    all.into_iter().filter_map(|(name, harmed)| Some((name, harmed?)))
}

fn in_words(reply: &ImpactReply, namer: &Namer<'_>) -> String {
    let lines = harms(reply).map(|(name, HarmedNodes { count, nodes })| match count {
        0 => format!("no node {name}"),
        _ => format!("{} {name}: {}", counted(count, "node"), namer.show_first(nodes, *count as u64)),
    });
    Vec::from_iter(lines.chain(reply.lost_load.map(|load| format!("lost load {}", rounded(load))))).join("\n")
}

fn rows(reply: &ImpactReply, namer: &Namer<'_>) -> Vec<Vec<Cell>> {
    let row = |harm: &str, id: &String| vec![text(harm), text(id), text(namer.name(id).unwrap_or_default())];
    let nodes = harms(reply).flat_map(|(harm, harmed)| harmed.nodes.iter().map(move |id| row(harm, id)));
    [["harm", "id", "name"].map(text).to_vec()].into_iter().chain(nodes).collect()
}
