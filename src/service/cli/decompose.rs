//! `lacuna decompose`.

use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant};

use super::bar::watched;
use super::input::Input;
use super::output::{No, tell};
use crate::budget::Progress;
use crate::error::Error;
use crate::graph::Neighbours;
use crate::service::limits::seconds;
use crate::structure::decomposition::{Decomposition, RefineLimits};

const USUAL_TIME: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = "It writes PACE's .td format, with the nodes numbered from 1 in the file's order.

Examples:
  lacuna decompose grid.m --seconds 10 >grid.td
  lacuna decompose roads.csv --width 4")]
pub(super) struct Decompose {
    /// Give width 7K + 4 at most; or exit with status 3, which proves that the treewidth is above K
    #[arg(long, value_name = "K")]
    width: Option<u32>,
    /// How long to narrow the first decomposition [default: 3, and with --width only until it is narrow enough]
    #[arg(long, value_name = "S", value_parser = seconds)]
    seconds: Option<Duration>,
    #[command(flatten)]
    input: Input,
}

impl Decompose {
    pub fn run(self) -> anyhow::Result<()> {
        let graph = Neighbours::new(self.input.open_unweighted()?.graph()?);
        let (found, bound) = watched("decomposing", |progress| self.find(&graph, progress))?;
        let Some(found) = found else {
            tell(format_args!("the treewidth is at least {bound}"));
            return Err(No.into());
        };
        Ok(write(&found, bound, graph.node_count(), &mut BufWriter::new(io::stdout()))?)
    }

    /// A decomposition, unless the treewidth is above the width that was asked for; and a lower bound.
    fn find(&self, graph: &Neighbours, progress: &Progress) -> Result<(Option<Decomposition>, usize), Error> {
        let (first, time) = (Decomposition::quick(graph, progress)?, self.seconds.unwrap_or(USUAL_TIME));
        let (started, width) = (Instant::now(), self.width.map_or(usize::MAX / 8, |width| width as usize));
        let (bound, promised) = (first.lower_bound(graph, Some(started + time / 3), progress)?, 7 * width + 4);
        if bound > width && first.width() > promised {
            return Ok((None, bound));
        }
        let enough = if self.width.is_some() && self.seconds.is_none() { promised } else { bound };
        let effort = RefineLimits { patches: usize::MAX, deadline: Some(started + time), enough };
        let found = first.refined(graph, rayon::current_num_threads() as u64, effort, progress)?;
        if found.width() <= promised {
            return Ok((Some(found), bound));
        }
        tell(format_args!(
            "the treewidth is from {bound} to {}; the search for a proof takes time exponential in K",
            found.width()
        ));
        Ok(Decomposition::bounded(graph, width, progress)?.map_or((None, width + 1), |found| (Some(found), bound)))
    }
}

fn write(found: &Decomposition, bound: usize, nodes: usize, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "c width {}, lower bound {bound}", found.width())?;
    writeln!(out, "s td {} {} {nodes}", found.bags.len(), found.bags.iter().map(Vec::len).max().unwrap_or(0))?;
    for (number, bag) in (1..).zip(&found.bags) {
        writeln!(out, "b {number}{}", String::from_iter(bag.iter().map(|node| format!(" {}", node + 1))))?;
    }
    found.links.iter().try_for_each(|[one, other]| writeln!(out, "{} {}", one + 1, other + 1))?;
    out.flush()
}
