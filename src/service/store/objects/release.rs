//! One published version of a graph's labelings.
//!
//! A manifest is `LACUNA-RELEASE\n`, its format in 4 bytes, a [`Release`] in bincode, and the XXH3 of
//! all that in 8. These types are the format, as those in `records` are.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use bincode::{Decode, Encode};
use object_store::path::{Path, PathPart};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::directory::{self, DirectoryLayout, PagedDirectory};
use super::pages::paged;
use super::{Bucket, PageCache, PagedObject};
use crate::error::Error;
use crate::graph::{Directory, Graph};
use crate::label::build::{Indexed, Layout};
use crate::label::{Format, LinkIds};
use crate::service::store::error::{StoreError, damaged};
use crate::service::store::records::{Blob, LabelingRecord, Manifest, Summary, decode, encode};

const MAGIC: &[u8] = b"LACUNA-RELEASE\n";
const FORMAT: u32 = 3;
const MANIFESTS: &str = "manifests";

/// A file system takes 255 bytes, and a file that is being written has two more.
const MAX_FILE_NAME: usize = 253;

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct Release {
    pub name: String,
    /// One more than that of the release before it.
    pub version: u64,
    pub summary: Summary,
    /// As the store had it. Its blobs mean nothing here.
    pub manifest: PublishedManifest,
    /// The labelings that were built, by name.
    pub labelings: BTreeMap<String, PublishedRecord>,
    /// The objects that only earlier releases name, each with the Unix time since when.
    pub retired: BTreeMap<String, u64>,
    /// Format 1 ends before this.
    pub links: Option<LinksRecord>,
    /// The JSON of each scenario, by name. Format 2 ends before this.
    pub scenarios: BTreeMap<String, String>,
}

/// A [`Manifest`] without its scenarios.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct PublishedManifest(u128, BTreeMap<String, String>, Vec<String>, Blob, Vec<LabelingRecord>);

impl From<Manifest> for PublishedManifest {
    fn from(Manifest { digest, reading, warnings, graph, labelings, .. }: Manifest) -> Self {
        Self(digest, reading, warnings, graph, labelings)
    }
}

impl From<PublishedManifest> for Manifest {
    fn from(PublishedManifest(digest, reading, warnings, graph, labelings): PublishedManifest) -> Self {
        Self { digest, reading, warnings, graph, labelings, scenarios: BTreeMap::new() }
    }
}

/// What a replica needs for the ids of links, and for selectors.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct LinksRecord {
    /// Whether the graph was stored with its parallel links merged.
    pub is_merged: bool,
    /// The [values](crate::label::LinkValues) of each labeling.
    pub values: BTreeMap<String, Vec<(u32, u64)>>,
    /// Of the directory's object.
    hash: u128,
    pub length: u64,
    layout: DirectoryLayout,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct PublishedRecord {
    pub header: Option<Vec<u8>>,
    pub mean_label_bytes: f64,
    pub largest_label_bytes: u64,
    hash: u128,
    pub length: u64,
    /// The scheme and its version.
    format: u8,
    fingerprint: [u8; 5],
    bundle_bytes: u64,
    /// Of steps, nodes and numbers.
    counts: [u32; 3],
}

impl PublishedRecord {
    /// The record of an indexed bundle, with its labels' mean and largest length.
    pub fn new(content: &[u8], layout: Layout, header: Option<Vec<u8>>, (mean, largest): (f64, usize)) -> Self {
        let Layout { format, fingerprint, bundle_bytes, steps, nodes, numbers } = layout;
        Self {
            header,
            mean_label_bytes: mean,
            largest_label_bytes: largest as u64,
            hash: xxh3_128(content),
            length: content.len() as u64,
            format: format.to_byte(),
            fingerprint,
            bundle_bytes,
            counts: [steps, nodes, numbers],
        }
    }
}

/// A manifest that cannot be read.
pub(crate) struct Unreadable {
    path: Path,
    pub error: StoreError,
}

impl Unreadable {
    pub fn is_of(&self, bucket: &Bucket, graph: &str) -> bool {
        self.path == bucket.manifest_path(graph)
    }
}

