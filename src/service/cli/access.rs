//! The flags that say who may call a server.

use std::net::SocketAddr;
use std::num::NonZeroU32;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use axum::http::{HeaderValue, Uri};
use clap::builder::BoolishValueParser;

use crate::service::http::{Access, Keys, Scope};

#[derive(clap::Args)]
#[command(next_help_heading = "Access")]
pub(super) struct AccessFlags {
    /// A file with `read KEY` or `admin KEY` on each line. LACUNA_READ_KEYS and LACUNA_ADMIN_KEYS take lists of keys
    #[arg(long, env = "LACUNA_KEYS_FILE", value_name = "FILE")]
    keys_file: Option<PathBuf>,
    /// Listen beyond loopback with no keys, so that whoever reaches the port may do anything
    #[arg(long, env = "LACUNA_NO_AUTH", value_parser = BoolishValueParser::new())]
    no_auth: bool,
    /// A name that clients or a proxy call the server by, beside those of loopback
    #[arg(long, env = "LACUNA_ALLOW_HOST", value_name = "NAME", value_delimiter = ',')]
    allow_host: Vec<String>,
    /// A site whose pages may call the server, such as https://example.org, or *
    #[allow(rustdoc::bare_urls, reason = "this is the text of --help")]
    #[arg(long, env = "LACUNA_CORS_ORIGIN", value_name = "ORIGIN", value_delimiter = ',', value_parser = origin)]
    cors_origin: Vec<HeaderValue>,
}

fn origin(text: &str) -> Result<HeaderValue, &'static str> {
    let text = text.trim().trim_end_matches('/').to_ascii_lowercase();
    let is_origin = text == "*" || text.parse().is_ok_and(|uri: Uri| uri.scheme().is_some() && uri.path() == "/");
    text.parse().ok().filter(|_| is_origin).ok_or("give a scheme and a host, such as https://example.org, or *")
}

impl AccessFlags {
    /// The rules for a server on `address`.
    pub fn access(&self, address: SocketAddr, rate: Option<NonZeroU32>) -> anyhow::Result<Access> {
        let (keys, is_local) = (self.keys()?, address.ip().to_canonical().is_loopback());
        ensure!(keys.is_empty() || !self.no_auth, "there are keys, and --no-auth says that there are none; drop one");
        ensure!(
            is_local || self.no_auth || !keys.is_empty(),
            "other machines can reach {address}, so the server needs keys: set LACUNA_ADMIN_KEYS and LACUNA_READ_KEYS, \
             or give --keys-file. With --no-auth it lets anyone in"
        );
        let checks_host = is_local && keys.is_empty() || !self.allow_host.is_empty();
        Ok(Access::new(keys, checks_host.then(|| self.allow_host.clone()), self.cors_origin.clone(), rate))
    }

    /// Keys are no flags, since other users of a machine can read those.
    fn keys(&self) -> anyhow::Result<Keys> {
        let mut keys = Keys::default();
        for (variable, scope) in [("LACUNA_READ_KEYS", Scope::Read), ("LACUNA_ADMIN_KEYS", Scope::Admin)] {
            let list = std::env::var_os(variable).unwrap_or_default();
            keys.add_list(scope, &list.to_string_lossy()).context(variable)?;
        }
        if let Some(path) = &self.keys_file {
            let read = std::fs::read_to_string(path).map_err(Into::into).and_then(|text| keys.add_file(&text));
            read.with_context(|| format!("cannot read the keys in {}", path.display()))?;
        }
        Ok(keys)
    }
}
