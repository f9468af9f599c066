//! The named values that a file gives its nodes or its links.

use std::borrow::Cow;
use std::collections::BTreeMap;

use bincode::{Decode, Encode};

use crate::MAX_WEIGHT;
use crate::error::{listing, unknown_among};
use crate::nodes::plain_number;

/// An attribute's value. `true` and `false` are text. A store holds it in bincode, so its variants are a format.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) enum Value {
    Number(f64),
    Text(Box<str>),
}

/// A finite number, where `text` spells one.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// A length to twelve digits, which hides what sums of decimals leave in the last few.
pub(crate) fn rounded(length: f64) -> f64 {
    if length.fract() == 0.0 { length } else { format!("{length:.11e}").parse().unwrap_or(length) }
}

impl Value {
    /// A value from a file. It becomes a number only where that loses nothing: `007` stays text.
    pub fn from_text(text: &str) -> Self {
        // A float gives back any 15 digits.
        let is_kept = |(whole, places): (&str, &str)| {
            text.len() <= 15
                && plain_number(whole).is_some()
                && places.bytes().all(|byte| byte.is_ascii_digit())
                && places.ends_with(|last| last != '0')
        };
        let decimal = || text.split_once('.').is_some_and(is_kept).then(|| text.parse().ok())?;
        plain_number(text).map(f64::from).or_else(decimal).map_or_else(|| Self::Text(text.into()), Self::Number)
    }

    /// The memory that it takes in a column.
    pub fn bytes(&self) -> usize {
        size_of::<(u32, Self)>() + if let Self::Text(text) = self { text.len() } else { 0 }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => parse_number(text),
        }
    }

    /// The weight that it spells, or why it is none.
    pub fn weight(&self) -> Result<f64, String> {
        let weight = self.number().filter(|weight| (0.0..=MAX_WEIGHT).contains(weight)).map(f64::abs);
        weight.ok_or_else(|| match self.text().trim() {
            "" => "the weight is empty".into(),
            text => format!("the weight `{text:.80}` is not a number from 0 to {MAX_WEIGHT:e}"),
        })
    }

    /// What `true` and `false` in any case, or 1 and 0, say.
    pub fn truth(&self) -> Option<bool> {
        match self.text().trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        }
    }

    /// The members of a list: a JSON or Python array, or text with `;` between them. Any other value is its one member.
    pub fn members(&self) -> Vec<Self> {
        let Self::Text(text) = self else { return vec![self.clone()] };
        if let Ok(items) = serde_json::from_str::<Vec<serde_json::Value>>(text) {
            let member =
                |item: &serde_json::Value| Self::from_text(&item.as_str().map_or_else(|| item.to_string(), Into::into));
            return items.iter().filter(|item| !item.is_null()).map(member).collect();
        }
        let members = match text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(inside) => Vec::from_iter(inside.split([',', ';']).map(|member| member.trim().trim_matches('\''))),
            None => text.split(';').map(str::trim).collect(),
        };
        members.into_iter().filter(|member| !member.is_empty()).map(Self::from_text).collect()
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => Cow::Borrowed(text),
        }
    }
}

/// In a test this is a node's or a link's own id, unless an attribute has that name.
pub(crate) const ID: &str = "id";

/// The attributes that hold what people call a node or a link, in upper or lower case, in order of preference.
pub(crate) const NAME_ATTRIBUTES: [&str; 3] = ["name", "label", "title"];

/// The one of some `attributes` that holds names.
pub(crate) fn name_attribute(attributes: &[String]) -> Option<&str> {
    NAME_ATTRIBUTES
        .iter()
        .find_map(|usual| attributes.iter().find(|name| name.eq_ignore_ascii_case(usual)))
        .map(String::as_str)
}

/// The link attribute that holds the kind of a road, as OpenStreetMap has it.
pub(crate) const ROAD_KIND: &str = "highway";

/// The link attribute that holds the time to travel it.
pub(crate) const SECONDS: &str = "seconds";

/// The nodes or links that have one attribute, with their values. Only in a graph that was stored with its parallel
/// links merged may an owner come more than once.
pub(crate) type Column = [(u32, Value)];

/// The column of each attribute.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Attributes(pub BTreeMap<String, Vec<(u32, Value)>>);

impl Attributes {
    #[inline(always)]
    pub fn add(&mut self, name: &str, owner: u32, value: Value) {
        match self.0.get_mut(name) {
            Some(column) => column.push((owner, value)),
            None => drop(self.0.insert(name.to_owned(), vec![(owner, value)])),
        }
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.0.get(name).map(Vec::as_slice)
    }

    /// The column of the first of `names` that is here, in any case.
    pub fn any_of(&self, names: &[&str]) -> Option<&Column> {
        let find = |&name: &&str| {
            self.0.get_key_value(name).or_else(|| self.0.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)))
        };
        names.iter().find_map(find).map(|(_, values)| values.as_slice())
    }

    /// The attributes' names, for the end of a message.
    pub fn listing(&self) -> String {
        listing(self.0.keys().map(String::as_str))
    }

    /// Says that no `owner` has the attribute `name`.
    pub fn unknown(&self, owner: &str, name: &str) -> String {
        Self::unknown_among(owner, name, self.0.keys())
    }

    pub fn unknown_among<'a>(owner: &str, name: &str, known: impl Iterator<Item = &'a String> + Clone) -> String {
        format!("no {owner} has the attribute `{name}`; {}", unknown_among(name, known.map(String::as_str)))
    }
}
