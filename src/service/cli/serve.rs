//! `lacuna serve`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use bytesize::ByteSize;
use clap::builder::BoolishValueParser;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::task::JoinHandle;

use super::access::AccessFlags;
use super::location::Credentials;
use super::log::Log;
use super::output::as_failure;
use crate::import::MaxUnpacked;
use crate::service::catalog::{Build, Catalog, Resources, Upload};
use crate::service::http::{self, Access, Background, Limiter, Readiness, Service};
use crate::service::limits::{ServerLimits, seconds};
use crate::service::store::{Purpose, Store};
use crate::{Code, Error, ImportOptions, LabelingOptions};

/// How long open requests may go on after a signal to stop.
const GRACE: Duration = Duration::from_secs(10);

const STORE_CACHE: ByteSize = ByteSize::gib(2);
const REPLICA_CACHE: ByteSize = ByteSize::mib(256);

const DEMO: (&str, &[u8]) = ("backbone", include_bytes!("../../../examples/backbone.json"));

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  lacuna serve --demo\n  lacuna serve roads.csv grid.m --data /var/lib/lacuna")]
pub(super) struct Serve {
    /// Graphs to import, each under its name up to the first dot, unless the store already holds it
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Add the example network as `backbone`, unless a graph has that name
    #[arg(long, env = "LACUNA_DEMO", value_parser = BoolishValueParser::new())]
    demo: bool,
    /// The folder of the store
    #[arg(long, env = "LACUNA_DATA", value_name = "DIR", default_value = "./lacuna-data")]
    data: PathBuf,
    /// The address to listen on
    #[arg(long, env = "LACUNA_LISTEN", value_name = "HOST:PORT", default_value = "127.0.0.1:7411")]
    listen: String,
    /// The threads for requests, and those of each build [default: one for each core]
    #[arg(long, env = "LACUNA_THREADS", value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Open no store, and answer only from labels that requests bring
    #[arg(long, env = "LACUNA_DECODE_ONLY", value_parser = BoolishValueParser::new())]
    decode_only: bool,
    /// The room that writes must leave free on the store's disk
    #[arg(long, env = "LACUNA_MIN_FREE", value_name = "SIZE", default_value = "64MiB")]
    min_free: ByteSize,
    /// The memory for pages of labels, and for whole graphs [default: 2GiB, or 256MiB on a replica]
    #[arg(long, env = "LACUNA_CACHE", value_name = "SIZE")]
    cache: Option<ByteSize>,
    /// The memory that the server may grow by during a build, beside its cache [default: no limit]
    #[arg(long, env = "LACUNA_MAX_BUILD_MEMORY", value_name = "SIZE")]
    max_build_memory: Option<ByteSize>,
    /// Open no store, and answer from what `lacuna publish` wrote to s3://BUCKET/PREFIX or a folder
    #[arg(long, env = "LACUNA_REPLICA", value_name = "URL", help_heading = "Replica")]
    replica: Option<String>,
    /// How often to look for new versions
    #[arg(long, env = "LACUNA_POLL_SECONDS", value_name = "S", default_value = "5", value_parser = seconds, help_heading = "Replica")]
    poll_seconds: Duration,
    #[command(flatten, next_help_heading = "Replica")]
    credentials: Credentials,
    #[command(flatten)]
    background: Background,
    #[command(flatten)]
    access: AccessFlags,
    #[command(flatten)]
    limits: ServerLimits,
    #[command(flatten)]
    log: Log,
}

impl Serve {
    pub fn run(self) -> anyhow::Result<()> {
        self.check_roles()?;
        self.start().map_err(as_failure)
    }

