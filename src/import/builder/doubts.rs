//! Warns of ids and attributes that were read as they stand, but may not be meant so.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::super::names::{plain, truth};
use super::{GraphBuilder, Offset};
use crate::graph::{Column, NAME_ATTRIBUTES, Value};

/// How programs write a missing value. Each may be a real id too.
const MISSING: [&str; 10] = ["NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N"];

/// Link attributes that may take a link out of service, each with the value that would.
const SERVICE: [(&str, bool); 8] = [
    ("inservice", false),
    ("active", false),
    ("status", false),
    ("enabled", false),
    ("disabled", true),
    ("closed", true),
    ("outofservice", true),
    ("underconstruction", true),
];

/// The values of a column that are not numbers, if two thirds or more are.
fn few_words(column: &Column) -> Option<Vec<&(u32, Value)>> {
    let is_number = |value: &Value| match value {
        Value::Number(_) => true,
        Value::Text(text) => text.bytes().all(|byte| byte.is_ascii_digit()) || value.number().is_some(),
    };
    let words = Vec::from_iter(column.iter().filter(|(_, value)| !is_number(value)).take(column.len() / 3 + 1));
    (1..=column.len() / 3).contains(&words.len()).then_some(words)
}

impl GraphBuilder<'_> {
    /// Ids stay as typed, but two that look the same are most likely meant to be.
    pub(super) fn warn_of_lookalikes(&mut self) {
        let (mut seen, mut pairs) = (HashMap::new(), Vec::new());
        for id in self.ids.iter().filter(|id| id.bytes().any(|byte| !byte.is_ascii() || byte.is_ascii_uppercase())) {
            let folded = id.nfkc().collect::<String>().to_lowercase();
            if folded != id {
                let twin = self.ids.node(&folded).map(|node| self.ids.id(node));
                pairs.extend(twin.or_else(|| seen.insert(folded, id)).map(|twin| (twin, id)));
            }
        }
        for id in self.ids.iter() {
            // A data frame adds `.0` to whole numbers, in a column that once had a gap.
            let bare = id.strip_suffix(".0").unwrap_or(id).trim();
            if bare.len() < id.len() {
                pairs.extend(self.ids.node(bare).map(|twin| (self.ids.id(twin), id)));
            }
        }
        if let Some((one, other)) = pairs.first() {
            let more = if pairs.len() > 1 { format!(", and so are {} more", pairs.len() - 1) } else { String::new() };
            self.warnings.push(format!("`{one}` and `{other}` differ only in case or form, but are two nodes{more}"));
        }
    }

    /// In a table, every missing end would be the same node.
    pub fn warn_of_missing_ends(&mut self) {
        for (id, node) in MISSING.map(|id| (id, self.ids.node(id))) {
            let places = Vec::from_iter(node.map(|node| self.mentions[node as usize].0));
            self.warn_of(&places, &format!("`{id}` was read as one node, though it may stand for a missing value"));
        }
    }

    pub(super) fn warn_of_attributes(&mut self, directed: bool) {
        self.warn_of_words_among_numbers();
        self.warn_of_unobeyed(directed);
    }

    /// A test such as `load > 1000` would pass over those values in silence.
    fn warn_of_words_among_numbers(&mut self) {
        let is_name = |name: &str| NAME_ATTRIBUTES.iter().chain(&["id"]).any(|usual| name.eq_ignore_ascii_case(usual));
        let mut warnings = Vec::new();
        for (kind, attributes) in [("node", &self.node_attributes), ("link", &self.link_attributes)] {
            let columns = attributes.0.iter().filter(|(name, _)| !is_name(name) && !self.is_weight(name));
            for (name, words) in columns.filter_map(|(name, column)| Some((name, few_words(column)?))).take(10) {
                let shown = words.iter().take(3).map(|(owner, value)| match kind {
                    "node" => format!("`{:.40}` at `{}`", value.text(), self.ids.id(*owner)),
                    _ if self.text.is_empty() => format!("`{:.40}`", value.text()),
                    _ => format!(
                        "`{:.40}` in line {}",
                        value.text(),
                        self.line(self.links[*owner as usize].at as Offset)
                    ),
                });
                let more = if words.len() > 3 { format!(" and {} more", words.len() - 3) } else { String::new() };
                warnings.push(format!(
                    "the {kind} attribute `{name}` is numeric but for {}{more}, which a test cannot compare with a number",
                    Vec::from_iter(shown).join(", ")
                ));
            }
        }
        self.warnings.append(&mut warnings);
    }

    /// An attribute may speak of service or direction where the format gives it no such meaning.
    fn warn_of_unobeyed(&mut self, directed: bool) {
        let mut found = Vec::new();
        for (name, column) in &self.link_attributes.0 {
            let key = plain(name);
            if key == "cost" && self.options.obeys(name) {
                let negative = column.iter().filter(|(_, cost)| cost.number().is_some_and(|cost| cost < 0.0));
                let places = Vec::from_iter(negative.map(|(link, _)| self.links[*link as usize].at as Offset));
                let what = format!(
                    "a negative `{name}` means no link in pgRouting, but is obeyed only beside a `reverse_cost`"
                );
                found.push((places, what));
            }
            let (sign, meaning) = match SERVICE.iter().find(|(usual, _)| *usual == key) {
                Some(&(_, sign)) => (sign, "is out of service"),
                None if !directed && self.options.directed.is_none() && ["oneway", "directed"].contains(&&*key) => {
                    (true, "leads one way")
                }
                None => continue,
            };
            if self.options.obeys(name) && !self.obeyed.contains(name) {
                let marked = column.iter().filter(|(_, value)| truth(&value.text()) == Some(sign));
                let places = Vec::from_iter(marked.map(|(link, _)| self.links[*link as usize].at as Offset));
                found.push((places, format!("`{name}` may say that a link {meaning}, but was not obeyed")));
            }
        }
        found.iter().for_each(|(places, what)| self.warn_of(places, what));
    }
}
