//! The store in sled.
//!
//! A scenario, or a segment of a graph or a labeling, is a blob in [`Blocks`]. Those are written and synced first, and the [`Manifest`] that
//! names them after, so a kill or a power cut at any moment leaves the old state or the new. Blobs that no manifest names
//! are deleted when a server starts.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::blobs::Blobs;
use super::blocks::Blocks;
use super::compact;
use super::error::{StoreError, damaged};
use super::migrate::{FORMAT, migrate};
use super::records::{Blob, Manifest, decode_padded, encode};
use super::seal::{self, Seal};
use super::spool::Spool;
use super::unfinished::{Settles, is_unfinished};

/// Pages have a cache of their own, so sled's of 1 GiB would only hold second copies.
const CACHE_BYTES: u64 = 16 << 20;

/// sled's own lock comes too late for what is tidied before it opens.
const LOCK_FILE: &str = "lock";

const COMMITS_KEY: &str = "commits";

/// An open store.
pub(crate) struct Store {
    pub(super) folder: PathBuf,
    pub(super) database: sled::Db,
    pub(super) manifests: sled::Tree,
    pub blocks: Blocks,
    _lock: Option<File>,
}

/// sled's summaries of its log. It makes a new one when it opens, and can do without.
pub(super) fn snapshots_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let is_snapshot =
        |file: &PathBuf| file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"snap."));
    Store::files_in(folder).into_iter().filter(is_snapshot)
}

pub(super) fn open_database(folder: &Path) -> Result<sled::Db, StoreError> {
    // sled would take the snapshot that it was writing at a kill for a whole one, and refuse to open.
    snapshots_in(folder)
        .filter(|file| file.extension().is_some_and(|ending| ending == "generating"))
        .try_for_each(fs::remove_file)?;
    // On some damage sled panics.
    let database = std::panic::catch_unwind(|| sled::Config::new().path(folder).cache_capacity(CACHE_BYTES).open());
    Ok(database.map_err(|_| damaged("the database cannot be recovered"))??)
}

/// Waits until the database in `folder` would outlast a power cut. On Linux, sled's `flush` only hands its log to the
/// disk, with neither the file's length nor the disk's own cache. It never syncs a page that is a file of its own.
pub(super) fn sync_files(folder: &Path) -> Result<(), StoreError> {
    let large_pages = folder.join("blobs");
    fs::read_dir(&large_pages).into_iter().flatten().flatten().try_for_each(|entry| sync_file(&entry.path()))?;
    [&large_pages, folder].into_iter().try_for_each(sync_folder)?;
    sync_file(&folder.join("db"))
}

/// Only Unix can sync a folder.
pub(super) fn sync_folder(folder: &Path) -> Result<(), StoreError> {
    if cfg!(unix) { sync_file(folder) } else { Ok(()) }
}

fn sync_file(path: &Path) -> Result<(), StoreError> {
    match File::options().read(true).write(cfg!(windows)).open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        file => Ok(file?.sync_all()?),
    }
}

impl Store {
    /// Whether `folder` holds a store.
    pub fn is_in(folder: &Path) -> bool {
        ["db", seal::FILE].iter().any(|file| folder.join(file).exists())
    }

    /// What in `folder` has the name of one of a store's files and folders.
    pub fn files_in(folder: &Path) -> Vec<PathBuf> {
        let is_own =
            |name: &str| ["db", "conf", "blobs", LOCK_FILE, seal::FILE].contains(&name) || name.starts_with("snap.");
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.filter(|entry| entry.file_name().to_str().is_some_and(is_own)).map(|entry| entry.path()).collect()
    }

