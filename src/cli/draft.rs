//! A file that takes its place only once it is whole.

use std::path::Path;

use anyhow::Context;
use tempfile::NamedTempFile;

pub(super) struct Draft<'a> {
    pub file: NamedTempFile,
    path: &'a Path,
}

impl<'a> Draft<'a> {
    /// An empty file beside `path`, with the permissions of any new file.
    pub fn of(path: &'a Path) -> anyhow::Result<Self> {
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let file = tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft));
        Ok(Self { file: file.with_context(|| format!("cannot write {}", path.display()))?, path })
    }

    /// Puts it in its place, and gives its length.
    pub fn finish(self) -> anyhow::Result<u64> {
        let written = self.file.as_file().sync_all().and_then(|()| self.file.persist(self.path)?.metadata());
        Ok(written.with_context(|| format!("cannot write {}", self.path.display()))?.len())
    }
}
