//! The built `lacuna` as a command.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_lacuna");

/// `lacuna` with `arguments`, in `folder` and with no environment.
pub fn lacuna(folder: impl AsRef<Path>, arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments).current_dir(folder).env_clear();
    command
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub out: String,
    pub errors: String,
}

pub fn run(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Outcome { status: output.status.code(), out, errors }
}

impl Outcome {
    /// What a command printed that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn assert_failed(&self, status: i32, cause: &str) {
        assert!(self.status == Some(status) && self.errors.contains(cause), "wanted `{cause}`, got {self:?}");
    }
}

/// The content of every file under `folder`.
pub fn files_in(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let under = |path: PathBuf| match path.is_dir() {
        true => files_in(&path),
        false => std::fs::read(&path).map(|bytes| (path, bytes)).into_iter().collect(),
    };
    paths.flat_map(under).collect()
}
