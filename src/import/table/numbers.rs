//! Numbers as people write them: with either decimal mark, with marks between thousands, or as times.

use super::super::DecimalMark::{self, Comma, Point};
use super::super::builder::{GraphBuilder, Offset, Read};
use super::super::names::is_error_cell;
use super::rows::{Delimiter, Row, Rows};
use crate::graph::{Value, parse_number};

/// The marks that part thousands whichever the decimal mark is.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The number that `cell` spells with that decimal `mark`.
fn spelled(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, other) = if mark == Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
    let is_mark = |next: char| next == other || SPACERS.contains(&next);
    let Some(spacer) = whole.chars().find(|&next| is_mark(next)) else {
        return if mark == Point { parse_number(cell) } else { parse_number(&cell.replacen(',', ".", 1)) };
    };
    let groups = Vec::from_iter(whole.strip_prefix(['-', '+']).unwrap_or(whole).split(spacer));
    let [first, middle @ .., last] = &groups[..] else { return None };
    // India groups all but the last three digits in twos.
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && (middle.iter().all(|group| group.len() == 3)
            || spacer == ',' && middle.iter().all(|group| group.len() == 2))
        && last.len() == 3
        && groups.iter().chain([&fraction]).all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    is_grouped.then(|| parse_number(&format!("{}.{fraction}0", whole.replace(spacer, ""))))?
}

/// What `cell` is with a decimal point, and with a decimal comma.
fn readings(cell: &str) -> [Option<f64>; 2] {
    match cell.starts_with(|first: char| first.is_ascii_digit() || "+-.,".contains(first)) {
        true => [Point, Comma].map(|mark| spelled(cell, mark)),
        false => [None; 2],
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    readings(cell) != [None; 2] || seconds(cell).is_some()
}

/// Whether `cell` is more likely an address, a telephone number or a list than a number with its thousands marked.
fn is_code(cell: &str) -> bool {
    let groups = |mark: char| cell.split(mark).map(str::len);
    let is_long = |mark| !cell.contains(',') && (groups(mark).count() > 3 || groups(mark).eq([3, 3, 3]));
    is_long('.') || is_long(' ') || groups(',').count() > 2 && groups(',').nth(1) == Some(2)
}

/// The seconds in `1:30:00`, in `1:30` for the same, or in pandas' `0 days 01:30:00`.
fn seconds(cell: &str) -> Option<f64> {
    let (days, time) = cell.split_once(" days ").or_else(|| cell.split_once(" day, ")).unwrap_or(("0", cell));
    let (hours, rest) = time.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "0"));
    let [days, hours, minutes] = [days, hours, minutes].map(|part| part.parse::<u32>().ok().map(f64::from));
    let seconds = parse_number(&seconds.replace(',', ".")).filter(|seconds| (0.0..60.0).contains(seconds))?;
    Some(((days? * 24.0 + hours?) * 60.0 + minutes.filter(|&minutes| minutes < 60.0)?) * 60.0 + seconds)
}

/// Reads a table's cells. `1,250` and `1.250` have two readings, and the rest of their column says which.
pub(super) struct Numbers<'a> {
    said: Option<DecimalMark>,
    delimiter: Delimiter,
    /// Whether a point is a decimal mark whatever else the table has: in a workbook, or where no cell has a comma.
    has_plain_points: bool,
    /// Reads ahead, only as far as is needed to find a column's mark.
    ahead: Rows<'a>,
    marks: Vec<Option<DecimalMark>>,
    /// Whether some column has shown a decimal comma, and whether some has shown a decimal point.
    shown: [bool; 2],
    /// Whether some weight can only have a decimal point, and whether some can only have a decimal comma.
    weight_marks: [bool; 2],
    /// The first cell whose reading was a guess, and what was guessed.
    guess: Option<(Offset, String)>,
    times: Vec<Offset>,
    errors: Vec<Offset>,
}

