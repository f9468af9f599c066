//! What can go wrong in the catalog, in the user's terms.

use crate::import::ImportError;
use crate::label::DecodeError;
use crate::logic::FormulaError;
use crate::progress::Cancelled;
use crate::scheme::BuildError;
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    NotReady(String),
    #[error("{0}")]
    BadArgument(String),
    #[error("{0}")]
    BadFormula(FormulaError),
    #[error("{0}")]
    OverBudget(String),
    #[error("the build was cancelled, because a later request replaced or deleted what it was for")]
    Cancelled,
    #[error("this server is a replica: {0}")]
    Replica(&'static str),
    #[error(transparent)]
    BadGraph(#[from] ImportError),
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("the build failed: {0}")]
    Crashed(String),
}

impl From<BuildError> for Error {
    fn from(error: BuildError) -> Self {
        match error {
            BuildError::OverBudget(reason) => Self::OverBudget(reason),
            BuildError::Unsuitable(reason) => Self::BadArgument(reason),
            BuildError::Cancelled => Self::Cancelled,
        }
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
