//! Lets a bounded amount of work run, and refuses the rest at once.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::body::hold;
use super::pool::{Lease, Pool};
use crate::api::Limits;
use crate::api::{Code, Problem, Turn};
use crate::http::blocking;
use crate::http::metrics::Metrics;
use crate::progress::Progress;

/// A question that has waited so long is better asked of another server.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

pub(crate) struct Gate {
    pub(in crate::http) limits: Limits,
    pub(in crate::http) metrics: Metrics,
    pub(in crate::http) connections: Arc<Pool>,
    pub(in crate::http) buffered: Arc<Pool>,
    pub(in crate::http) waiting: Arc<Pool>,
    builds: Arc<Pool>,
    running: Arc<Semaphore>,
}

struct CancelOnDrop(Arc<Progress>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Gate {
    pub fn new(limits: Limits) -> Arc<Self> {
        Arc::new(Self {
            metrics: Metrics::default(),
            connections: Pool::new(limits.max_connections as u64),
            buffered: Pool::new(limits.max_buffered.0),
            waiting: Pool::new(limits.max_waiting as u64),
            builds: Pool::new(limits.max_builds as u64),
            running: Arc::new(Semaphore::new(limits.max_running)),
            limits,
        })
    }

    pub(in crate::http) fn running(&self) -> usize {
        self.limits.max_running - self.running.available_permits()
    }

    /// The right to run one build.
    pub(in crate::http) fn build(&self) -> Result<Lease, Problem> {
        self.builds.take(1).ok_or_else(|| Problem::overloaded("too many builds are running", "max-builds"))
    }

    /// Runs `work` off the request threads, when its turn comes and for as long as a question may.
    pub(in crate::http) async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Turn<'_>) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let (permit, wanted) = (self.turn().await?, CancelOnDrop(Arc::default()));
        let (gate, progress) = (self.clone(), wanted.0.clone());
        let work = blocking(move || {
            let _running = permit;
            work(&Turn { limits: &gate.limits, progress: &progress })
        });
        timeout(self.limits.request_seconds, work).await.unwrap_or_else(|_| {
            let time = self.limits.request_seconds;
            let detail = format!("the question took more than {time:?} (the server's --request-seconds); ask for less");
            Err(Problem::new(Code::OverBudget, detail))
        })
    }

    /// [Runs](Self::run) `work`, and writes its reply there too, since that may be long.
    pub(in crate::http) async fn answer<T: Serialize>(
        self: &Arc<Self>,
        work: impl FnOnce(&Turn<'_>) -> Result<T, Problem> + Send + 'static,
    ) -> Result<Response, Problem> {
        let lease = self.buffered.lease();
        self.run(|turn| {
            let json =
                serde_json::to_vec(&work(turn)?).map_err(|error| Problem::new(Code::Internal, error.to_string()))?;
            hold(&lease, json.len())?;
            let body = Bytes::from_owner(Reply { json, _lease: lease });
            Ok(([(header::CONTENT_TYPE, "application/json")], body).into_response())
        })
        .await
    }

    async fn turn(&self) -> Result<OwnedSemaphorePermit, Problem> {
        if let Ok(permit) = self.running.clone().try_acquire_owned() {
            return Ok(permit);
        }
        let _waiting =
            self.waiting.take(1).ok_or_else(|| Problem::overloaded("too many questions are waiting", "max-waiting"))?;
        let permit = timeout(LONGEST_WAIT, self.running.clone().acquire_owned()).await.ok().and_then(Result::ok);
        permit.ok_or_else(|| Problem::overloaded("too many questions are running", "max-running"))
    }
}

/// A reply that counts as buffered until its client has read it.
struct Reply {
    json: Vec<u8>,
    _lease: Lease,
}

impl AsRef<[u8]> for Reply {
    fn as_ref(&self) -> &[u8] {
        &self.json
    }
}
