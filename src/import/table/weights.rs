//! A table of new weights for the links of a graph.

use super::super::builder::GraphBuilder;
use super::super::names::{ends_among, plain};
use super::super::{InputFile, MaxUnpacked, Read, text};
use super::layout::Sample;
use super::numbers::Numbers;
use super::rows::{Row, Rows};
use crate::error::{Code, Error};
use crate::graph::Value;
use crate::import::ImportOptions;
use crate::nodes::plain_number;

/// As [`plain`] spells them.
const ID_NAMES: [&str; 3] = ["id", "linkid", "lineid"];

/// What a row gives a weight to.
#[derive(Clone, Copy)]
pub(crate) enum Named<'a> {
    Link(&'a str),
    Ends([&'a str; 2]),
}

pub(crate) struct WeightTable {
    /// The ids of all rows, end to end; and where each ends.
    ids: String,
    id_ends: Vec<usize>,
    has_link_ids: bool,
    weights: Vec<f64>,
    lines: Vec<u32>,
    pub warnings: Vec<String>,
}

/// What a header says.
#[derive(PartialEq)]
struct Columns {
    /// That of a link's id, or those of its ends.
    ids: Vec<usize>,
    weight: usize,
}

impl Columns {
    /// `own` are the graph's names for its weights and its ids of links.
    fn of(row: &Row, own: [&Option<String>; 2]) -> Option<Self> {
        let (names, [weight, id]) = (Vec::from_iter(row.cells()), own.map(|name| name.as_deref().map(plain)));
        let column = |wanted: &str| names.iter().position(|name| plain(name) == wanted);
        let id = id.as_deref().into_iter().chain(ID_NAMES).find_map(column).map(|column| vec![column]);
        let weight = ["weight"].into_iter().chain(weight.as_deref()).find_map(column)?;
        Some(Self { ids: id.or_else(|| ends_among(&names, [None; 2]).map(Vec::from))?, weight })
    }
}

impl WeightTable {
    /// Reads `file`. Its columns may also have the graph's `own` names for weights and for ids of links.
    pub fn read(file: &[u8], most: MaxUnpacked, own: [&Option<String>; 2]) -> Read<Self> {
        let read = || {
            let options = ImportOptions { max_unpacked: most, ..ImportOptions::default() };
            let (bytes, _) = text::unpack(file, most)?;
            let file = InputFile::open(&bytes, &options, false)?;
            Self::of_text(&mut file.builder(&options), own)
        };
        // The graph is not at fault, and an edit takes none of an upload's parameters.
        read().map_err(
            |error| if error.code() == Code::BadGraph { Error::bad_argument(error.with_hint(None)) } else { error },
        )
    }

    fn of_text(builder: &mut GraphBuilder<'_>, own: [&Option<String>; 2]) -> Read<Self> {
        let samples = Sample::all(builder);
        let headers = samples.iter().filter_map(|sample| {
            sample.rows.iter().find_map(|(row, end)| Some((sample, *end, Columns::of(row, own)?)))
        });
        // A title may have those words too, but they are parted by spaces.
        let (sample, start, columns) =
            headers.min_by_key(|&(sample, end, _)| (sample.delimiter == b' ', end)).ok_or_else(|| {
                Error::bad_graph(
                    "expected a JSON object, or a table whose header has `weight` and either `id`, or `from` and `to`",
                )
            })?;
        let is_data = |row: &Row| Value::from_text(row.cell(columns.weight)).number().is_some();
        if let Some((above, _)) = sample.rows.iter().find(|(row, end)| *end < start && is_data(row)) {
            return Err(
                builder.error(above.at, "this row has a weight, but stands above the header; move it or remove it")
            );
        }
        let header = sample.rows.iter().find(|(_, end)| *end == start).map(|(row, _)| row.clone()).unwrap_or_default();

        let (mut rows, mut row) = (Rows::new(builder.text, start, sample.delimiter), Row::default());
        let (mut numbers, mut line, mut counted) = (Numbers::new(builder, start, sample.delimiter), 1, 0);
        let (ids, id_ends, weights, lines, warnings) = Default::default();
        let mut table = Self { ids, id_ends, has_link_ids: columns.ids.len() == 1, weights, lines, warnings };
        while rows.next(&mut row).map_err(|(at, cause)| builder.error(at, cause))? {
            line += builder.text[std::mem::replace(&mut counted, row.at)..row.at]
                .bytes()
                .filter(|&byte| byte == b'\n')
                .count();
            super::check_cells(builder, &row, header.filled())?;
            let value = match plain_number(row.cell(columns.weight)) {
                Some(number) => Value::Number(number.into()),
                // Files that were joined repeat their header.
                None if header.cells().eq(row.cells()) => continue,
                None => numbers
                    .weight(builder, &row, columns.weight)?
                    .ok_or_else(|| builder.error(row.at, "the weight is empty"))?,
            };
            table.weights.push(value.weight().map_err(|cause| builder.error(row.at, cause))?);
            table.lines.push(line as u32);
            for &column in &columns.ids {
                if row.cell(column).is_empty() {
                    return Err(builder.error(row.at, format!("this row has no `{}`", header.cell(column))));
                }
                table.ids.push_str(row.cell(column));
                table.id_ends.push(table.ids.len());
            }
        }
        numbers.warn(builder);
        super::warn_of_comments(builder, &rows.doubtful_comments, header.filled());
        Ok(Self { warnings: std::mem::take(&mut builder.warnings), ..table })
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn named(&self, row: usize) -> Named<'_> {
        let id = |nth: usize| &self.ids[nth.checked_sub(1).map_or(0, |before| self.id_ends[before])..self.id_ends[nth]];
        if self.has_link_ids { Named::Link(id(row)) } else { Named::Ends([id(2 * row), id(2 * row + 1)]) }
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights[row]
    }

    pub fn line(&self, row: usize) -> u32 {
        self.lines[row]
    }
}
