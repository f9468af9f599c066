//! Splits a formula's text into tokens.

use std::fmt;

use super::syntax::{FormulaError, Position};

/// Longer ones first, so that `<->` is not read as `<`.
const SYMBOLS: [&str; 19] =
    ["<->", "->", "<=", ">=", "!=", "=", "<", ">", "(", ")", "[", "]", ",", ":", ".", "+", "-", "*", "%"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    Number(&'a str),
    Text(String),
    Symbol(&'a str),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Number(text) | Self::Symbol(text) => write!(formatter, "`{text}`"),
            Self::Text(text) => write!(formatter, "the text {text:?}"),
            Self::End => formatter.write_str("the end of the formula"),
        }
    }
}

/// The tokens of `text` with their positions. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, Position)>, FormulaError> {
    let (mut tokens, mut rest, mut position) = (Vec::new(), text, Position::START);
    while let Some(first) = rest.chars().next() {
        let run = |within: fn(char) -> bool| rest.find(|next| !within(next)).unwrap_or(rest.len());
        let (token, length) = match first {
            _ if first.is_whitespace() || first == '\u{feff}' => (None, first.len_utf8()),
            '#' => (None, run(|next| next != '\n' && next != '\r')),
            '0'..='9' => (Some(Token::Number(&rest[..number_length(rest)])), number_length(rest)),
            '"' | '\'' => {
                let (text, length) =
                    quoted(rest, first).ok_or_else(|| position.error("this text has no closing quote"))?;
                (Some(Token::Text(text)), length)
            }
            _ if first.is_alphabetic() || first == '_' => {
                let length = run(|next| next.is_alphanumeric() || next == '_');
                (Some(Token::Word(&rest[..length])), length)
            }
            '=' if rest.starts_with("==") => return Err(position.error("equality is written with one `=`")),
            _ => {
                let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
                let symbol = symbol.ok_or_else(|| position.error(unexpected_character(first)))?;
                (Some(Token::Symbol(symbol)), symbol.len())
            }
        };
        tokens.extend(token.map(|token| (token, position)));
        for passed in rest[..length].chars() {
            position = match passed {
                '\n' => Position { line: position.line + 1, column: 1 },
                _ => Position { column: position.column + 1, ..position },
            };
        }
        rest = &rest[length..];
    }
    tokens.push((Token::End, position));
    Ok(tokens)
}

/// The length of the digits that start `text`, with any fraction and exponent.
fn number_length(text: &str) -> usize {
    let digits_after = |start: usize, marks: &[&str]| {
        let after = marks.iter().find_map(|mark| text[start..].strip_prefix(mark))?;
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        (digits > 0).then_some(text.len() - after.len() + digits)
    };
    let parts: [&[&str]; 3] = [&[""], &["."], &["e-", "e+", "e", "E-", "E+", "E"]];
    parts.iter().fold(0, |end, marks| digits_after(end, marks).unwrap_or(end))
}

/// The text between the quotes that start `text`, and its length with them. A backslash makes the
/// next character stand for itself.
fn quoted(text: &str, quote: char) -> Option<(String, usize)> {
    let (mut content, mut characters) = (String::new(), text.char_indices().skip(1));
    loop {
        match characters.next()? {
            (_, '\\') => content.push(characters.next()?.1),
            (end, next) if next == quote => return Some((content, end + 1)),
            (_, next) => content.push(next),
        }
    }
}

fn unexpected_character(character: char) -> String {
    let meant = match character {
        '&' | '∧' => "; write `and`",
        '|' | '∨' => "; write `or`",
        '!' | '~' | '¬' => "; write `not`",
        '∃' => "; write `exists`",
        '∀' => "; write `forall`",
        '“' | '”' | '‘' | '’' => "; write straight quotes",
        _ => "",
    };
    format!("`{character}` has no meaning in a formula{meant}")
}
