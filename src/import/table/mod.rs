//! CSV and edge lists: one link to a row.

mod layout;
mod nodes;
mod rows;

use layout::Layout;
pub(super) use nodes::read_nodes;
use rows::{Row, Rows, after_mark};

use super::builder::{GraphBuilder, Read};
use crate::graph::{Value, parse_number};
use crate::nodes::plain_number;

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let Some(layout) = Layout::find(builder)? else { return Ok(()) };
    let (mut rows, mut row) = (Rows::new(builder.text, layout.start, layout.delimiter), Row::default());
    let mut numbers = Numbers::default();
    layout.note_in(builder);
    let weight_column = layout.column(|name| builder.is_weight(name));
    // Gephi says there whether a link is directed.
    let type_column = layout.column(|name| name.eq_ignore_ascii_case("type"));
    let mut first_ends = None;
    let (mut first_ends_recur, mut marked) = (false, Vec::new());
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        if layout.header.as_ref().is_some_and(|header| header.cell(0) == row.cell(0) && header.cells().eq(row.cells()))
        {
            continue;
        }
        check_cells(builder, &row, layout.columns)?;
        let [from, to] = layout.ends.map(|column| row.cell(column));
        if from.is_empty() || to.is_empty() {
            return Err(builder.error(row.at, "a link needs two ends, but this row lacks one"));
        }
        marked.extend(after_mark(row.cell(0)).map(|_| row.at));
        let ends = [builder.node(row.at, from)?, builder.node(row.at, to)?];
        first_ends_recur |= first_ends.is_some() && ends.iter().any(|&end| end < 2);
        first_ends.get_or_insert_with(|| (row.at, format!("`{from}` to `{to}`")));
        builder.link(
            row.at,
            ends,
            type_column.and_then(|column| row.cell(column).eq_ignore_ascii_case("directed").then_some(true)),
        )?;
        for (column, name) in &layout.attributes {
            let cell = row.cell(*column);
            if let Some(number) = plain_number(cell) {
                builder.link_attribute(name, Value::Number(number.into()))?;
            } else if Some(*column) == weight_column {
                let weight = numbers.weight(cell, row.at).map_err(|cause| builder.error(row.at, cause))?;
                builder.link_attribute(name, weight)?;
            } else if !cell.is_empty() {
                builder.link_attribute(name, value_of(cell))?;
            }
        }
    }
    if let (b';', false, Some((at, cell))) = (layout.delimiter, numbers.has_decimal_point, &numbers.first_with_point) {
        builder.warn_of(
            &[*at],
            &format!("the point in the weight `{cell}` was read as a decimal mark, and not as a thousands mark"),
        );
    }
    if let Some((at, cause)) = numbers.doubt() {
        return Err(builder.error(at, cause));
    }
    builder.warn_of(&marked, "a row that starts with a comment's mark, but with no space after it, was read as a link");
    let shaped = rows.doubtful_comments.iter().filter(|&&(_, words)| words == layout.columns).map(|&(at, _)| at);
    builder.warn_of(
        &Vec::from_iter(shaped),
        "a comment that looks like a link was passed over; quote an id that starts so",
    );
    if let Some((at, link)) =
        first_ends.filter(|_| layout.header.is_none() && !first_ends_recur && layout.may_have_header)
    {
        let line = builder.line(at);
        builder.warnings.push(format!(
            "line {line} was read as a link from {link}; if it is a header, name its columns with `source` and `target`"
        ));
    }
    Ok(())
}

fn check_cells(builder: &GraphBuilder<'_>, row: &Row, columns: usize) -> Read {
    match row.filled() {
        cells if cells > columns => {
            Err(builder.error(row.at, format!("this row has {cells} cells, but the table has {columns} columns")))
        }
        _ => Ok(()),
    }
}

fn value_of(cell: &str) -> Value {
    decimal_comma(cell).filter(|_| !is_grouped(cell)).map_or_else(|| Value::from_text(cell), Value::Number)
}

/// The number that `cell` spells with a comma for its point.
fn decimal_comma(cell: &str) -> Option<f64> {
    cell.contains(',').then(|| parse_number(&cell.replacen(',', ".", 1)))?
}

/// Whether the comma in a number may part its thousands, as in `1,250`.
fn is_grouped(cell: &str) -> bool {
    cell.split_once(',')
        .is_some_and(|(whole, rest)| (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3)
}

/// What the weights so far say about their decimal mark.
#[derive(Default)]
struct Numbers {
    /// The first weight that may have a decimal comma or a thousands comma.
    doubtful: Option<(usize, String)>,
    has_decimal_comma: bool,
    /// Whether some weight has a point that cannot part thousands.
    has_decimal_point: bool,
    first_with_point: Option<(usize, String)>,
}

impl Numbers {
    fn weight(&mut self, cell: &str, at: usize) -> Result<Value, &'static str> {
        if cell.is_empty() {
            return Err("the weight is empty");
        }
        let Some(number) = decimal_comma(cell) else {
            if cell.contains('.') {
                self.has_decimal_point = self.has_decimal_point || !is_grouped(&cell.replace('.', ","));
                self.first_with_point.get_or_insert_with(|| (at, cell.to_owned()));
            }
            return Ok(Value::from_text(cell));
        };
        if is_grouped(cell) {
            self.doubtful.get_or_insert_with(|| (at, cell.to_owned()));
        } else {
            self.has_decimal_comma = true;
        }
        Ok(Value::Number(number))
    }

    /// A weight that could be read in two ways, a thousand times apart.
    fn doubt(self) -> Option<(usize, String)> {
        let (at, cell) = if self.has_decimal_comma { self.first_with_point } else { self.doubtful }?;
        Some((
            at,
            format!(
                "the weight `{cell}` may have a decimal mark or a thousands mark; write all weights like 1250 or 1.25"
            ),
        ))
    }
}
