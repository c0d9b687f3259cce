//! A buffered byte stream that can look ahead, over a file or a pipe.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};

/// Large enough to make the read call cheap, small enough to stay in the second-level cache.
const READ_BYTES: usize = 64 << 10;
const LINE_BYTES: usize = 64;

/// The count of bytes taken from the system, which stays visible from outside a decompressor.
#[derive(Clone, Default)]
pub(crate) struct Progress(Arc<AtomicU64>);

impl Progress {
    pub(crate) fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    fn add(&self, bytes: u64) {
        self.0.fetch_add(bytes, Ordering::Relaxed);
    }
}

enum Reader {
    /// A regular file, in which we can seek.
    File(File),
    Pipe(Box<dyn Read + Send>),
    /// A decompressor, whose inner stream counts the progress.
    Filter(Box<dyn Read + Send>),
}

pub(crate) struct Stream {
    reader: Reader,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    position: u64,
    /// How the reader ended. A failure waits here until the bytes before it are used up.
    ending: Option<Result<()>>,
    progress: Progress,
    file_bytes: Option<u64>,
}

impl Stream {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::reading(&error))?;
        match file.metadata() {
            Ok(metadata) if metadata.is_dir() => Err(Error::reading(&io::ErrorKind::IsADirectory.into())),
            Ok(metadata) if metadata.is_file() => {
                Ok(Self::new(Reader::File(file), Progress::default(), Some(metadata.len())))
            }
            _ => Ok(Self::from_reader(file)),
        }
    }

    pub(crate) fn from_reader(reader: impl Read + Send + 'static) -> Self {
        Self::new(Reader::Pipe(Box::new(reader)), Progress::default(), None)
    }

    /// The stream of what `filter` makes of this one.
    pub(crate) fn through<R: Read + Send + 'static>(self, filter: impl FnOnce(Self) -> R) -> Self {
        let (progress, file_bytes) = (self.progress.clone(), self.file_bytes);
        Self::new(Reader::Filter(Box::new(filter(self))), progress, file_bytes)
    }

    fn new(reader: Reader, progress: Progress, file_bytes: Option<u64>) -> Self {
        Self {
            reader,
            buffer: vec![0; READ_BYTES + LINE_BYTES],
            start: 0,
            end: 0,
            position: 0,
            ending: None,
            progress,
            file_bytes,
        }
    }

    pub(crate) fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The size on disk of the file underneath, if it is a regular one.
    pub(crate) fn file_bytes(&self) -> Option<u64> {
        self.file_bytes
    }

    /// The size of the stream itself, which is known only for a file that is not compressed.
    pub(crate) fn length(&self) -> Option<u64> {
        self.file_bytes.filter(|_| matches!(self.reader, Reader::File(_)))
    }

    /// The bytes taken or skipped so far.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// The next `wanted` bytes, or as many as there are.
    pub(crate) fn peek(&mut self, wanted: usize) -> &[u8] {
        while self.end - self.start < wanted && self.ending.is_none() {
            self.read_more();
        }
        &self.buffer[self.start..self.end.min(self.start + wanted)]
    }

    /// All that has arrived, after waiting for `wanted` bytes. There are fewer only at a clean end.
    pub(crate) fn fill(&mut self, wanted: usize) -> Result<&[u8]> {
        if self.peek(wanted).len() < wanted
            && let Some(Err(failure)) = &self.ending
        {
            return Err(failure.clone());
        }
        Ok(self.buffered())
    }

    /// All that has arrived, without waiting.
    pub(crate) fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Takes `count` bytes that are known to have arrived.
    pub(crate) fn advance(&mut self, count: usize) -> &mut [u8] {
        self.start += count;
        self.position += count as u64;
        &mut self.buffer[self.start - count..self.start]
    }

    /// Takes `count` bytes, or says that the input is cut off at `place`.
    pub(crate) fn exactly(&mut self, count: usize, place: &str) -> Result<&[u8]> {
        if self.fill(count)?.len() < count {
            return Err(Error::cut_off(place));
        }
        Ok(self.advance(count))
    }

    /// Drops `count` bytes, or says that the input is cut off at `place`.
    pub(crate) fn skip(&mut self, count: u64, place: &str) -> Result<()> {
        let target = self.position.saturating_add(count);
        if count > self.buffered().len() as u64 {
            self.seek_to(target);
        }
        while self.position < target {
            let step = (self.fill(1)?.len() as u64).clamp(1, target - self.position);
            self.exactly(step as usize, place)?;
        }
        Ok(())
    }

    /// Passes over at most `most` units of `unit_bytes` if it can seek, and says how many.
    pub(crate) fn seek_ahead(&mut self, most: u64, unit_bytes: u64) -> u64 {
        let units = most.min(self.length().unwrap_or(0).saturating_sub(self.position) / unit_bytes);
        if units > 0 && self.seek_to(self.position + units * unit_bytes) { units } else { 0 }
    }

    /// Goes to `target` if that is a place in a file, and says whether it did.
    pub(crate) fn seek_to(&mut self, target: u64) -> bool {
        let Reader::File(file) = &mut self.reader else { return false };
        let is_there = Some(target) <= self.file_bytes && file.seek(SeekFrom::Start(target)).is_ok();
        if is_there {
            self.progress.0.store(target, Ordering::Relaxed);
            (self.start, self.position, self.ending) = (self.end, target, None);
        }
        is_there
    }

    fn read_more(&mut self) {
        // The system copies up to a fifth faster to the start of a cache line.
        let origin = self.buffer.as_ptr().align_offset(LINE_BYTES).min(LINE_BYTES);
        if self.start > origin || self.start == self.end {
            self.buffer.copy_within(self.start..self.end, origin);
            (self.start, self.end) = (origin, origin + self.end - self.start);
        }
        // Growing only when full keeps a false length in a header from claiming memory.
        if self.end == self.buffer.len() {
            self.buffer.resize(self.end + READ_BYTES, 0);
        }
        let limit = self.buffer.len().min(self.end + READ_BYTES);
        let space = &mut self.buffer[self.end..limit];
        let counted = |count: &usize| self.progress.add(*count as u64);
        let outcome = match &mut self.reader {
            Reader::File(file) => file.read(space).inspect(counted),
            Reader::Pipe(pipe) => pipe.read(space).inspect(counted),
            Reader::Filter(filter) => filter.read(space),
        };
        match outcome {
            Ok(0) => self.ending = Some(Ok(())),
            Ok(count) => self.end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => self.ending = Some(Err(Error::reading(&error))),
        }
    }
}

impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Stream {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(1).map_err(io::Error::other)
    }

    fn consume(&mut self, count: usize) {
        self.advance(count);
    }
}
