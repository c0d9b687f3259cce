//! An output with a fixed start and end, which replaces its file at that end, if an input has been opened.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::output::{Replacement, target};

/// An existing file is replaced only if it starts with this much of what we would write.
const TELLING_BYTES: usize = 15;

pub(super) struct Framed {
    path: PathBuf,
    frame: [&'static str; 2],
    writer: Option<Replacement>,
}

impl Framed {
    pub(super) fn new(path: &Path, inputs: &[PathBuf], kind: &str, frame: [&'static str; 2]) -> Result<Self> {
        target::check(path, inputs, kind, |head| head.starts_with(&frame[0].as_bytes()[..TELLING_BYTES]))?;
        Ok(Self { path: path.to_owned(), frame, writer: None })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer().and_then(|writer| writer.write(bytes)).map_err(|error| self.failure(error))
    }

    pub(super) fn finish(mut self) -> Result<()> {
        let Some(mut writer) = self.writer.take() else { return Ok(()) };
        writer.write(self.frame[1].as_bytes()).and_then(|()| writer.finish()).map_err(|error| self.failure(error))
    }

    fn writer(&mut self) -> io::Result<&mut Replacement> {
        let writer = match self.writer.take() {
            Some(writer) => writer,
            None => {
                let is_stdout = self.path.as_os_str() == "-";
                let mut writer = if is_stdout { Replacement::of_stdout() } else { Replacement::create(&self.path)? };
                writer.write(self.frame[0].as_bytes())?;
                writer
            }
        };
        Ok(self.writer.insert(writer))
    }

    fn failure(&self, error: io::Error) -> anyhow::Error {
        target::failure(self.path.display(), error)
    }
}
