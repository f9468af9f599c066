//! A relation's table: a header, and then a row of node ids for each tuple.

use indexmap::IndexSet;

use super::super::builder::GraphBuilder;
use super::super::{InputFile, Read, text};
use super::layout::Sample;
use super::rows::{Row, Rows};
use crate::error::{Error, nearest};
use crate::graph::{Kind, Relation};
use crate::import::ImportOptions;
use crate::nodes::Ids;

/// The relation in `file`, and any warnings. A repeated row counts once.
pub(crate) fn read_relation(file: &[u8], options: &ImportOptions, ids: &Ids) -> Read<(Relation, Vec<String>)> {
    let read = || {
        let (bytes, _) = text::unpack(file, options.max_unpacked)?;
        let file = InputFile::open(&bytes, options, false)?;
        let mut builder = file.builder(options);
        Ok((of_text(&mut builder, ids)?, std::mem::take(&mut builder.warnings)))
    };
    read().map_err(super::not_about_the_graph)
}

fn of_text(builder: &mut GraphBuilder<'_>, ids: &Ids) -> Read<Relation> {
    let is_node = |id: &str| ids.node(id).is_some();
    if builder.text.trim_start().starts_with(['{', '[']) {
        return Err(Error::bad_graph("expected a table such as CSV, with a header, but this looks like JSON"));
    }
    // The delimiter under which the most cells are nodes; else the one that parts the header most, a space last.
    let samples = Sample::all(builder);
    let rating = |sample: &&Sample| {
        let nodes = sample.rows.iter().flat_map(|(row, _)| row.cells()).filter(|cell| is_node(cell)).count();
        (nodes, sample.rows.first().filter(|_| sample.delimiter != b' ').map_or(0, |(header, _)| header.filled()))
    };
    let Some(sample) = samples.iter().rev().max_by_key(rating).filter(|sample| !sample.rows.is_empty()) else {
        let fault = samples.iter().find_map(|sample| sample.fault).map(|(at, cause)| builder.error(at, cause));
        return Err(
            fault.unwrap_or_else(|| Error::bad_graph("the table is empty; give a header, and a row for each tuple"))
        );
    };
    // A title is shorter than the header, and names no node.
    let is_title = |rows: &&[(Row, _)]| {
        rows[0].0.filled() < rows[1].0.filled() && !rows.iter().flat_map(|(row, _)| row.cells()).any(is_node)
    };
    let titles = sample.rows.windows(2).rposition(|rows| is_title(&rows)).map_or(0, |last| last + 1);
    let titles = if sample.rows[..titles].iter().flat_map(|(row, _)| row.cells()).any(is_node) { 0 } else { titles };
    let (delimiter, (header, start)) = (sample.delimiter, &sample.rows[titles]);
    builder.warnings.extend((titles > 0).then(|| "the lines above the header were passed over".to_owned()));
    let columns = Vec::from_iter(header.cells().map(str::to_owned));
    if let Some(place) = columns.iter().position(String::is_empty) {
        return Err(
            builder.error(header.at, format!("column {} has no name; remove it if it numbers the rows", place + 1))
        );
    }
    if header.cells().all(is_node) {
        builder
            .warnings
            .push(format!("the first row, `{:.80}`, was read as the header and not as a tuple", columns.join(", ")));
    }

    let (mut rows, mut row, mut tuples) = (Rows::new(builder.text, *start, delimiter), Row::default(), IndexSet::new());
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        super::check_cells(builder, &row, columns.len())?;
        match columns.iter().enumerate().map(|(place, name)| (row.cell(place), name)).find(|(id, _)| !is_node(id)) {
            None => _ = tuples.insert(Vec::from_iter(row.cells().map(str::to_owned))),
            // Files that were joined repeat their header.
            Some(_) if header.cells().eq(row.cells()) => {}
            Some(("", name)) => return Err(builder.error(row.at, format!("this row has no `{name}`"))),
            Some((id, name)) => {
                let advice = nearest(id, ids.iter()).map_or_else(
                    || format!("every column holds the ids of nodes, such as `{}`", ids.id(0)),
                    |meant| format!("did you mean `{meant}`?"),
                );
                let cause = format!("there is no node `{id:.200}`, in the column `{name:.80}`; {advice}");
                return Err(Kind::Node.unknown(builder.error(row.at, cause)));
            }
        }
    }
    super::warn_of_comments(builder, &rows.doubtful_comments, columns.len());
    Ok(Relation { columns, cells: tuples.into_iter().flatten().collect() })
}
