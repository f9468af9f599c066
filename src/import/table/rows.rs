//! Splits a table's text into rows of trimmed cells, passing over comments and empty rows.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::super::builder::Offset;
use super::super::names::is_error_cell;

/// What parts the cells of a row. A space stands for any run of white space.
pub(super) type Delimiter = u8;

#[derive(Clone, Default)]
pub(super) struct Row {
    pub at: Offset,
    text: String,
    cells: Vec<Range<usize>>,
}

impl Row {
    /// The cell in `column`; empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &self.text[cell.clone()])
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.filled()).map(|column| self.cell(column))
    }

    /// How many cells there are, up to the last that is not empty.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn push(&mut self, cell: &str) {
        let start = self.text.len();
        self.text.push_str(cell.trim());
        self.cells.push(start..self.text.len());
    }

    /// Takes the cells of a `line` that has no quotes. Most rows come this way, so it copies only once.
    fn split(&mut self, line: &str, delimiter: Delimiter) {
        self.text.push_str(line);
        let mut start = 0;
        for cell in line.as_bytes().split(|&byte| byte == delimiter) {
            let (whole, is_bare) =
                (&line[start..start + cell.len()], |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic));
            let trimmed = if is_bare(cell.first()) && is_bare(cell.last()) { whole } else { whole.trim() };
            let first = trimmed.as_ptr().addr() - line.as_ptr().addr();
            self.cells.push(first..first + trimmed.len());
            start += cell.len() + 1;
        }
    }
}

/// The rest of a `text` that starts as a comment does.
#[inline]
pub(super) fn after_mark(text: &str) -> Option<&str> {
    if text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) {
        return None;
    }
    ["#", "%", "//"].iter().find_map(|mark| text.trim_start().strip_prefix(mark))
}

pub(super) struct Rows<'a> {
    text: &'a str,
    pub position: Offset,
    delimiter: Delimiter,
    csv: Reader,
    cell: Vec<u8>,
    /// The comments so far that may be rows, and how many cells each would have.
    pub doubtful_comments: Vec<(Offset, usize)>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, position: Offset, delimiter: Delimiter) -> Self {
        let csv = ReaderBuilder::new().delimiter(delimiter).build();
        Self { text, position, delimiter, csv, cell: vec![0; 256], doubtful_comments: Vec::new() }
    }

    /// Reads the next row into `row`, and says whether there was one.
    pub fn next(&mut self, row: &mut Row) -> Result<bool, (Offset, &'static str)> {
        while self.position < self.text.len() {
            let rest = &self.text[self.position..];
            // One pass finds the line's end, or else a quote before it.
            let stop = rest.bytes().position(|byte| matches!(byte, b'\n' | b'"' | b'\'')).unwrap_or(rest.len());
            let (line, has_quote) = match rest.as_bytes().get(stop) {
                None | Some(b'\n') => (&rest[..stop], false),
                Some(&quote) => {
                    let line = rest.lines().next().unwrap_or(rest);
                    (line, quote == b'"' || line[stop + 1..].contains(['"', '\'']))
                }
            };
            let next_line = self.text.len().min(self.position + line.len() + 1);
            row.at = self.position;
            row.text.clear();
            row.cells.clear();
            if self.is_comment(line) {
                if self.delimiter != b' ' {
                    self.doubtful_comments.push((row.at, line.split(char::from(self.delimiter)).count()));
                } else if after_mark(line).is_some_and(|rest| rest.starts_with(char::is_alphanumeric)) {
                    self.doubtful_comments.push((row.at, line.split_whitespace().count()));
                }
                self.position = next_line;
            } else if has_quote {
                self.quoted_row(row)?;
            } else {
                self.position = next_line;
                match self.delimiter {
                    b' ' => line.split_whitespace().for_each(|cell| row.push(cell)),
                    delimiter => row.split(line, delimiter),
                }
            }
            if row.filled() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The remaining rows, up to the first that is broken.
    pub fn rest(mut self) -> impl Iterator<Item = Row> {
        let mut row = Row::default();
        std::iter::from_fn(move || self.next(&mut row).ok()?.then(|| row.clone()))
    }

    /// Where a comma or the like parts the cells, an id may start as a comment does: `#1,#2`.
    fn is_comment(&self, line: &str) -> bool {
        after_mark(line).is_some_and(|rest| {
            let is_marked = self.delimiter == b' '
                || !rest.contains(char::from(self.delimiter))
                || rest.starts_with([' ', '\t', '#', '%']);
            is_marked && !line.split_whitespace().next().is_some_and(is_error_cell)
        })
    }

    /// Takes the cell at the start of `rest` if single quotes enclose all of it, and says whether it ends the row. An
    /// apostrophe, as in `'s-Hertogenbosch`, is no quote.
    fn single_quoted(&mut self, rest: &str, row: &mut Row) -> Option<bool> {
        let (inside, mut end) = (rest.strip_prefix('\'')?, 0);
        loop {
            end += inside[end..].find(['\'', '\n'])?;
            match inside.as_bytes()[end..] {
                [b'\'', b'\'', ..] => end += 2,
                [b'\'', ..] => break,
                _ => return None,
            }
        }
        let after = if self.delimiter == b' ' { &inside[end + 1..] } else { inside[end + 1..].trim_start_matches(' ') };
        let next = after.bytes().next();
        let is_last = matches!(next, None | Some(b'\n'));
        (is_last || next == Some(self.delimiter) || self.delimiter == b' ' && next == Some(b'\t')).then(|| {
            row.push(&inside[..end].replace("''", "'"));
            self.position += rest.len() - after.len() + usize::from(next.is_some());
            is_last
        })
    }

    /// A row with quotes, which may hold delimiters and line ends.
    fn quoted_row(&mut self, row: &mut Row) -> Result<(), (Offset, &'static str)> {
        loop {
            let rest = &self.text[self.position..];
            let padding: &[char] = if self.delimiter == b' ' { &[' ', '\t'] } else { &[' '] };
            let cell = rest.trim_start_matches(padding);
            self.position += rest.len() - cell.len();
            if cell.is_empty() || cell.starts_with('\n') {
                self.position += cell.len().min(1);
                return Ok(());
            }
            match self.single_quoted(cell, row) {
                Some(true) => return Ok(()),
                Some(false) => continue,
                None if self.delimiter == b' ' && !cell.starts_with('"') => {
                    let word = cell.split([' ', '\t', '\n']).next().unwrap_or(cell);
                    row.push(word);
                    self.position += word.len();
                    continue;
                }
                None => {}
            }
            let (start, mut written) = (self.position, 0);
            let is_last = loop {
                let (result, read, wrote) =
                    self.csv.read_field(&self.text.as_bytes()[self.position..], &mut self.cell[written..]);
                (self.position, written) = (self.position + read, written + wrote);
                match result {
                    ReadFieldResult::InputEmpty => {}
                    ReadFieldResult::OutputFull => self.cell.resize(2 * self.cell.len(), 0),
                    ReadFieldResult::Field { record_end } => break record_end,
                    ReadFieldResult::End => break true,
                }
            };
            if cell.starts_with('"') && self.text[start..self.position].matches('"').count() % 2 == 1 {
                return Err((row.at, "a quote in this row is never closed"));
            }
            row.push(&String::from_utf8_lossy(&self.cell[..written]));
            if is_last {
                return Ok(());
            }
        }
    }
}
