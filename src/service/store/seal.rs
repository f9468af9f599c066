//! A line of text beside the database, with its format and how many commits it had.
//!
//! Opening sled changes its files, so the format must be read first if a newer store is to stay untouched. And sled
//! takes damage in its log for a write that a crash interrupted, and silently goes back to the state before it; the
//! count detects that.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::error::{StoreError, damaged};

pub(super) const FILE: &str = "seal";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Seal {
    pub format: u32,
    pub commits: u64,
}

impl Seal {
    /// The seal in `folder`. A new store has none, nor has one of format 1. A later format may have any text after its
    /// number.
    pub fn read(folder: &Path) -> Result<Self, StoreError> {
        let text = match fs::read(folder.join(FILE)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            other => String::from_utf8_lossy(&other?).into_owned(),
        };
        let after = |word: &str| text.split_whitespace().skip_while(|each| *each != word).nth(1);
        let format = after("format").and_then(|number| number.parse().ok());
        let format = format.ok_or_else(|| damaged(format!("its file `{FILE}` is unreadable, and may be deleted")))?;
        Ok(Self { format, commits: after("commits").and_then(|number| number.parse().ok()).unwrap_or(0) })
    }

    /// Replaces the seal in one step. A seal that lags behind does no harm, so a failure is only logged.
    pub fn write(self, folder: &Path) {
        let draft = folder.join(FILE).with_extension("new");
        let written = File::create(&draft).and_then(|mut file| {
            writeln!(file, "lacuna format {} commits {}", self.format, self.commits)?;
            file.sync_all()?;
            fs::rename(&draft, folder.join(FILE))
        });
        if let Err(error) = written {
            tracing::warn!("could not write the store's seal: {error}");
        }
    }
}
