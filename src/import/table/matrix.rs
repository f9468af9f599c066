//! An adjacency matrix: a row and a column for each node, and in each cell the weight from the one to the other.
//!
//! ```text
//!  ,a,b,c
//! a,0,5,0
//! b,5,0,7
//! c,0,7,0
//! ```

use std::collections::{BTreeMap, HashSet};

use super::super::builder::{GraphBuilder, Offset, Read};
use super::super::names::{ends_among, is_any, truth};
use super::layout::Sample;
use super::numbers::{Numbers, is_number};
use super::rows::{Delimiter, Row, Rows};
use crate::error::Error;
use crate::graph::Value;
use crate::nodes::Node;

/// How a cell says that there is no link, besides with 0.
const NO_LINK: [&str; 9] = ["", "-", "–", ".", "inf", "infinity", "∞", "NA", "NaN"];

fn is_entry(cell: &str) -> bool {
    is_any(cell, &NO_LINK) || is_number(cell) || is_any(cell, &["true", "false"])
}

fn is_zero(cell: &str) -> bool {
    is_any(cell, &NO_LINK) || is_any(cell, &["false"]) || cell.replace(',', ".").parse() == Ok(0.0)
}

/// Where a matrix has its names and its entries.
struct Shape {
    delimiter: Delimiter,
    /// Where the first row of entries starts.
    start: Offset,
    /// The nodes' ids, from the header.
    names: Option<Vec<String>>,
    size: usize,
    /// The column of the first entry. Unless it is 0, a node's id stands before it.
    first: usize,
}

impl Shape {
    /// The shape of a sample with a header in the row `position`, if the rows below it start with its names.
    fn labelled(sample: &Sample, position: usize, is_sure: bool) -> Option<Self> {
        let ((header, start), rows) = (&sample.rows[position], &sample.rows[position + 1..]);
        // R leaves the corner out.
        let lacks_corner = rows.first()?.0.filled() == header.filled() + 1;
        let margin = rows[0].0.cells().position(|cell| !cell.is_empty())?;
        let names = Vec::from_iter(header.cells().skip(margin + usize::from(!lacks_corner)).map(str::to_owned));
        let known = HashSet::<&str>::from_iter(names.iter().map(String::as_str));
        let fits =
            |(row, _): &(Row, Offset)| known.contains(row.cell(margin)) && row.cells().skip(margin + 1).all(is_entry);
        // A short list of links between numbered nodes can have this shape by chance.
        let has_loops = || rows.iter().enumerate().any(|(node, (row, _))| !is_zero(row.cell(margin + 1 + node)));
        let is_clear = || match names.iter().all(|name| is_number(name)) {
            true => {
                (header.cell(margin).is_empty() || names.len() > 2 && !is_number(header.cell(margin)) || lacks_corner)
                    && rows.len() <= names.len()
                    && (names.len() > 3 || !has_loops())
            }
            false => names.len() > 2 || header.cell(margin).is_empty() || rows.len() == 2 && !has_loops(),
        };
        (names.len() > 1 && rows.iter().all(fits) && (is_sure && known.len() == names.len() || is_clear())).then(|| {
            Self {
                delimiter: sample.delimiter,
                start: *start,
                size: names.len(),
                names: Some(names.clone()),
                first: margin + 1,
            }
        })
    }

    /// The shape of a sample whose rows have only entries, under a header or not.
    fn bare(text: &str, sample: &Sample, has_header: bool, is_sure: bool) -> Option<Self> {
        let ((first, end), rows) = (sample.rows.first()?, sample.rows.get(usize::from(has_header)..)?);
        let (size, start) = (first.filled(), if has_header { *end } else { first.at });
        let fits = |(node, (row, _)): (usize, &(Row, Offset))| {
            row.filled() == size && row.cells().all(is_entry) && (is_sure || is_zero(row.cell(node)))
        };
        let is_square = || Rows::new(text, start, sample.delimiter).rest().take(size + 1).count() == size;
        (size > 1 && rows.iter().enumerate().all(fits) && is_square()).then(|| Self {
            delimiter: sample.delimiter,
            start,
            names: has_header.then(|| first.cells().map(str::to_owned).collect()),
            size,
            first: 0,
        })
    }

    /// The shape of the builder's text. Unless it `is_sure` to be a matrix, it must not look like a list of links.
    fn find(builder: &GraphBuilder<'_>, samples: &[Sample], is_sure: bool) -> Option<Self> {
        let header = builder.options.header;
        let labelled = samples.iter().filter(|_| header != Some(false)).find_map(|sample| {
            (0..sample.rows.len().min(4)).find_map(|position| {
                // Only a title stands above the header.
                let is_title = |(row, _): &(Row, Offset)| {
                    sample.delimiter == b' ' && !row.cells().all(is_number) && position == 1 || row.filled() == 1
                };
                sample.rows[..position].iter().all(is_title).then(|| Self::labelled(sample, position, is_sure))?
            })
        });
        let headers = [false, true].into_iter().filter(|&has| header.is_none_or(|said| said == has));
        let mut tries = headers.flat_map(|has_header| samples.iter().map(move |sample| (sample, has_header)));
        labelled
            .or_else(|| tries.find_map(|(sample, has_header)| Self::bare(builder.text, sample, has_header, is_sure)))
    }
}

