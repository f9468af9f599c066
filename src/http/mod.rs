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
mod export;
mod extract;
mod files;
mod graphs;
mod guard;
mod labelings;
mod labels;
mod metrics;
mod operator;
mod page;
mod questions;
mod specification;
mod watch;

use std::sync::Arc;

use crate::api::{Code, Problem};
use axum::Router;
use axum::extract::FromRef;
use axum::http::{Method, Uri};
use axum::middleware::from_fn_with_state;
pub(crate) use guard::{Access, Gate, Keys, Scope, serve};
pub(crate) use operator::Readiness;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_swagger_ui::{Config, SwaggerUi};

use crate::catalog::Catalog;

/// All that a server answers with.
#[derive(Clone)]
pub(crate) struct Service {
    /// `None` where it only decodes.
    pub catalog: Option<Arc<Catalog>>,
    pub gate: Arc<Gate>,
    pub readiness: Readiness,
}

/// The routes of `service`, behind its guards.
pub(crate) fn router(service: Service, access: Access) -> Router {
    let page = if service.catalog.is_some() { page::routes() } else { Router::new() };
    let (gate, mut hint) = (service.gate.clone(), "this server only decodes; /docs lists its routes");
    let mut api = OpenApiRouter::with_openapi(specification::Api::openapi());
    if let Some(catalog) = service.catalog.clone() {
        let stored = [
            graphs::routes(),
            labelings::routes(),
            labels::routes(),
            export::routes(),
            questions::routes(),
            batch::routes(),
            analysis::routes(),
            drawing::routes(),
            backup::routes(),
        ];
        let shared = Shared { catalog, gate: gate.clone() };
        api = stored.into_iter().fold(api, |api, routes| api.merge(routes.with_state(shared.clone())));
        hint = "/docs lists them";
    }
    let api = api.merge(decode::routes().with_state(gate.clone())).merge(operator::routes().with_state(service));
    let ((router, document), cors) = (api.split_for_parts(), access.cors());
    let reference = SwaggerUi::new("/docs").url("/openapi.json", specification::complete(document));
    let mut router = router
        .merge(reference.config(Config::default().validator_url("none")))
        .merge(page)
        .fallback(async move |uri: Uri| {
            Problem::new(Code::NotFound, format!("there is no route `{}`; {hint}", uri.path()))
        })
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            Problem::new(Code::MethodNotAllowed, format!("`{}` does not take {method}", uri.path()))
        })
        .layer(from_fn_with_state(Arc::new(access), guard::admit));
    // A browser sends no key with its preflight, so that must not reach the check.
    if let Some(cors) = cors {
        router = router.layer(cors);
    }
    router.layer(from_fn_with_state(gate, watch::watch))
}

/// Runs `work` off the request threads. It goes on if the client leaves.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T, Problem> + Send + 'static) -> Result<T, Problem> {
    let crashed = |_| Problem::new(Code::Internal, "this is a fault in Lacuna; see the server's log");
    tokio::task::spawn_blocking(work).await.map_err(crashed)?
}

/// Routes that need the catalog.
type Routes = OpenApiRouter<Shared>;

/// What their handlers share.
#[derive(Clone)]
struct Shared {
    catalog: Arc<Catalog>,
    gate: Arc<Gate>,
}

impl FromRef<Shared> for Arc<Gate> {
    fn from_ref(shared: &Shared) -> Self {
        shared.gate.clone()
    }
}
