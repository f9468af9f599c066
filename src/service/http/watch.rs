//! Gives each request an id, and logs and times it.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use axum::body::HttpBody;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::Response;

use super::guard::{BodyMemory, Limiter};
use super::metrics::Metrics;
use crate::error::Code;
use crate::service::problem::Problem;

pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// A question that takes longer is logged.
const SLOW: Duration = Duration::from_secs(1);

/// The name of the key that a reply was for.
#[derive(Clone)]
pub(super) struct Caller(pub String);

/// The id that a proxy gave the request, or else a new one.
fn request_id(request: &Request) -> HeaderValue {
    static NEXT: LazyLock<AtomicU64> = LazyLock::new(|| RandomState::new().hash_one(0).into());
    let is_plain = |id: &&HeaderValue| {
        (1..=64).contains(&id.len())
            && id.as_bytes().iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
    };
    let new = || HeaderValue::try_from(format!("{:016x}", NEXT.fetch_add(1, Ordering::Relaxed))).expect("hexadecimal");
    request.headers().get(REQUEST_ID).filter(is_plain).cloned().unwrap_or_else(new)
}

pub(super) async fn watch(
    State((limiter, metrics)): State<(Arc<Limiter>, Arc<Metrics>)>,
    mut request: Request,
    next: Next,
) -> Response {
    let (started, id, method, uri) =
        (Instant::now(), request_id(&request), request.method().clone(), request.uri().clone());
    let (route, memory) = (request.extensions().get::<MatchedPath>().cloned(), BodyMemory::new(&limiter.buffered));
    let has_body = !request.body().is_end_stream();
    request.extensions_mut().insert(memory.clone());
    let mut response = next.run(request).await;
    let (took, status) = (started.elapsed(), response.status());
    metrics.observe(&method, route, status, took);

    let problem = response.extensions().get::<Problem>();
    // The query string is not logged, because a client may have put a secret in it.
    macro_rules! log {
        ($level:ident) => {
            tracing::$level!(
                request_id = id.to_str().unwrap_or_default(),
                %method,
                path = uri.path(),
                status = status.as_u16(),
                microseconds = took.as_micros() as u64,
                key = response.extensions().get::<Caller>().map(|caller| caller.0.as_str()),
                detail = problem.map(|problem| problem.detail.as_str()),
                "request"
            )
        };
    }
    match problem.map(|problem| problem.code) {
        Some(Code::Internal | Code::DiskFull | Code::Unavailable) => log!(error),
        Some(_) => log!(info),
        None if took >= SLOW || matches!(method, Method::PUT | Method::PATCH | Method::DELETE) => log!(info),
        None => log!(debug),
    }
    // hyper ends a connection on which a body is left unread, and the client must know not to use it again.
    if problem.is_some() && has_body && !memory.is_whole() {
        response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    response.headers_mut().insert(REQUEST_ID, id);
    response
}
