//! A file that replaces the one at its path only once it is whole.

use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{Code, Error};

pub(super) fn file_error(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::new(Code::Internal, format_args!("cannot {verb} {}: {error}", path.display()))
}

pub(crate) struct AtomicFile<'a> {
    pub file: NamedTempFile,
    path: &'a Path,
}

impl<'a> AtomicFile<'a> {
    /// An empty file beside `path`, with the permissions of any new file.
    pub fn create(path: &'a Path) -> Result<Self, Error> {
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path));
        Ok(Self { file: file.map_err(|error| file_error("write", path, &error))?, path })
    }

    /// Moves it to its path, and returns its length.
    pub fn finish(self) -> Result<u64, Error> {
        let written = self.file.as_file().sync_all().and_then(|()| self.file.persist(self.path)?.metadata());
        Ok(written.map_err(|error| file_error("write", self.path, &error))?.len())
    }
}
