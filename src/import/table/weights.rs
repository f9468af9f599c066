//! A table of new weights for the links of a graph.

use super::super::builder::GraphBuilder;
use super::super::names::{ends_among, plain};
use super::super::{InputFile, Read, text};
use super::layout::Sample;
use super::numbers::Numbers;
use super::rows::{Row, Rows};
use crate::error::Error;
use crate::graph::Value;
use crate::import::ImportOptions;
use crate::nodes::plain_number;

/// As [`plain`] spells them.
const ID_NAMES: [&str; 3] = ["id", "linkid", "lineid"];

/// What a row gives a weight to.
#[derive(Clone, Copy)]
pub(crate) enum Named<'a> {
    /// With its ends, if the row has those too.
    Link(&'a str, Option<[&'a str; 2]>),
    Ends([&'a str; 2]),
}

/// What a graph's own file called its columns.
#[derive(Clone, Copy)]
pub(crate) struct ColumnNames<'a> {
    pub weight: Option<&'a str>,
    pub link_id: Option<&'a str>,
    pub ends: [Option<&'a str>; 2],
}

pub(crate) struct WeightTable {
    /// The ids of all rows, end to end; and where each ends.
    ids: String,
    id_ends: Vec<usize>,
    ids_per_row: usize,
    weights: Vec<f64>,
    lines: Vec<u32>,
    pub warnings: Vec<String>,
}

/// What a header says.
#[derive(PartialEq)]
struct Columns {
    /// That of a link's id, those of its ends, or all three.
    ids: Vec<usize>,
    weight: usize,
}

impl Columns {
    /// The graph's `own` names come before the usual ones.
    fn of(row: &Row, own: ColumnNames<'_>) -> Option<Self> {
        let (names, [weight, id]) =
            (Vec::from_iter(row.cells()), [own.weight, own.link_id].map(|name| name.map(plain)));
        let column = |wanted: &str| names.iter().position(|name| plain(name) == wanted);
        let id = id.as_deref().into_iter().chain(ID_NAMES).find_map(column);
        let ends = ends_among(&names, own.ends).or_else(|| ends_among(&names, [None; 2]));
        let ids = Vec::from_iter(id.into_iter().chain(ends.into_iter().flatten()));
        let weight = weight.as_deref().into_iter().chain(["weight"]).find_map(column)?;
        (!ids.is_empty()).then_some(Self { ids, weight })
    }
}

impl WeightTable {
    /// Reads `file`. Its columns may also have the graph's `own` names.
    pub fn read(file: &[u8], options: &ImportOptions, own: ColumnNames<'_>) -> Read<Self> {
        let read = || {
            let (bytes, _) = text::unpack(file, options.max_unpacked)?;
            let file = InputFile::open(&bytes, options, false)?;
            Self::of_text(&mut file.builder(options), own)
        };
        read().map_err(super::not_about_the_graph)
    }

    fn of_text(builder: &mut GraphBuilder<'_>, own: ColumnNames<'_>) -> Read<Self> {
        let samples = Sample::all(builder);
        let headers = samples.iter().filter_map(|sample| {
            sample.rows.iter().find_map(|(row, end)| Some((sample, *end, Columns::of(row, own)?)))
        });
        // A title may have those words too, but they are parted by spaces.
        let (sample, start, columns) =
            headers.min_by_key(|&(sample, end, _)| (sample.delimiter == b' ', end)).ok_or_else(|| {
                let first = builder.text.lines().next().unwrap_or_default();
                Error::bad_graph(format_args!(
                    "expected a JSON object in plain UTF-8, or a table whose header has `weight` and either `id`, or \
                     `from` and `to`; the first line is `{first:.80}`"
                ))
            })?;
        let is_data = |row: &Row| Value::from_text(row.cell(columns.weight)).number().is_some();
        if let Some((above, _)) = sample.rows.iter().find(|(row, end)| *end < start && is_data(row)) {
            return Err(
                builder.error(above.at, "this row has a weight, but stands above the header; move it or remove it")
            );
        }
        let header = sample.rows.iter().find(|(_, end)| *end == start).map(|(row, _)| row.clone()).unwrap_or_default();
        let reverse = format!("reverse{}", plain(header.cell(columns.weight)));
        if let Some(name) = header.cells().find(|name| plain(name) == reverse) {
            let cause = format!("`{name}` cannot be read here; give each way a row of its own, with `from` and `to`");
            return Err(builder.error(header.at, cause));
        }

        let (mut rows, mut row) = (Rows::new(builder.text, start, sample.delimiter), Row::default());
        let (mut numbers, mut line, mut counted) = (Numbers::new(builder, start, sample.delimiter), 1, 0);
        let (ids, id_ends, weights, lines, warnings) = Default::default();
        let mut table = Self { ids, id_ends, ids_per_row: columns.ids.len(), weights, lines, warnings };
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
        match self.ids_per_row {
            1 => Named::Link(id(row), None),
            2 => Named::Ends([id(2 * row), id(2 * row + 1)]),
            _ => Named::Link(id(3 * row), Some([id(3 * row + 1), id(3 * row + 2)])),
        }
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights[row]
    }

    pub fn line(&self, row: usize) -> u32 {
        self.lines[row]
    }
}
