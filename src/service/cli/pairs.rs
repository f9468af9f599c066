//! The two ends of a question, or a file of many pairs of them.

use std::path::PathBuf;

use anyhow::Context as _;
use rayon::prelude::*;

use super::input::{Input, LabelLimit, read};
use super::naming::{Failed, Namer};
use super::output::{Answered, Cell, Verdict, text};
use crate::import::read_pairs;
use crate::question::{NodeRef, Question};
use crate::{Error, Network};

#[derive(clap::Args)]
pub(super) struct Pairs {
    /// The node to start at: its id, its name, or 'at LAT,LON'
    #[arg(long, value_name = "NODE", allow_negative_numbers = true, required_unless_present = "pairs")]
    from: Option<String>,
    /// The node to end at
    #[arg(long, value_name = "NODE", allow_negative_numbers = true, required_unless_present = "pairs")]
    to: Option<String>,
    /// Ask about each row of a table with the columns `from` and `to`, and write CSV. What has failed is prepared once
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"])]
    pairs: Option<PathBuf>,
    #[command(flatten)]
    failed: Failed,
    #[command(flatten)]
    verdict: Verdict,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limit: LabelLimit,
}

/// A command that asks about pairs.
pub(super) trait AboutPairs: Sync {
    type Question: Question;

    fn question(&self, ends: [NodeRef; 2]) -> Self::Question;

    fn words(reply: &Reply<Self>, namer: &Namer<'_>) -> String;

    fn is_yes(reply: &Reply<Self>) -> bool;

    /// The headings of a reply's cells in a table.
    fn headings(&self) -> &[&str];

    fn cells(reply: &Reply<Self>) -> Vec<Cell>;
}

type Reply<C> = <<C as AboutPairs>::Question as Question>::Reply;

impl Pairs {
    pub fn run<C: AboutPairs>(&self, command: &C) -> anyhow::Result<()> {
        let Some(path) = &self.pairs else { return self.verdict.show(self.reply(command), C::words, C::is_yes) };
        let in_file = || format!("cannot read the pairs in {}", path.display());
        let rows = read_pairs(&read(path)?).with_context(in_file)?;
        let mut network = self.input.open()?;
        let (pairs, what_if) =
            (find(&network, &rows).with_context(in_file)?, self.failed.find(&network)?.into_scenario());
        let questions = Vec::from_iter(pairs.into_iter().map(|ends| command.question(ends)));
        self.limit.build_usual(&mut network, questions.first().and_then(|question| question.labeling(false)))?;
        let replies: Vec<_> =
            questions.par_iter().map(|question| network.ask(question, &what_if)).collect::<Result<_, _>>()?;

        let headings = ["from", "to"].iter().chain(command.headings()).copied().map(text).collect();
        let cells = rows
            .into_iter()
            .zip(&replies)
            .map(|((_, ends), reply)| ends.map(text).into_iter().chain(C::cells(reply)).collect());
        self.verdict.show_all(&replies, [headings].into_iter().chain(cells), C::is_yes)
    }

    fn reply<C: AboutPairs>(&self, command: &C) -> Answered<Reply<C>> {
        let network = self.input.open()?;
        let namer = Namer::new(&network);
        let end = |field, node: &Option<String>| namer.node(field, node.as_deref().unwrap_or_default());
        let (question, what_if) =
            (command.question([end("from", &self.from)?, end("to", &self.to)?]), self.failed.find(&network)?);
        self.limit.ask(network, &question, &what_if)
    }
}

/// The nodes of `rows`, each of which has its line.
fn find(network: &Network, rows: &[(usize, [String; 2])]) -> Result<Vec<[NodeRef; 2]>, Error> {
    let namer = Namer::new(network);
    let ends = |(line, [from, to]): &(usize, [String; 2])| {
        let advise = |error: Error| match line {
            1 => error.with_hint("if this line is a header, call its columns `from` and `to`"),
            _ => error,
        };
        let end = |node| {
            namer.node("", node).map_err(|error| advise(error).without_field().after(format_args!("line {line}: ")))
        };
        Ok([end(from)?, end(to)?])
    };
    rows.iter().map(ends).collect()
}
