//! DOT's words and marks, without its comments.

use std::borrow::Cow;

use super::super::builder::Offset;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name or a number without quotes, which may be a keyword.
    Word(&'a str),
    Quoted(Cow<'a, str>),
    Mark(&'static str),
    /// What is wrong here.
    Fault(&'static str),
    End,
}

const MARKS: [&str; 11] = ["--", "->", "{", "}", "[", "]", "=", ";", ",", ":", "+"];

/// The next token in `text` from `position` on, with its place. Moves `position` past it.
pub(super) fn next<'a>(text: &'a str, position: &mut Offset) -> (Offset, Token<'a>) {
    let mut rest = text[*position..].trim_start();
    let comments = [("//", "\n"), ("#", "\n"), ("/*", "*/")];
    while let Some((opening, closing)) = comments.iter().find(|(opening, _)| rest.starts_with(opening)) {
        rest = match rest[opening.len()..].split_once(closing) {
            None if *closing == "*/" => return (text.len() - rest.len(), Token::Fault("this comment is never closed")),
            found => found.map_or("", |(_, after)| after.trim_start()),
        };
    }
    let (token, length) = match MARKS.into_iter().find(|mark| rest.starts_with(mark)) {
        Some(mark) => (Token::Mark(mark), mark.len()),
        None if rest.is_empty() => (Token::End, 0),
        None if rest.starts_with('"') => quoted(rest).unwrap_or((Token::Fault("this quote is never closed"), 0)),
        None if rest.starts_with('<') => html(rest).unwrap_or((Token::Fault("this `<` is never closed"), 0)),
        None => word(rest),
    };
    let at = text.len() - rest.len();
    *position = at + length;
    (at, token)
}

fn word(text: &str) -> (Token<'_>, usize) {
    let sign = usize::from(text.starts_with('-'));
    let ends = |next: char| next.is_ascii() && !next.is_alphanumeric() && !"_.".contains(next);
    match text[sign..].find(ends).unwrap_or(text.len() - sign) {
        0 => (Token::Fault("a name with such a character needs quotes"), 0),
        length => (Token::Word(&text[..sign + length]), sign + length),
    }
}

/// Only a quote and a line end are escaped. Any other backslash stays.
fn quoted(text: &str) -> Option<(Token<'_>, usize)> {
    let (mut inside, mut characters) = (String::new(), text.char_indices().skip(1));
    loop {
        match characters.next()? {
            (end, '"') => return Some((Token::Quoted(inside.into()), end + 1)),
            (_, '\\') => match characters.next()?.1 {
                '\n' => {}
                '"' => inside.push('"'),
                other => inside.extend(['\\', other]),
            },
            (_, other) => inside.push(other),
        }
    }
}

fn html(text: &str) -> Option<(Token<'_>, usize)> {
    let mut depth = 0_isize;
    let end = text.bytes().position(|byte| {
        depth += isize::from(byte == b'<') - isize::from(byte == b'>');
        depth == 0
    })?;
    Some((Token::Quoted(text[1..end].into()), end + 1))
}
