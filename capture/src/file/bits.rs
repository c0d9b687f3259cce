//! Reads hard bits: one per byte, as text, or packed.

use fearless_simd::{Level, dispatch};

use super::{Stream, sniff};
use crate::error::Result;
use crate::input::Source;
use crate::{Chunk, Note};

const CHUNK_BITS: usize = 64 << 10;
/// Enough to tell text from numbers, even behind a byte-order mark and blank lines.
const TEXT_TEST_BYTES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Numbers,
    Text,
    Packed,
}

pub(super) struct BitReader {
    stream: Stream,
    spelling: Spelling,
    bits: Vec<u8>,
    has_warned: bool,
}

impl BitReader {
    pub(super) fn unpacked(mut stream: Stream) -> Self {
        let is_text = sniff::is_bit_text(stream.peek(TEXT_TEST_BYTES));
        Self { spelling: if is_text { Spelling::Text } else { Spelling::Numbers }, ..Self::packed(stream) }
    }

    pub(super) fn packed(stream: Stream) -> Self {
        Self { stream, spelling: Spelling::Packed, bits: Vec::new(), has_warned: false }
    }
}

impl Source for BitReader {
    fn seek_ahead(&mut self, most: u64) -> u64 {
        match self.spelling {
            Spelling::Numbers => self.stream.seek_ahead(most, 1),
            Spelling::Packed => 8 * self.stream.seek_ahead(most / 8, 1),
            Spelling::Text => 0,
        }
    }

    fn next_chunk(&mut self, notes: &mut Vec<Note>) -> Result<Option<Chunk<'_>>> {
        let most = if self.spelling == Spelling::Packed { CHUNK_BITS / 8 } else { CHUNK_BITS };
        let count = self.stream.fill(1)?.len().min(most);
        if count == 0 {
            return Ok(None);
        }
        let bytes = self.stream.advance(count);
        let mut warn_once = |text: &str| {
            if !std::mem::replace(&mut self.has_warned, true) {
                notes.push(Note::Warning(text.into()));
            }
        };
        self.bits.clear();
        match self.spelling {
            Spelling::Numbers => {
                if dispatch!(Level::new(), _ => bytes.iter().fold(0, |all, byte| all | byte)) > 1 {
                    warn_once("it holds bytes other than 0 and 1, of which the lowest bit is used; check --format");
                    bytes.iter_mut().for_each(|byte| *byte &= 1);
                }
                return Ok(Some(Chunk::Bits(bytes)));
            }
            Spelling::Text => {
                for &byte in &*bytes {
                    match byte {
                        b'0' | b'1' => self.bits.push(byte - b'0'),
                        _ if sniff::is_filler(byte) => {}
                        _ => warn_once("it holds characters other than 0 and 1, which are skipped"),
                    }
                }
            }
            Spelling::Packed => {
                self.bits.extend(bytes.iter().flat_map(|byte| [7, 6, 5, 4, 3, 2, 1, 0].map(|shift| byte >> shift & 1)));
            }
        }
        Ok(Some(Chunk::Bits(&self.bits)))
    }
}
