//! A file that takes the place of an earlier one only when it is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::target::is_stream;

pub(crate) struct Replacement {
    out: BufWriter<Box<dyn Write>>,
    /// The file that is being written and the one that it will replace, unless that is written directly.
    paths: Option<[PathBuf; 2]>,
    has_failed: bool,
}

impl Replacement {
    /// Writes `path` whole, or leaves it as it is.
    pub(crate) fn write_whole(path: &Path, content: &[u8]) -> io::Result<()> {
        let mut file = Self::create(path)?;
        file.write(content).and_then(|()| file.finish())
    }

    /// Pipes and devices are written directly, and so is a file beside which no other can be made.
    pub(crate) fn create(path: &Path) -> io::Result<Self> {
        let (out, paths): (Box<dyn Write>, _) = match beside(path) {
            Some((file, paths)) => (Box::new(file), Some(paths)),
            None => (Box::new(File::create(path)?), None),
        };
        Ok(Self { out: BufWriter::new(out), paths, has_failed: false })
    }

    pub(crate) fn of_stdout() -> Self {
        Self { out: BufWriter::new(Box::new(io::stdout())), paths: None, has_failed: false }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes).inspect_err(|_| self.has_failed = true)
    }

    /// Puts it in its place, unless a write has failed.
    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.out.flush()?;
        let Some([draft, target]) = self.paths.as_ref().filter(|_| !self.has_failed) else { return Ok(()) };
        // A file that is mounted by itself, as into a container, cannot be renamed over.
        fs::rename(draft, target).or_else(|_| fs::copy(draft, target).map(drop))
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if let Some([draft, _]) = &self.paths {
            let _ = fs::remove_file(draft);
        }
    }
}

/// A new file beside the one that `path` leads to, with its permissions, and the paths of both.
fn beside(path: &Path) -> Option<(File, [PathBuf; 2])> {
    let earlier = match path.symlink_metadata() {
        Ok(_) if is_stream(path) || !path.is_file() => return None,
        // What may not be written may not be replaced either.
        Ok(_) => Some(File::options().append(true).open(path).ok()?.metadata().ok()?),
        Err(_) => None,
    };
    let target = if earlier.is_some() { path.canonicalize().ok()? } else { path.to_owned() };
    let draft = target.with_file_name(format!(".{}.{}.part", target.file_name()?.display(), std::process::id()));
    let file = File::create_new(&draft).ok()?;
    let _ = earlier.map(|earlier| file.set_permissions(earlier.permissions()));
    Some((file, [draft, target]))
}