/// Whether a table is a matrix, and not a list of links.
pub(in super::super) fn is_matrix(builder: &GraphBuilder<'_>) -> Read<bool> {
    let samples = Sample::all(builder);
    let Some(shape) = Shape::find(builder, &samples, false) else { return Ok(false) };
    let names = Vec::from_iter(shape.names.iter().flatten().map(String::as_str));
    if ends_among(&names, [None; 2]).is_some() && shape.first == 0 {
        return Ok(false);
    }
    if shape.first > 0 || shape.size > 3 {
        return Ok(true);
    }
    let rows = Vec::from_iter(Rows::new(builder.text, shape.start, shape.delimiter).rest());
    let is_symmetric = (0..shape.size).all(|one| (0..one).all(|other| rows[one].cell(other) == rows[other].cell(one)));
    match shape.size == 3 && is_symmetric {
        true if names.iter().any(|name| !is_number(name)) => Ok(true),
        true => Err(Error::bad_graph("the file reads both as an adjacency matrix and as an edge list")
            .with_hint("say which with {format=matrix} or {format=csv}")),
        false => Ok(false),
    }
}

pub(in super::super) fn read_matrix(builder: &mut GraphBuilder<'_>) -> Read {
    let samples = Sample::all(builder);
    let shape =
        [false, true].into_iter().find_map(|is_sure| Shape::find(builder, &samples, is_sure)).ok_or_else(|| {
            Error::bad_graph(
                "expected a square table of numbers, with the same names for its rows and its columns, or none",
            )
        })?;
    for node in 0..shape.size {
        let id = shape.names.as_ref().map_or_else(|| (node + 1).to_string(), |names| names[node].clone());
        builder.declare(shape.start.saturating_sub(1), &id)?;
    }
    if shape.names.is_none() {
        builder.warnings.push("the adjacency matrix has no names, so its nodes are numbered from 1".to_owned());
    }

    let (entries, is_triangle) = entries(builder, &shape)?;
    let has_twin = |(&[from, to], (_, weight)): (&[Node; 2], &(Offset, Value))| {
        entries.get(&[to, from]).is_some_and(|(_, back)| back.number() == weight.number())
    };
    let is_symmetric = entries.iter().all(has_twin);
    (builder.directed, builder.states_each_way) = (!is_symmetric && !is_triangle, true);
    if is_triangle && !is_symmetric && builder.options.directed.is_none() {
        builder
            .warnings
            .push("half of the matrix is empty, so its links were read as two-way; `directed` settles it".to_owned());
    }
    builder.directed |= builder.options.directed == Some(true);
    for (&[from, to], (at, weight)) in &entries {
        if builder.directed || !is_symmetric || from <= to {
            builder.link(*at, [from, to], None)?;
            builder.link_attribute("weight", weight.clone())?;
        }
    }
    Ok(())
}

/// The place and the weight of each link, by its ends.
type Entries = BTreeMap<[Node; 2], (Offset, Value)>;

/// The entries that are links, and whether all cells on one side of the diagonal are empty.
fn entries(builder: &mut GraphBuilder<'_>, shape: &Shape) -> Read<(Entries, bool)> {
    let (mut rows, mut row) = (Rows::new(builder.text, shape.start, shape.delimiter), Row::default());
    let mut numbers = Numbers::new(builder, shape.start, shape.delimiter);
    let (mut entries, mut seen, mut has_side) = (Entries::new(), HashSet::new(), [false; 2]);
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        super::check_cells(builder, &row, shape.first + shape.size)?;
        let from = match shape.first.checked_sub(1) {
            Some(column) => builder.find(row.cell(column)),
            None => Some(seen.len() as Node),
        };
        let from = from
            .filter(|&node| (node as usize) < shape.size && seen.insert(node))
            .ok_or_else(|| builder.error(row.at, "this row of the matrix has no column of its own"))?;
        for (to, column) in (0..).zip(shape.first..row.filled()).filter(|&(_, column)| !row.cell(column).is_empty()) {
            let cell = row.cell(column);
            has_side[usize::from(to > from)] |= to != from;
            if cell == "0" || is_zero(cell) {
                continue;
            }
            let weight = if truth(cell) == Some(true) {
                Some(Value::Number(1.0))
            } else {
                numbers.weight(builder, &row, column)?
            };
            entries.extend(weight.map(|weight| ([from, to], (row.at, weight))));
        }
    }
    if seen.len() != shape.size {
        let cause = format!("the matrix has {} columns but {} rows, so it may be cut off", shape.size, seen.len());
        return Err(builder.error(shape.start.saturating_sub(1), cause));
    }
    numbers.warn(builder);
    Ok((entries, has_side != [true; 2]))
}
