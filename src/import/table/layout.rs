//! Works out a table's delimiter, its header and what its columns hold.

use std::collections::BTreeSet;

use super::super::builder::{GraphBuilder, Offset, Read};
use super::super::names::{INDEX, ends_among, plain};
use super::numbers::is_number;
use super::rows::{Delimiter, Row, Rows};
use crate::graph::parse_number;

/// In the order of preference. A comma comes late, because it may be a decimal mark.
const DELIMITERS: [Delimiter; 5] = [b'\t', b';', b'|', b',', b' '];

/// How many rows are looked at.
const SAMPLE_ROWS: usize = 20;

/// Those of the usual names of ends that nodes have too.
const NAMES_LIKE_IDS: [&str; 3] = ["u", "node1", "nodea"];

pub(super) struct Layout {
    pub delimiter: Delimiter,
    /// Where the links start.
    pub start: Offset,
    pub header: Option<Row>,
    /// Whether nothing in the first row rules out that it is a header with unusual names.
    pub may_have_header: bool,
    pub columns: usize,
    pub ends: [usize; 2],
    pub attributes: Vec<(usize, String)>,
}

impl Layout {
    /// The layout of the builder's text, or `None` if it has no rows.
    pub fn find(builder: &mut GraphBuilder<'_>) -> Read<Option<Self>> {
        let samples = Sample::all(builder);
        let header = builder.options.header;
        if let Some(layout) =
            samples.iter().filter(|_| header != Some(false)).find_map(|sample| sample.with_header(builder))
        {
            return layout.map(Some);
        }
        // The delimiter that parts the most rows; white space only if it parts more than any other.
        let parted = |sample: &&Sample| sample.rows.iter().filter(|(row, _)| row.filled() > 1).count();
        // In `a b 1,5` a comma parts as many rows as the spaces do, but is a decimal mark.
        let has_decimals = |sample: &&Sample| {
            let is_link = |(row, _): &(Row, Offset)| {
                row.filled() == 3 && is_number(row.cell(2)) && !row.cells().take(2).any(|id| id.contains(','))
            };
            sample.delimiter == b' '
                && sample.rows.iter().all(is_link)
                && sample.rows.iter().any(|(row, _)| row.cell(2).contains(','))
        };
        let most = samples.iter().rev().max_by_key(parted).filter(|sample| !sample.rows.is_empty());
        let best =
            samples.iter().find(has_decimals).filter(|_| most.is_some_and(|most| most.delimiter == b',')).or(most);
        // In `Reno,NV Elko,NV 2` the commas part as many rows, but only the spaces give a list of links.
        let is_free = builder.options.source.is_none() && header != Some(true);
        let spaced = samples.iter().find(|sample| {
            let is_bare = |(row, _): &(Row, Offset)| row.cells().all(|cell| cell.trim_matches([',', ';', '|']) == cell);
            sample.delimiter == b' '
                && sample.is_list_of_links()
                && sample.rows.iter().all(is_bare)
                && (sample.rows[0].0.filled() == 3 || builder.options.weight.is_none())
        });
        let best = match (best, spaced.filter(|_| is_free)) {
            (Some(best), Some(spaced)) if !b"\t ".contains(&best.delimiter) => Some(best.or_spaced(spaced, builder)),
            _ => best,
        };
        match (best, samples.iter().find_map(|sample| sample.fault)) {
            (Some(sample), _) => sample.without_usual_header(builder).map(Some),
            (None, Some((at, cause))) => Err(builder.error(at, cause)),
            (None, None) => Ok(None),
        }
    }

    /// The layout under a `header` that has the `ends` in those columns, and ends at `start`.
    pub fn under(
        builder: &GraphBuilder<'_>,
        delimiter: Delimiter,
        (header, start): &(Row, Offset),
        ends: [usize; 2],
    ) -> Read<Self> {
        let names = header.cells().enumerate().filter(|(column, name)| !ends.contains(column) && !name.is_empty());
        let mut attributes: Vec<(usize, String)> = names.map(|(column, name)| (column, name.to_owned())).collect();
        if header.cell(0).is_empty() && !header.cells().any(|name| name == INDEX) {
            attributes.push((0, INDEX.to_owned()));
        }
        let weights = attributes.iter().filter(|(_, name)| builder.is_weight(name)).count();
        let end_names = ends.map(|end| plain(header.cell(end)));
        if weights > 1 || header.cells().filter(|cell| end_names.contains(&plain(cell))).count() != 2 {
            let cause = "the ends and the weight need one column each, but the header repeats a name";
            return Err(builder.error(header.at, cause));
        }
        let (columns, header) = (header.filled(), Some(header.clone()));
        Ok(Self { delimiter, start: *start, header, may_have_header: true, columns, ends, attributes })
    }

    /// The column of the first attribute that `is` so.
    pub fn column(&self, is: impl Fn(&str) -> bool) -> Option<usize> {
        self.attributes.iter().find(|(_, name)| is(name)).map(|&(column, _)| column)
    }

    pub fn note_in(&self, builder: &mut GraphBuilder<'_>) {
        let name = |column: usize| {
            self.header.as_ref().map_or((column + 1).to_string(), |header| header.cell(column).to_owned())
        };
        if builder.delimiter.is_none() {
            builder.note("delimiter", &char::from(self.delimiter).to_string());
        }
        builder.note("source", &name(self.ends[0]));
        builder.note("target", &name(self.ends[1]));
    }
}

