//! CSV and edge lists: one link to a row.

mod layout;
mod margins;
mod matrix;
mod nodes;
mod numbers;
mod pairs;
mod rows;
mod tuples;
mod unnamed_ends;
mod weights;

use layout::{Layout, Sample};
pub(super) use matrix::{is_matrix, read_matrix};
pub(super) use nodes::read_nodes;
use numbers::Numbers;
pub(crate) use pairs::read_pairs;
use rows::{Row, Rows, after_mark};
pub(crate) use tuples::read_relation;
pub(crate) use weights::{ColumnNames, Named, WeightTable};

use super::builder::{GraphBuilder, Offset, Read};
use super::names::is_error_cell;
use super::row_rules::RowRules;
use crate::error::Error;
use crate::graph::Value;
use crate::nodes::{Node, plain_number};

/// How near the end of the text a row is checked for totals, whatever its ends are.
const END_BYTES: usize = 256;

/// Whether `text` is a table whose header has the usual names of the two ends.
pub(super) fn names_ends(text: &str) -> bool {
    Sample::of(text, None).iter().any(Sample::names_ends)
}

/// How surely a workbook's sheet holds links: 2 if it names their ends, 1 if it has the shape of links, else 0.
pub(super) fn likeness(sheet: &str) -> usize {
    let sample = &Sample::of(sheet, Some(b','))[0];
    let wide = sample.rows.iter().filter(|(row, _)| row.cells().filter(|cell| !cell.is_empty()).count() > 1);
    if sample.names_ends() { 2 } else { usize::from(2 * wide.count() > sample.rows.len()) }
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let Some(layout) = Layout::find(builder)? else { return Ok(()) };
    let all_rows = |text| Rows::new(text, layout.start, layout.delimiter);
    let (mut rows, mut row, text) = (all_rows(builder.text), Row::default(), builder.text);
    layout.note_in(builder);
    let cells = |name: &str| {
        let column = layout.column(|known| known == name);
        all_rows(text).rest().map_while(move |row| Some(row.cell(column?).to_owned()))
    };
    let rules = RowRules::new(builder, &Vec::from_iter(layout.attributes.iter().map(|(_, name)| name.as_str())), cells);
    let mut links = Links {
        numbers: Numbers::new(builder, layout.start, layout.delimiter),
        weight: layout.column(|name| builder.is_weight(name)),
        back_weight: layout.column(|name| rules.is_back_weight(name)),
        layout: &layout,
        rules,
    };
    let mut first_ends = None;
    let (mut first_ends_recur, mut marked, mut passed_over) = (false, Vec::new(), Vec::new());
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        if layout.header.as_ref().is_some_and(|header| header.cell(0) == row.cell(0) && header.cells().eq(row.cells()))
        {
            continue;
        }
        check_cells(builder, &row, layout.columns)?;
        let [from, to] = layout.ends.map(|column| row.cell(column));
        let is_usual = |id: &str| id.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric);
        let is_outermost = first_ends.is_none() || text.len() - rows.position < END_BYTES;
        if !is_usual(from) || !is_usual(to) || is_outermost || row.filled() < layout.columns || from == to {
            if margins::is_margin(&row, &layout, first_ends.is_none(), &text[rows.position..]) {
                passed_over.push(row.at);
                continue;
            }
            if from.is_empty() || to.is_empty() {
                return Err(builder.error(row.at, "a link needs two ends, but this row lacks one"));
            }
            if let Some(cell) = [from, to].into_iter().find(|cell| is_error_cell(cell)) {
                return Err(error_cell(builder, &row, cell));
            }
        }
        marked.extend(after_mark(row.cell(0)).map(|_| row.at));
        let ends = [builder.node(row.at, from)?, builder.node(row.at, to)?];
        first_ends_recur |= first_ends.is_some() && ends.iter().any(|&end| end < 2);
        first_ends.get_or_insert_with(|| (row.at, format!("`{from}` to `{to}`")));
        links.add(builder, &row, ends)?;
    }
    links.numbers.warn(builder);
    links.rules.finish(builder);
    builder.warn_of(&passed_over, margins::WARNING);
    builder.warn_of_missing_ends();
    builder.warn_of(&marked, "a row that starts with a comment's mark, but with no space after it, was read as a link");
    warn_of_comments(builder, &rows.doubtful_comments, layout.columns);
    if let Some((at, link)) =
        first_ends.filter(|_| layout.header.is_none() && !first_ends_recur && layout.may_have_header)
    {
        let line = builder.line(at);
        builder
            .warnings
            .push(format!("line {line} was read as a link from {link}; if it is a header, give `header=true`"));
    }
    Ok(())
}

