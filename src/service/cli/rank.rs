//! `lacuna rank`.

use super::input::{Input, LabelLimit, Steps};
use super::naming::{Failed, Namer};
use super::output::{Answered, Cell, TableOutput, counted, rounded, table, tell, text};
use super::words::one_of;
use crate::question::{By, Doubles, Outage, Question, RankQuestion, RankReply, Singles};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna rank grid.m --by supply --doubles links --csv >worst.csv
  lacuna rank fibres.csv --link-groups duct --singles none
  lacuna rank streets.osm.pbf --by stranded --singles links
  lacuna rank backbone.json --pair London Vienna --pair Madrid Oslo
  lacuna rank backbone.json --candidate Paris,Frankfurt,Milan --singles none")]
pub(super) struct Rank {
    /// What counts as harm [default: cut_off, and with --pair distance]
    #[arg(long, value_name = "HARM", value_parser = one_of::<By>())]
    by: Option<By>,
    /// The ends of a path that counts for --by distance. Repeat it for more
    #[arg(long, value_names = ["FROM", "TO"], allow_negative_numbers = true)]
    pair: Vec<String>,
    /// Sources for --by supply, beside those of --sources or the file
    #[arg(long, value_name = "NODES", allow_negative_numbers = true)]
    add_source: Vec<String>,
    /// What fails one at a time
    #[arg(long, value_name = "KIND", default_value = "all", value_parser = one_of::<Singles>())]
    singles: Singles,
    /// What fails two at a time. A pair is listed only if it does more harm than its members do apart
    #[arg(long, value_name = "KIND", value_parser = one_of::<Doubles>())]
    doubles: Option<Doubles>,
    /// All links that share a value of this attribute fail together
    #[arg(long, value_name = "ATTRIBUTE")]
    link_groups: Option<String>,
    /// The same for nodes
    #[arg(long, value_name = "ATTRIBUTE")]
    node_groups: Option<String>,
    /// Nodes that each fail with each other candidate: ids or names with commas between them, or 'where TEST'
    #[arg(long, value_name = "NODES", allow_negative_numbers = true)]
    candidate: Vec<String>,
    /// Each link between these two nodes is a candidate
    #[arg(long, value_names = ["NODE", "NODE"], allow_negative_numbers = true)]
    candidate_link: Vec<String>,
    /// Links that are candidates: ids with commas between them, or 'where TEST'
    #[arg(long, value_name = "LINKS", allow_negative_numbers = true)]
    candidate_links: Vec<String>,
    /// How many of the worst to give
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    #[command(flatten)]
    steps: Steps,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    output: TableOutput,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

impl Rank {
    pub fn run(self) -> anyhow::Result<()> {
        self.output.show(self.reply(), |reply, namer| self.words(reply, namer), |reply, namer| self.rows(reply, namer))
    }

    fn reply(&self) -> Answered<RankReply> {
        let mut network = if self.pair.is_empty() { self.input.open_unweighted() } else { self.input.open() }?;
        let (namer, what_if) = (Namer::new(&network), self.failed.find(&network)?);
        let question = RankQuestion {
            by: self.by,
            singles: self.singles,
            doubles: self.doubles,
            candidate_nodes: namer.nodes("candidate", &self.candidate)?,
            candidate_links: namer.links("candidate-link", &self.candidate_link, &self.candidate_links)?,
            link_groups: self.link_groups.clone(),
            node_groups: self.node_groups.clone(),
            pairs: namer.pairs("pair", &self.pair)?,
            sources: namer.ids("add_source", &self.add_source, &what_if)?.into_iter().map(Into::into).collect(),
            top: self.top,
        };
        for [from, to] in &question.pairs {
            if let Some(end) = [from, to].into_iter().find(|end| what_if.failed_nodes.contains(&(*end).clone().into()))
            {
                tell(format_args!("warning: the pair {from} – {to} is left out, as {end} has failed"));
            }
        }
        question.measure()?;
        self.limit.build_usual(&mut network, question.labeling(false))?;
        self.steps.ask(network, &question, &what_if)
    }

    /// The fields of an outage that hold its harm.
    fn harm_fields(&self) -> &'static [&'static str] {
        match self.by {
            _ if !self.pair.is_empty() => &["pairs_cut", "added_distance"],
            Some(By::Supply) => &["lost_load"],
            Some(By::Stranded) => &["stranded"],
            _ => &["cut_off"],
        }
    }

    fn words(&self, RankReply { tried, harmful, worst }: &RankReply, namer: &Namer<'_>) -> String {
        let summary = format!("{} tried, of which {harmful} did harm", counted(tried, "outage"));
        let headings = self.harm_fields().iter().map(|field| field.replace('_', " ")).chain(["failure".to_owned()]);
        let row = |outage: &Outage| {
            Vec::from_iter(harms(outage).map(|harm| harm.to_string()).chain([self.describe(outage, namer)]))
        };
        let rows = Vec::from_iter([headings.collect()].into_iter().chain(worst.iter().map(row)));
        if worst.is_empty() { summary } else { format!("{}\n{summary}", table(&rows)) }
    }

    fn describe(&self, Outage { group, failed_nodes, link_ids, .. }: &Outage, namer: &Namer<'_>) -> String {
        if let Some(value) = group {
            let (attribute, members) = match link_ids.is_empty() {
                true => (&self.node_groups, counted(failed_nodes.len(), "node")),
                false => (&self.link_groups, counted(link_ids.len(), "link")),
            };
            return format!("{} {value}: {members}", attribute.as_deref().unwrap_or_default());
        }
        let mut parts = Vec::from_iter(failed_nodes.iter().map(|id| namer.show(id)));
        let mut links = link_ids.iter().peekable();
        while let Some(id) = links.next() {
            // In a directed graph, a link's opposite one follows it.
            let is_opposite = |next: &&String| {
                namer.is_directed()
                    && namer
                        .link_ends(id)
                        .zip(namer.link_ends(next))
                        .is_some_and(|([from, to], ends)| ends == [to, from])
            };
            parts.push(
                namer.show_link(id)
                    + &links.next_if(is_opposite).map(|back| format!(", with {back}")).unwrap_or_default(),
            );
        }
        parts.join(" + ")
    }

    fn rows(&self, reply: &RankReply, namer: &Namer<'_>) -> Vec<Vec<Cell>> {
        let headings = self
            .harm_fields()
            .iter()
            .chain(&["failure", "group", "failed_nodes", "link_ids"])
            .map(|&heading| text(heading));
        let row = |outage: &Outage| {
            let Outage { group, failed_nodes, link_ids, .. } = outage;
            let texts = [
                self.describe(outage, namer),
                group.clone().unwrap_or_default(),
                failed_nodes.join(";"),
                link_ids.join(";"),
            ];
            harms(outage).map(Cell::Number).chain(texts.map(text)).collect()
        };
        [headings.collect()].into_iter().chain(reply.worst.iter().map(row)).collect()
    }
}

/// The figures of [`Rank::harm_fields`].
fn harms(outage: &Outage) -> impl Iterator<Item = f64> {
    let count = outage.cut_off.or(outage.stranded).or(outage.pairs_cut).map(|count| count as f64);
    [count, outage.lost_load, outage.added_distance].into_iter().flatten().map(rounded)
}
