//! Accepts connections, and ends those that are too many or too slow.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::response::IntoResponse;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::timeout;
use tokio_io_timeout::TimeoutStream;

use super::limiter::Limiter;
use super::pool::Pool;
use crate::service::limits::overloaded;

/// The most that a request's first line and headers take, and that one connection reads ahead.
const HEAD_BYTES: usize = 128 << 10;

/// The open files that are left for the store, object storage and the runtime.
const OWN_FILES: u64 = 96;

/// The timeout for reading the request of a connection past the limit, and for draining a connection before it is
/// closed.
const REFUSAL_TIMEOUT: Duration = Duration::from_secs(2);

/// How many connections past the limit get a refusal at one time. Any more are closed without a reply.
fn max_refusing(max_connections: u64) -> u64 {
    (max_connections / 4).clamp(8, 256)
}

/// Raises the process's limit of open files, and returns how many of the `wanted` connections fit in it.
pub(crate) fn make_room_for_connections(wanted: usize) -> std::io::Result<usize> {
    let needed = (wanted as u64).saturating_add(max_refusing(wanted as u64) + OWN_FILES);
    let files = rlimit::increase_nofile_limit(needed)?;
    if files >= needed {
        return Ok(wanted);
    }
    let sockets = files.saturating_sub(OWN_FILES);
    let fitting = sockets.saturating_sub(max_refusing(sockets)).max(1);
    tracing::warn!("the system allows {files} open files, so --max-connections is {fitting} and not {wanted}");
    Ok(fitting as usize)
}

/// Serves `router` until `stop`, and then until the open requests are answered.
pub(crate) async fn serve(
    mut listener: TcpListener,
    router: Router,
    limiter: Arc<Limiter>,
    stop: impl Future<Output = ()>,
) {
    let refusal = async || {
        let problem = overloaded("too many connections are open", "max_connections");
        ([("connection", "close")], problem).into_response()
    };
    let (refuser, refusing) =
        (Router::new().fallback(refusal), Pool::new(max_refusing(limiter.limits.max_connections as u64)));
    let (stopping, mut stop) = (watch::Sender::new(()), pin!(stop));
    loop {
        let (stream, _) = tokio::select! {
            accepted = Listener::accept(&mut listener) => accepted,
            () = &mut stop => break,
        };
        let admitted = limiter.connections.take(1).map(|lease| (lease, &router, limiter.limits.client_seconds));
        if let Some((lease, router, client_timeout)) =
            admitted.or_else(|| Some((refusing.take(1)?, &refuser, REFUSAL_TIMEOUT)))
        {
            let connection = serve_connection(stream, router.clone(), client_timeout, stopping.subscribe());
            tokio::spawn(async move {
                connection.await;
                drop(lease);
            });
        }
    }
    drop(listener);
    stopping.send_replace(());
    stopping.closed().await;
}

async fn serve_connection(
    mut stream: TcpStream,
    router: Router,
    client_timeout: Duration,
    mut stopping: watch::Receiver<()>,
) {
    _ = stream.set_nodelay(true);
    {
        let mut timed = TimeoutStream::new(&mut stream);
        timed.set_write_timeout(Some(client_timeout));
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(client_timeout).max_buf_size(HEAD_BYTES);
        let timed = pin!(timed);
        let mut connection = pin!(http.serve_connection(TokioIo::new(timed), TowerToHyperService::new(router)));
        tokio::select! {
            _ = &mut connection => {}
            _ = stopping.changed() => {
                connection.as_mut().graceful_shutdown();
                _ = connection.await;
            }
        }
    }
    drop(stopping);
    // Closing on a body that is still coming would reset the connection, and the client might never read why.
    _ = stream.shutdown().await;
    _ = timeout(REFUSAL_TIMEOUT, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
}
