//! A table of nodes: a header, and one node with its attributes to a row.

use super::super::builder::{GraphBuilder, Read};
use super::layout::{Sample, is_number, plain};
use super::rows::{Row, Rows};
use super::{check_cells, value_of};
use crate::error::Error;

/// The usual names of the column of ids, from the likeliest.
const ID_NAMES: [&str; 7] = ["id", "nodeid", "node", "busi", "bus", "name", "label"];

pub(in super::super) fn read_nodes(builder: &mut GraphBuilder<'_>) -> Read {
    let names = builder.options.node_id.as_deref().map_or(ID_NAMES.into(), |name| vec![name]);
    let id_column = |row: &Row| names.iter().find_map(|name| row.cells().position(|cell| plain(cell) == plain(name)));
    let samples = Sample::all(builder);
    // A title may have the word "node" in it too. The widest row wins, but one that spaces part comes last.
    let headers = samples.iter().flat_map(|sample| {
        let worded = sample.rows.iter().filter(|(row, _)| row.at == sample.rows[0].0.at || !row.cells().any(is_number));
        worded.filter_map(move |(row, end)| Some((sample.delimiter, row, *end, id_column(row)?)))
    });
    let Some((delimiter, header, start, id)) =
        headers.min_by_key(|&(delimiter, row, ..)| (delimiter == b' ', std::cmp::Reverse(row.filled())))
    else {
        return Err(Error::bad_graph(format!("no header has a column `{}` for the ids", names[0]))
            .with_hint("give its name as {node_id}"));
    };

    builder.note("node_id", header.cell(id));
    let (mut rows, mut row) = (Rows::new(builder.text, start, delimiter), Row::default());
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        check_cells(builder, &row, header.filled())?;
        let node = builder.declare(row.at, row.cell(id))?;
        for (column, name) in header.cells().enumerate() {
            if column != id && !name.is_empty() && !row.cell(column).is_empty() {
                builder.node_attribute(node, name, value_of(row.cell(column)))?;
            }
        }
    }
    Ok(())
}
