//! The store in sled.
//!
//! A graph or a labeling is a [`Blob`] in blocks, and not a key for each piece, since sled is slow and large with
//! millions of small keys. Blocks are written and synced first, and the [`Manifest`] that names them after, so a kill
//! or a power cut at any moment leaves the old state or the new. Blocks that no manifest names are deleted on opening.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use bytesize::ByteSize;
use xxhash_rust::xxh3::xxh3_64;

use super::error::{StoreError, damaged};
use super::migrate::{FORMAT, migrate};
use super::records::{Blob, Manifest, decode_manifest, encode};
use super::seal::{self, Seal};

/// A page of blocks must fit in sled's log. A larger one becomes a file of its own, and sled fails to delete those when
/// it restarts.
pub(super) const BLOCK_BYTES: usize = 4 << 10;

/// Blocks are read once, on opening, so sled's own cache of 1 GiB would only hold second copies.
const CACHE_BYTES: u64 = 16 << 20;

/// sled writes a page again each time it splits or merges it, and frees the space only later.
const WRITE_AMPLIFICATION: u64 = 3;

const COMMITS_KEY: &str = "commits";

/// An open store.
pub(crate) struct Store {
    folder: PathBuf,
    /// The bytes of the disk that a write must leave free. Once a write has failed, sled takes no
    /// other until it restarts, not even a deletion.
    reserve: u64,
    database: sled::Db,
    manifests: sled::Tree,
    pub(super) blocks: sled::Tree,
}

impl Store {
    /// Whether `folder` holds a store.
    pub fn is_in(folder: &Path) -> bool {
        ["db", seal::FILE].iter().any(|file| folder.join(file).exists())
    }

    /// What in `folder` has the name of one of a store's files and folders.
    pub fn files_in(folder: &Path) -> Vec<PathBuf> {
        let is_own = |name: &str| ["db", "conf", "blobs", seal::FILE].contains(&name) || name.starts_with("snap.");
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.filter(|entry| entry.file_name().to_str().is_some_and(is_own)).map(|entry| entry.path()).collect()
    }

    /// Opens or creates the store in `folder`, and migrates it.
    pub fn open(folder: &Path, reserve: u64) -> Result<Self, StoreError> {
        let seal = Seal::read(folder)?;
        if seal.format > FORMAT {
            return Err(StoreError::Newer { found: seal.format, known: FORMAT });
        }
        // On some damage sled panics.
        let database = std::panic::catch_unwind(|| sled::Config::new().path(folder).cache_capacity(CACHE_BYTES).open());
        Self::on(database.map_err(|_| damaged("the database cannot be recovered"))??, folder, reserve, seal)
    }

    pub(super) fn on(database: sled::Db, folder: &Path, reserve: u64, seal: Seal) -> Result<Self, StoreError> {
        migrate(&database)?;
        let (manifests, blocks) = (database.open_tree("manifests")?, database.open_tree("blocks")?);
        let store = Self { folder: folder.to_owned(), reserve, database, manifests, blocks };
        let found = Seal { format: FORMAT, commits: store.commits()? };
        if found.commits < seal.commits {
            return Err(damaged(format!(
                "it has lost the last {} of its {} changes. Restore a backup into a new folder, or delete the file \
                 `{}` to go on with what is left",
                seal.commits - found.commits,
                seal.commits,
                seal::FILE,
            )));
        }
        if found != seal {
            store.sync()?;
            found.write(folder);
        }
        Ok(store)
    }

    /// Waits until all that was written would outlast a power cut. On Linux, sled's `flush` only hands its log to the
    /// disk, with neither the file's length nor the disk's own cache. It never syncs a page that is a file of its own.
    fn sync(&self) -> Result<(), StoreError> {
        self.database.flush()?;
        let large_pages = self.folder.join("blobs");
        let files = fs::read_dir(&large_pages).into_iter().flatten().flatten().map(|entry| entry.path());
        // Only Unix can sync a folder.
        let folders = [large_pages.clone(), self.folder.clone()].into_iter().filter(|_| cfg!(unix));
        for path in files.chain(folders).chain([self.folder.join("db")]) {
            match File::options().read(true).write(cfg!(windows)).open(path) {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                file => file?.sync_all()?,
            }
        }
        Ok(())
    }

