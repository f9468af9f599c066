//! A named labeling: what was asked for, and how far it has come.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::named::Cancel;
use crate::budget::Progress;
use crate::error::{Code, Error};
use crate::network::{LabelingOptions, Labels};
use crate::service::store::Blob;

/// A labeling in the catalog.
#[derive(Debug)]
pub(crate) struct LabelingEntry {
    pub options: LabelingOptions,
    pub progress: Progress,
    /// Labels are set only once they are on disk.
    pub(super) outcome: OnceLock<Outcome>,
}

pub(crate) type Outcome = Result<StoredLabels, Missing>;

#[derive(Debug)]
pub(crate) struct StoredLabels {
    pub labels: Arc<Labels>,
    pub(super) blob: Blob,
}

/// Why a labeling has no labels.
#[derive(Clone, Debug)]
pub(crate) enum Missing {
    Refused(String),
    /// They could not be read from the store.
    Damaged(String),
}

impl fmt::Display for Missing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(reason) => formatter.write_str(reason),
            Self::Damaged(cause) => write!(formatter, "it is damaged: {cause}; build it again"),
        }
    }
}

impl LabelingEntry {
    pub(super) fn new(options: LabelingOptions) -> Self {
        Self { options, progress: Progress::default(), outcome: OnceLock::new() }
    }

    pub fn name(&self) -> &str {
        &self.options.name
    }

    /// `None` while it is being built.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.get()
    }

    pub fn labels(&self) -> Result<&Arc<Labels>, Error> {
        let state = match self.outcome() {
            Some(Ok(stored)) => return Ok(&stored.labels),
            Some(Err(reason)) => format!("was refused: {reason}"),
            None => "is still building".to_owned(),
        };
        Err(Error::new(Code::NotReady, format_args!("the labeling `{}` {state}", self.name())))
    }
}

impl Cancel for LabelingEntry {
    fn cancel(&self) {
        self.progress.cancel();
    }
}
