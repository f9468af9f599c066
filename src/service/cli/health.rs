//! `lacuna health`, so that an image needs no `curl`.

use std::time::Duration;

use anyhow::Context;
use reqwest::Url;

use super::location::client;
use super::output::say;

#[derive(clap::Args)]
pub(super) struct Health {
    /// The address that the server listens on
    #[arg(long, env = "LACUNA_LISTEN", value_name = "HOST:PORT", default_value = "127.0.0.1:7411")]
    listen: String,
}

impl Health {
    pub fn run(self) -> anyhow::Result<()> {
        let address = match self.listen.rsplit_once(':') {
            Some(("0.0.0.0", port)) => format!("127.0.0.1:{port}"),
            Some(("[::]", port)) => format!("[::1]:{port}"),
            _ => self.listen,
        };
        let url = Url::parse(&format!("http://{address}/healthz"))?;
        let reply = client(&url)?.get(url).timeout(Duration::from_secs(5)).send();
        reply.and_then(|reply| reply.error_for_status()).with_context(|| format!("no healthy server on {address}"))?;
        say("ok")
    }
}
