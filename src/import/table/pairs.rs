//! A table of pairs of nodes to ask about.

use super::super::names::ends_among;
use super::super::{InputFile, Read, text};
use super::layout::Sample;
use super::rows::{Row, Rows};
use crate::error::Error;
use crate::import::ImportOptions;

/// The line and the two ends of each row of `file`. A header names their columns as that of links would. Without one,
/// each row has just two cells.
pub(crate) fn read_pairs(file: &[u8]) -> Read<Vec<(usize, [String; 2])>> {
    let options = ImportOptions::default();
    let (bytes, _) = text::unpack(file, options.max_unpacked)?;
    let file = InputFile::open(&bytes, &options, false)?;
    let builder = file.builder(&options);
    let samples = Sample::all(&builder);
    let ends_of = |row: &Row| ends_among(&Vec::from_iter(row.cells()), [None; 2]);
    let headers = samples.iter().filter_map(|sample| {
        let header = |(row, end): &(Row, usize)| Some((sample, *end, ends_of(row)?));
        sample.rows.iter().find_map(header)
    });
    let plain = || {
        let has_pairs = |sample: &&Sample| sample.rows.iter().all(|(row, _)| row.filled() == 2);
        samples.iter().find(has_pairs).map(|sample| (sample, sample.rows.first().map_or(0, |(row, _)| row.at), [0, 1]))
    };
    // A title may name the ends too, but its words are parted by spaces.
    let header = headers.min_by_key(|&(sample, end, _)| (sample.delimiter == b' ', end));
    let (sample, start, columns) = header
        .or_else(plain)
        .ok_or_else(|| Error::bad_graph("give two nodes in each row, or a header with the columns `from` and `to`"))?;

    let is_pair = |row: &Row| columns.iter().all(|&column| !row.cell(column).is_empty());
    if let Some((above, _)) = sample.rows.iter().find(|(row, end)| *end < start && is_pair(row)) {
        return Err(
            builder.error(above.at, "this row looks like a pair, but stands above the header; move it or remove it")
        );
    }

    let (mut rows, mut row, mut pairs) = (Rows::new(builder.text, start, sample.delimiter), Row::default(), Vec::new());
    let (mut line, mut counted) = (1, 0);
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        line += builder.text[std::mem::replace(&mut counted, row.at)..row.at].matches('\n').count();
        match ["from", "to"].into_iter().zip(columns).find(|&(_, column)| row.cell(column).is_empty()) {
            Some((end, _)) => return Err(builder.error(row.at, format!("this row has no `{end}`"))),
            None if header.is_none() && row.filled() > 2 => {
                return Err(builder.error(row.at, "this row has more than two cells"));
            }
            // Files that were joined repeat their header.
            None if header.is_some() && ends_of(&row) == Some(columns) => {}
            None => pairs.push((line, columns.map(|column| row.cell(column).to_owned()))),
        }
    }
    if pairs.is_empty() {
        return Err(Error::bad_graph("it has no pairs"));
    }
    Ok(pairs)
}
