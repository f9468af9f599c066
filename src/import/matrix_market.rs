//! MatrixMarket's coordinate form, as a graph's adjacency matrix.
//!
//! ```text
//! %%MatrixMarket matrix coordinate real symmetric
//! 3 3 2          rows, columns, entries
//! 2 1 40
//! 3 2 1.5
//! ```

use super::builder::{GraphBuilder, Read};
use super::numbered::{Counts, whole_numbers};
use crate::graph::Value;

/// The words after the banner's name, in lower case. Some collections write it with one `%`.
fn banner(text: &str) -> Option<Vec<String>> {
    let mut words = text.trim_start().strip_prefix('%')?.trim_start_matches('%').lines().next()?.split_whitespace();
    words.next()?.eq_ignore_ascii_case("MatrixMarket").then(|| words.map(str::to_ascii_lowercase).collect())
}

pub(super) fn recognise(text: &str) -> bool {
    banner(text).is_some()
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let banner = banner(builder.text).unwrap_or_default();
    let [
        "matrix",
        "coordinate",
        field @ ("pattern" | "integer" | "unsigned-integer" | "real" | "double" | "complex"),
        symmetry @ ("general" | "symmetric" | "skew-symmetric" | "hermitian"),
    ] = Vec::from_iter(banner.iter().map(String::as_str))[..]
    else {
        let cause = "expected `%%MatrixMarket matrix coordinate`, then a field such as `real`, then a symmetry such as `general`";
        return Err(builder.error(0, cause));
    };
    (builder.directed, builder.states_each_way) = (symmetry == "general", true);
    let (values, form): (&[&str], _) = match field {
        "pattern" => (&[], "ROW COLUMN"),
        "complex" => (&["real", "imaginary"], "ROW COLUMN REAL IMAGINARY"),
        _ => (&["weight"], "ROW COLUMN VALUE"),
    };
    if builder.options.weight.is_none() && (field == "complex" || symmetry == "skew-symmetric") {
        let kind = if field == "complex" { field } else { symmetry };
        let error = builder.error(0, format!("the entries of a {kind} matrix are not weights"));
        return Err(error.with_hint("{weight=none} reads only which entries there are"));
    }

    let mut lines = builder.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('%'));
    let sizes = lines.next().ok_or_else(|| builder.error(0, "the banner is not followed by the matrix's size"))?;
    let at = builder.offset_of(sizes);
    let counts = match whole_numbers(sizes).as_deref() {
        Some(&[rows, columns, entries]) if rows == columns => Counts::new(builder, at, rows, entries)?,
        Some([rows, columns, _]) => {
            return Err(builder.error(at, format!("a graph's matrix is square, but this is {rows} by {columns}")));
        }
        _ => return Err(builder.error(at, "expected `ROWS COLUMNS ENTRIES`")),
    };
    let (mut found, mut words) = (0, Vec::new());
    for line in lines {
        let at = builder.offset_of(line);
        words.clear();
        words.extend(line.split_whitespace());
        if words.len() != 2 + values.len() {
            return Err(builder.error(at, format!("expected `{form}`")));
        }
        builder.link(at, [counts.node(builder, words[0])?, counts.node(builder, words[1])?], None)?;
        values
            .iter()
            .zip(&words[2..])
            .try_for_each(|(name, value)| builder.link_attribute(name, Value::from_text(value)))?;
        found += 1;
    }
    counts.finish(builder, found)
}
