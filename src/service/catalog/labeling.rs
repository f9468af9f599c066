//! A named labeling: what was asked for, and how far it has come.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::named::Cancel;
use crate::budget::Progress;
use crate::error::{Code, Error};
use crate::network::{LabelingOptions, Labels};
use crate::service::store::{Blob, DAMAGE_MARKS};

/// A labeling in the catalog.
pub(crate) struct LabelingEntry {
    pub options: LabelingOptions,
    pub progress: Progress,
    /// Labels are set only once they are on disk.
    pub(super) outcome: OnceLock<Outcome>,
}

pub(crate) type Outcome = Result<StoredLabels, Missing>;

#[derive(Clone)]
pub(crate) struct StoredLabels {
    pub labels: Arc<Labels>,
    /// Of its file.
    pub(super) segments: Vec<Blob>,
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
            Self::Damaged(cause) => formatter.write_str(&DAMAGE_MARKS.join(cause)),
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

    /// Why it has no labels, unless it has them or is being built. Damage counts from the read that finds it.
    pub fn missing(&self) -> Option<Missing> {
        match self.outcome()? {
            Ok(stored) => stored.labels.source.damage().map(|cause| Missing::Damaged(cause.to_owned())),
            Err(missing) => Some(missing.clone()),
        }
    }

    pub(super) fn stored(&self) -> Result<&StoredLabels, Error> {
        let state = match (self.missing(), self.outcome()) {
            (Some(reason), _) => format!("was refused: {reason}"),
            (None, Some(Ok(stored))) => return Ok(stored),
            (None, _) => "is still building".to_owned(),
        };
        Err(Error::new(Code::NotReady, format_args!("the labeling `{}` {state}", self.name())))
    }

    pub fn labels(&self) -> Result<&Arc<Labels>, Error> {
        self.stored().map(|stored| &stored.labels)
    }
}

impl Cancel for LabelingEntry {
    fn cancel(&self) {
        self.progress.cancel();
    }
}