impl<'a> Numbers<'a> {
    /// For the rows from `start` on.
    pub fn new(builder: &GraphBuilder<'a>, start: Offset, delimiter: Delimiter) -> Self {
        let may_have_commas = match delimiter {
            b';' => true,
            b',' => memchr::memchr2(b'"', b'\'', builder.text.as_bytes()).is_some(),
            _ => builder.text[start..].contains(','),
        };
        let said = builder.options.decimal;
        Self {
            said,
            delimiter,
            has_plain_points: builder.delimiter.is_some() || !may_have_commas && said != Some(Comma),
            ahead: Rows::new(builder.text, start, delimiter),
            marks: Vec::new(),
            shown: [false; 2],
            weight_marks: [false; 2],
            guess: None,
            times: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// The decimal mark of the first cell in `column` that shows one.
    fn mark_of(&mut self, column: usize) -> Option<DecimalMark> {
        let mut row = Row::default();
        while self.marks.get(column).is_none_or(Option::is_none) && self.ahead.next(&mut row) == Ok(true) {
            self.marks.resize(self.marks.len().max(row.filled()), None);
            for (mark, cell) in self.marks.iter_mut().zip(row.cells()) {
                if mark.is_none() && cell.contains(['.', ',']) && !is_code(cell) {
                    *mark = match readings(cell) {
                        [Some(_), None] => Some(Point),
                        [None, Some(_)] => Some(Comma),
                        _ => None,
                    };
                    mark.iter().for_each(|&mark| self.shown[usize::from(mark == Point)] = true);
                }
            }
        }
        self.marks.get(column).copied().flatten()
    }

    /// The mark for a cell that has two readings, if anything shows it.
    fn settle(&mut self, row: &Row, column: usize) -> Option<DecimalMark> {
        if let Some(mark) = self.said.or_else(|| self.mark_of(column)) {
            return Some(mark);
        }
        let cell = row.cell(column);
        let mark = match (cell.contains('.'), self.delimiter, self.shown) {
            (true, b';', [true, false]) | (false, _, [true, false]) => Comma,
            (true, b';', [_, false]) | (false, b',', _) | (false, _, [false, true]) => Point,
            (true, ..) => return Some(Point),
            (false, ..) => return None,
        };
        self.guess.get_or_insert_with(|| {
            let sign = if cell.contains('.') { "point" } else { "comma" };
            let role = if cell.contains('.') == (mark == Point) { "decimal" } else { "thousands" };
            let other = if mark == Point { "comma" } else { "point" };
            (row.at, format!("the {sign} in `{cell}` was read as a {role} mark; `decimal={other}` reads it otherwise"))
        });
        Some(mark)
    }

    /// Whether `cell` needs no second look: it has no mark but a point, which cannot part thousands.
    #[inline]
    fn is_plain(&self, cell: &str, column: usize) -> bool {
        let bytes = cell.as_bytes();
        bytes.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'))
            && (bytes.len() < 5
                || bytes[bytes.len() - 4] != b'.'
                || (self.has_plain_points || self.marks.get(column) == Some(&Some(Point)))
                    && !bytes[..bytes.len() - 4].contains(&b'.'))
    }

    /// The value of a cell that is no weight. An empty one, or a spreadsheet's error, has none.
    pub fn attribute(&mut self, row: &Row, column: usize) -> Option<Value> {
        let cell = Some(row.cell(column)).filter(|cell| !cell.is_empty())?;
        if self.is_plain(cell, column) {
            return Some(Value::from_text(cell));
        }
        if is_error_cell(cell) {
            self.errors.push(row.at);
            return None;
        }
        let number = match readings(cell) {
            [None, None] => None,
            _ if is_code(cell) => None,
            [Some(point), Some(comma)] if point != comma => match self.settle(row, column) {
                Some(mark) => Some(if mark == Point { point } else { comma }),
                None => {
                    let what = || format!("`{cell}` was kept as text, since it has two readings; `decimal` settles it");
                    self.guess.get_or_insert_with(|| (row.at, what()));
                    None
                }
            },
            [point, comma] => point.or(comma),
        };
        // What reads the same as it stands keeps its spelling.
        Some(
            number
                .filter(|&number| parse_number(cell) != Some(number))
                .map_or_else(|| Value::from_text(cell), Value::Number),
        )
    }

    /// The value of a weight's cell, unless it is empty.
    pub fn weight(&mut self, builder: &GraphBuilder<'_>, row: &Row, column: usize) -> Read<Option<Value>> {
        let cell = row.cell(column);
        let number = if self.is_plain(cell, column) {
            self.weight_marks[0] |= builder.delimiter.is_none() && cell.contains('.');
            None
        } else {
            match readings(cell) {
                [None, None] => seconds(cell).inspect(|_| self.times.push(row.at)),
                [Some(point), Some(comma)] if point != comma => {
                    let mark = self.settle(row, column).ok_or_else(|| {
                        builder
                            .error(row.at, format!("the weight `{cell}` may have a decimal mark or a thousands mark"))
                            .with_hint("give the decimal mark as {decimal=comma} or {decimal=point}")
                    })?;
                    Some(if mark == Point { point } else { comma })
                }
                [point, comma] => {
                    self.weight_marks[0] |= comma.is_none();
                    self.weight_marks[1] |= point.is_none();
                    point.or(comma)
                }
            }
        };
        if self.weight_marks == [true; 2] {
            let cause = format!("the weight `{cell}` has another decimal mark than one above it; write all alike");
            return Err(builder.error(row.at, cause));
        }
        Ok(number.map(Value::Number).or_else(|| (!cell.is_empty()).then(|| Value::from_text(cell))))
    }

    pub fn warn(&self, builder: &mut GraphBuilder<'_>) {
        self.guess.iter().for_each(|(at, what)| builder.warn_of(&[*at], what));
        builder.warn_of(
            &self.times,
            "a weight that is a time, as hours:minutes or hours:minutes:seconds, was read in seconds",
        );
        builder.warn_of(&self.errors, "a spreadsheet's error, such as `#N/A`, was read as an empty cell");
    }
}
