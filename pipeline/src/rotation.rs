//! A long run as a series of numbered files.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

/// When a new file is started, as `NAME_00001` and so on. By default never.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Rotation {
    /// What fills a file.
    pub limit: Option<FileLimit>,
    /// Delete all but so many of the newest files that this run has made.
    pub keep: Option<u32>,
}

/// How much a file of a [`Rotation`] holds.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum FileLimit {
    /// This length of signal.
    Seconds(f64),
    /// This size.
    Bytes(u64),
}

/// The files of one output. Without rotation that is the one file that was named.
pub struct Series {
    path: PathBuf,
    rotation: Rotation,
    number: Option<u64>,
    /// The files of each member so far, oldest first, if some are to be deleted.
    made: VecDeque<Vec<PathBuf>>,
}

impl Series {
    /// For the output that is named `path`.
    pub fn new(path: &Path, rotation: Rotation) -> Self {
        Self { path: path.into(), rotation, number: None, made: VecDeque::new() }
    }

    /// Whether a file with this much in it is full.
    pub fn is_full(&self, seconds: f64, bytes: u64) -> bool {
        match self.rotation.limit {
            Some(FileLimit::Seconds(most)) => seconds >= most,
            Some(FileLimit::Bytes(most)) => bytes >= most,
            None => false,
        }
    }

    /// Names the next member, which consists of `files_of` that name, and deletes any that is no longer kept.
    pub fn advance(&mut self, files_of: impl FnOnce(&Path) -> Vec<PathBuf>, mut warn: impl FnMut(String)) -> PathBuf {
        if self.rotation.limit.is_none() {
            return self.path.clone();
        }
        let number = self.number.unwrap_or_else(|| self.highest_on_disk()).saturating_add(1);
        self.number = Some(number);
        let path = with_suffix(&self.path, &format!("_{number:05}"));
        if let Some(keep) = self.rotation.keep {
            self.made.push_back(files_of(&path));
            for old in self.made.drain(..self.made.len().saturating_sub(keep as usize)).flatten() {
                if let Some(error) = fs::remove_file(&old).err().filter(|_| old.exists()) {
                    warn(format!("{}: cannot be deleted: {error}", old.display()));
                }
            }
        }
        path
    }

    /// A run goes on counting from an earlier one, and so replaces none of its files.
    fn highest_on_disk(&self) -> u64 {
        let stem = format!("{}_", self.path.file_stem().unwrap_or_default().to_string_lossy());
        let number = |entry: fs::DirEntry| {
            let name = entry.file_name();
            name.to_string_lossy().strip_prefix(&stem)?.split('.').next()?.parse::<u32>().ok()
        };
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(number).max().unwrap_or(0).into()
    }
}

/// `path` with `suffix` before its extension.
pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}
