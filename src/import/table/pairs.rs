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
    let headers = samples.iter().flat_map(|sample| {
        let header = |(row, end): &(Row, usize)| {
            Some((sample.delimiter, *end, ends_among(&Vec::from_iter(row.cells()), [None; 2])?))
        };
        sample.rows.iter().filter_map(header)
    });
    let plain = || {
        let has_pairs = |sample: &&Sample| sample.rows.iter().all(|(row, _)| row.filled() == 2);
        samples
            .iter()
            .find(has_pairs)
            .map(|sample| (sample.delimiter, sample.rows.first().map_or(0, |(row, _)| row.at), [0, 1]))
    };
    // A title may name the ends too, but it comes first, and its words are parted by spaces.
    let header = headers.min_by_key(|&(delimiter, end, _)| (delimiter == b' ', std::cmp::Reverse(end)));
    let (delimiter, start, columns) = header
        .or_else(plain)
        .ok_or_else(|| Error::bad_graph("give two nodes in each row, or a header with the columns `from` and `to`"))?;

    let (mut rows, mut row, mut pairs) = (Rows::new(builder.text, start, delimiter), Row::default(), Vec::new());
    let (mut line, mut counted) = (1, 0);
    while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
        line += builder.text[std::mem::replace(&mut counted, row.at)..row.at].matches('\n').count();
        if columns.iter().any(|&column| row.cell(column).is_empty()) || header.is_none() && row.filled() > 2 {
            return Err(builder.error(row.at, "this row is not a pair of nodes"));
        }
        pairs.push((line, columns.map(|column| row.cell(column).to_owned())));
    }
    Ok(pairs)
}
