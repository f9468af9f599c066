//! The reply of `/metrics`, in the OpenMetrics text that Prometheus reads.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::time::Duration;

use axum::extract::MatchedPath;
use axum::http::{Method, StatusCode};
use prometheus_client::encoding::{EncodeLabelSet, LabelSetEncoder, text};
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use super::guard::Limiter;
use crate::label::Cached;
use crate::service::catalog::Stats;

/// The upper bounds of the latency buckets, in seconds.
const BUCKETS: [f64; 13] = [0.0001, 0.00025, 0.001, 0.0025, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 25.0, 100.0];

/// The labels of one series of latencies. They come from fixed sets, so a client cannot create new series.
#[derive(Clone, Debug)]
struct Series {
    method: &'static str,
    route: Option<MatchedPath>,
    status: StatusCode,
}

impl Series {
    fn labels(&self) -> [(&str, &str); 3] {
        let route = self.route.as_ref().map_or("other", MatchedPath::as_str);
        [("method", self.method), ("route", route), ("status", self.status.as_str())]
    }
}

impl PartialEq for Series {
    fn eq(&self, other: &Self) -> bool {
        self.labels() == other.labels()
    }
}

impl Eq for Series {}

impl Hash for Series {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.labels().hash(state);
    }
}

impl EncodeLabelSet for Series {
    fn encode(&self, encoder: &mut LabelSetEncoder<'_>) -> fmt::Result {
        self.labels().encode(encoder)
    }
}

pub(crate) struct Metrics {
    latency: Family<Series, Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self { latency: Family::new_with_constructor(|| Histogram::new(BUCKETS)) }
    }
}

impl Metrics {
    pub fn observe(&self, method: &Method, route: Option<MatchedPath>, status: StatusCode, took: Duration) {
        let method =
            ["GET", "POST", "PUT", "PATCH", "DELETE"].into_iter().find(|known| method == known).unwrap_or("other");
        self.latency.get_or_create(&Series { method, route, status }).observe(took.as_secs_f64());
    }
}

pub(super) fn report(metrics: &Metrics, limiter: &Limiter, stats: &Stats) -> Result<String, fmt::Error> {
    let mut registry = Registry::with_prefix("lacuna");
    registry.register("request_duration_seconds", "Time until a reply starts", metrics.latency.clone());
    let [table_hits, table_misses] = Cached::Table.counts();
    for (name, help, count) in [
        ("table_cache_hits", "Distance tables that were already unpacked", table_hits),
        ("table_cache_misses", "Distance tables that had to be unpacked", table_misses),
        ("page_cache_hits", "Pages of labels that were in the cache", Cached::Page.counts()[0]),
        ("page_cache_misses", "Pages of labels that had to be read", Cached::Page.counts()[1]),
        ("scenario_cache_hits", "Uses of a stored scenario whose labels were kept", stats.scenario_counts[0]),
        ("scenario_cache_misses", "Uses of one whose labels were not", stats.scenario_counts[1]),
        ("scenario_cache_evictions", "Prepared scenarios that were freed to make room", stats.scenario_evictions),
        ("builds_stored", "Builds that were stored", stats.builds_stored),
        ("builds_failed", "Builds that were refused, were cancelled or failed", stats.builds_failed),
    ] {
        registry.register(name, help, ConstCounter::new(count));
    }
    registry.register("build_seconds", "Time of all ended builds", ConstCounter::new(stats.build_time.as_secs_f64()));
    for (name, help, level) in [
        ("graphs", "Graphs", stats.graphs),
        ("damaged_graphs", "Graphs of which a part could not be read", stats.damaged_graphs),
        ("builds_running", "Builds that are running", stats.builds_running),
        ("questions_running", "Longer questions that are running", limiter.running() as u64),
        ("questions_waiting", "Questions and edits that wait to run", limiter.waiting.used()),
        ("connections", "Open connections", limiter.connections.used()),
        ("buffered_bytes", "Memory that bodies and replies hold", limiter.buffered.used()),
        ("store_bytes", "Size of the store on disk", stats.store_bytes),
        ("store_reusable_bytes", "Room in the store that deletions have freed", stats.store_reusable_bytes),
        ("disk_free_bytes", "Free room on the store's disk", stats.disk_free_bytes),
        ("page_cache_bytes", "Memory that cached pages and graphs hold", stats.page_cache_bytes),
        ("scenario_cache_bytes", "Memory that prepared scenarios hold", stats.scenario_bytes),
        ("replica_lag_seconds", "Time since a replica last found itself current", stats.lag.as_secs()),
    ] {
        registry.register(name, help, ConstGauge::new(level as i64));
    }
    let mut report = String::new();
    text::encode(&mut report, &registry).map(|()| report)
}
