//! gzip and zstd, recognised by their first bytes.

use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::Stream;
use crate::error::{Error, Result};
use crate::header::{at, le_u32};

/// The extensions that compression adds to a name.
pub(super) const EXTENSIONS: [&str; 3] = [".gz", ".zst", ".zstd"];
/// What the `zstd` program accepts without being told.
const MAX_ZSTD_WINDOW_BYTES: u64 = 128 << 20;
const PLACE: &str = "inside the compressed data";

/// The content of `stream`, decompressed if need be.
pub(super) fn unpacked(mut stream: Stream) -> Stream {
    match *stream.peek(4) {
        [0x1F, 0x8B, 8, flags] if flags < 0x20 => stream.through(|inner| Gzip(MultiGzDecoder::new(inner))),
        [0x28, 0xB5, 0x2F, 0xFD] => stream.through(Zstd::new),
        ref magic if is_skippable_frame(magic) => stream.through(Zstd::new),
        _ => stream,
    }
}

/// RFC 8878 section 3.1.2.
fn is_skippable_frame(magic: &[u8]) -> bool {
    matches!(magic, [0x50..=0x5F, 0x2A, 0x4D, 0x18])
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("cannot be decompressed ({cause}); copy it again, or unpack it with gzip or zstd"))
}

struct Gzip(MultiGzDecoder<Stream>);

impl Read for Gzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other(Error::cut_off(PLACE)),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => io::Error::other(damaged(error)),
            _ => error,
        })
    }
}

/// Any number of zstd frames in a row.
struct Zstd {
    stream: Stream,
    frame: FrameDecoder,
    failure: Option<Error>,
}

impl Zstd {
    fn new(stream: Stream) -> Self {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(MAX_ZSTD_WINDOW_BYTES);
        Self { stream, frame, failure: None }
    }

    /// Takes one step; false at the end of the input.
    fn step(&mut self) -> Result<bool> {
        let outcome = if !self.frame.is_finished() {
            self.frame.decode_blocks(&mut self.stream, BlockDecodingStrategy::UptoBlocks(1)).map(drop)
        } else if self
            .frame
            .get_checksum_from_data()
            .is_some_and(|sum| Some(sum) != self.frame.get_calculated_checksum())
        {
            return Err(damaged("wrong checksum"));
        } else if self.stream.fill(1)?.is_empty() {
            return Ok(false);
        } else if is_skippable_frame(self.stream.peek(4)) {
            let length = at(self.stream.exactly(8, PLACE)?, 4, le_u32).unwrap_or_default();
            return self.stream.skip(length.into(), PLACE).map(|()| true);
        } else {
            self.frame.reset(&mut self.stream)
        };
        match outcome {
            Ok(()) => Ok(true),
            Err(_) if self.stream.fill(1)?.is_empty() => Err(Error::cut_off(PLACE)),
            Err(error) => Err(damaged(error)),
        }
    }
}

impl Read for Zstd {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        const EMPTY_LAST_BLOCK_AND_CHECKSUM: &[u8] = &[1, 0, 0, 0, 0, 0, 0];
        while self.frame.can_collect() == 0 {
            if let Some(failure) = self.failure.take() {
                return Err(io::Error::other(failure));
            }
            match self.step() {
                Ok(true) => {}
                Ok(false) => return Ok(0),
                Err(failure) => {
                    self.failure = Some(failure);
                    // The decoder holds back a whole window until its frame ends, so end it.
                    if !self.frame.is_finished() {
                        self.frame.decode_blocks(EMPTY_LAST_BLOCK_AND_CHECKSUM, BlockDecodingStrategy::All).ok();
                    }
                }
            }
        }
        self.frame.read(out)
    }
}
