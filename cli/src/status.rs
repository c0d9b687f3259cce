//! The exit status.

use std::io;
use std::process::ExitCode;

use tetrascope_capture as capture;
use tetrascope_pipeline::{Error, ErrorKind};

use crate::terminal;

pub(crate) const HELP: &str = "Exit status: 0 done; 1 a check failed, or nothing decodable was found; \
                               2 the arguments or the input cannot be used.";

/// How a command ended. Of several outcomes, the greatest counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Done = 0,
    Failed = 1,
    Unusable = 2,
}

impl Status {
    /// Tells the user of `error`, unless it is only that the reader of our output has gone.
    pub(crate) fn report(error: &anyhow::Error) -> Self {
        if is_reader_gone(error) {
            return Self::Done;
        }
        terminal::error(format_args!("{error:#}"));
        Self::Unusable
    }
}

pub(crate) fn is_reader_gone(error: &anyhow::Error) -> bool {
    error.chain().any(is_closed_pipe)
}

fn is_closed_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    let closed = io::ErrorKind::BrokenPipe;
    let in_capture = capture::ErrorKind::Io(closed);
    cause.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == closed)
        || cause.downcast_ref::<capture::Error>().is_some_and(|error| error.kind() == in_capture)
        || cause.downcast_ref::<Error>().is_some_and(|error| error.kind() == ErrorKind::Capture(in_capture))
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}
