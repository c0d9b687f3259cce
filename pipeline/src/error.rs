//! Errors that say what is wrong and what to do.

use tetrascope_capture as capture;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, worded for the user with cause and remedy.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub(crate) kind: ErrorKind,
    pub(crate) message: String,
}

/// The class of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input cannot be read, or its recording cannot be written.
    Capture(capture::ErrorKind),
    /// The options do not fit the input.
    Unusable,
    /// The run was stopped before the end of a file, or of its duration.
    Stopped,
    /// A source died, for a while or for good.
    Lost,
}

impl Error {
    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<capture::Error> for Error {
    fn from(error: capture::Error) -> Self {
        Self { kind: ErrorKind::Capture(error.kind()), message: error.to_string() }
    }
}

pub(crate) fn unusable(why: impl ToString) -> Error {
    Error { kind: ErrorKind::Unusable, message: why.to_string() }
}
