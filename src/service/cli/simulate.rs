//! `lacuna simulate`.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use super::bar::watched;
use super::check::check_in_words;
use super::cut::cut_in_words;
use super::input::{Input, Steps};
use super::naming::{Ends, Namer};
use super::output::{Output, counted};
use super::solve::optimum_in_words;
use super::words::one_of;
use crate::Network;
use crate::compiler::Query;
use crate::error::Error;
use crate::graph::Graph;
use crate::question::{CheckReply, CutReply, Goal, Of, SolveReply};
use crate::simulator::{Costs, NodeBag, RunResult, Settings, Simulation, WidthBound};

const USUAL_WIDTH: u32 = 64;

#[derive(clap::Subcommand)]
#[command(
    subcommand_value_name = "PROTOCOL",
    subcommand_help_heading = "Protocols",
    after_help = "Examples:
  lacuna simulate fo backbone.json --formula 'count(z: adj(x, z)) = 1'
  lacuna simulate paths backbone.json --from London --to Vienna
  lacuna simulate solve backbone.json --problem vertex-cover --json"
)]
pub(super) enum Simulate {
    /// A first-order formula, on a network of bounded degree
    Fo {
        #[command(flatten)]
        formula: Formula,
        /// Refuse a network in which a node has more neighbours
        #[arg(long, value_name = "N", default_value_t = 64)]
        max_degree: usize,
        #[command(flatten)]
        trial: Trial,
    },
    /// A first-order formula, on a planar network of any degree
    FoPlanar(Typed),
    /// Any sentence, on a tree, a shallow planar network, or one of bounded degree and tree-length
    Mso(Typed),
    /// Node-disjoint paths between two nodes, and a smallest set that separates them
    Paths {
        #[command(flatten)]
        ends: Ends,
        #[command(flatten)]
        narrow: Narrow,
        #[command(flatten)]
        trial: Trial,
    },
    /// A tree decomposition of width 7K + 4 at most, or the verdict that the treewidth is above K
    Treewidth {
        /// The treewidth to test for
        #[arg(long, value_name = "K")]
        width: u32,
        #[command(flatten)]
        trial: Trial,
    },
    /// A largest independent set, a smallest vertex cover or dominating set, or a colouring
    Solve {
        /// What to optimise
        #[arg(long, value_parser = one_of::<Goal>())]
        problem: Goal,
        #[command(flatten)]
        narrow: Narrow,
        #[command(flatten)]
        trial: Trial,
    },
    /// The baseline: send every link to the first node
    Gather(Trial),
}

#[derive(clap::Args)]
pub(super) struct Formula {
    /// The formula. With `fo` and `fo-planar` one node variable may be free, and each node learns its own answer
    #[arg(long)]
    formula: String,
    /// Delay each message at random
    #[arg(long = "async")]
    is_asynchronous: bool,
}

/// The flags of the protocols that pass types.
#[derive(clap::Args)]
pub(super) struct Typed {
    #[command(flatten)]
    formula: Formula,
    /// Refuse a network on which the nodes' decomposition is wider
    #[arg(long, value_name = "N", default_value_t = USUAL_WIDTH)]
    max_width: u32,
    #[command(flatten)]
    trial: Trial,
}

#[derive(clap::Args)]
pub(super) struct Narrow {
    /// Work on the decomposition that `treewidth` gives for K, and refuse the network if that gives none
    #[arg(long, value_name = "K", conflicts_with = "max_width")]
    width: Option<u32>,
    /// Refuse a network on which the nodes' decomposition is wider
    #[arg(long, value_name = "N", default_value_t = USUAL_WIDTH)]
    max_width: u32,
}

