//! GML: nested lists of keys and values.
//!
//! ```text
//! graph [ directed 1  node [ id 1 label "Oslo" ]  node [ id 2 ]  edge [ source 1 target 2 ] ]
//! ```

use quick_xml::escape::unescape;

use super::MAX_NESTING;
use super::arrows::Arrows;
use super::builder::{GraphBuilder, Group, Offset, Read};
use crate::error::Error;
use crate::graph::Value;

/// Brackets, words, and strings with their quotes. A string that never closes runs to the end.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        let length = match rest.chars().next()? {
            '[' | ']' => Some(1),
            '"' => rest[1..].find('"').map(|inner| inner + 2),
            _ => rest.find(|next: char| next.is_whitespace() || "[]\"".contains(next)),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        Some(token)
    })
}

/// Whether `text` opens a graph after a few keys such as `Creator`.
pub(super) fn recognise(text: &str) -> bool {
    let start: Vec<&str> = tokens(text).take(32).collect();
    start.chunks(2).any(|pair| matches!(pair, [key, "["] if key.eq_ignore_ascii_case("graph")))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let mut reader = Reader { tokens: tokens(builder.text), builder, is_yed: false };
    let mut graphs = 0;
    while let Some((at, key, value)) = reader.entry(None)? {
        match value {
            "[" if key.eq_ignore_ascii_case("graph") && graphs > 0 => {
                return Err(reader.builder.error(at, "a second graph starts here, but a file may hold only one"));
            }
            "[" if key.eq_ignore_ascii_case("graph") => (graphs, ()) = (1, reader.graph(at)?),
            "[" => reader.fields(at, "", 1, &mut Vec::new())?,
            _ => reader.is_yed |= key.eq_ignore_ascii_case("creator") && value.starts_with("\"yFiles"),
        }
    }
    if graphs == 0 { Err(Error::bad_graph("the file has no `graph [ … ]`")) } else { Ok(()) }
}

type Fields = Vec<(String, Value)>;

struct Reader<'d, 'a, T> {
    builder: &'d mut GraphBuilder<'a>,
    tokens: T,
    /// Whether yEd wrote the file. It calls every graph directed, and draws arrows on the links that are.
    is_yed: bool,
}

impl<'a, T: Iterator<Item = &'a str>> Reader<'_, 'a, T> {
    /// The next key, with its place and the first token of its value, in the list `opened` there.
    fn entry(&mut self, opened: Option<Offset>) -> Read<Option<(Offset, &'a str, &'a str)>> {
        let key = match (self.tokens.next(), opened) {
            (None, None) | (Some("]"), Some(_)) => return Ok(None),
            (None, Some(at)) => {
                return Err(self.builder.error(at, "this list is never closed, so the file may be cut off"));
            }
            (Some(key), _) => key,
        };
        let at = self.builder.offset_of(key);
        if !key.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return Err(self.builder.error(at, format!("expected a key, but found `{key:.40}`")));
        }
        match self.tokens.next() {
            None | Some("]") => Err(self.builder.error(at, format!("`{key}` has no value"))),
            Some(value) => Ok(Some((at, key, value))),
        }
    }

    fn graph(&mut self, opened: Offset) -> Read {
        let (mut groups, mut arrows) = (Vec::<Group>::new(), Arrows::default());
        while let Some((at, key, value)) = self.entry(Some(opened))? {
            let mut fields = Fields::new();
            if value == "[" {
                self.fields(at, "", 2, &mut fields)?;
            }
            match key.to_ascii_lowercase().as_str() {
                "directed" => {
                    let said = scalar(value).truth();
                    self.builder.directed = said.ok_or_else(|| self.builder.error(at, "`directed` must be 0 or 1"))?;
                }
                "node" if fields.iter().any(|(name, value)| name == "isGroup" && value.truth() == Some(true)) => {
                    groups.push((at, self.take(at, &mut fields, "id")?.text().into_owned(), fields));
                }
                "node" => {
                    let node = self.builder.declare(at, &self.take(at, &mut fields, "id")?.text())?;
                    fields.into_iter().try_for_each(|(name, value)| self.builder.node_attribute(node, &name, value))?;
                }
                "edge" => {
                    let (from, to) = (self.take(at, &mut fields, "source")?, self.take(at, &mut fields, "target")?);
                    let ends = [self.builder.node(at, &from.text())?, self.builder.node(at, &to.text())?];
                    if self.is_yed && self.builder.directed {
                        arrows.link(self.builder, at, ends, arrow_heads(&fields))?;
                    } else {
                        self.builder.link(at, ends, None)?;
                    }
                    fields.into_iter().try_for_each(|(name, value)| self.builder.link_attribute(&name, value))?;
                }
                _ => {}
            }
        }
        arrows.warn(self.builder);
        self.builder.declare_linked(groups)
    }

    /// Reads the rest of a list. A value in an inner list gets a name like `graphics.x`.
    fn fields(&mut self, opened: Offset, prefix: &str, depth: usize, fields: &mut Fields) -> Read {
        if depth > MAX_NESTING {
            return Err(self.builder.error(opened, format!("lists nest more than {MAX_NESTING} deep")));
        }
        while let Some((at, key, value)) = self.entry(Some(opened))? {
            match value {
                "[" => self.fields(at, &format!("{prefix}{key}."), depth + 1, fields)?,
                _ => fields.push((format!("{prefix}{key}"), scalar(value))),
            }
        }
        Ok(())
    }

    fn take(&self, at: Offset, fields: &mut Fields, name: &str) -> Read<Value> {
        let position = fields.iter().position(|(key, _)| key == name);
        Ok(fields.remove(position.ok_or_else(|| self.builder.error(at, format!("this has no `{name}`")))?).1)
    }
}

/// Whether a link is drawn with an arrow at its source, and at its target.
fn arrow_heads(fields: &Fields) -> [bool; 2] {
    let said = |name: &str| fields.iter().find(|(key, _)| key == name).map(|(_, value)| value.text());
    [("graphics.sourceArrow", "first"), ("graphics.targetArrow", "last")].map(|(name, end)| {
        said(name).is_some_and(|shape| shape != "none")
            || said("graphics.arrow").is_some_and(|ends| ends == end || ends == "both")
    })
}

/// GML escapes as HTML does, but many files leave a plain `&` as it is.
fn scalar(token: &str) -> Value {
    // NetworkX writes a NumPy number as `NP.FLOAT64(2.5)`.
    let unwrapped = token.strip_prefix("NP.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    let Some(quoted) = token.strip_prefix('"') else { return Value::from_text(unwrapped.unwrap_or(token)) };
    let mut stretches = quoted.trim_end_matches('"').split('&');
    let mut text = stretches.next().unwrap_or_default().to_owned();
    for stretch in stretches {
        let escaped = format!("&{stretch}");
        text.push_str(&unescape(&escaped).unwrap_or(escaped.as_str().into()));
    }
    Value::Text(text.into())
}
