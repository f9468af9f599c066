//! What a labeling is to be, as the package says it to a server too.

use lacuna::{Cover, LabelingOptions, Scheme};
use serde::Deserialize;

/// The body of `PUT …/labelings/{name}`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LabelingRequest {
    scheme: SchemeName,
    formula: Option<String>,
    cover: Option<Cover>,
    failures: Option<bool>,
    max_label_bytes: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum SchemeName {
    Adjacency,
    Connectivity,
    Distance,
    Formula,
}

impl LabelingRequest {
    pub fn into_options(self, name: String) -> LabelingOptions {
        let mut options = LabelingOptions::from(match self.scheme {
            SchemeName::Adjacency => Scheme::Adjacency,
            SchemeName::Connectivity => Scheme::Connectivity,
            SchemeName::Distance => Scheme::Distance,
            SchemeName::Formula => Scheme::Formula,
        });
        (options.name, options.formula) = (name, self.formula);
        options.cover = self.cover.unwrap_or(options.cover);
        options.failures = self.failures.unwrap_or(options.failures);
        options.max_label_bytes = self.max_label_bytes.unwrap_or(options.max_label_bytes);
        options
    }
}
