//! `lacuna distance`.

use super::naming::Namer;
use super::output::{Cell, rounded, table, text};
use super::pairs::{AboutPairs, Pairs};
use crate::question::{DistanceQuestion, DistanceReply, NodeRef, Step};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna distance backbone.json --from London --to Vienna --fail Frankfurt --route
  lacuna distance roads.lacuna --from 17 --to 904 --fail-link 17 18 --json
  lacuna distance town.osm --from 'at 43.73,7.42' --to 'at 43.74,7.43' --fail-links 'within flood.geojson' --geojson
  lacuna distance roads.lacuna --pairs trips.csv --scenario flood.json")]
pub(super) struct Distance {
    /// Give a shortest path too
    #[arg(long)]
    route: bool,
    /// Give the path as streets or links, each with its length, and the time that it takes
    #[arg(long, conflicts_with = "pairs")]
    steps: bool,
    /// Write the path as a GeoJSON Feature
    #[arg(long, conflicts_with = "pairs")]
    geojson: bool,
    #[command(flatten)]
    pairs: Pairs,
}

impl Distance {
    pub fn run(self) -> anyhow::Result<()> {
        self.pairs.run(&self)
    }
}

fn step_in_words(step: &Step, namer: &Namer<'_>) -> String {
    step.name.clone().unwrap_or_else(|| format!("to {}", namer.show(&step.to)))
}

impl AboutPairs for Distance {
    type Question = DistanceQuestion;

    fn question(&self, [from, to]: [NodeRef; 2]) -> DistanceQuestion {
        DistanceQuestion { from, to, route: self.route, steps: self.steps, geojson: self.geojson }
    }

    fn words(reply: &DistanceReply, namer: &Namer<'_>) -> String {
        if let Some(Some(feature)) = &reply.geojson {
            return serde_json::json!(feature).to_string();
        }
        let Some(length) = reply.distance else { return "unreachable".to_owned() };
        // Without steps the first line is a bare number, for scripts.
        let first = if reply.steps.is_some() { namer.show_length(length) } else { rounded(length).to_string() };
        let time = reply.seconds.filter(|&seconds| seconds != rounded(length));
        let mut lines = vec![time.iter().fold(first, |first, seconds| format!("{first}, in {seconds:.0} s"))];
        lines.extend(
            reply.snapped.iter().map(|ends| format!("from {} to {}", namer.show(&ends.from), namer.show(&ends.to))),
        );
        lines.extend(reply.route.iter().flatten().map(|route| namer.show_all(route, " → ")));
        // The nodes alone do not say which of several parallel links is taken.
        let links = reply.route_links.iter().flatten().find(|links| links.iter().any(|id| namer.is_parallel(id)));
        lines.extend(links.map(|links| format!("by the links {}", links.join(", "))));
        let rows = reply
            .steps
            .iter()
            .flatten()
            .flatten()
            .map(|step| [namer.show_length(step.distance), step_in_words(step, namer)]);
        lines.extend(Some(table(&Vec::from_iter(rows))).filter(|rows| !rows.is_empty()));
        lines.join("\n")
    }

    fn is_yes(reply: &DistanceReply) -> bool {
        reply.reachable
    }

    fn headings(&self) -> &[&str] {
        if self.route { &["distance", "route"] } else { &["distance"] }
    }

    fn cells(reply: &DistanceReply) -> Vec<Cell> {
        let route = reply.route.as_ref().map(|route| text(route.as_deref().unwrap_or_default().join(" → ")));
        [reply.distance.map_or(text(""), |length| Cell::Number(rounded(length)))].into_iter().chain(route).collect()
    }
}
