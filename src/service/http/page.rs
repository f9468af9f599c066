//! The page at `/`, from files that are built into the binary.

use axum::Router;
use axum::body::Bytes;
use axum::http::header;
use axum::routing::get;
use serde::Serialize;

/// Nothing from elsewhere, nothing inline, and no text that becomes markup. It ends with the sources of images.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types default; img-src 'self'";

/// The map behind a network. With none, the page asks no other server for anything.
#[derive(Clone, Default, Serialize, clap::Args)]
#[command(next_help_heading = "Page")]
pub(crate) struct Background {
    /// Where the page gets the tiles of a map, as in https://tiles.example/{z}/{x}/{y}.png. Every visitor can read it
    #[arg(long, env = "LACUNA_TILES", value_name = "URL", value_parser = tile_address)]
    tiles: Option<String>,
    /// The credit that the page shows for those tiles
    #[arg(long, env = "LACUNA_TILES_CREDIT", value_name = "TEXT", requires = "tiles")]
    tiles_credit: Option<String>,
}

/// The scheme, host and port of an `address`, if they can stand in a policy.
fn origin(address: &str) -> Option<String> {
    let url = reqwest::Url::parse(address).ok().filter(|url| matches!(url.scheme(), "http" | "https"))?;
    let is_plain = url.host_str()?.chars().all(|next| next.is_ascii_alphanumeric() || ".-".contains(next));
    is_plain.then(|| url.origin().ascii_serialization())
}

fn tile_address(text: &str) -> Result<String, &'static str> {
    let is_whole = origin(text).is_some() && ["{z}", "{x}", "{y}"].iter().all(|field| text.contains(field));
    is_whole
        .then(|| text.to_owned())
        .ok_or("give an http or https address with one host, and {z}, {x} and {y} after it")
}

macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../web/", $name)))),*] };
}

pub(super) fn routes(background: &Background) -> Router {
    let files = files![
        "index.html",
        "style.css",
        "icon.svg",
        "api.js",
        "area.js",
        "attributes.js",
        "background.js",
        "colours.js",
        "dom.js",
        "editor.js",
        "evidence.js",
        "failures.js",
        "files.js",
        "formula.js",
        "impact.js",
        "key.js",
        "main.js",
        "map.js",
        "marks.js",
        "nearest.js",
        "network.js",
        "path.js",
        "ranking.js",
        "route.js",
        "saved.js",
        "scenario.js",
        "search.js",
        "slot.js",
        "steps.js",
        "tiles.js",
        "units.js",
        "upload.js",
        "vendor/countries-50m.json",
        "vendor/ol.js",
        "vendor/LICENSES.txt",
    ];
    let examples = [
        ("cookbook.md", include_str!("../../../docs/cookbook.md")),
        ("backbone.json", include_str!("../../../examples/backbone.json")),
    ];
    let contents = files.into_iter().chain(examples).map(|(name, content)| (name, Bytes::from(content)));
    let policy = format!("{POLICY} {}", background.tiles.as_deref().and_then(origin).unwrap_or_default());
    let settings = ("background.json", serde_json::json!(background).to_string().into());
    contents.chain([settings]).fold(Router::new(), |router, (name, content)| {
        let kind = match name.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/plain; charset=utf-8",
        };
        let headers = [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, policy.trim_end()),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        let path = if name == "index.html" { "/".to_owned() } else { format!("/page/{name}") };
        router.route(&path, get((headers.map(|(name, value)| (name, value.to_owned())), content)))
    })
}
