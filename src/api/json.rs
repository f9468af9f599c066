//! Reads JSON strictly.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer};

use super::problem::{Problem, bad_request};

/// Parses `json`. An error names the field.
pub(crate) fn parse_json<T: DeserializeOwned>(json: &[u8]) -> Result<T, Problem> {
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    // Serde would take a list for the fields in their order.
    if json.trim_ascii_start().starts_with(b"[") {
        return Err(bad_request("expected an object, but found a list"));
    }
    let mut parser = serde_json::Deserializer::from_slice(json);
    let not_json = |error| bad_request(format!("the body is not JSON: {error}"));
    let value = serde_path_to_error::deserialize(&mut parser)
        .map_err(|error| if error.inner().is_data() { bad_request(error) } else { not_json(error.into_inner()) })?;
    parser.end().map(|()| value).map_err(not_json)
}

/// An object whose keys are the client's own. Serde would let the last of two equal keys win.
pub(crate) fn distinct_keys<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, T>, D::Error> {
    struct Visitor<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> de::Visitor<'de> for Visitor<T> {
        type Value = BTreeMap<String, T>;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("an object")
        }

        fn visit_map<A: de::MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            let mut map = BTreeMap::new();
            while let Some((key, value)) = entries.next_entry::<String, T>()? {
                if map.insert(key.clone(), value).is_some() {
                    return Err(de::Error::custom(format_args!("duplicate key `{key}`")));
                }
            }
            Ok(map)
        }
    }

    deserializer.deserialize_map(Visitor(PhantomData))
}
