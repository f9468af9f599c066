//! `lacuna check`, `cut` and `solve`.

use super::bar::watched;
use super::input::Input;
use super::naming::{Arguments, Ends, Failed};
use super::output::{Output, Verdict, counted};
use crate::api::{
    Analysis, CheckQuestion, CheckReply, CutQuestion, CutReply, Goal, Limits, Link, Node, Problem, SolveQuestion,
    SolveReply, Turn,
};
use crate::ids::Ids;
use crate::scheme::DEFAULT_STEPS;

#[derive(clap::Args)]
pub(super) struct Steps {
    /// The allowance of work at one node or table; a step is a simple operation, or about 8 bytes of memory
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    pub max_steps: usize,
}

/// The graph of an analysis.
#[derive(clap::Args)]
struct Subject {
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    input: Input,
}

impl Subject {
    fn ask<A: Analysis>(
        &self,
        max_steps: usize,
        question: impl FnOnce(&Ids, Vec<Node>, Vec<Link>) -> Result<A, Problem>,
    ) -> anyhow::Result<A::Reply> {
        let (graph, limits) = (self.input.unweighted_graph()?, &Limits { max_steps, ..Limits::local() });
        let (nodes, links) = self.failed.find(&graph.ids)?;
        let question = question(&graph.ids, nodes, links)?;
        Ok(watched("analysing", |progress| question.answer(&graph, &Turn { limits, progress }))?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna check backbone.json --formula 'forall x: exists y: adj(x, y)' --fail Madrid
  lacuna check backbone.json --formula 'count(z: adj(x, z)) = 1'")]
pub(super) struct Check {
    /// With one node variable left free, the nodes that satisfy it are listed
    #[arg(long)]
    formula: String,
    #[command(flatten)]
    arguments: Arguments,
    #[command(flatten)]
    steps: Steps,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    verdict: Verdict,
}

impl Check {
    pub fn run(self) -> anyhow::Result<()> {
        let reply = self.subject.ask(self.steps.max_steps, |ids, failed_nodes, failed_links| {
            let (args, sets) = (self.arguments.args(ids)?, self.arguments.sets(ids)?);
            Ok(CheckQuestion { formula: self.formula.clone(), args, sets, failed_nodes, failed_links })
        });
        let reply = reply.map_err(|error| {
            error.downcast().map_or_else(|other| other, |problem: Problem| problem.pointing_into(&self.formula).into())
        });
        let is_yes =
            |reply: &CheckReply| reply.value.as_ref().map_or(reply.nodes != Some(Vec::new()), |value| value.holds());
        self.verdict.show(reply, check_in_words, is_yes)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna cut backbone.json --from London --to Vienna")]
pub(super) struct Cut {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    output: Output,
}

impl Cut {
    pub fn run(self) -> anyhow::Result<()> {
        let reply = self.subject.ask(DEFAULT_STEPS, |ids, failed_nodes, failed_links| {
            self.ends.find(ids).map(|[from, to]| CutQuestion { from, to, failed_nodes, failed_links })
        });
        self.output.show(reply, cut_in_words).map(drop)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lacuna solve backbone.json --problem dominating-set")]
pub(super) struct Solve {
    /// What to optimise
    #[arg(long)]
    problem: Goal,
    #[command(flatten)]
    steps: Steps,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    output: Output,
}

impl Solve {
    pub fn run(self) -> anyhow::Result<()> {
        let problem = self.problem;
        let reply = self.subject.ask(self.steps.max_steps, |_, failed_nodes, failed_links| {
            Ok(SolveQuestion { problem, failed_nodes, failed_links })
        });
        self.output.show(reply, optimum_in_words).map(drop)
    }
}

pub(super) fn check_in_words(CheckReply { value, nodes }: &CheckReply) -> String {
    value.as_ref().map_or_else(|| nodes.as_deref().unwrap_or_default().join("\n"), ToString::to_string)
}

pub(super) fn cut_in_words(CutReply { paths, cut }: &CutReply) -> String {
    if paths.is_empty() {
        return "unreachable".to_owned();
    }
    let lines = Vec::from_iter(paths.iter().map(|path| path.join(" → "))).join("\n");
    format!("{}, cut by {}\n{lines}", counted(paths.len(), "disjoint path"), cut.join(", "))
}

/// The value, and a line for the set or for each colour.
pub(super) fn optimum_in_words(SolveReply { value, nodes, colors }: &SolveReply) -> String {
    let class = |colour| {
        Vec::from_iter(colors.iter().flatten().filter(|(_, own)| **own as usize == colour).map(|(id, _)| id.clone()))
    };
    let sets = nodes.clone().map_or_else(|| (0..*value).map(class).collect(), |nodes| vec![nodes]);
    format!("{value}\n{}", Vec::from_iter(sets.iter().map(|set| set.join(", "))).join("\n"))
}
