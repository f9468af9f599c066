//! Bounds the builds and questions that run or wait, and refuses the rest at once.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::pool::{Lease, Pool};
use crate::budget::Progress;
use crate::error::{Code, Error};
use crate::question::Limits;
use crate::service::limits::{ServerLimits, overloaded};

/// A question that waits longer for a slot is refused, so that the client can try another server.
const MAX_WAIT: Duration = Duration::from_secs(5);

pub(crate) struct Limiter {
    pub(in crate::service::http) limits: ServerLimits,

    pub(in crate::service::http) connections: Arc<Pool>,
    pub(in crate::service::http) buffered: Arc<Pool>,
    pub(in crate::service::http) waiting: Arc<Pool>,
    builds: Arc<Pool>,
    running: Arc<Semaphore>,
}

struct CancelOnDrop(Arc<Progress>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Limiter {
    pub fn new(limits: ServerLimits) -> Arc<Self> {
        Arc::new(Self {
            connections: Pool::new(limits.max_connections as u64),
            buffered: Pool::new(limits.max_buffered.0),
            waiting: Pool::new(limits.max_waiting as u64),
            builds: Pool::new(limits.max_builds as u64),
            running: Arc::new(Semaphore::new(limits.max_running)),
            limits,
        })
    }

    pub(in crate::service::http) fn running(&self) -> usize {
        self.limits.max_running - self.running.available_permits()
    }

    /// A slot for one build.
    pub(in crate::service::http) fn build(&self) -> Result<Lease, Error> {
        self.builds.take(1).ok_or_else(|| overloaded("too many builds are running", "max_builds"))
    }

    /// A place among the requests that wait.
    pub(in crate::service::http) fn wait(&self) -> Result<Lease, Error> {
        self.waiting.take(1).ok_or_else(|| overloaded("too many requests are waiting", "max_waiting"))
    }

    /// Runs `work` off the request threads, once a slot is free. It is cancelled at the timeout, or when the client leaves.
    pub(in crate::service::http) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Limits, &Progress) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (permit, wanted) = (self.permit().await?, CancelOnDrop(Arc::default()));
        let (limiter, progress) = (self.clone(), wanted.0.clone());
        let work = blocking(move || {
            let _running = permit;
            work(&limiter.limits.of_a_question(), &progress)
        });
        timeout(self.limits.request_seconds, work).await.unwrap_or_else(|_| {
            let time = self.limits.request_seconds;
            let error = Error::over_budget(format_args!("the question took more than {time:?}"));
            Err(error.with_limit("request_seconds").with_hint("ask for less"))
        })
    }

    /// [Runs](Self::run) `work`, and writes its reply there too, since that may be long.
    pub(in crate::service::http) async fn answer<T: Serialize>(
        self: &Arc<Self>,
        work: impl FnOnce(&Limits, &Progress) -> Result<T, Error> + Send + 'static,
    ) -> Result<Response, Error> {
        let lease = self.buffered.lease();
        self.run(move |limits, progress| {
            let json = serde_json::to_vec(&work(limits, progress)?)
                .map_err(|error| Error::new(Code::Internal, error.to_string()))?;
            lease.hold(json.len())?;
            let body = Bytes::from_owner(BufferedReply { json, _lease: lease });
            Ok(([(header::CONTENT_TYPE, "application/json")], body).into_response())
        })
        .await
    }

    async fn permit(&self) -> Result<OwnedSemaphorePermit, Error> {
        if let Ok(permit) = self.running.clone().try_acquire_owned() {
            return Ok(permit);
        }
        let _waiting = self.wait()?;
        let permit = timeout(MAX_WAIT, self.running.clone().acquire_owned()).await.ok().and_then(Result::ok);
        permit.ok_or_else(|| overloaded("too many questions are running", "max_running"))
    }
}

/// Runs `work` off the request threads. It goes on if the client leaves.
pub(in crate::service::http) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let crashed = |_| Error::new(Code::Internal, "this is a fault in Lacuna; see the server's log");
    tokio::task::spawn_blocking(work).await.map_err(crashed)?
}

/// A reply that counts as buffered until its client has read it.
struct BufferedReply {
    json: Vec<u8>,
    _lease: Lease,
}

impl AsRef<[u8]> for BufferedReply {
    fn as_ref(&self) -> &[u8] {
        &self.json
    }
}
