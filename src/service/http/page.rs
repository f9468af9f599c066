//! The page at `/`, from files that are built into the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// Nothing from elsewhere, nothing inline, and no text that becomes markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../web/", $name)))),*] };
}

pub(super) fn routes() -> Router {
    let files = files![
        "index.html",
        "style.css",
        "icon.svg",
        "api.js",
        "dom.js",
        "editor.js",
        "evidence.js",
        "failures.js",
        "formula.js",
        "key.js",
        "main.js",
        "map.js",
        "nodes.js",
        "ranking.js",
        "route.js",
        "scenario.js",
        "upload.js",
        "vendor/graphology.umd.min.js",
        "vendor/sigma.min.js",
        "vendor/LICENSES.txt",
    ];
    let examples = [
        ("cookbook.md", include_str!("../../../docs/cookbook.md")),
        ("backbone.json", include_str!("../../../examples/backbone.json")),
    ];
    files.into_iter().chain(examples).fold(Router::new(), |router, (name, content)| {
        let kind = match name.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/plain; charset=utf-8",
        };
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        let path = if name == "index.html" { "/".to_owned() } else { format!("/page/{name}") };
        router.route(&path, get((headers, content)))
    })
}
