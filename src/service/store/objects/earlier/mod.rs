//! Reads what was published in release formats 1 to 3: a bundle with an index for each labeling, and from format 2 on a
//! directory. These types are the format, as those in `records` are.

mod directory;
mod indexed;
mod pages;

use std::collections::BTreeMap;
use std::sync::Arc;

use bincode::{Decode, Encode};
use directory::{DirectoryLayout, PagedDirectory};
use indexed::{Indexed, Layout};
use pages::PagedObject;

use super::{Bucket, Release};
use crate::error::Error;
use crate::graph::Directory;
use crate::label::{Edition, Format, LinkValues};
use crate::network::{BuildStats, Labels};
use crate::service::store::PageCache;

/// What a replica needs for the ids of links, and for selectors.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(super) struct LinksRecord {
    /// Whether the graph was stored with its parallel links merged.
    is_merged: bool,
    /// The [values](crate::label::LinkValues) of each labeling.
    values: BTreeMap<String, Vec<(u32, u64)>>,
    /// Of the directory's object.
    hash: u128,
    length: u64,
    layout: DirectoryLayout,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(super) struct PublishedRecord {
    header: Option<Vec<u8>>,
    mean_label_bytes: f64,
    largest_label_bytes: u64,
    hash: u128,
    length: u64,
    /// The scheme and its version.
    format: u8,
    fingerprint: [u8; 5],
    bundle_bytes: u64,
    /// Of steps, nodes and numbers.
    counts: [u32; 3],
}

impl Bucket {
    /// The labeling `name` of an earlier `release`, if it has that.
    pub fn open_indexed(
        &self,
        release: &Release,
        name: &str,
        stats: BuildStats,
        cache: &Arc<PageCache>,
    ) -> Result<Option<Labels>, Error> {
        let Some(record) = release.labelings.get(name) else { return Ok(None) };
        let PublishedRecord { hash, length, fingerprint, bundle_bytes, counts: [steps, nodes, numbers], .. } = *record;
        let values = release.links.as_ref().and_then(|links| links.values.get(name).cloned());
        let indexed = Indexed {
            pages: PagedObject::new(self, &release.name, hash, length, cache),
            edition: Edition::new(Format::from_byte(record.format)?, fingerprint),
            layout: Layout { bundle_bytes, steps, nodes, numbers },
            link_values: LinkValues(values.unwrap_or_default()),
            unpacked: Arc::default(),
        };
        let sizes = (record.mean_label_bytes, record.largest_label_bytes as usize);
        Labels::of(Arc::new(indexed), record.header.clone(), sizes, stats).map(Some)
    }

    /// The directory of an earlier `release`, if it has one, and whether its parallel links were merged.
    pub fn open_directory(&self, release: &Release, cache: &Arc<PageCache>) -> (Option<Arc<dyn Directory>>, bool) {
        let Some(LinksRecord { is_merged, hash, length, layout, .. }) = &release.links else { return (None, true) };
        let pages = PagedObject::new(self, &release.name, *hash, *length, cache);
        (Some(Arc::new(PagedDirectory { pages, layout: layout.clone() })), *is_merged)
    }
}
