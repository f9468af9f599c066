//! What the benchmarks share: a real server that builds labelings, and timing.

#[path = "../../tests/service/support/command.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod command;
#[path = "../../tests/service/support/server.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod server;

use std::time::Instant;

use lacuna::Bundle;
pub use server::Server;

/// The file names on the command line, without the flags that `cargo bench` adds.
pub fn files() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect()
}

/// What `work` gives, and how many seconds it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (std::hint::black_box(work()), started.elapsed().as_secs_f64())
}

impl Server {
    /// The labeling at `path`, as a user would take it away.
    pub fn bundle(&self, path: &str) -> Bundle {
        Bundle::parse(&self.send("GET", &format!("{path}/export?format=bundle"), "").bytes).expect("a bundle")
    }

    /// The MiB under a `field` of the process's status, where the system says.
    pub fn memory(&self, field: &str) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        Some(status.split_once(&format!("{field}:"))?.1.split_whitespace().next()?.parse::<u64>().ok()? / 1024)
    }

    /// The most memory that the process has held.
    pub fn peak_memory(&self) -> String {
        self.memory("VmHWM").map_or("unknown".to_owned(), |mebibytes| format!("{mebibytes} MiB"))
    }
}