    fn start(mut self) -> anyhow::Result<()> {
        self.log.start();
        self.limits.max_connections = http::make_room_for_connections(self.limits.max_connections)
            .context("cannot raise the limit of open files")?;
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(threads).enable_all().build()?;
        let (serving, signal) = watch_for_stop(&runtime).context("cannot watch for signals")?;
        let listener = runtime
            .block_on(TcpListener::bind(&self.listen))
            .with_context(|| format!("cannot listen on {}", self.listen))?;

        let access = self.access.access(listener.local_addr()?, self.limits.rate)?;

        let catalog = match &self.replica {
            Some(address) => Some(self.follow(address, &runtime)?),
            None if self.decode_only => None,
            None => {
                Some(self.open(threads).with_context(|| format!("cannot open the store in {}", self.data.display()))?)
            }
        };
        let with_store = catalog.as_ref().filter(|catalog| catalog.store().is_ok());
        let resumed = with_store.map(Catalog::resume_builds).transpose()?.unwrap_or_default();
        let builds = catalog.as_ref().map(|catalog| self.read_files(catalog)).transpose()?.unwrap_or_default();
        let service = Service {
            catalog,
            limiter: Limiter::new(self.limits),
            metrics: Arc::default(),
            readiness: Readiness::default(),
            background: self.background,
        };
        serving.store(true, Ordering::SeqCst);
        // Each logs how it ends.
        runtime.spawn_blocking(|| resumed.into_iter().for_each(|build| drop(build.resume())));
        let result = runtime.block_on(serve(listener, service, access, builds, signal));
        runtime.shutdown_timeout(Duration::from_secs(1));
        result
    }

    /// Clap would take a variable that is `false` for a flag that is given.
    fn check_roles(&self) -> Result<(), Error> {
        let store =
            [("FILE", !self.files.is_empty()), ("--demo", self.demo)].into_iter().find(|&(_, is_given)| is_given);
        let roles =
            store.into_iter().chain([("--decode-only", self.decode_only), ("--replica", self.replica.is_some())]);
        match Vec::from_iter(roles.filter_map(|(flag, is_given)| is_given.then_some(flag)))[..] {
            [one, other, ..] => Err(Error::bad_argument(format_args!("{one} cannot be used with {other}"))),
            _ => Ok(()),
        }
    }

    fn open(&self, threads: usize) -> anyhow::Result<Arc<Catalog>> {
        let (cache_bytes, build_memory) =
            (self.cache.unwrap_or(STORE_CACHE).0, self.max_build_memory.map(|most| most.0));
        let catalog =
            Catalog::load(Store::open(&self.data, self.min_free.0)?, Resources { cache_bytes, threads, build_memory })?;
        catalog.graphs().iter().flat_map(|graph| graph.visible.damage()).for_each(|damage| tracing::error!("{damage}"));
        match catalog.store()?.sweep() {
            Ok(0) => {}
            Ok(bytes) => tracing::info!("freeing {} that a kill left behind", ByteSize(bytes)),
            Err(error) => tracing::warn!("could not free what a kill left behind: {error}"),
        }
        Ok(catalog)
    }

    /// A replica of `address`, which looks for new versions for as long as `runtime` lasts.
    fn follow(&self, address: &str, runtime: &Runtime) -> anyhow::Result<Arc<Catalog>> {
        let catalog = Catalog::replica(
            self.credentials.bucket(address, Purpose::Reading, runtime)?,
            self.cache.unwrap_or(REPLICA_CACHE).0,
        );
        let (catalog, faults) = catalog.with_context(|| format!("cannot read {address}"))?;
        let warn = |fault| tracing::warn!("cannot follow a graph: {fault}");
        faults.into_iter().for_each(warn);
        if catalog.graphs().is_empty() {
            tracing::warn!("nothing is published in {address} yet");
        }
        let (follower, pause) = (catalog.clone(), self.poll_seconds);
        runtime.spawn(async move {
            loop {
                // Only a look that succeeds ends a stall, so that one comes soon.
                let last_look = Instant::now();
                while let Some(left) = pause.checked_sub(last_look.elapsed()) {
                    tokio::time::sleep(left.min(Duration::from_secs(1))).await;
                    if follower.is_stalled() {
                        break;
                    }
                }
                let follower = follower.clone();
                match tokio::task::spawn_blocking(move || follower.follow()).await {
                    Ok(Ok(faults)) => faults.into_iter().for_each(warn),
                    Ok(Err(error)) => tracing::warn!("cannot look for new versions: {error}"),
                    Err(_) => {}
                }
            }
        });
        Ok(catalog)
    }

