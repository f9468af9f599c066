//! Where the operator's commands find graphs: in a store's folder, or on the server that has it open.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use clap::builder::BoolishValueParser;
use reqwest::blocking::{Client, ClientBuilder, Response};
use reqwest::header::{AUTHORIZATION, HeaderMap};
use reqwest::{StatusCode, Url};
use serde::de::DeserializeOwned;
use tokio::runtime::Runtime;
use tokio_util::io::ReaderStream;

use crate::DecimalMark;
use crate::error::{Code, Error};
use crate::service::catalog::{Catalog, Resources, Restored};
use crate::service::store::{Bucket, Purpose, Store, StoreError};

#[derive(clap::Args)]
pub(super) struct Location {
    /// The folder of a store that no server has open
    #[arg(long, env = "LACUNA_DATA", value_name = "DIR", default_value = "./lacuna-data")]
    pub data: PathBuf,
    /// A running server, in place of the folder. LACUNA_KEY holds its admin key
    #[arg(long, value_name = "URL", value_parser = server_url)]
    pub server: Option<Url>,
}

fn server_url(text: &str) -> Result<Url, String> {
    let scheme = if text.contains("://") { "" } else { "http://" };
    format!("{scheme}{}/", text.trim_end_matches('/')).parse().map_err(|error| format!("{error}"))
}

/// The store in `folder`, which is made only if it may be `new`.
pub(super) fn open_store(folder: &Path, new: bool) -> anyhow::Result<Store> {
    ensure!(new || Store::is_in(folder), "there is no store in {}", folder.display());
    let store = Store::open(folder, 0).map_err(|error| match error {
        StoreError::InUse => anyhow!("{error}; stop that server, or work through it with --server"),
        other => other.into(),
    });
    store.with_context(|| format!("cannot open the store in {}", folder.display()))
}

/// The catalog of that store.
pub(super) fn open_folder(folder: &Path, new: bool) -> anyhow::Result<Arc<Catalog>> {
    let catalog = Catalog::load(open_store(folder, new)?, Resources::FEW);
    catalog.with_context(|| format!("cannot open the store in {}", folder.display()))
}

/// A client for `server` needs the system's certificates only for HTTPS, and takes no proxy to loopback.
fn client_builder(server: &Url) -> reqwest::ClientBuilder {
    let mut builder = reqwest::Client::builder().connect_timeout(Duration::from_secs(10));
    if server.scheme() == "http" {
        builder = builder.tls_certs_only([]);
    }
    if matches!(server.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
        builder = builder.no_proxy();
    }
    builder
}

pub(super) fn client(server: &Url) -> reqwest::Result<Client> {
    ClientBuilder::from(client_builder(server)).timeout(None).build()
}

/// The address and the headers of a request for the `route` under `/v1`.
fn request<'a>(
    server: &Url,
    route: &[&str],
    parameters: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> anyhow::Result<(Url, HeaderMap)> {
    let (mut url, mut headers) = (server.join("v1")?, HeaderMap::new());
    url.path_segments_mut().map_err(|()| anyhow!("{server} is no address of a server"))?.extend(route);
    url.query_pairs_mut().extend_pairs(parameters);
    if let Ok(key) = std::env::var("LACUNA_KEY") {
        headers.insert(AUTHORIZATION, format!("Bearer {}", key.trim()).parse().context("LACUNA_KEY is no key")?);
    }
    Ok((url, headers))
}

fn unreachable(server: &Url, error: reqwest::Error) -> anyhow::Error {
    anyhow!(error.without_url()).context(format!("cannot reach {server}"))
}

fn refusal(server: &Url, status: StatusCode, body: &[u8]) -> anyhow::Error {
    let problem: serde_json::Value = serde_json::from_slice(body).unwrap_or_default();
    let advice = if status == 401 { "; put an admin key in LACUNA_KEY" } else { "" };
    anyhow!("{server} says {status}: {}{advice}", problem["detail"].as_str().unwrap_or("it gives no reason"))
}

