//! A real S3-compatible server on a free loopback port, which checks signatures.

use hyper_util::rt::TokioIo;
use s3s::auth::SimpleAuth;
use s3s::service::S3ServiceBuilder;
use tempfile::TempDir;

pub const BUCKET: &str = "s3://labels/some/prefix";

pub struct ObjectServer {
    /// The server stops when this goes.
    pub runtime: Option<tokio::runtime::Runtime>,
    endpoint: String,
    _folder: TempDir,
}

impl ObjectServer {
    pub fn start() -> Self {
        let (folder, runtime) = (TempDir::new().unwrap(), tokio::runtime::Runtime::new().unwrap());
        std::fs::create_dir(folder.path().join("labels")).unwrap();
        let mut service = S3ServiceBuilder::new(s3s_fs::FileSystem::new(folder.path()).unwrap());
        service.set_auth(SimpleAuth::from_single("tester", "not-a-secret"));
        let (service, listener) =
            (service.build(), runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap());
        let endpoint = format!("http://{}", listener.local_addr().unwrap());
        runtime.spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                stream.set_nodelay(true).unwrap();
                let http = hyper::server::conn::http1::Builder::new();
                tokio::spawn(http.serve_connection(TokioIo::new(stream), service.clone()));
            }
        });
        Self { runtime: Some(runtime), endpoint, _folder: folder }
    }

    pub fn environment(&self) -> [(&str, &str); 3] {
        [
            ("AWS_ENDPOINT_URL", &self.endpoint),
            ("AWS_ACCESS_KEY_ID", "tester"),
            ("AWS_SECRET_ACCESS_KEY", "not-a-secret"),
        ]
    }
}
