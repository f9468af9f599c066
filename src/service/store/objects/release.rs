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

use super::bucket::{Bucket, Object};
use super::earlier::{LinksRecord, PublishedRecord};
use crate::service::store::Source;
use crate::service::store::error::{StoreError, damaged};
use crate::service::store::records::{Blob, LabelingRecord, Manifest, Summary, decode_padded, encode};

const MAGIC: &[u8] = b"LACUNA-RELEASE\n";
const FORMAT: u32 = 6;
const MANIFESTS: &str = "manifests";

/// A file system takes 255 bytes, and a file that is being written has two more.
const MAX_FILE_NAME: usize = 253;

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct Release {
    pub name: String,
    /// One more than that of the release before it.
    pub version: u64,
    pub summary: Summary,
    /// As the store had it. Only the checksums of its blobs mean anything here.
    manifest: PublishedManifest,
    /// Up to format 3, the labelings that were built, by name.
    pub(super) labelings: BTreeMap<String, PublishedRecord>,
    /// The objects that only earlier releases name, each with the Unix time since when.
    pub retired: BTreeMap<String, u64>,
    /// In formats 2 and 3. Format 1 ends before this.
    pub(super) links: Option<LinksRecord>,
    /// The JSON of each scenario, by name. Format 2 ends before this.
    pub scenarios: BTreeMap<String, String>,
    /// The length of each segment of the graph's file and of the labelings', by its checksum. Format 3 ends before this.
    pub files: BTreeMap<u64, u64>,
    /// As the manifest had them. Format 4 ends before this.
    later_segments: BTreeMap<String, Vec<Blob>>,
}

/// The first fields of a [`Manifest`].
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
struct PublishedManifest(u128, BTreeMap<String, String>, Vec<String>, Blob, Vec<LabelingRecord>);

impl Release {
    /// The release that follows an `earlier` one. It has no files yet.
    pub fn after(
        earlier: Option<Self>,
        name: String,
        summary: Summary,
        manifest: Manifest,
        scenarios: BTreeMap<String, String>,
    ) -> Self {
        let (version, retired) = earlier.map_or((1, BTreeMap::new()), |earlier| (earlier.version + 1, earlier.retired));
        let (labelings, links, files) = Default::default();
        let Manifest { digest, reading, warnings, graph, labelings: records, later_segments, .. } = manifest;
        let manifest = PublishedManifest(digest, reading, warnings, graph, records);
        Self { name, version, summary, manifest, labelings, retired, links, scenarios, files, later_segments }
    }

    /// It has no scenarios, and the version of this release.
    pub fn manifest(&self) -> Manifest {
        let (PublishedManifest(digest, reading, warnings, graph, labelings), later_segments) =
            (self.manifest.clone(), self.later_segments.clone());
        Manifest {
            digest,
            reading,
            warnings,
            graph,
            labelings,
            scenarios: BTreeMap::new(),
            is_paged: true,
            version: self.version,
            later_segments,
        }
    }
}

/// An object's name is its checksum and its length.
fn name_of(checksum: u64, length: u64) -> u128 {
    u128::from(checksum) << 64 | u128::from(length)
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
    pub(super) fn object_path(&self, graph: &str, hash: u128) -> Path {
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
        match u32::from_le_bytes(*format) {
            1..=FORMAT => decode_padded(record).map(Some),
            found => Err(StoreError::Newer { found, known: FORMAT }),
        }
    }

    /// Adds the segments in `files` to `release`, and writes those that the bucket lacks. Gives their bytes.
    ///
    /// If it lacks none, all are written again. Publishing the same version twice thus mends a damaged copy.
    pub fn write_files(&self, release: &mut Release, files: &[(Blob, Arc<dyn Source>)]) -> Result<u64, StoreError> {
        release.files.extend(files.iter().map(|(blob, file)| (blob.checksum, file.length())));
        let path = |(blob, file): &(Blob, Arc<dyn Source>)| {
            self.object_path(&release.name, name_of(blob.checksum, file.length()))
        };
        let known = self.list(&self.objects_path(&release.name))?;
        let is_new = |file: &&(Blob, Arc<dyn Source>)| {
            known.iter().all(|object| object.location != path(file) || object.size != file.1.length())
        };
        let is_all = !files.iter().any(|file| is_new(&file));
        let chosen = files.iter().filter(|file| is_all || is_new(file));
        chosen.map(|file| self.put(&path(file), &*file.1).map(|()| file.1.length())).sum()
    }

    pub fn open_file(&self, release: &Release, blob: Blob) -> Result<Arc<dyn Source>, StoreError> {
        let &length =
            release.files.get(&blob.checksum).ok_or_else(|| damaged("it names a file that it does not list"))?;
        let path = self.object_path(&release.name, name_of(blob.checksum, length));
        Ok(Arc::new(Object { bucket: self.clone(), path, length }))
    }

    /// Makes `release` the current one. Its files must be written. An object that it does not name
    /// stays for the `grace`, since a replica may still be reading it, and goes with a later release.
    pub fn commit(&self, mut release: Release, grace: Duration) -> Result<(), StoreError> {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let (earlier, mut expired) = (std::mem::take(&mut release.retired), Vec::new());
        let hashes = release.files.iter().map(|(&checksum, &length)| name_of(checksum, length));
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
        self.put(&self.manifest_path(&release.name), &bytes)?;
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