/// The backup that `server` sends.
pub(super) fn get_backup<'a>(
    server: &Url,
    parameters: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> anyhow::Result<Response> {
    let (url, headers) = request(server, &["backup"], parameters)?;
    let reply = client(server)?.get(url).headers(headers).send().map_err(|error| unreachable(server, error))?;
    match reply.status() {
        status if status.is_success() => Ok(reply),
        status => Err(refusal(server, status, &reply.bytes().unwrap_or_default())),
    }
}

/// Has `server` restore a `backup`.
pub(super) fn put_backup(server: &Url, replace: bool, backup: File) -> anyhow::Result<Restored> {
    let (url, headers) = request(server, &["backup"], replace.then_some(("replace", "true")))?;
    let body = || reqwest::Body::wrap_stream(ReaderStream::with_capacity(tokio::fs::File::from_std(backup), 1 << 18));
    match send(server, |client| client.put(url).headers(headers).body(body()))? {
        (status, body) if status.is_success() => Ok(serde_json::from_slice(&body)?),
        (status, body) => Err(refusal(server, status, &body)),
    }
}

/// Has `server` make the edit in `file`, and gives the graph's document. For a `relation` that is its table, or none to remove it.
/// A refusal has the exit status that it would have on a folder.
pub(super) fn send_edit<T: DeserializeOwned>(
    server: &Url,
    (graph, relation): (&str, Option<&str>),
    (if_version, decimal): (Option<u64>, Option<DecimalMark>),
    file: Option<Vec<u8>>,
) -> anyhow::Result<T> {
    let version = if_version.map(|version| version.to_string());
    let decimal = decimal.map(|mark| ("decimal", if mark == DecimalMark::Comma { "comma" } else { "point" }));
    let parameters = version.as_deref().map(|version| ("if_version", version)).into_iter().chain(decimal);
    let path =
        Vec::from_iter(["graphs", graph].into_iter().chain(relation.into_iter().flat_map(|name| ["relations", name])));
    let (url, headers) = request(server, &path, parameters)?;
    let (status, body) = send(server, |client| {
        let request = match (relation, file) {
            (_, None) => client.delete(url),
            (Some(_), Some(table)) => client.put(url).body(table),
            (None, Some(edit)) => client.patch(url).body(edit),
        };
        request.headers(headers)
    })?;
    let code = match status.as_u16() {
        200 | 201 => return Ok(serde_json::from_slice(&body)?),
        204 => {
            let (url, headers) = request(server, &path[..2], None)?;
            return Ok(serde_json::from_slice(&send(server, |client| client.get(url).headers(headers))?.1)?);
        }
        413 => Code::TooLarge,
        422 if serde_json::from_slice::<serde_json::Value>(&body)?["code"] == "over_budget" => Code::OverBudget,
        400 | 404 | 409 | 422 => Code::BadArgument,
        _ => Code::Internal,
    };
    Err(Error::new(code, refusal(server, status, &body)).into())
}

/// The status and the body of a reply. The blocking client would report a stream that the server cuts short, and not its reason.
fn send(
    server: &Url,
    request: impl FnOnce(reqwest::Client) -> reqwest::RequestBuilder,
) -> anyhow::Result<(StatusCode, Vec<u8>)> {
    let sent = Runtime::new()?.block_on(async {
        let reply = request(client_builder(server).build()?).send().await?;
        Ok((reply.status(), reply.bytes().await?.into()))
    });
    sent.map_err(|error| unreachable(server, error))
}

#[derive(clap::Args)]
pub(super) struct Credentials {
    /// With no AWS_ACCESS_KEY_ID, take the keys of this machine's role from its cloud
    #[arg(long, env = "LACUNA_CLOUD_CREDENTIALS", value_parser = BoolishValueParser::new())]
    cloud_credentials: bool,
}

impl Credentials {
    pub fn bucket(&self, address: &str, purpose: Purpose, runtime: &Runtime) -> anyhow::Result<Bucket> {
        let bucket = Bucket::open(address, purpose, self.cloud_credentials, runtime.handle().clone());
        bucket.with_context(|| format!("cannot open {address}"))
    }
}
