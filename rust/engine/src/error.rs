//! Why a request cannot be carried out.

use std::path::{Path, PathBuf};

use heapspec_classes::{LookupError, OpenError};
use thiserror::Error;

/// The input or the call is wrong, or the machine failed. Each message names the file or the argument, and the cause.
#[derive(Debug, Error)]
pub enum Error {
    #[error(transparent)]
    Open(#[from] OpenError),
    #[error(transparent)]
    Lookup(#[from] LookupError),
    #[error(transparent)]
    Properties(#[from] heapspec_properties::PropertyErrors),
    #[error(transparent)]
    Replay(#[from] heapspec_replay::MachineFault),
    #[error("the run was cancelled")]
    Cancelled,
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    /// For `map_err`.
    pub(crate) fn in_file<E: std::fmt::Display>(path: &Path) -> impl FnOnce(E) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn invalid(cause: impl std::fmt::Display) -> Self {
        Self::Invalid(cause.to_string())
    }
}