/// A table's first rows under one delimiter, each with the place where it ends.
pub(super) struct Sample {
    pub delimiter: Delimiter,
    pub rows: Vec<(Row, Offset)>,
    pub fault: Option<(Offset, &'static str)>,
}

impl Sample {
    /// One for each delimiter that the builder's text may have.
    pub fn all(builder: &GraphBuilder<'_>) -> Vec<Self> {
        Self::of(builder.text, builder.delimiter)
    }

    /// One for each delimiter that `text` may have, unless that is `known`.
    pub fn of(text: &str, known: Option<Delimiter>) -> Vec<Self> {
        let first = text.split_once('\n').map(|(first, _)| (first.len(), first.trim_matches('"').as_bytes()));
        let (start, delimiters) = match (known, first) {
            (Some(known), _) => (0, vec![known]),
            (_, Some((length, &[b's', b'e', b'p', b'=', delimiter, ..]))) if delimiter.is_ascii() => {
                (length, vec![delimiter])
            }
            _ => (0, DELIMITERS.to_vec()),
        };
        delimiters.into_iter().map(|delimiter| Self::new(text, start, delimiter)).collect()
    }

    fn new(text: &str, start: Offset, delimiter: Delimiter) -> Self {
        let (mut reader, mut row) = (Rows::new(text, start, delimiter), Row::default());
        let mut sample = Self { delimiter, rows: Vec::new(), fault: None };
        while sample.rows.len() < SAMPLE_ROWS
            && reader.next(&mut row).unwrap_or_else(|fault| sample.fault.replace(fault).is_some())
        {
            sample.rows.push((row.clone(), reader.position));
        }
        sample
    }

    /// Whether every row is two ends, or every row is two ends and a number.
    pub fn is_list_of_links(&self) -> bool {
        let rows = || self.rows.iter().map(|(row, _)| row);
        !self.rows.is_empty()
            && (rows().all(|row| row.filled() == 2) || rows().all(|row| row.filled() == 3 && is_number(row.cell(2))))
    }

    /// This sample, or the `spaced` one if that is the likelier list of links.
    fn or_spaced<'s>(&'s self, spaced: &'s Self, builder: &mut GraphBuilder<'_>) -> &'s Self {
        if !self.is_list_of_links() {
            return spaced;
        }
        if self.rows[0].0.filled() >= spaced.rows[0].0.filled() {
            return self;
        }
        // `Route 66,Exit 5` has both shapes. In the right one, more links share their ends.
        let ids =
            |sample: &Self| BTreeSet::from_iter(sample.rows.iter().flat_map(|(row, _)| row.cells().take(2))).len();
        let has_fractions = spaced.rows.iter().any(|(row, _)| row.cell(2).contains('.'));
        let is_spaced = ids(spaced) < ids(self) || ids(spaced) == ids(self) && has_fractions;
        let mark = char::from(self.delimiter);
        builder.warnings.push(match is_spaced {
            true => format!("the cells were parted at spaces; a first line `sep={mark}` parts them at `{mark}`"),
            false => {
                format!("the cells were parted at `{mark}`; a first line `sep= `, with a space, parts them at spaces")
            }
        });
        if is_spaced { spaced } else { self }
    }

    /// Whether some row has the usual names of the two ends.
    pub fn names_ends(&self) -> bool {
        self.rows.iter().any(|(row, _)| ends_among(&Vec::from_iter(row.cells()), [None; 2]).is_some())
    }

    /// The layout under the first row that names the two ends. Rows above it are titles.
    fn with_header(&self, builder: &mut GraphBuilder<'_>) -> Option<Read<Layout>> {
        let given = [builder.options.source.as_deref(), builder.options.target.as_deref()];
        let is_sure = builder.options.header == Some(true);
        if !is_sure && given.iter().flatten().any(|name| name.parse::<usize>().is_ok()) {
            return None;
        }
        let candidates = self
            .rows
            .iter()
            .enumerate()
            .filter_map(|(position, (row, _))| Some((position, ends_among(&Vec::from_iter(row.cells()), given)?)));
        // A title such as "from town to town" names the ends too, but is not as wide as the row below it.
        let width = |position: usize| self.rows.get(position).map(|(row, _)| row.filled());
        let (position, ends) =
            candidates.min_by_key(|&(position, _)| self.delimiter == b' ' && width(position) != width(position + 1))?;
        let (header, _) = &self.rows[position];
        // Below rows of the same shape, `u v` is a link between two nodes of those names.
        let is_like_header =
            |(row, _): &(Row, Offset)| row.filled() == header.filled() && row.cells().all(|cell| !cell.is_empty());
        let is_like_id = NAMES_LIKE_IDS.contains(&plain(header.cell(ends[0])).as_str());
        let others = self.rows.iter().filter(|(row, _)| !row.cells().eq(header.cells()));
        let recurs = others.flat_map(|(row, _)| row.cells()).any(|id| header.cells().any(|name| name == id));
        if position > 0 && (is_like_id || recurs) && self.rows[..position].iter().all(is_like_header) {
            return None;
        }
        if given == [None, None] && is_like_id && !is_sure {
            if header.cells().any(|cell| parse_number(cell).is_some()) {
                return None;
            }
            if header.filled() == 2 && recurs {
                let error = builder.error(header.at, "this may be a header or a link, since nodes have its names");
                let hint = "say which with {header=true} or {header=false}";
                return Some(Err(error.with_hint(hint)));
            }
        }
        if position > 0 {
            builder
                .warnings
                .push(format!("the text above the header in line {} was passed over", builder.line(header.at)));
        }
        Some(Layout::under(builder, self.delimiter, &self.rows[position], ends))
    }
}
