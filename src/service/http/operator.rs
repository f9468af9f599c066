//! `/healthz`, `/readyz` and `/metrics`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::{Service, blocking};
use crate::error::{Code, Error};

/// Whether the files on the command line have been labelled.
#[derive(Clone, Default)]
pub(crate) struct Readiness(Arc<AtomicBool>);

impl Readiness {
    pub fn set(&self) {
        self.0.store(true, Ordering::Release);
    }
}

pub(super) fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(healthz)).routes(routes!(readyz)).routes(routes!(metrics))
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"status": "ok"})))]
struct Health {
    status: &'static str,
}

/// Whether the server runs
#[utoipa::path(get, path = "/healthz", tag = "operator", responses((status = 200, description = "It does", body = Health)))]
async fn healthz() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Whether the server is ready
///
/// It is once the files on the command line are labelled. A replica is not while its storage hangs.
#[utoipa::path(
    get, path = "/readyz", tag = "operator",
    responses((status = 200, description = "It is", body = Health)),
)]
async fn readyz(State(Service { readiness, catalog, .. }): State<Service>) -> Result<Json<Health>, Error> {
    if !readiness.0.load(Ordering::Acquire) {
        return Err(Error::new(Code::Overloaded, "the files on the command line are still being labelled"));
    }
    if catalog.is_some_and(|catalog| catalog.is_stalled()) {
        return Err(Error::new(Code::Overloaded, "the object storage does not answer"));
    }
    Ok(healthz().await)
}

/// Figures for Prometheus
#[utoipa::path(
    get, path = "/metrics", tag = "operator",
    responses((status = 200, description = "The figures", body = String, content_type = "application/openmetrics-text")),
)]
async fn metrics(State(Service { catalog, limiter, metrics, .. }): State<Service>) -> Result<Response, Error> {
    blocking(move || {
        let report =
            super::metrics::report(&metrics, &limiter, &catalog.map(|catalog| catalog.stats()).unwrap_or_default());
        let report = report.map_err(|error| Error::new(Code::Internal, error.to_string()))?;
        Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], report)
            .into_response())
    })
    .await
}
