//! Authentication, authorization, checks of `Host` and `Origin`, and rate limits.

use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderName, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::keys::{Keys, Scope};
use crate::error::{Code, Error};
use crate::service::http::watch::{Caller, REQUEST_ID};

pub(crate) struct Access {
    keys: Keys,
    /// The names, beside those of loopback, that `Host` may have. With `None`, any.
    hosts: Option<Vec<String>>,
    /// The origins that may call from a browser.
    origins: Vec<HeaderValue>,
    /// One for each key, or one for all where there are no keys.
    rates: Vec<DefaultDirectRateLimiter>,
}

impl Access {
    pub fn new(keys: Keys, hosts: Option<Vec<String>>, origins: Vec<HeaderValue>, rate: Option<NonZeroU32>) -> Self {
        let quotas =
            rate.into_iter().flat_map(|rate| std::iter::repeat_n(Quota::per_second(rate), keys.0.len().max(1)));
        Self { rates: quotas.map(RateLimiter::direct).collect(), keys, hosts, origins }
    }

    pub(in crate::service::http) fn cors(&self) -> Option<CorsLayer> {
        let origins =
            if self.allows_any_origin() { AllowOrigin::any() } else { AllowOrigin::list(self.origins.clone()) };
        let cors = CorsLayer::new()
            .allow_origin(origins)
            .allow_methods([Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE])
            .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE, REQUEST_ID])
            .expose_headers([header::RETRY_AFTER, REQUEST_ID]);
        (!self.origins.is_empty()).then_some(cors)
    }

    fn allows_any_origin(&self) -> bool {
        self.origins.iter().any(|origin| origin == "*")
    }

    /// A page elsewhere can have its own name resolve to loopback, but it cannot change `Host`.
    fn check_host(&self, request: &Request) -> Result<(), Error> {
        let (Some(allowed), Some(host)) = (&self.hosts, request.headers().get(header::HOST)) else { return Ok(()) };
        let name =
            Authority::try_from(host.as_bytes()).map(|host| host.host().to_ascii_lowercase()).unwrap_or_default();
        let is_loopback = name.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback());
        if is_loopback || name == "localhost" || allowed.iter().any(|known| known.eq_ignore_ascii_case(&name)) {
            return Ok(());
        }
        let detail =
            format!("this server does not go by the name `{name:.80}`; start it with --allow-host, or with keys");
        Err(Error::new(Code::Forbidden, detail))
    }

    /// A browser lets any page send a POST. That page could not read the reply, but it could waste the server's time.
    fn check_origin(&self, request: &Request) -> Result<(), Error> {
        let header_value = |name: HeaderName| request.headers().get(name);
        let is_foreign = header_value(HeaderName::from_static("sec-fetch-site"))
            .is_some_and(|site| site == "cross-site")
            && header_value(header::ORIGIN).is_some_and(|origin| !self.origins.contains(origin));
        match is_foreign && !self.allows_any_origin() {
            true => Err(Error::new(Code::Forbidden, "this page may not call the server; start it with --cors-origin")),
            false => Ok(()),
        }
    }

    /// The position of the request's key, if it needs one.
    fn identify(&self, request: &Request) -> Result<Option<usize>, Error> {
        self.check_host(request)?;
        if needed_scope(request).is_none() {
            return Ok(None);
        }
        if self.keys.is_empty() {
            return self.check_origin(request).map(|()| None);
        }
        let header_value =
            request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        match header_value.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
            Some((_, key)) => self.keys.find(key.trim()).map(Some).ok_or("this server has no such key"),
            None => Err("send a key, as `Authorization: Bearer KEY`"),
        }
        .map_err(|cause| Error::new(Code::Unauthorized, cause))
    }

    fn authorize(&self, request: &Request, key: Option<usize>) -> Result<(), Error> {
        let Some(needed) = needed_scope(request) else { return Ok(()) };
        if key.is_some_and(|key| self.keys.0[key].scope < needed) {
            return Err(Error::new(Code::Forbidden, "this needs an admin key, and the key has the scope `read`"));
        }
        match self.rates.get(key.unwrap_or(0)).map(RateLimiter::check) {
            Some(Err(_)) => Err(Error::new(Code::RateLimited, "too many requests a second").with_limit("rate")),
            _ => Ok(()),
        }
    }
}

/// `None` for the pages and probes, which show nothing of any graph.
fn needed_scope(request: &Request) -> Option<Scope> {
    let path = request.uri().path();
    let only_reads = matches!(*request.method(), Method::GET | Method::HEAD | Method::POST) && path != "/v1/backup";
    (path.starts_with("/v1/") || path == "/metrics").then_some(if only_reads { Scope::Read } else { Scope::Admin })
}

pub(in crate::service::http) async fn admit(
    State(access): State<Arc<Access>>,
    request: Request,
    next: Next,
) -> Response {
    let key = match access.identify(&request) {
        Ok(key) => key,
        Err(problem) => return problem.into_response(),
    };
    let mut response = match access.authorize(&request, key) {
        Ok(()) => next.run(request).await,
        Err(problem) => problem.into_response(),
    };
    if let Some(key) = key {
        response.extensions_mut().insert(Caller(access.keys.0[key].name.clone()));
    }
    response
}
