//! An `.xlsx` workbook's sheets, as the text of tables. A line of the text is a row of the sheet.

use std::collections::HashSet;
use std::fmt::{Display, Write};
use std::io::{Cursor, Read as _};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::builder::Read;
use super::text::MaxUnpacked;
use super::{table, unread};
use crate::error::Error;

pub(super) fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn broken(error: impl Display) -> Error {
    Error::bad_graph(format!("the file is a zip archive, but not a whole .xlsx workbook: {error}"))
}

pub(super) struct Workbook<'a>(Xlsx<Cursor<&'a [u8]>>, MaxUnpacked);

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], most: MaxUnpacked) -> Read<Self> {
        // An archive may lie about its sizes, so they are measured before anything is kept.
        let (mut archive, mut room) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?, most.0);
        for position in 0..archive.len() {
            if archive.by_index(position).map_err(broken)?.name_raw().to_ascii_lowercase().ends_with(b".shp") {
                return Err(unread::shapefile());
            }
            let mut member = archive.by_index(position).map_err(broken)?.take(room.saturating_add(1));
            room = room
                .checked_sub(std::io::copy(&mut member, &mut std::io::sink()).map_err(broken)?)
                .ok_or_else(|| most.passed())?;
        }
        Xlsx::new(Cursor::new(bytes)).map(|workbook| Self(workbook, most)).map_err(broken)
    }

    /// The sheet that has one of the `names`, in any case.
    pub fn find(&self, names: &[&str]) -> Option<String> {
        self.0
            .sheet_names()
            .into_iter()
            .find(|sheet| names.iter().any(|name| name.to_lowercase() == sheet.trim().to_lowercase()))
    }

    /// The sheet of links: the one `asked` for, or of a usual name, or the one that is most like a table of links.
    pub fn links(&mut self, asked: Option<&str>, warnings: &mut Vec<String>) -> Read<String> {
        if let Some(sheet) = self.find(&asked.map_or(vec!["links", "edges"], |name| vec![name])) {
            return Ok(sheet);
        }
        let visible = self.0.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
        let mut sheets = Vec::from_iter(visible.map(|sheet| sheet.name.clone()));
        let mut likenesses = Vec::new();
        sheets.retain(|sheet| {
            let text = (Some(sheet) != self.find(&["nodes"]).as_ref()).then(|| self.table(sheet).ok()).flatten();
            let text = text.filter(|text| !text.trim().is_empty());
            likenesses.extend(text.as_deref().map(table::likeness));
            text.is_some()
        });
        let best = likenesses.iter().max();
        let mut likeliest = sheets.iter().zip(&likenesses).filter(|&(_, likeness)| Some(likeness) == best);
        if let (Some((sheet, _)), None, None, 2..) = (likeliest.next(), likeliest.next(), asked, sheets.len()) {
            let others = Vec::from_iter(sheets.iter().filter(|other| *other != sheet).map(String::as_str)).join("`, `");
            warnings.push(format!(
                "the links were read from the sheet `{sheet}`, and not from `{others}`; `sheet` names another"
            ));
            return Ok(sheet.clone());
        }
        match (&sheets[..], asked) {
            ([only], None) => Ok(only.clone()),
            ([], None) => Err(Error::bad_graph("the workbook has no sheet with links in it")),
            _ => Err(Error::bad_graph(format!("the workbook has the sheets `{}`", sheets.join("`, `")))
                .with_hint("give the one that holds the links as {sheet}")),
        }
    }

    /// Whether the sheet has formulas, and no result but 0 for any: what a program leaves that computes none.
    pub fn lacks_results(&mut self, sheet: &str) -> Read<bool> {
        let (mut cells, mut formulas) = (self.0.worksheet_cells_reader(sheet).map_err(broken)?, HashSet::new());
        while let Some(cell) = cells.next_formula().map_err(broken)? {
            formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
        }
        drop(cells);
        let mut cells = self.0.worksheet_cells_reader(sheet).map_err(broken)?;
        while let Some(cell) = cells.next_cell().map_err(broken)?.filter(|_| !formulas.is_empty()) {
            if formulas.contains(&cell.get_position())
                && !matches!(cell.get_value(), DataRef::Empty | DataRef::Float(0.0))
            {
                return Ok(false);
            }
        }
        Ok(!formulas.is_empty())
    }

    /// The sheet's values, with commas between them.
    pub fn table(&mut self, sheet: &str) -> Read<String> {
        let (mut cells, mut text) = (self.0.worksheet_cells_reader(sheet).map_err(broken)?, String::new());
        let (mut line, mut column) = (0, 0);
        while let Some(cell) = cells.next_cell().map_err(broken)? {
            let (row, next_column) = cell.get_position();
            if matches!(cell.get_value(), DataRef::Empty) {
                continue;
            }
            if text.len() as u64 + u64::from(row) + u64::from(next_column) > self.1.0 {
                return Err(self.1.passed());
            }
            if row != line {
                text.push_str(&"\n".repeat(row.saturating_sub(line).max(1) as usize));
                (line, column) = (row, 0);
            }
            text.push_str(&",".repeat(next_column.saturating_sub(column) as usize));
            column = next_column;
            write_cell(cell.get_value(), &mut text).map_err(broken)?;
        }
        Ok(text)
    }
}

fn write_cell(value: &DataRef<'_>, out: &mut String) -> std::fmt::Result {
    let text = match value {
        DataRef::SharedString(text) => text,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.as_str(),
        DataRef::Int(number) => return write!(out, "{number}"),
        DataRef::Float(number) => return write!(out, "{number}"),
        DataRef::Bool(truth) => return write!(out, "{truth}"),
        DataRef::Error(error) => return write!(out, "\"{error}\""),
        DataRef::DateTime(time) if time.as_f64() >= 0.0 && (time.is_duration() || time.as_f64() < 1.0) => {
            let milliseconds = (time.as_f64() * 86_400_000.0).round() as u64;
            let (minutes, seconds) = (milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1000.0);
            return write!(
                out,
                "{}:{:02}:{}{seconds}",
                minutes / 60,
                minutes % 60,
                if seconds < 10.0 { "0" } else { "" }
            );
        }
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            return write!(out, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
        }
        DataRef::Empty => "",
    };
    if text.contains([',', '"', '\'', '\n', '\r']) {
        write!(out, "\"{}\"", text.replace('"', "\"\""))
    } else {
        out.write_str(text)
    }
}
