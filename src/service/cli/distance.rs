//! `lacuna distance`.

use super::naming::Namer;
use super::output::{Cell, rounded, text};
use super::pairs::{AboutPairs, Pairs};
use crate::question::{DistanceQuestion, DistanceReply, NodeRef};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna distance backbone.json --from London --to Vienna --fail Frankfurt --route
  lacuna distance roads.lacuna --from 17 --to 904 --fail-link 17 18 --json
  lacuna distance roads.lacuna --pairs trips.csv --scenario flood.json")]
pub(super) struct Distance {
    /// Give a shortest path too
    #[arg(long)]
    route: bool,
    #[command(flatten)]
    pairs: Pairs,
}

impl Distance {
    pub fn run(self) -> anyhow::Result<()> {
        self.pairs.run(&self)
    }
}

impl AboutPairs for Distance {
    type Question = DistanceQuestion;

    fn question(&self, [from, to]: [NodeRef; 2]) -> DistanceQuestion {
        DistanceQuestion { from, to, route: self.route }
    }

    fn words(reply: &DistanceReply, namer: &Namer<'_>) -> String {
        match (&reply.distance, &reply.route) {
            (Some(length), Some(Some(route))) => {
                // The nodes alone do not say which of several parallel links is taken.
                let links =
                    reply.route_links.iter().flatten().find(|links| links.iter().any(|id| namer.is_parallel(id)));
                let links = links.map(|links| format!("\nby the links {}", links.join(", "))).unwrap_or_default();
                format!("{}\n{}{links}", rounded(*length), namer.show_all(route, " → "))
            }
            (Some(length), _) => rounded(*length).to_string(),
            (None, _) => "unreachable".to_owned(),
        }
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
