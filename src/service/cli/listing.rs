//! What `lacuna nodes` and `lacuna links` share.

use std::collections::{BTreeMap, BTreeSet};

use super::input::Input;
use super::output::{Cell, TableOutput, counted, table, text};

#[derive(clap::Args)]
pub(super) struct Listing {
    /// Only those that pass a test, such as 'duct = "D7" and speed < 100'
    #[arg(long = "where", value_name = "TEST")]
    pub test: Option<String>,
    /// The most to list [default: all]
    #[arg(long, value_name = "N", default_value_t = usize::MAX, hide_default_value = true)]
    pub limit: usize,
    /// How many to pass over first
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub offset: usize,
    #[command(flatten)]
    pub output: TableOutput,
    #[command(flatten)]
    pub input: Input,
}

/// A table with `headings`, and a further column for each attribute that any of `items` has.
pub(super) fn rows(headings: &[&str], items: Vec<(Vec<Cell>, &BTreeMap<String, Cell>)>) -> Vec<Vec<Cell>> {
    let is_shown = |name: &String| {
        let column = headings.iter().position(|heading| heading == name);
        column.is_some_and(|column| {
            items
                .iter()
                .all(|(cells, own)| own.get(name).is_none_or(|value| value.to_string() == cells[column].to_string()))
        })
    };
    let mut names = BTreeSet::from_iter(items.iter().flat_map(|(_, attributes)| attributes.keys()));
    names.retain(|name| !is_shown(name));
    // An attribute may have a heading's name and other values, as the id of a way back has.
    let heading = |name: &&String| {
        text(if headings.contains(&name.as_str()) { format!("{name}_in_file") } else { name.to_string() })
    };
    let mut rows = vec![Vec::from_iter(headings.iter().copied().map(text).chain(names.iter().map(heading)))];
    for (cells, attributes) in &items {
        let more = names.iter().map(|&name| attributes.get(name).cloned().unwrap_or(text("")));
        rows.push(cells.iter().cloned().chain(more).collect());
    }
    rows
}

/// Such `rows` for people, and the `count` of them on all pages.
pub(super) fn in_words(rows: Vec<Vec<Cell>>, count: usize, noun: &str) -> String {
    let rows = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(Cell::to_string))));
    match rows.len() - 1 {
        0 if count == 0 => format!("no {noun} matches"),
        shown if shown == count => format!("{}\n{}", table(&rows), counted(count, noun)),
        shown => format!("{}\n{shown} of {}", table(&rows), counted(count, noun)),
    }
}
