//! A table of nodes: a header, and one node with its attributes to a row.

use super::super::builder::{GraphBuilder, Read};
use super::super::names::{is_error_cell, plain};
use super::layout::Sample;
use super::numbers::{Numbers, is_number};
use super::rows::{Row, Rows};
use super::{check_cells, error_cell, margins};
use crate::error::Error;

/// The usual names of the column of ids, from the likeliest.
const ID_NAMES: [&str; 8] = ["id", "nodeid", "node", "busi", "busid", "bus", "name", "label"];

/// The columns of ids that count only if none of those is there. pandas gives its index no name.
const OTHER_ID_NAMES: [&str; 2] = ["osmid", ""];

/// Reads the table. `is_known` says which ids the graph has.
pub(in super::super) fn read_nodes(builder: &mut GraphBuilder<'_>, is_known: &dyn Fn(&str) -> bool) -> Read {
    let names = builder.options.node_id.as_deref().map_or(ID_NAMES.into(), |name| vec![name]);
    let others = if builder.options.node_id.is_some() { &[][..] } else { &OTHER_ID_NAMES };
    let among = |names: &[&str], row: &Row| {
        names.iter().find_map(|name| row.cells().position(|cell| plain(cell) == plain(name)))
    };
    let samples = Sample::all(builder);
    // A title may have the word "node" in it too. The widest row wins, but one that spaces part comes last.
    let header_with = |names: &[&str]| {
        let headers = samples.iter().flat_map(|sample| {
            let worded =
                sample.rows.iter().filter(|(row, _)| row.at == sample.rows[0].0.at || !row.cells().any(is_number));
            worded.filter_map(move |(row, end)| Some((sample.delimiter, row, *end, among(names, row)?)))
        });
        headers.min_by_key(|&(delimiter, row, ..)| (delimiter == b' ', std::cmp::Reverse(row.filled())))
    };
    let Some((delimiter, header, start, id)) = header_with(&names).or_else(|| header_with(others)) else {
        return Err(Error::bad_graph(format!("no header has a column `{}` for the ids", names[0]))
            .with_hint("give its name as {node_id}"));
    };

    // pandapower's links name a bus by its index, and not by its `name`.
    let has_ids =
        |column: usize| Rows::new(builder.text, start, delimiter).rest().any(|row| is_known(row.cell(column)));
    let id = among(others, header).filter(|&other| !has_ids(id) && has_ids(other)).unwrap_or(id);

    builder.note("node_id", header.cell(id));
    let (mut rows, mut row) = (Rows::new(builder.text, start, delimiter), Row::default());
    let (mut numbers, mut passed_over) = (Numbers::new(builder, start, delimiter), Vec::new());
    let mut is_first = true;
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        check_cells(builder, &row, header.filled())?;
        let (cell, is_under_header) = (row.cell(id), std::mem::take(&mut is_first));
        if is_error_cell(cell) {
            return Err(error_cell(builder, &row, cell));
        }
        let is_total = margins::is_total(cell) || cell.is_empty() && row.cells().any(margins::is_total);
        if (is_total || is_under_header && margins::is_units(&row, &[id])) && !is_known(cell) {
            passed_over.push(row.at);
            continue;
        }
        let node = builder.declare(row.at, cell)?;
        for (column, name) in header.cells().enumerate().filter(|&(column, name)| column != id && !name.is_empty()) {
            if let Some(value) = numbers.attribute(&row, column) {
                builder.node_attribute(node, name, value)?;
            }
        }
    }
    builder.warn_of(&passed_over, margins::WARNING);
    numbers.warn(builder);
    Ok(())
}
