//! Reads the parts of a request strictly, and refuses with a [`Error`].
//!
//! Nothing that a client sends is passed over: a failure list in the wrong place must never give
//! the answer for no failures.

use std::sync::Arc;

use axum::extract::{FromRef, FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::guard::{BodyMemory, Incoming, Limiter};
use crate::error::Error;
use crate::json::from_json;

/// What a JSON value of two bytes takes once it is a node with its label.
const VALUE_BYTES: usize = 128;

/// A longer body is parsed off the request threads.
const SHORT_BODY_BYTES: usize = 64 << 10;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(super) struct GraphPath {
    /// The graph's name.
    #[param(example = "backbone")]
    pub graph: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub(super) struct LabelingPath {
    /// The graph's name.
    #[param(example = "backbone")]
    pub graph: String,
    /// The labeling's name.
    #[param(example = "two-hops")]
    pub name: String,
}

/// The parameters in a request's path.
pub(super) struct At<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for At<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Error> {
        axum::extract::Path::from_request_parts(parts, state).await.map(|path| Self(path.0)).map_err(Error::bad_request)
    }
}

/// The parameters in a request's query.
pub(super) struct Params<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Params<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Error> {
        parse_query(parts.uri.query().unwrap_or_default()).map(Self)
    }
}

pub(super) fn parse_query<T: DeserializeOwned>(query: &str) -> Result<T, Error> {
    let query = serde_html_form::Deserializer::from_bytes(query.as_bytes());
    serde_path_to_error::deserialize(query).map_err(|error| Error::bad_request(format!("in the query: {error}")))
}

/// A request with no query.
pub(super) struct NoParams;

impl<S: Sync> FromRequestParts<S> for NoParams {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Error> {
        match parts.uri.query().filter(|query| !query.is_empty()) {
            Some(query) => Err(Error::bad_request(format!("this route takes no query parameters, but got `{query}`"))),
            None => Ok(Self),
        }
    }
}

/// The body of `request`, and the request's hold on the server's memory.
pub(super) fn incoming(request: Request, limiter: &Limiter) -> (Incoming, BodyMemory) {
    let memory = request.extensions().get().cloned().unwrap_or_else(|| BodyMemory::new(&limiter.buffered));
    (Incoming::new(request.into_body(), &limiter.limits), memory)
}

/// A JSON body, whatever its `Content-Type` says, so that `curl -d` is enough.
pub(super) struct Body<T>(pub T);

impl<S: Sync, T: DeserializeOwned + Send + 'static> FromRequest<S> for Body<T>
where
    Arc<Limiter>: FromRef<S>,
{
    type Rejection = Error;

    async fn from_request(request: Request, state: &S) -> Result<Self, Error> {
        let limiter = Arc::<Limiter>::from_ref(state);
        let (body, memory) = incoming(request, &limiter);
        let (json, most) = (body.whole(limiter.limits.max_body, "max_body", &memory).await?, limiter.limits.max_items);
        let is_short = json.len() <= SHORT_BODY_BYTES;
        let parse = move || count_values(&json, most, &memory).and_then(|()| from_json(&json)).map(Self);
        if is_short { parse() } else { limiter.run(move |_, _| parse()).await }
    }
}

/// Fails if `json` has more than the `most` values, and else takes the `memory` that they will need.
pub(super) fn count_values(json: &[u8], most: usize, memory: &BodyMemory) -> Result<(), Error> {
    match values_in(json) {
        values if values <= most => memory.add(VALUE_BYTES * values),
        _ => Err(Error::too_large(format_args!("the body may have {most} values"), "max_items")),
    }
}

/// How many plain values `json` has: one more than the commas outside its strings.
fn values_in(mut json: &[u8]) -> usize {
    let (mut values, mut in_string) = (1, false);
    while let Some(found) = memchr::memchr3(b',', b'"', b'\\', json) {
        values += usize::from(json[found] == b',' && !in_string);
        in_string ^= json[found] == b'"';
        json = json.get(found + 1 + usize::from(json[found] == b'\\')..).unwrap_or_default();
    }
    values
}

/// A request with no body.
pub(super) struct NoBody;

impl<S: Sync> FromRequest<S> for NoBody {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self, Error> {
        match axum::body::HttpBody::is_end_stream(request.body()) {
            true => Ok(Self),
            false => Err(Error::bad_request("a GET takes no body; send the question with POST")),
        }
    }
}
