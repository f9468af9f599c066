//! The rows of units and of totals that people put around a table.

use super::super::names::{is_any, plain};
use super::layout::Layout;
use super::numbers::is_number;
use super::rows::Row;

pub(super) const WARNING: &str = "a row of units or totals was passed over";

const TOTALS: [&str; 14] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "totaal",
    "totale",
    "totalt",
    "somme",
    "suma",
    "average",
];

pub(super) fn is_total(cell: &str) -> bool {
    cell.starts_with(['t', 's', 'g', 'a', 'T', 'S', 'G', 'A']) && cell.len() < 16 && is_any(&plain(cell), &TOTALS)
}

/// Whether `cell` only fills a gap.
fn is_filler(cell: &str) -> bool {
    cell.chars().all(|character| "-–—".contains(character))
}

/// Whether `row` has no number, and nothing that could be an id in the columns for `ids`.
pub(super) fn is_units(row: &Row, ids: &[usize]) -> bool {
    let is_bracketed = |cell: &str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    let is_unit = |cell: &str| is_bracketed(cell) && !cell.contains(|next: char| next.is_ascii_digit());
    // Ids may have brackets too, so only a unit in another column tells.
    let has_other_unit = row.cells().enumerate().any(|(column, cell)| !ids.contains(&column) && is_unit(cell));
    let is_blank = |cell: &str| is_filler(cell) || is_any(cell, &["unit", "units"]) || has_other_unit && is_unit(cell);
    !row.cells().any(is_number) && ids.iter().all(|&column| is_blank(row.cell(column)))
}

/// Whether `row` holds units or totals, and no link. The text `after` it shows whether it is the last.
pub(super) fn is_margin(row: &Row, layout: &Layout, is_first: bool, after: &str) -> bool {
    let [from, to] = layout.ends.map(|column| row.cell(column));
    if is_first {
        return layout.header.is_some() && is_units(row, &layout.ends);
    }
    let starts_total = |cell: &str| is_total(cell) || cell.split_whitespace().next().is_some_and(is_total);
    let is_last = || after.chars().all(|next| next.is_whitespace() || next == char::from(layout.delimiter));
    // A sum under every numeric column fills the ends too.
    if is_total(row.cell(0)) && row.cells().skip(1).all(|cell| cell.is_empty() || is_number(cell)) && is_last() {
        return true;
    }
    match (is_filler(from), is_filler(to)) {
        (true, true) => {
            row.cells().any(starts_total)
                || from.is_empty()
                    && row.cells().any(is_number)
                    && row.cells().filter(|cell| !cell.is_empty()).count() == 1
                    && is_last()
        }
        (true, false) => starts_total(to),
        (false, true) => starts_total(from),
        // Spaces cannot show an empty cell, so the sum moves up.
        (false, false) => is_total(from) && (from == to || layout.delimiter == b' ' && row.filled() < layout.columns),
    }
}
