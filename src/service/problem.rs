//! Errors as problem documents (RFC 9457). The status of each error code is chosen here.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::{ToResponse, ToSchema};

use crate::error::{Code, Error, Names};

const NAMES: Names = Names { limit: |name| format!("the server's --{}", name.replace('_', "-")), ..Names::LIBRARY };

fn status(code: Code) -> StatusCode {
    match code {
        Code::BadRequest => StatusCode::BAD_REQUEST,
        Code::Unauthorized => StatusCode::UNAUTHORIZED,
        Code::Forbidden => StatusCode::FORBIDDEN,
        Code::TooSlow => StatusCode::REQUEST_TIMEOUT,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
        Code::NotReady | Code::Conflict => StatusCode::CONFLICT,
        Code::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        Code::BadGraph
        | Code::BadFormula
        | Code::BadArgument
        | Code::UnknownNode
        | Code::UnknownLink
        | Code::BadLabel
        | Code::MixedLabelings
        | Code::OverBudget => StatusCode::UNPROCESSABLE_ENTITY,
        Code::RateLimited => StatusCode::TOO_MANY_REQUESTS,
        Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        Code::Overloaded | Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        Code::DiskFull => StatusCode::INSUFFICIENT_STORAGE,
    }
}

/// Why a request was refused.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(examples(json!({
    "title": "Unprocessable Entity", "status": 422, "code": "unknown_node",
    "detail": "failed_nodes[0]: there is no node `Atlantis`", "field": "failed_nodes[0]"
})))]
pub(crate) struct Problem {
    /// The HTTP status in words.
    title: &'static str,
    status: u16,
    pub code: Code,
    /// The whole message, for people.
    pub detail: String,
    /// The field or parameter that is wrong.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    /// The server's limit that was passed, such as `max_steps`.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
    /// What to do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    /// Where a formula goes wrong, counting from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
}

/// The request was refused; `code` says why.
#[derive(ToResponse)]
#[response(content_type = "application/problem+json")]
#[expect(dead_code, reason = "it only describes a reply in the OpenAPI document")]
pub(crate) struct Refusal(Problem);

impl From<&Error> for Problem {
    fn from(error: &Error) -> Self {
        let (code, status) = (error.code(), status(error.code()));
        let (line, column) = error.0.excerpt.as_ref().map(|excerpt| (excerpt.line, excerpt.column)).unzip();
        let detail = match code {
            // The cause names the bucket and its endpoint, which are not for clients.
            Code::Unavailable => {
                tracing::error!("cannot read labels: {error}");
                "the labels cannot be read just now; the server's log says why".to_owned()
            }
            _ => error.describe(NAMES),
        };
        let (title, field) = (status.canonical_reason().unwrap_or_default(), error.0.field.clone());
        Self {
            title,
            status: status.as_u16(),
            code,
            detail,
            field,
            limit: error.0.limit,
            hint: error.hint(NAMES),
            line,
            column,
        }
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let advice = match self.code() {
            Code::RateLimited | Code::Overloaded | Code::Unavailable => Some([(header::RETRY_AFTER, "1")]),
            Code::Unauthorized => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            _ => None,
        };
        let problem = Problem::from(&self);
        let (kind, for_the_log) =
            ([(header::CONTENT_TYPE, "application/problem+json")], axum::Extension(problem.clone()));
        (status(self.code()), advice, kind, for_the_log, axum::Json(problem)).into_response()
    }
}
