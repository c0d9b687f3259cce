//! Stands between a stream and the decoding library, so that no file can make that read without end or panic.

use std::io::{self, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use symphonia::core::errors::{Error as Fault, Result as Outcome};
use symphonia::core::io::MediaSource;

use super::ogg_holes::OggHoles;
use crate::Format;
use crate::error::{Error, Result};
use crate::file::Stream;

/// The most that one call may read: all headers, one packet with any junk before it, or one seek.
const MAX_CALL_BYTES: usize = 16 << 20;
/// Reads are of this size however a pipe delivers, so that the library's view of damage is always the same.
const READ_BYTES: usize = 1024;

struct Shared {
    stream: Stream,
    allowance: usize,
    holes: Option<OggHoles>,
}

#[derive(Clone)]
pub(super) struct Guard {
    shared: Arc<Mutex<Shared>>,
    /// Where the sound begins in the stream.
    origin: u64,
    /// Its length, if the library may seek in it.
    length: Option<u64>,
}

impl Guard {
    pub(super) fn new(stream: Stream, format: Format) -> Self {
        // Only in FLAC is a seek both exact and sure to end.
        let (may_seek, holes) = (format == Format::Flac, (format == Format::Ogg).then(OggHoles::default));
        let origin = stream.position();
        let length = stream.length().filter(|_| may_seek).map(|length| length.saturating_sub(origin));
        Self { shared: Arc::new(Mutex::new(Shared { stream, allowance: 0, holes })), origin, length }
    }

    /// Makes one call into the library. A panic there is an error like any other.
    pub(super) fn call<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        self.shared().allowance = MAX_CALL_BYTES;
        catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Fault::LimitError("the decoder gave up")))
    }

    /// Why the stream itself could not be read to its end, which the library may have taken for the end.
    pub(super) fn check_end(&self) -> Result<()> {
        match &mut *self.shared() {
            Shared { allowance: 0, .. } => Err(Error::invalid("has 16 MiB in a row with no sound; convert it to WAV")),
            Shared { stream, .. } => stream.fill(1).map(drop),
        }
    }

    /// The end of the damage that a `timestamp` of `track` lies in, where the library's dating is wrong.
    pub(super) fn hole_end(&self, track: u32, timestamp: i64) -> Option<i64> {
        self.shared().holes.as_mut()?.end_around(track, timestamp)
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Guard {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Shared { stream, allowance, holes } = &mut *self.shared();
        let count = stream.peek(out.len().min(READ_BYTES).min(*allowance)).len();
        out[..count].copy_from_slice(stream.advance(count));
        *allowance -= count;
        holes.iter_mut().for_each(|holes| holes.watch(&out[..count]));
        Ok(count)
    }
}

impl Seek for Guard {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let stream = &mut self.shared().stream;
        let target = match to {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::End(step) => self.length.and_then(|length| length.checked_add_signed(step)),
            SeekFrom::Current(step) => (stream.position() - self.origin).checked_add_signed(step),
        };
        let reached = target.filter(|&target| stream.seek_to(self.origin.saturating_add(target)));
        reached.ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }
}

impl MediaSource for Guard {
    fn is_seekable(&self) -> bool {
        self.length.is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.length
    }
}
