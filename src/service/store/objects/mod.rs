//! Published graphs and labelings, in S3-compatible object storage or in a folder.
//!
//! ```text
//! manifests/GRAPH         the release that replicas serve; it is written last, in one step
//! labelings/GRAPH/HASH    a segment of the file of a labeling or of the graph, named by its content and never changed
//! ```

mod bucket;
mod earlier;
mod release;

pub(crate) use bucket::{Bucket, Purpose};
pub(crate) use release::Release;
