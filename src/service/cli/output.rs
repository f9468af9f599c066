//! What a command prints, and the status that it ends with.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use serde::Serialize;

use super::naming::Namer;
use crate::Network;
use crate::error::{Code, Error, Excerpt, Names};
pub(super) use crate::graph::rounded;
use crate::service::export::{BYTE_ORDER_MARK, as_text};
use crate::service::problem::Problem;

/// The flags whose names are not those of their fields in a request.
const FLAGS: [(&str, &str); 12] = [
    // `export --header` writes a formula's header.
    ("header", "header-row"),
    ("args", "arg"),
    ("candidate_links", "candidate-link"),
    ("candidate_nodes", "candidate"),
    ("changed_links", "change"),
    ("failed_links", "fail-link"),
    ("failed_nodes", "fail"),
    ("format", "input-format"),
    ("links", "link"),
    ("nodes", "node"),
    ("pairs", "pair"),
    ("sets", "set"),
];

/// The name of the flag for a `field`, which may have an index or a member after it.
pub(super) fn flag(field: &str) -> String {
    let name = field.split(['[', '.']).next().unwrap_or_default();
    FLAGS
        .iter()
        .find(|(known, _)| *known == name)
        .map_or_else(|| name.replace('_', "-"), |(_, flag)| (*flag).to_owned())
}

const NAMES: Names = Names {
    field: |field| format!("--{}", flag(field)),
    parameter: |parameter| match parameter.split_once('=') {
        _ if parameter == "nodes" => "--node-table".to_owned(),
        Some((name, value)) if name != "replace" => format!("--{} {value}", flag(name)),
        other => format!("--{}", flag(other.map_or(parameter, |(name, _)| name))),
    },
    limit: |limit| format!("--{}", flag(limit)),
};

/// `error` in the command line's names, with a mark under the place where a formula goes wrong.
fn describe(error: &Error) -> String {
    let mark = |Excerpt { text, column, .. }: &Excerpt| format!("\n  {}\n  {:>column$}", text.replace('\t', " "), "^");
    error.describe(NAMES) + &error.0.excerpt.as_ref().map(mark).unwrap_or_default()
}

fn with_causes(error: &anyhow::Error) -> String {
    let causes = error.chain().map(|cause| cause.downcast_ref().map_or_else(|| cause.to_string(), describe));
    Vec::from_iter(causes).join(": ")
}

/// `error` with the exit status of a failure, whatever its code. A command that works on a store asks no question that could be wrong.
pub(super) fn as_failure(error: anyhow::Error) -> anyhow::Error {
    if error.is::<Error>() { anyhow::Error::msg(with_causes(&error)) } else { error }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Status {
    Done = 0,
    Failed = 1,
    Wrong = 2,
    No = 3,
    TooMuch = 4,
}

/// Ends a command whose answer is no, and has been printed.
#[derive(Debug, thiserror::Error)]
#[error("the answer is no")]
pub(super) struct No;

impl Status {
    /// Prints `error`, unless it only says that the reader has left.
    pub fn report(error: anyhow::Error) -> Self {
        if error.downcast_ref().is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe) {
            return Self::Done;
        }
        if error.is::<No>() {
            return Self::No;
        }
        tell(with_causes(&error));
        match error.downcast_ref().map(Error::code) {
            None | Some(Code::BadGraph | Code::Internal | Code::Unavailable | Code::DiskFull) => Self::Failed,
            Some(Code::OverBudget | Code::TooLarge) => Self::TooMuch,
            Some(_) => Self::Wrong,
        }
    }
}

/// `text` without the characters that a terminal would take as commands, as a node's id may hold.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|letter: char| letter.is_control() && !"\n\t".contains(letter), "\u{fffd}")
}

/// Prints lines for people.
pub(super) fn say(text: impl Display) -> anyhow::Result<()> {
    Ok(writeln!(io::stdout(), "{}", printable(text))?)
}

/// Prints a remark on standard error, where no script reads it.
pub(super) fn tell(text: impl Display) {
    _ = writeln!(io::stderr(), "lacuna: {}", printable(text));
}

pub(super) fn say_json(reply: &impl Serialize) -> anyhow::Result<()> {
    Ok(writeln!(io::stdout(), "{}", serde_json::to_string(reply)?)?)
}

/// `1 node`, `2 nodes`.
pub(super) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// `rows` in columns. A column with nothing in it takes no room.
pub(super) fn table(rows: &[impl AsRef<[String]>]) -> String {
    let width = |column: usize| rows.iter().map(|row| row.as_ref()[column].chars().count()).max().unwrap_or(0);
    let widths = Vec::from_iter((0..rows.first().map_or(0, |row| row.as_ref().len())).map(width));
    let line = |row: &[String]| {
        let cells = row.iter().zip(&widths).filter(|&(_, &width)| width > 0);
        String::from_iter(cells.map(|(cell, &width)| format!("{cell:width$}  "))).trim_end().to_owned()
    };
    Vec::from_iter(rows.iter().map(|row| line(row.as_ref()))).join("\n")
}

