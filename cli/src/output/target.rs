//! Guards the files that outputs replace, and words their failures.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, ensure};
use tetrascope_capture::{Format, output_paths};

/// Enough of a file to tell its kind.
const HEAD_BYTES: u64 = 256;

/// The name lists, expectations and scenarios that have been read.
static TYPED_INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on, `path` counts among the inputs of every [`check`].
pub(crate) fn protect(path: &Path) {
    TYPED_INPUTS.lock().unwrap_or_else(PoisonError::into_inner).push(path.into());
}

/// Whether two paths lead to one file, though it may not be there yet.
pub(crate) fn is_same_place(one: &Path, other: &Path) -> bool {
    let place = |path: &Path| {
        let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let in_folder = || Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?));
        whole.canonicalize().ok().or_else(in_folder).unwrap_or(whole)
    };
    place(one) == place(other)
}

/// Whether what is written to `path` cannot be taken back: it is a pipe, a device or one of our own descriptors.
pub(crate) fn is_stream(path: &Path) -> bool {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name));
    is_descriptor || (path.exists() && !path.is_file())
}

/// Refuses to replace one of the `inputs`, or a file whose start shows that it is not `kind`: a forgotten file name
/// behind an option would otherwise cost a recording.
pub(crate) fn check(path: &Path, inputs: &[PathBuf], kind: &str, is_kind: impl Fn(&[u8]) -> bool) -> Result<()> {
    let name = path.display();
    // An output that is written last should not fail only then.
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    ensure!(folder.is_none_or(Path::exists), "{name}: cannot be written; create its directory first");
    ensure!(!path.is_dir(), "{name}: is a directory; name a file inside it");
    // Opening a pipe to look at it would block, or take its data.
    if !path.is_file() {
        return Ok(());
    }
    let is_same = |input: &PathBuf| match input.to_str() {
        Some("-") => {
            same_file::Handle::stdin().ok().is_some_and(|stdin| same_file::Handle::from_path(path).ok() == Some(stdin))
        }
        _ => input.is_file() && same_file::is_same_file(input, path).unwrap_or(false),
    };
    let mut files = [inputs, &TYPED_INPUTS.lock().unwrap_or_else(PoisonError::into_inner)].concat();
    // Either half of a SigMF pair stands for both.
    files.extend(inputs.iter().flat_map(|input| output_paths(input, Format::Sigmf)));
    ensure!(!files.iter().any(is_same), "{name}: is an input too; write to another file");
    let mut head = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
    ensure!(head.is_empty() || is_kind(&head), "{name}: exists and is not {kind}; remove it or write to another file");
    Ok(())
}

/// Why `name` cannot be written, and what to do.
pub(crate) fn failure(name: impl Display, error: io::Error) -> anyhow::Error {
    let name = Some(name.to_string()).filter(|name| name != "-").unwrap_or_else(|| "standard output".into());
    let remedy = match error.kind() {
        io::ErrorKind::BrokenPipe => return error.into(),
        io::ErrorKind::NotFound => "create its directory first",
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space or write to another disk",
        _ => "choose another place for it",
    };
    anyhow::anyhow!("{name}: cannot be written: {error}; {remedy}")
}
