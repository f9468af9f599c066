//! The REST API. A handler parses its request, calls the catalog or a decoder, and replies.
//!
//! The routes and the OpenAPI document come from the same handlers, so they cannot drift apart.

mod analysis;
mod backup;
mod batch;

mod covers;
mod decode;
mod documents;
mod drawing;
mod edits;
mod export;
mod extract;
mod files;
mod graphs;
mod guard;
mod labelings;
mod labels;
mod listings;
mod metrics;
mod operator;
mod page;
mod picture;
mod questions;
mod relations;
mod scenarios;
mod search;
mod shapes;
mod specification;
mod watch;

use std::sync::Arc;

use axum::Router;
use axum::extract::FromRef;
use axum::http::{Method, Uri};
use axum::middleware::from_fn_with_state;
use guard::blocking;
pub(crate) use guard::{Access, Keys, Limiter, Scope, make_room_for_connections, serve};
use metrics::Metrics;
pub(crate) use operator::Readiness;
pub(crate) use page::Background;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_swagger_ui::{Config, SwaggerUi};

use crate::error::{Code, Error};
use crate::service::catalog::Catalog;

/// All that a server answers with.
#[derive(Clone)]
pub(crate) struct Service {
    /// `None` where it only decodes.
    pub catalog: Option<Arc<Catalog>>,
    pub limiter: Arc<Limiter>,
    pub metrics: Arc<Metrics>,
    pub readiness: Readiness,
    pub background: Background,
}

/// The routes of `service`, behind its guards.
pub(crate) fn router(service: Service, access: Access) -> Router {
    let metrics = service.metrics.clone();
    let page = if service.catalog.is_some() { page::routes(&service.background) } else { Router::new() };
    let (limiter, mut hint) = (service.limiter.clone(), "this server only decodes; /docs lists its routes");
    let mut api = OpenApiRouter::with_openapi(specification::Api::openapi());
    if let Some(catalog) = service.catalog.clone() {
        let stored = [
            graphs::routes(),
            edits::routes(),
            relations::routes(),
            labelings::routes(),
            labels::routes(),
            export::routes(),
            scenarios::routes(),
            questions::routes(),
            batch::routes(),
            analysis::routes(),
            picture::routes(),
            shapes::routes(),
            search::routes(),
            drawing::routes(),
            listings::routes(),
            backup::routes(),
        ];
        let shared = Shared { catalog, limiter: limiter.clone() };
        api = stored.into_iter().fold(api, |api, routes| api.merge(routes.with_state(shared.clone())));
        hint = "/docs lists them";
    }
    let api = api
        .merge(decode::routes().merge(batch::decode_routes()).with_state(limiter.clone()))
        .merge(operator::routes().with_state(service));
    let ((router, document), cors) = (api.split_for_parts(), access.cors());
    let reference = SwaggerUi::new("/docs").url("/openapi.json", specification::complete(document));
    let mut router = router
        .merge(reference.config(Config::default().validator_url("none")))
        .merge(page)
        .fallback(async move |uri: Uri| {
            Error::new(Code::NotFound, format!("there is no route `{}`; {hint}", uri.path()))
        })
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            Error::new(Code::MethodNotAllowed, format!("`{}` does not take {method}", uri.path()))
        })
        .layer(from_fn_with_state(Arc::new(access), guard::admit));
    // A browser sends no key with its preflight, so that must not reach the check.
    if let Some(cors) = cors {
        router = router.layer(cors);
    }
    router.layer(from_fn_with_state((limiter, metrics), watch::watch))
}

/// Routes that need the catalog.
type Routes = OpenApiRouter<Shared>;

/// What their handlers share.
#[derive(Clone)]
struct Shared {
    catalog: Arc<Catalog>,
    limiter: Arc<Limiter>,
}

impl FromRef<Shared> for Arc<Limiter> {
    fn from_ref(shared: &Shared) -> Self {
        shared.limiter.clone()
    }
}
