//! As much of MATLAB's syntax as tells a case's tables from its other code.

use super::super::builder::Offset;

/// The length of the string that `rest` starts with, if its line closes it. A doubled quote stands for one.
fn string_length(rest: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *rest.get(at)? {
            b'\n' => return None,
            quote if quote == rest[0] && rest.get(at + 1) == Some(&quote) => at += 2,
            quote if quote == rest[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The length of the string that starts at `at`, if one does. After a value, `'` transposes it.
fn string_at(bytes: &[u8], at: usize) -> Option<usize> {
    let follows_value = || at > 0 && (bytes[at - 1].is_ascii_alphanumeric() || b")]}_.'".contains(&bytes[at - 1]));
    (bytes[at] == b'"' || bytes[at] == b'\'' && !follows_value()).then(|| string_length(&bytes[at..]))?
}

/// `text` with spaces in place of its comments and of the line ends after `...`, so that all else keeps its offset.
pub(super) fn without_comments(text: &str) -> String {
    let (mut code, mut depth) = (String::with_capacity(text.len()), 0_usize);
    for line in text.split_inclusive('\n') {
        depth += usize::from(matches!(line.trim(), "%{" | "#{"));
        let (bytes, mut end) = (line.as_bytes(), 0);
        while depth == 0
            && end < bytes.len()
            && !matches!(bytes[end..], [b'%' | b'#' | b'\n', ..] | [b'.', b'.', b'.', ..])
        {
            end += string_at(bytes, end).unwrap_or(1);
        }
        depth = depth.saturating_sub(usize::from(matches!(line.trim(), "%}" | "#}")));
        let ends_line = line.ends_with('\n') && bytes[end] != b'.';
        code.push_str(&line[..end]);
        code.extend(std::iter::repeat_n(' ', line.len() - end - usize::from(ends_line)));
        code.extend(ends_line.then_some('\n'));
    }
    code
}

/// The statements of `code` that has no comments.
pub(super) fn statements(code: &str) -> impl Iterator<Item = Statement<'_>> {
    let (bytes, mut end) = (code.as_bytes(), 0);
    let all = std::iter::from_fn(move || {
        let (start, mut depth, mut first_closed) = (Some(end).filter(|&end| end < bytes.len())?, 0_usize, None);
        while end < bytes.len() && (depth > 0 || !matches!(bytes[end], b';' | b',' | b'\n')) {
            match bytes[end] {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => {
                    depth = depth.saturating_sub(1);
                    first_closed = first_closed.or((depth == 0).then_some(end));
                }
                _ => {}
            }
            end += string_at(bytes, end).unwrap_or(1);
        }
        let text = code[start..end].trim_start();
        let at = end - text.len();
        end += 1;
        Some(Statement { at, text: text.trim_end(), first_closed: first_closed.map(|place| place - at) })
    });
    all.filter(|statement| !statement.text.is_empty())
}

pub(super) struct Statement<'c> {
    pub at: Offset,
    text: &'c str,
    /// Where in the text the first bracket closes.
    first_closed: Option<usize>,
}

/// An array that is written out and given to a field.
#[derive(Clone, Copy)]
pub(super) struct Array<'c> {
    pub at: Offset,
    /// What stands between its brackets, unless they never close.
    pub inside: Option<&'c str>,
}

impl<'c> Statement<'c> {
    /// The field that it assigns, where `mpc.name` counts as `name`, and the value.
    fn assignment(&self) -> Option<(&'c str, &'c str)> {
        let (target, value) = self.text.split_once('=')?;
        let target = Some(target.trim_end())
            .filter(|name| name.chars().all(|next| next.is_alphanumeric() || "._".contains(next)))?;
        Some((target.split_once('.').map_or(target, |(_, field)| field), value.trim_start()))
    }

    /// The field that it gives an array to, and that array. One that is made of other fields is code.
    pub fn array(&self) -> Option<(&'c str, Array<'c>)> {
        let (name, value) = self.assignment().filter(|(_, value)| value.starts_with(['[', '{']))?;
        let start = self.text.len() - value.len() + 1;
        let inside = self.first_closed.map(|end| &self.text[start..end]);
        let is_computed = value.starts_with('[') && inside.is_some_and(|inside| inside.contains("mpc."));
        (!is_computed).then_some((name, Array { at: self.at + start, inside }))
    }

    /// Whether it does more than give a field a value that is written out.
    pub fn is_code(&self) -> bool {
        let word = self.text.split(|next: char| !next.is_alphanumeric() && next != '_').next().unwrap_or_default();
        let is_constant = |value: &str| {
            value.parse::<f64>().is_ok() || !value.is_empty() && string_at(value.as_bytes(), 0) == Some(value.len())
        };
        !(["function", "end", "endfunction", "return", "define_constants"].contains(&word)
            || self.array().is_some() && self.first_closed == Some(self.text.len() - 1)
            || self.assignment().is_some_and(|(_, value)| is_constant(value)))
    }
}

/// The strings in a cell array.
pub(super) fn strings(inside: &str) -> Vec<String> {
    let (mut found, mut at) = (Vec::new(), 0);
    while at < inside.len() {
        let length = string_at(inside.as_bytes(), at);
        found.extend(length.map(|length| inside[at + 1..at + length - 1].trim().replace("''", "'")));
        at += length.unwrap_or(1);
    }
    found
}
