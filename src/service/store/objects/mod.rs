//! Published labelings, in S3-compatible object storage or in a folder.
//!
//! ```text
//! manifests/GRAPH         the release that replicas serve; it is written last, in one step
//! labelings/GRAPH/HASH    an indexed bundle in pages, named by its content and never changed
//! ```

mod bucket;
mod directory;
mod pages;
mod release;

pub(crate) use bucket::{Bucket, Purpose};
pub(crate) use pages::{PageCache, PagedObject};
pub(crate) use release::{PublishedRecord, Release};