/// A cell of a table. A spreadsheet may compute with a number, but must never run a text.
pub(super) type Cell = crate::question::Attribute;

pub(super) fn text(text: impl Into<String>) -> Cell {
    Cell::Text(text.into())
}

/// The output of a command whose answer is a table.
#[derive(clap::Args)]
pub(super) struct TableOutput {
    #[command(flatten)]
    output: Output,
    /// Write CSV, in a form in which no cell can run as a spreadsheet's formula
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    csv: bool,
}

impl TableOutput {
    /// Prints an `answered` question as JSON, in its `words`, or as CSV of its `rows`, of which the first has the headings.
    pub fn show<R: Serialize>(
        &self,
        answered: Answered<R>,
        words: impl FnOnce(&R, &Namer<'_>) -> String,
        rows: impl FnOnce(&R, &Namer<'_>) -> Vec<Vec<Cell>>,
    ) -> anyhow::Result<()> {
        if !self.csv {
            return self.output.show_named(answered, words);
        }
        let (reply, network) = answered?;
        say_csv(rows(&reply, &Namer::new(&network)))
    }
}

fn say_csv(rows: impl IntoIterator<Item = Vec<Cell>>) -> anyhow::Result<()> {
    let mut table = csv::Writer::from_writer(Vec::from(BYTE_ORDER_MARK));
    for row in rows {
        table.write_record(
            row.into_iter().map(|cell| if let Cell::Text(text) = cell { as_text(text) } else { cell.to_string() }),
        )?;
    }
    let table = String::from_utf8(table.into_inner()?)?;
    Ok(io::stdout().write_all(if io::stdout().is_terminal() { printable(table) } else { table }.as_bytes())?)
}

/// A reply, with the network whose nodes it names.
pub(super) type Answered<R> = anyhow::Result<(R, Network)>;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// Print JSON: for a question, the reply or the refusal that HTTP would give
    #[arg(long)]
    json: bool,
}

impl Output {
    /// Prints `reply` as JSON or in its `words`, and hands it on.
    pub fn show<R: Serialize>(&self, reply: anyhow::Result<R>, words: impl FnOnce(&R) -> String) -> anyhow::Result<R> {
        match &reply {
            Ok(reply) if self.json => say_json(reply)?,
            Ok(reply) => Some(words(reply)).filter(|words| !words.is_empty()).map_or(Ok(()), say)?,
            Err(error) => error
                .downcast_ref::<Error>()
                .filter(|_| self.json)
                .map_or(Ok(()), |error| say_json(&Problem::from(error)))?,
        }
        reply
    }

    /// The same, where the `words` name nodes.
    pub fn show_named<R: Serialize>(
        &self,
        answered: Answered<R>,
        words: impl FnOnce(&R, &Namer<'_>) -> String,
    ) -> anyhow::Result<()> {
        match answered {
            Ok((reply, network)) => self.show(Ok(reply), |reply| words(reply, &Namer::new(&network))).map(drop),
            Err(error) => self.show(Err(error), |(): &()| String::new()),
        }
    }
}

/// The output of a question that has a yes and a no.
#[derive(clap::Args)]
pub(super) struct Verdict {
    #[command(flatten)]
    output: Output,
    /// Exit with status 3 if the answer is no: unreachable, not adjacent, not connected, unsupplied, false or 0
    #[arg(long, help_heading = "Output")]
    assert: bool,
}

impl Verdict {
    pub fn show<R: Serialize>(
        &self,
        answered: Answered<R>,
        words: impl FnOnce(&R, &Namer<'_>) -> String,
        is_yes: impl FnOnce(&R) -> bool,
    ) -> anyhow::Result<()> {
        let is_no = self.assert && answered.as_ref().is_ok_and(|(reply, _)| !is_yes(reply));
        let shown = self.output.show_named(answered, words);
        if is_no { Err(No.into()) } else { shown }
    }

    /// Prints many `replies` as JSON lines, or their `rows` as CSV. The answer is no if any is.
    pub fn show_all<R: Serialize>(
        &self,
        replies: &[R],
        rows: impl Iterator<Item = Vec<Cell>>,
        is_yes: impl Fn(&R) -> bool,
    ) -> anyhow::Result<()> {
        let shown = if self.output.json { replies.iter().try_for_each(say_json) } else { say_csv(rows) };
        if self.assert && !replies.iter().all(is_yes) { Err(No.into()) } else { shown }
    }
}