/// Makes links of a table's rows.
struct Links<'l, 'a> {
    layout: &'l Layout,
    rules: RowRules,
    numbers: Numbers<'a>,
    /// The columns of the weight, and of that of the way back.
    weight: Option<usize>,
    back_weight: Option<usize>,
}

impl Links<'_, '_> {
    #[inline]
    fn add(&mut self, builder: &mut GraphBuilder<'_>, row: &Row, ends: [Node; 2]) -> Read {
        if self.rules.apply() {
            return self.add_by_rules(builder, row, ends);
        }
        builder.link(row.at, ends, None)?;
        for (column, name) in &self.layout.attributes {
            if let Some(number) = plain_number(row.cell(*column)) {
                builder.link_attribute(name, Value::Number(number.into()))?;
            } else if Some(*column) == self.weight {
                let weight = self.numbers.weight(builder, row, *column)?;
                builder.link_attribute(name, weight.ok_or_else(|| builder.error(row.at, "the weight is empty"))?)?;
            } else if let Some(value) = self.numbers.attribute(row, *column) {
                builder.link_attribute(name, value)?;
            }
        }
        Ok(())
    }

    fn add_by_rules(&mut self, builder: &mut GraphBuilder<'_>, row: &Row, ends: [Node; 2]) -> Read {
        let mut fields = Vec::with_capacity(self.layout.attributes.len());
        for (column, name) in &self.layout.attributes {
            let value = match [self.weight, self.back_weight].contains(&Some(*column)) {
                _ if let Some(number) = plain_number(row.cell(*column)) => Some(Value::Number(number.into())),
                true => self.numbers.weight(builder, row, *column)?,
                false => self.numbers.attribute(row, *column),
            };
            fields.extend(value.map(|value| (name.as_str(), value)));
        }
        let is_link = self.rules.add(builder, row.at, ends, fields)?;
        if is_link && self.weight.is_some_and(|column| row.cell(column).is_empty()) {
            return Err(builder.error(row.at, "the weight is empty"));
        }
        Ok(())
    }
}

/// Warns of the `comments` that have as many cells as the table has `columns`.
fn warn_of_comments(builder: &mut GraphBuilder<'_>, comments: &[(Offset, usize)], columns: usize) {
    let shaped = Vec::from_iter(comments.iter().filter(|&&(_, words)| words == columns).map(|&(at, _)| at));
    builder.warn_of(&shaped, "a comment that looks like a link was passed over; quote an id that starts so");
}

fn error_cell(builder: &GraphBuilder<'_>, row: &Row, cell: &str) -> Error {
    builder
        .error(row.at, format!("`{cell}` is a spreadsheet's error, and not a node; mend the formula or remove the row"))
}

fn check_cells(builder: &GraphBuilder<'_>, row: &Row, columns: usize) -> Read {
    match row.filled() {
        cells if cells > columns => {
            Err(builder.error(row.at, format!("this row has {cells} cells, but the table has {columns} columns")))
        }
        _ => Ok(()),
    }
}

/// The `error` in a table for a graph that is stored. That graph is not at fault, and a hint would name an upload's parameters.
fn not_about_the_graph(error: crate::Error) -> crate::Error {
    if error.code() == crate::Code::BadGraph { crate::Error::bad_argument(error.with_hint(None)) } else { error }
}
