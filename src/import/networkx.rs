//! The edge list that NetworkX writes by default, with a Python dictionary after each link.
//!
//! ```text
//! Oslo Bergen {'weight': 7, 'owner': 'us'}
//! ```

use super::builder::{GraphBuilder, Read};
use crate::graph::Value;

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// A line's two ends, and what stands between its braces.
fn parts(line: &str) -> Option<([&str; 2], &str)> {
    let (ends, fields) = line.strip_suffix('}')?.split_once('{')?;
    let (ends, fields) = (ends.trim_end_matches([' ', '\t', ',', ';']), fields.trim());
    let split_by = |delimiter| Some((Vec::from_iter(ends.split(delimiter).map(str::trim)).try_into().ok()?, fields));
    ['\t', ' ', ',', ';']
        .into_iter()
        .find_map(split_by)
        .filter(|_| fields.is_empty() || fields.starts_with(['\'', '"']))
}

pub(super) fn recognise(text: &str) -> bool {
    lines(text).next().and_then(parts).is_some()
}

/// Splits `text` at each `mark` that stands outside all quotes and brackets.
fn outermost(text: &str, mark: char) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote, mut is_escaped) = (0_isize, None, false);
    let splits = move |next: char| {
        match (quote, next) {
            (Some(_), _) if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) => quote = quote.filter(|_| next != open),
            (None, '\'' | '"') => quote = Some(next),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, _) => return depth == 0 && next == mark,
        }
        false
    };
    text.split(splits).map(str::trim).filter(|part| !part.is_empty())
}

/// A Python literal without its quotes, or NumPy's wrapping.
fn plain(literal: &str) -> String {
    let bare =
        literal.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')')).unwrap_or(literal);
    let unquoted = ['\'', '"'].into_iter().find_map(|quote| bare.strip_prefix(quote)?.strip_suffix(quote));
    unquoted.map_or(bare.to_owned(), |text| text.replace("\\'", "'").replace("\\\\", "\\"))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    for line in lines(builder.text) {
        let at = builder.offset_of(line);
        let ([from, to], fields) =
            parts(line).ok_or_else(|| builder.error(at, "expected `FROM TO {…}`, with no space in an id"))?;
        let ends = [builder.node(at, from)?, builder.node(at, to)?];
        builder.link(at, ends, None)?;
        for field in outermost(fields, ',') {
            match Vec::from_iter(outermost(field, ':'))[..] {
                [_, "None"] => {}
                [name, value] => builder.link_attribute(&plain(name), Value::from_text(&plain(value)))?,
                _ => return Err(builder.error(at, format!("expected `'name': value`, but found `{field:.40}`"))),
            }
        }
    }
    Ok(())
}