    fn commits(&self) -> Result<u64, StoreError> {
        let count = self.database.get(COMMITS_KEY)?.and_then(|bytes| bytes.as_ref().try_into().ok());
        count.map(u64::from_be_bytes).ok_or_else(|| damaged("its count of changes is unreadable"))
    }

    /// Each graph's name and manifest.
    pub fn manifests(&self) -> Result<Vec<(String, Manifest)>, StoreError> {
        let entries = self.manifests.iter().map(|entry| {
            let (name, manifest) = entry?;
            Ok((String::from_utf8_lossy(&name).into_owned(), decode_manifest(&manifest)?))
        });
        entries.collect()
    }

    /// The keys of the blocks that no manifest names.
    pub fn orphans(&self) -> Result<Vec<impl AsRef<[u8]>>, StoreError> {
        let manifests = self.manifests()?;
        let blobs = manifests.iter().flat_map(|(_, manifest)| manifest.blobs());
        let named: HashSet<[u8; 8]> = blobs.map(|blob| blob.id.to_be_bytes()).collect();
        let is_named = |key: &sled::IVec| key.first_chunk().is_some_and(|id| named.contains(id));
        Ok(self.blocks.iter().keys().filter(|key| !key.as_ref().is_ok_and(is_named)).collect::<Result<_, _>>()?)
    }

    /// Frees what a kill left behind, and counts its blocks. No build may be running.
    pub fn sweep(&self) -> Result<usize, StoreError> {
        let orphans = self.orphans()?;
        orphans.iter().try_for_each(|key| self.blocks.remove(key).map(drop))?;
        self.database.flush()?;
        Ok(orphans.len())
    }

    /// Makes `manifest` that of the graph `name`, or with `None` removes the graph. The change is
    /// on disk when this returns. Blobs that only the old manifest named are discarded.
    pub fn commit(&self, name: &str, manifest: Option<&Manifest>) -> Result<(), StoreError> {
        self.sync()?;
        let commits = self.commits()? + 1;
        let old = match manifest {
            Some(manifest) => self.manifests.insert(name, encode(manifest)?)?,
            None => self.manifests.remove(name)?,
        };
        self.database.insert(COMMITS_KEY, &commits.to_be_bytes())?;
        self.sync()?;
        Seal { format: FORMAT, commits }.write(&self.folder);
        let kept: Vec<Blob> = manifest.into_iter().flat_map(Manifest::blobs).collect();
        let old: Option<Manifest> = old.as_deref().map(decode_manifest).transpose()?;
        old.iter().flat_map(Manifest::blobs).filter(|blob| !kept.contains(blob)).for_each(|blob| self.discard(blob));
        Ok(())
    }

    /// Frees a blob that no manifest names. If that fails, the next opening sweeps it.
    pub fn discard(&self, blob: Blob) {
        let mut keys = self.blocks.scan_prefix(blob.id.to_be_bytes()).keys();
        if let Err(error) = keys.try_for_each(|key| self.blocks.remove(key?).map(drop)) {
            tracing::warn!("could not free unused blocks: {error}");
        }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<Blob, StoreError> {
        let [free, needed] = [self.free_bytes()?, WRITE_AMPLIFICATION * bytes.len() as u64].map(ByteSize);
        if free.0 < needed.0.saturating_add(self.reserve) {
            let reserve = ByteSize(self.reserve);
            return Err(StoreError::Full(format!(
                "{free} are free, this needs {needed}, and {reserve} must stay free"
            )));
        }
        let id = self.database.generate_id()?;
        for (position, block) in (0_u64..).zip(bytes.chunks(BLOCK_BYTES)) {
            self.blocks.insert([id, position].map(u64::to_be_bytes).as_flattened(), block)?;
        }
        Ok(Blob { id, checksum: xxh3_64(bytes) })
    }

    pub fn read(&self, blob: Blob) -> Result<Vec<u8>, StoreError> {
        let mut bytes = Vec::new();
        for block in self.blocks.scan_prefix(blob.id.to_be_bytes()).values() {
            bytes.extend_from_slice(&block?);
        }
        if xxh3_64(&bytes) == blob.checksum { Ok(bytes) } else { Err(damaged("a block is missing or has changed")) }
    }

    pub fn bytes_on_disk(&self) -> Result<u64, StoreError> {
        Ok(self.database.size_on_disk()?)
    }

    pub fn free_bytes(&self) -> Result<u64, StoreError> {
        Ok(fs4::available_space(&self.folder)?)
    }
}