impl Bucket {
    /// What `graph` is called in paths. In a folder, a name that is too long for a file gives way to its hash.
    fn key<'a>(&self, graph: &'a str) -> PathPart<'a> {
        match PathPart::from(graph) {
            long if self.folder.is_some() && long.as_ref().len() > MAX_FILE_NAME => {
                format!("={:032x}", xxh3_128(graph.as_bytes())).into()
            }
            name => name,
        }
    }

    fn objects_path(&self, graph: &str) -> Path {
        Path::from_iter(["labelings".into(), self.key(graph)])
    }

    /// An object is named after the `hash` of its content.
    fn object_path(&self, graph: &str, hash: u128) -> Path {
        self.objects_path(graph).join(format!("{hash:032x}"))
    }

    fn manifest_path(&self, graph: &str) -> Path {
        Path::from_iter([MANIFESTS.into(), self.key(graph)])
    }

    /// Removes what a publisher of `graph` left when it was killed.
    pub fn tidy(&self, graph: &str) {
        self.remove_unfinished(&self.objects_path(graph), |_| true);
        self.remove_unfinished(&MANIFESTS.into(), |name| name == self.key(graph).as_ref());
    }

    /// The current release of each graph, or why it cannot be read. Hidden files and copies under another name are none.
    pub fn releases(&self) -> Result<Vec<Result<Release, Unreadable>>, StoreError> {
        let paths = self.list(&Path::from(MANIFESTS))?.into_iter().map(|object| object.location);
        let read = |path: Path| match self.release_at(&path) {
            Ok(release) => release.filter(|release| self.manifest_path(&release.name) == path).map(Ok),
            Err(error) => Some(Err(Unreadable { path, error })),
        };
        Ok(paths.filter(|path| path.filename().is_some_and(|name| !name.starts_with('.'))).filter_map(read).collect())
    }

    /// Whether this is a folder that nothing was ever published to, or whose disk is gone.
    pub fn is_bare_folder(&self) -> bool {
        self.folder.as_ref().is_some_and(|folder| !folder.join(MANIFESTS).is_dir())
    }

    pub fn release(&self, graph: &str) -> Result<Option<Release>, StoreError> {
        self.release_at(&self.manifest_path(graph))
    }

    fn release_at(&self, path: &Path) -> Result<Option<Release>, StoreError> {
        let Some(bytes) = self.get(path)? else { return Ok(None) };
        let whole = bytes.split_last_chunk().filter(|(content, sum)| xxh3_64(content) == u64::from_le_bytes(**sum));
        let parts = whole.and_then(|(content, _)| content.strip_prefix(MAGIC)?.split_first_chunk());
        let (format, record) = parts.ok_or_else(|| damaged(format!("{path} fails its checksum")))?;
        let no_scenarios = encode(BTreeMap::<String, String>::new())?;
        match u32::from_le_bytes(*format) {
            1 => decode(&[record, &encode(None::<LinksRecord>)?, &no_scenarios].concat()).map(Some),
            2 => decode(&[record, &no_scenarios].concat()).map(Some),
            FORMAT => decode(record).map(Some),
            found => Err(StoreError::Newer { found, known: FORMAT }),
        }
    }

    pub fn write_labeling(&self, graph: &str, record: &PublishedRecord, content: &[u8]) -> Result<(), StoreError> {
        self.put(self.object_path(graph, record.hash), paged(record.hash, content))
    }

    pub fn open_labeling(
        &self,
        graph: &str,
        record: &PublishedRecord,
        cache: Arc<PageCache>,
    ) -> Result<Indexed, StoreError> {
        let PublishedRecord { hash, length, fingerprint, bundle_bytes, counts: [steps, nodes, numbers], .. } = *record;
        let layout =
            Layout { format: Format::from_byte(record.format)?, fingerprint, bundle_bytes, steps, nodes, numbers };
        Ok(Indexed { pages: Box::new(self.object(graph, hash, length, cache)), layout })
    }

    /// Writes the directory of `graph`, which has this `name`. The record has no values yet.
    pub fn write_directory(&self, name: &str, graph: &Graph) -> Result<LinksRecord, Error> {
        let (content, layout) = directory::write(graph)?;
        let (hash, is_merged) = (xxh3_128(&content), graph.table.ids == LinkIds::Merged);
        self.put(self.object_path(name, hash), paged(hash, &content))?;
        Ok(LinksRecord { is_merged, values: BTreeMap::new(), hash, length: content.len() as u64, layout })
    }

    pub fn open_directory(&self, graph: &str, record: &LinksRecord, cache: Arc<PageCache>) -> Arc<dyn Directory> {
        Arc::new(PagedDirectory {
            pages: self.object(graph, record.hash, record.length, cache),
            layout: record.layout.clone(),
        })
    }

    fn object(&self, graph: &str, hash: u128, length: u64, cache: Arc<PageCache>) -> PagedObject {
        PagedObject { bucket: self.clone(), cache, path: self.object_path(graph, hash), hash, length }
    }

    /// Makes `release` the current one. Its labelings must be written. An object that it does not name
    /// stays for the `grace`, since a replica may still be reading it, and goes with a later release.
    pub fn commit(&self, mut release: Release, grace: Duration) -> Result<(), StoreError> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let (earlier, mut expired) = (std::mem::take(&mut release.retired), Vec::new());
        let hashes =
            release.labelings.values().map(|record| record.hash).chain(release.links.iter().map(|links| links.hash));
        let named = Vec::from_iter(hashes.map(|hash| self.object_path(&release.name, hash)));
        for object in self.list(&self.objects_path(&release.name))? {
            let name = object.location.filename().unwrap_or_default();
            match earlier.get(name) {
                _ if named.contains(&object.location) => {}
                Some(&since) if now.saturating_sub(since) >= grace.as_secs() => expired.push(object.location),
                since => drop(release.retired.insert(name.to_owned(), since.copied().unwrap_or(now))),
            }
        }
        let mut bytes = [MAGIC, &FORMAT.to_le_bytes(), &encode(&release)?].concat();
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        self.put(self.manifest_path(&release.name), [bytes])?;
        expired.iter().try_for_each(|path| self.delete(path))
    }

    /// Removes all that is published of `graph`, and says whether there was a release.
    pub fn withdraw(&self, graph: &str) -> Result<bool, StoreError> {
        self.tidy(graph);
        let is_published = self.get(&self.manifest_path(graph))?.is_some();
        if is_published {
            self.delete(&self.manifest_path(graph))?;
        }
        self.list(&self.objects_path(graph))?.iter().try_for_each(|object| self.delete(&object.location))?;
        Ok(is_published)
    }
}
