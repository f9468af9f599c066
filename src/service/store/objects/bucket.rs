//! Object storage, for callers that may block.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use object_store::buffered::BufWriter;
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::prefix::PrefixStore;
use object_store::{ObjectMeta, ObjectStore, ObjectStoreExt, RetryConfig};
use tokio::io::AsyncWriteExt;
use tokio::runtime::Handle;

use crate::service::store::StoreError;

/// A place for objects. Its calls wait on a runtime, so they belong on none of its workers.
#[derive(Clone, Debug)]
pub(crate) struct Bucket {
    objects: Arc<dyn ObjectStore>,
    runtime: Handle,
    pub(super) folder: Option<std::path::PathBuf>,
}

impl Bucket {
    /// The place at `address`: `s3://BUCKET/PREFIX`, a `file://` URL, or a folder. The usual `AWS_…`
    /// variables give the endpoint and the keys. Only with `cloud_credentials` are keys sought elsewhere.
    pub fn open(address: &str, cloud_credentials: bool, runtime: Handle) -> Result<Self, StoreError> {
        let objects: Arc<dyn ObjectStore> = match (Self::folder(address), address.strip_prefix("s3://")) {
            (Some(folder), _) if !std::path::Path::new(folder).is_dir() => {
                return Err(StoreError::Unreachable(format!("there is no folder {folder}")));
            }
            (Some(folder), _) => Arc::new(LocalFileSystem::new_with_prefix(folder)?.with_fsync(true)),
            (None, Some(place)) => {
                let (bucket, prefix) = place.split_once('/').unwrap_or((place, ""));
                Arc::new(PrefixStore::new(s3(cloud_credentials)?.with_bucket_name(bucket).build()?, prefix))
            }
            (None, None) => return Err(StoreError::Unreachable("give `s3://BUCKET/PREFIX`, or a folder".into())),
        };
        Ok(Self { objects, runtime, folder: Self::folder(address).map(Into::into) })
    }

    /// The folder that `address` stands for, if it is one.
    pub fn folder(address: &str) -> Option<&str> {
        address.strip_prefix("file://").or((!address.contains("://")).then_some(address))
    }

    /// `None` if there is no such object.
    pub(super) fn get(&self, path: &Path) -> Result<Option<Vec<u8>>, StoreError> {
        match self.runtime.block_on(async { self.objects.get(path).await?.bytes().await }) {
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            bytes => Ok(Some(bytes?.into())),
        }
    }

    pub(super) fn get_range(&self, path: &Path, range: Range<u64>) -> Result<Vec<u8>, StoreError> {
        Ok(self.runtime.block_on(self.objects.get_range(path, range))?.into())
    }

    /// Writes an object, which shows whole or not at all. A large one goes up in parts.
    pub(super) fn put(&self, path: Path, chunks: impl IntoIterator<Item = Vec<u8>>) -> Result<(), StoreError> {
        self.runtime.block_on(async {
            let mut writer = BufWriter::new(self.objects.clone(), path);
            for chunk in chunks {
                writer.put(chunk.into()).await?;
            }
            writer.shutdown().await.map_err(|error| StoreError::Unreachable(error.to_string()))
        })
    }

    pub(super) fn list(&self, prefix: &Path) -> Result<Vec<ObjectMeta>, StoreError> {
        Ok(self.runtime.block_on(self.objects.list(Some(prefix)).try_collect())?)
    }

    pub(super) fn delete(&self, path: &Path) -> Result<(), StoreError> {
        Ok(self.runtime.block_on(self.objects.delete(path))?)
    }
}

fn s3(cloud_credentials: bool) -> Result<AmazonS3Builder, StoreError> {
    let builder = AmazonS3Builder::from_env();
    let setting = |key: AmazonS3ConfigKey| builder.get_config_value(&key).unwrap_or_default();
    let is_public = setting(AmazonS3ConfigKey::SkipSignature) == "true";
    // Left alone, the client would ask the cloud's metadata service.
    if setting(AmazonS3ConfigKey::AccessKeyId).is_empty() && !is_public && !cloud_credentials {
        let advice = "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_SKIP_SIGNATURE=true for a public bucket, \
                      or give --cloud-credentials to use this machine's role";
        return Err(StoreError::Unreachable(advice.into()));
    }
    let is_plain = setting(AmazonS3ConfigKey::Endpoint).starts_with("http://");
    let retry = RetryConfig { max_retries: 3, retry_timeout: Duration::from_secs(10), ..RetryConfig::default() };
    Ok(builder.with_allow_http(is_plain).with_retry(retry))
}
