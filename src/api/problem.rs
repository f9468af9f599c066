//! Errors as problem documents (RFC 9457).

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::{ToResponse, ToSchema};

use crate::catalog::Error;
use crate::label::DecodeError;
use crate::store::StoreError;

/// The kind of an error. It is stable, so programs may branch on it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Code {
    BadRequest,
    Unauthorized,
    Forbidden,
    NotFound,
    MethodNotAllowed,
    TooSlow,
    NotReady,
    TooLarge,
    BadGraph,
    BadFormula,
    BadArgument,
    UnknownNode,
    UnknownLink,
    BadLabel,
    MixedLabelings,
    OverBudget,
    RateLimited,
    Internal,
    Overloaded,
    Unavailable,
    DiskFull,
}

impl Code {
    fn status(self) -> StatusCode {
        match self {
            Self::BadRequest => StatusCode::BAD_REQUEST,
            Self::Unauthorized => StatusCode::UNAUTHORIZED,
            Self::Forbidden => StatusCode::FORBIDDEN,
            Self::TooSlow => StatusCode::REQUEST_TIMEOUT,
            Self::NotFound => StatusCode::NOT_FOUND,
            Self::MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
            Self::NotReady => StatusCode::CONFLICT,
            Self::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Self::BadGraph
            | Self::BadFormula
            | Self::BadArgument
            | Self::UnknownNode
            | Self::UnknownLink
            | Self::BadLabel
            | Self::MixedLabelings
            | Self::OverBudget => StatusCode::UNPROCESSABLE_ENTITY,
            Self::RateLimited => StatusCode::TOO_MANY_REQUESTS,
            Self::Internal => StatusCode::INTERNAL_SERVER_ERROR,
            Self::Overloaded | Self::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            Self::DiskFull => StatusCode::INSUFFICIENT_STORAGE,
        }
    }
}

/// Why a request was refused.
#[derive(Clone, Debug, Serialize, ToSchema, thiserror::Error)]
#[error("{detail}")]
#[schema(examples(json!({
    "title": "Unprocessable Entity", "status": 422, "code": "unknown_node", "detail": "failed_nodes[0]: there is no node `Atlantis`"
})))]
pub(crate) struct Problem {
    /// The HTTP status in words.
    title: &'static str,
    status: u16,
    code: Code,
    /// The cause, for people.
    detail: String,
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

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        let status = code.status();
        let title = status.canonical_reason().unwrap_or_default();
        Self { title, status: status.as_u16(), code, detail: detail.into(), line: None, column: None }
    }

    pub fn code(&self) -> Code {
        self.code
    }

    pub fn detail(&self) -> &str {
        &self.detail
    }

    /// This problem, with the line of `formula` that it is on and a mark under its place.
    pub fn pointing_into(self, formula: &str) -> Self {
        let Some((line, column)) = self.line.zip(self.column) else { return self };
        let line = formula.lines().nth(line - 1).unwrap_or_default().replace('\t', " ");
        Self { detail: format!("{}\n  {line}\n  {:>column$}", self.detail, "^"), ..self }
    }

    /// This problem, as one of the request's `field`.
    pub fn in_field(self, field: impl std::fmt::Display) -> Self {
        Self { detail: format!("{field}: {}", self.detail), ..self }
    }
}

pub(crate) fn bad_request(cause: impl ToString) -> Problem {
    Problem::new(Code::BadRequest, cause.to_string())
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let advice = match self.code {
            Code::RateLimited | Code::Overloaded | Code::Unavailable => Some([(header::RETRY_AFTER, "1")]),
            Code::Unauthorized => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            _ => None,
        };
        let (kind, for_the_log) = ([(header::CONTENT_TYPE, "application/problem+json")], axum::Extension(self.clone()));
        (self.code.status(), advice, kind, for_the_log, axum::Json(self)).into_response()
    }
}

impl From<DecodeError> for Problem {
    fn from(error: DecodeError) -> Self {
        let code = match error {
            DecodeError::Damaged(_) | DecodeError::UnknownVersion(_) | DecodeError::WrongScheme { .. } => {
                Code::BadLabel
            }
            DecodeError::MixedLabelings => Code::MixedLabelings,
            DecodeError::UnknownLink(_) | DecodeError::UnknownChangedLink(_) => Code::UnknownLink,
            DecodeError::BadArgument(_) | DecodeError::Overflow => Code::BadArgument,
            DecodeError::OverBudget => Code::OverBudget,
        };
        Self::new(code, error.to_string())
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let code = match &error {
            Error::NotFound(_) => Code::NotFound,
            Error::NotReady(_) | Error::Cancelled => Code::NotReady,
            Error::BadArgument(_) => Code::BadArgument,
            Error::OverBudget(_) => Code::OverBudget,
            Error::BadGraph(error) if error.is_too_large() => Code::TooLarge,
            Error::BadGraph(_) => Code::BadGraph,
            Error::Replica(_) => Code::Forbidden,
            Error::Store(StoreError::Full(_)) => Code::DiskFull,
            Error::Store(error @ (StoreError::Unreachable(_) | StoreError::Damaged(_))) => {
                // The cause names the bucket and its endpoint, which are not for clients.
                tracing::error!("cannot read labels: {error}");
                return Self::new(Code::Unavailable, "the labels cannot be read just now; the server's log says why");
            }
            Error::Store(_) | Error::Crashed(_) => Code::Internal,
            Error::Decode(error) => return error.clone().into(),
            Error::BadFormula(error) => {
                let (line, column) = (Some(error.place.line), Some(error.place.column));
                return Self { line, column, ..Self::new(Code::BadFormula, error.to_string()) };
            }
        };
        Self::new(code, error.to_string())
    }
}
