//! A real `lacuna serve` process on a free loopback port.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use super::command::lacuna;

pub struct Server {
    pub process: Child,
    pub folder: TempDir,
    pub address: String,
    log: Arc<Mutex<String>>,
    agent: ureq::Agent,
}

pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub bytes: Vec<u8>,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes).unwrap_or_else(|_| String::from_utf8_lossy(&self.bytes).into())
    }

    /// Empty if there is none.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

impl Server {
    /// A server in a new folder, once it is ready.
    pub fn start(arguments: &[&str]) -> Self {
        Self::start_with(&[], arguments)
    }

    pub fn start_with(environment: &[(&str, &str)], arguments: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        Self::of(lacuna(&folder, &["serve"]).args(arguments).envs(environment.iter().copied()), folder)
    }

    /// The server that `command` starts in `folder`.
    pub fn of(command: &mut Command, folder: TempDir) -> Self {
        let (log, config) = (Arc::default(), ureq::Agent::config_builder().http_status_as_error(false).proxy(None));
        let (process, address) = launch(command, &log);
        let server = Self { process, folder, address, log, agent: config.build().into() };
        server.wait_until(|| server.send("GET", "/readyz", "").status == 200);
        server
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    /// Sends the process a signal by its name.
    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("sh").args(["-c", &format!("kill -{name} {}", self.process.id())]).status().unwrap().success()
        );
    }

    pub fn terminate(&mut self) -> ExitStatus {
        self.signal("TERM");
        self.process.wait().unwrap()
    }

    /// Kills the process with no warning, and starts another on its store.
    pub fn kill_and_restart(&mut self, arguments: &[&str]) {
        self.kill();
        (self.process, self.address) = launch(lacuna(&self.folder, &["serve"]).args(arguments), &self.log);
        self.wait_until(|| self.send("GET", "/readyz", "").status == 200);
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// The figure on the line of `/metrics` that starts with `series`, or 0.
    pub fn metric(&self, series: &str) -> f64 {
        let report = self.ok("GET", "/metrics", "");
        let figure = report.as_str().unwrap().lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        figure.map_or(0.0, |figure| figure.parse().unwrap())
    }

    pub fn wait_until(&self, mut holds: impl FnMut() -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !holds() {
            assert!(Instant::now() < deadline, "gave up waiting; the log:\n{}", self.log());
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    pub fn send(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.send_with(&[], method, path, body)
    }

    pub fn send_with(&self, headers: &[(&str, &str)], method: &str, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.try_send(&self.address, headers, method, path, body.as_ref()).unwrap()
    }

    pub fn try_send(
        &self,
        address: &str,
        headers: &[(&str, &str)],
        method: &str,
        path: &str,
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let request = ureq::http::Request::builder().method(method).uri(format!("http://{address}{path}"));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let mut response = self.agent.run(request.body(body).unwrap())?;
        let bytes = response.body_mut().with_config().limit(u64::MAX).read_to_vec()?;
        Ok(Reply { status: response.status().as_u16(), headers: response.headers().clone(), bytes })
    }

    /// The JSON of a reply that must be a success.
    #[track_caller]
    pub fn ok(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Value {
        let reply = self.send(method, path, body);
        assert!(reply.status < 300, "{method} {path}: {}", reply.json());
        reply.json()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// The process, and the address that its `log` says it listens on.
fn launch(command: &mut Command, log: &Arc<Mutex<String>>) -> (Child, String) {
    let mut process = command.env("LACUNA_LISTEN", "127.0.0.1:0").stderr(Stdio::piped()).spawn().unwrap();
    let (kept, lines) = (log.clone(), BufReader::new(process.stderr.take().unwrap()).lines());
    let mut lines = lines.map_while(Result::ok).inspect(move |line| *kept.lock().unwrap() += &format!("{line}\n"));
    let address = lines.find_map(|line| Some(line.split_once("listening on http://")?.1.split_once(',')?.0.to_owned()));
    std::thread::spawn(|| lines.count());
    (process, address.unwrap_or_else(|| panic!("the server did not start:\n{}", log.lock().unwrap())))
}