    /// Reads every file before any is built, so that a broken one stops the server at once.
    fn read_files(&self, catalog: &Arc<Catalog>) -> anyhow::Result<Vec<Build>> {
        let options =
            ImportOptions { max_unpacked: MaxUnpacked(self.limits.max_unpacked.0), ..ImportOptions::default() };
        let begin = |name: &str, file: Vec<u8>, unit: Option<String>| {
            catalog.begin_graph(
                name,
                (file, None),
                Upload {
                    options: ImportOptions { unit, ..options.clone() },
                    labelings: LabelingOptions::USUAL.map(Into::into).into(),
                    keep: false,
                },
            )
        };
        let (mut builds, mut paths) = (Vec::new(), BTreeMap::new());
        for path in &self.files {
            let file_name = path.file_name().unwrap_or_default().to_string_lossy();
            let name = file_name.split('.').next().unwrap_or_default();
            if let Some(other) = paths.insert(name.to_owned(), path) {
                bail!("{} and {} would both be the graph `{name}`; rename one", other.display(), path.display());
            }
            let file = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
            if catalog.holds(name, &file) {
                tracing::info!("the store already holds {} as `{name}`", path.display());
                continue;
            }
            if catalog.graph(name).is_ok_and(|versions| versions.visible.is_edited()) {
                tracing::warn!("{} has changed, and replaces `{name}` with all its edits", path.display());
            }

            let build = begin(name, file, None).with_context(|| format!("cannot import {}", path.display()))?;
            build.graph.warnings.iter().for_each(|warning| tracing::warn!("{}: {warning}", path.display()));
            builds.push(build);
        }
        if self.demo && catalog.graph(DEMO.0).is_err() {
            builds.push(begin(DEMO.0, DEMO.1.into(), Some("km".to_owned()))?);
        }
        Ok(builds)
    }
}

async fn serve(
    listener: TcpListener,
    service: Service,
    access: Access,
    builds: Vec<Build>,
    signal: JoinHandle<()>,
) -> anyhow::Result<()> {
    let (address, Service { catalog, limiter, readiness, .. }) = (listener.local_addr()?, service.clone());

    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let server =
        tokio::spawn(http::serve(listener, http::router(service, access), limiter, async { drop(stopped.await) }));
    let page = if catalog.is_some() { "a page to open there and " } else { "" };
    tracing::info!("listening on http://{address}, with {page}the API's reference at http://{address}/docs");

    let start_up = async {
        for build in builds {
            match tokio::task::spawn_blocking(|| build.run(true)).await? {
                // A build is not ready if a request has replaced or deleted its graph meanwhile.
                Err(error) if error.code() != Code::NotReady => return Err(error.into()),
                _ => {}
            }
        }
        readiness.set();
        tracing::info!("ready");
        std::future::pending().await
    };
    let result = tokio::select! {
        _ = signal => Ok(()),
        result = start_up => result,
    };
    tracing::info!("stopping");
    catalog.iter().for_each(|catalog| catalog.stop_builds());
    drop(stop);
    if tokio::time::timeout(GRACE, server).await.is_err() {
        tracing::warn!("stopping with requests still open");
    }
    result
}

/// A task that ends at Ctrl-C, or at the signal that stops a container. Until the flag is set it ends the process too,
/// since opening a store and reading files may be cut short anywhere.
fn watch_for_stop(runtime: &Runtime) -> std::io::Result<(Arc<AtomicBool>, JoinHandle<()>)> {
    let (_entered, serving) = (runtime.enter(), Arc::new(AtomicBool::new(false)));
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_shutdown()?;
    let is_serving = serving.clone();
    let task = runtime.spawn(async move {
        tokio::select! {
            Ok(()) = tokio::signal::ctrl_c() => {}
            _ = terminate.recv() => {}
        }
        if !is_serving.load(Ordering::SeqCst) {
            tracing::info!("stopping");
            std::process::exit(0);
        }
    });
    Ok((serving, task))
}
