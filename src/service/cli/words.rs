//! A flag whose value is one of an enum's words in JSON.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::PartialSchema;

/// The words that `schema` allows, wherever in it they are listed.
pub(super) fn words_in(schema: &Value) -> Vec<String> {
    match schema {
        Value::Object(fields) => match fields.get("enum").and_then(Value::as_array) {
            Some(words) => words.iter().filter_map(Value::as_str).map(str::to_owned).collect(),
            None => fields.values().flat_map(words_in).collect(),
        },
        Value::Array(items) => items.iter().flat_map(words_in).collect(),
        _ => Vec::new(),
    }
}

/// The parser of such a flag.
pub(super) fn one_of<T: DeserializeOwned + PartialSchema + Clone + Send + Sync + 'static>()
-> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words_in(&serde_json::json!(T::schema())))
        .try_map(|word| serde_json::from_value(word.into()))
}
