//! Questions and edits as the JSON that a server takes, for programs that pass them on from another language.
//!
//! ```
//! use lacuna::json::{Asked, from_json};
//! use lacuna::question::CutQuestion;
//!
//! let body = br#"{"from": "Cork", "to": "Paris", "failed_nodes": ["Dublin"]}"#;
//! let Asked::<CutQuestion> { question, what_if } = from_json(body)?;
//! let reply = lacuna::Network::read("examples/backbone.json")?.ask(&question, &what_if)?;
//! assert_eq!(serde_json::to_string(&reply).unwrap(), r#"{"paths":[],"cut":[]}"#);
//! # Ok::<(), lacuna::Error>(())
//! ```

mod solve;

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::StringDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, MapAccess};
use serde::{Deserialize, Deserializer};

pub(crate) use solve::SolutionSchema;
pub use solve::{Solution, SolveRequest};

use crate::{Edit, Error, WhatIf};

/// Reads an [`Asked`] question, an [`Edit`] or [`ImportOptions`](crate::ImportOptions).
///
/// # Errors
/// If it is not JSON, or a field is unknown, missing or of the wrong type. The message names the field.
pub fn from_json<T: DeserializeOwned>(json: &[u8]) -> Result<T, Error> {
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    // Serde would take a list for the fields in their order.
    if json.trim_ascii_start().starts_with(b"[") {
        return Err(Error::bad_request("expected an object, but found a list"));
    }
    let mut parser = serde_json::Deserializer::from_slice(json);
    let not_json = |error| Error::bad_request(format!("the body is not JSON: {error}"));
    let value = serde_path_to_error::deserialize(&mut parser).map_err(|error| {
        let is_json = || serde_json::from_slice::<de::IgnoredAny>(json).is_ok();
        match error.inner() {
            inner if inner.is_data() => Error::bad_request(error),
            // The parser says so too where one of some words should stand, and a number or a truth does.
            inner if inner.to_string().starts_with("expected value") && is_json() => {
                Error::bad_request(format_args!("{}: invalid type, expected a word in quotes", error.path()))
            }
            _ => not_json(error.into_inner()),
        }
    })?;
    parser.end().map(|()| value).map_err(not_json)
}

/// Parses a scenario: an object with the three lists of a [`WhatIf`].
pub(crate) fn parse_scenario(json: &[u8]) -> Result<WhatIf, Error> {
    #[derive(Deserialize)]
    struct NoQuestion {
        /// A stored scenario is shown with it, and can be read back as it is shown.
        #[serde(rename = "name")]
        _name: Option<String>,
    }

    let Asked::<NoQuestion> { what_if, .. } = from_json(json)?;
    if what_if.snap_metres.is_some() || what_if.snap_connected {
        return Err(Error::bad_request("only a question takes `snap_metres` and `snap_connected`"));
    }
    what_if.refuse_name().map(|()| what_if)
}

/// Whether the file of an edit is JSON, and not a table.
pub(crate) fn is_json(file: &[u8]) -> bool {
    let text = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file).trim_ascii_start();
    text.starts_with(b"{") || text.starts_with(b"[")
}

/// The edit in a `file`: JSON, or a table of weights.
pub(crate) fn parse_edit(file: Vec<u8>) -> Result<Edit, Error> {
    if is_json(&file) { from_json(&file) } else { Ok(Edit::weights(file)) }
}

/// A request's body: one object with the fields of a question and those of its [`WhatIf`].
#[derive(Debug)]
pub struct Asked<Q> {
    /// What is asked.
    pub question: Q,
    /// What has failed or changed.
    pub what_if: WhatIf,
}

impl<Q> From<Q> for Asked<Q> {
    fn from(question: Q) -> Self {
        Self { question, what_if: WhatIf::new() }
    }
}

// Serde's `flatten` would buffer the object, and an error would no longer name its field.
impl<'de, Q: Deserialize<'de>> Deserialize<'de> for Asked<Q> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor<Q>(PhantomData<Q>);

        impl<'de, Q: Deserialize<'de>> de::Visitor<'de> for Visitor<Q> {
            type Value = Asked<Q>;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Asked<Q>, A::Error> {
                let mut fields = OwnFields { map, own: &[], what_if: WhatIf::new(), seen: Default::default() };
                Ok(Asked { question: Q::deserialize(&mut fields)?, what_if: fields.what_if })
            }
        }

        deserializer.deserialize_map(Visitor(PhantomData))
    }
}

/// Shows a question only its `own` fields of `map`, and reads the others into `what_if`.
struct OwnFields<A> {
    map: A,
    own: &'static [&'static str],
    what_if: WhatIf,
    seen: [bool; WhatIf::FIELDS.len()],
}

impl<'de, A: MapAccess<'de>> Deserializer<'de> for &mut OwnFields<A> {
    type Error = A::Error;

    fn deserialize_any<V: de::Visitor<'de>>(self, visitor: V) -> Result<V::Value, A::Error> {
        visitor.visit_map(self)
    }

    fn deserialize_struct<V: de::Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        self.own = fields;
        visitor.visit_map(self)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct newtype_struct
        seq tuple tuple_struct map enum identifier ignored_any
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for OwnFields<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, A::Error> {
        while let Some(key) = self.map.next_key::<String>()? {
            match WhatIf::FIELDS.iter().position(|field| *field == key) {
                Some(field) if std::mem::replace(&mut self.seen[field], true) => {
                    return Err(de::Error::duplicate_field(WhatIf::FIELDS[field]));
                }
                Some(field) => self.what_if.read_field(field, &mut self.map)?,
                None if self.own.contains(&key.as_str()) => {
                    return seed.deserialize(StringDeserializer::new(key)).map(Some);
                }
                None => {
                    let known = [self.own, &WhatIf::FIELDS].concat().join("`, `");
                    return Err(de::Error::custom(format_args!(
                        "unknown field `{key:.80}`, expected one of `{known}`"
                    )));
                }
            }
        }
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}