    /// Opens or creates the store in `folder`, and migrates it.
    pub fn open(folder: &Path, reserve: u64) -> Result<Self, StoreError> {
        let seal = Seal::read(folder)?;
        if seal.format > FORMAT {
            return Err(StoreError::Newer { found: seal.format, known: FORMAT });
        }
        fs::create_dir_all(folder)?;
        let lock = File::options().write(true).truncate(false).create(true).open(folder.join(LOCK_FILE))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => StoreError::InUse,
            TryLockError::Error(error) => error.into(),
        })?;
        compact::finish(folder)?;
        Ok(Self { _lock: Some(lock), ..Self::on(open_database(folder)?, folder, reserve, seal)? })
    }

    pub(super) fn on(database: sled::Db, folder: &Path, reserve: u64, seal: Seal) -> Result<Self, StoreError> {
        migrate(&database)?;
        let (manifests, blocks) =
            (database.open_tree("manifests")?, Blocks::new(&database, folder.to_owned(), reserve)?);
        let store = Self { folder: folder.to_owned(), database, manifests, blocks, _lock: None };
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

    fn sync(&self) -> Result<(), StoreError> {
        self.database.flush()?;
        sync_files(&self.folder)
    }

    fn commits(&self) -> Result<u64, StoreError> {
        let count = self.database.get(COMMITS_KEY)?.and_then(|bytes| bytes.as_ref().try_into().ok());
        count.map(u64::from_be_bytes).ok_or_else(|| damaged("its count of changes is unreadable"))
    }

    /// Each graph's name and manifest.
    pub fn manifests(&self) -> Result<Vec<(String, Manifest)>, StoreError> {
        let entries = self.manifests.iter().filter(|entry| !entry.as_ref().is_ok_and(|(key, _)| is_unfinished(key)));
        let read = |(name, manifest): (sled::IVec, sled::IVec)| {
            Ok((String::from_utf8_lossy(&name).into_owned(), decode_padded(&manifest)?))
        };
        entries.map(|entry| read(entry?)).collect()
    }

    /// Whether the manifest of the graph `name` names `blob`.
    pub fn names(&self, name: &str, blob: Blob) -> Result<bool, StoreError> {
        let manifest: Option<Manifest> = self.manifests.get(name)?.as_deref().map(decode_padded).transpose()?;
        Ok(manifest.is_some_and(|manifest| manifest.blobs().any(|named| named == blob)))
    }

    /// The id and the length of each blob that neither a manifest nor an unfinished build names.
    pub fn orphans(&self) -> Result<Vec<(u64, u64)>, StoreError> {
        let stored = self.manifests()?.into_iter().map(|(_, manifest)| manifest);
        let manifests = Vec::from_iter(stored.chain(self.unfinished()?.into_iter().map(|build| build.manifest)));
        let named: HashSet<u64> = manifests.iter().flat_map(Manifest::blobs).map(|blob| blob.id).collect();
        Ok(self.blocks.all()?.into_iter().filter(|(id, _)| !named.contains(id)).collect())
    }

    /// Frees what a kill left behind, and counts its bytes. No build may be running.
    pub fn sweep(&self) -> Result<u64, StoreError> {
        let orphans = self.orphans()?;
        orphans.iter().for_each(|&(id, _)| self.blocks.free(id));
        self.database.flush()?;
        Ok(orphans.iter().map(|(_, length)| length).sum())
    }

    /// Makes `manifest` that of the graph `name`, or with `None` removes the graph. The change is
    /// on disk when this returns. Blobs that only the old manifest named are discarded.
    pub fn commit(&self, name: &str, manifest: Option<&Manifest>, settles: Settles<'_>) -> Result<(), StoreError> {
        let (old, mut batch) = (self.manifests.get(name)?, self.settling(name, settles)?);
        match manifest {
            Some(manifest) => batch.insert(name, encode(manifest)?),
            None => batch.remove(name),
        }
        self.apply(batch)?;
        let kept: Vec<Blob> = manifest.into_iter().flat_map(Manifest::blobs).collect();
        let old: Option<Manifest> = old.as_deref().map(decode_padded).transpose()?;
        old.iter()
            .flat_map(Manifest::blobs)
            .filter(|blob| !kept.contains(blob))
            .for_each(|blob| self.blocks.discard(blob));
        Ok(())
    }

    /// Changes the manifests in one step, after the blobs are on disk, and waits until that is too.
    pub(super) fn apply(&self, batch: sled::Batch) -> Result<(), StoreError> {
        self.blocks.check_writable()?;
        self.sync()?;
        let commits = self.commits()? + 1;
        self.manifests.apply_batch(batch)?;
        self.database.insert(COMMITS_KEY, &commits.to_be_bytes())?;
        self.sync()?;
        Seal { format: FORMAT, commits }.write(&self.folder);
        Ok(())
    }

    /// A place for an upload, on the store's disk.
    pub fn spool(&self) -> Spool {
        Spool::new(self.folder.clone(), self.blocks.reserve() / 2)
    }
}