impl Narrow {
    fn bound(&self) -> WidthBound {
        self.width.map_or(WidthBound { max_width: self.max_width as usize, to_refute: None }, |k| {
            WidthBound::promise(k as usize)
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Trial {
    /// For the nodes' coins, and the delays
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give up a run that needs more
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    max_rounds: u64,
    #[command(flatten)]
    steps: Steps,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    answer: Value,
    #[serde(flatten)]
    costs: Costs,
    #[serde(skip)]
    words: String,
}

/// An answer for programs, and for people.
type Told = (Value, String);

impl Simulate {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Fo { formula, max_degree, trial } => {
                trial.ask(&formula, |simulation| simulation.on_bounded_degree(max_degree))
            }
            Self::FoPlanar(Typed { formula, max_width, trial }) => {
                trial.ask(&formula, |simulation| simulation.on_planar(max_width as usize))
            }
            Self::Mso(Typed { formula, max_width, trial }) => trial.ask(&formula, |simulation| {
                simulation.second_order(max_width as usize).map(|(value, costs)| (vec![value], costs))
            }),
            Self::Paths { ends, narrow, trial } => trial.run(None, |network, _, simulation| {
                let graph = network.graph()?;
                let ([from, to], namer) = (ends.find(network)?, Namer::new(network));
                let ends = [namer.number("from", &from)?, namer.number("to", &to)?];
                let (found, costs) = simulation.paths(ends, narrow.bound())?;
                let reply = CutReply::new(graph, found);
                Ok((
                    (
                        json!({"value": reply.paths.len(), "paths": reply.paths, "cut": reply.cut}),
                        cut_in_words(&reply, Of::Nodes, &namer),
                    ),
                    costs,
                ))
            }),
            Self::Treewidth { width, trial } => trial.run(None, |network, _, simulation| {
                let graph = network.graph()?;
                let (bags, costs) = simulation.decomposition(WidthBound::promise(width as usize))?;
                let above = || (json!({"value": false}), format!("the treewidth is above {width}"));
                Ok((bags.map_or_else(above, |bags| decomposition(graph, &bags)), costs))
            }),
            Self::Solve { problem, narrow, trial } => trial.run(None, |network, _, simulation| {
                let graph = network.graph()?;
                let ((value, choices), costs) = simulation.solve(problem.rules(), narrow.bound())?;
                let reply = SolveReply { value, ..SolveReply::new(graph, problem, choices) };
                Ok(((json!(reply), optimum_in_words(&reply, &Namer::new(network))), costs))
            }),
            Self::Gather(trial) => trial.run(None, |network, _, simulation| {
                let graph = network.graph()?;
                let (learnt, costs) = simulation.gather()?;
                let links = learnt.iter().map(Vec::len).sum::<usize>() / 2;
                Ok((
                    (json!({"value": links}), format!("{} has learnt {}", graph.ids.id(0), counted(links, "link"))),
                    costs,
                ))
            }),
        }
    }
}

fn decomposition(graph: &Graph, bags: &[NodeBag]) -> Told {
    let (id, width) = (|node| graph.ids.id(node), bags.iter().map(|bag| bag.nodes.len() - 1).max().unwrap_or(0));
    let bag = |NodeBag { nodes, parent }: &NodeBag| json!({"nodes": Vec::from_iter(nodes.iter().copied().map(id)), "parent": parent.map(id)});
    let bags = BTreeMap::from_iter(graph.ids().zip(bags.iter().map(bag)));
    (json!({"value": true, "width": width, "bags": bags}), format!("a tree decomposition of width {width}"))
}

impl Trial {
    /// Runs a `protocol` that gives each node's answer to the `formula`.
    fn ask(
        &self,
        formula: &Formula,
        protocol: impl FnOnce(&Simulation<'_>) -> RunResult<Vec<i64>> + Send,
    ) -> anyhow::Result<()> {
        self.run(Some(formula), |network, Query { program, .. }, simulation| {
            let graph = network.graph()?;
            let (values, costs) = protocol(simulation)?;
            let reply = match (program.arguments.is_empty(), program.is_term) {
                (true, is_term) => CheckReply::of(crate::question::Value::new(values[0].into(), is_term)),
                (false, false) => CheckReply::listing(graph, values),
                (false, true) => {
                    let lines = Vec::from_iter(graph.ids().zip(&values).map(|(id, value)| format!("{id}\t{value}")));
                    return Ok((
                        (json!({"values": BTreeMap::from_iter(graph.ids().zip(values))}), lines.join("\n")),
                        costs,
                    ));
                }
            };
            Ok(((json!(reply), check_in_words(&reply)), costs))
        })
    }

    fn run(
        &self,
        formula: Option<&Formula>,
        protocol: impl FnOnce(&Network, &Query, &Simulation<'_>) -> Result<(Told, Costs), Error> + Send,
    ) -> anyhow::Result<()> {
        let network = self.input.open_unweighted()?;
        let (graph, text) = (network.graph()?, formula.map_or("true", |formula| &formula.formula));
        let is_asynchronous = formula.is_some_and(|formula| formula.is_asynchronous);
        let settings =
            Settings { is_asynchronous, seed: self.seed, max_rounds: self.max_rounds, max_steps: self.steps.max_steps };
        let report = watched("simulating", |progress| {
            let query = Query::compile(text, graph)?;
            let ((answer, words), costs) =
                protocol(&network, &query, &Simulation::new(graph, &query, settings, progress)?)?;
            Ok(Report { answer, costs, words })
        });
        let words = |Report { words, costs, .. }: &Report| {
            let (rounds, busiest) = (counted(costs.rounds, "round"), counted(costs.max_messages_per_link, "message"));
            format!("{words}\n{rounds}; {busiest} on the busiest link; the longest has {} bits", costs.max_message_bits)
                .trim_start()
                .to_owned()
        };
        self.output.show(report.map_err(Into::into), words).map(drop)
    }
}
