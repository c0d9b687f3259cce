//! WAV and RF64 (EBU Tech 3306) headers, with the `auxi` chunk of SDR programs.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::samples::{End, Layout};
use super::{Facts, Stream, sound};
use crate::encoding::Encoding;
use crate::error::{Error, Result};
use crate::header::{at, le_u16, le_u32, le_u64, take};
use crate::units::known_frequency;
use crate::{Note, decode_text};

/// Where a chunk's 32-bit size wraps.
pub(super) const SIZE_MODULUS: u64 = 1 << 32;
pub(crate) const TAG_PCM: u16 = 1;
pub(crate) const TAG_FLOAT: u16 = 3;
const TAG_EXTENSIBLE: u16 = 0xFFFE;
const MAX_HEADER_BYTES: u64 = 16 << 20;
/// Sizes that recorders write before they know the true one. Some, as sox does, round theirs down to whole samples.
const PLACEHOLDER_SIZES: [RangeInclusive<u64>; 3] = [0..=0, 0x7FFF_0000..=0x8000_0000, 0xFFFF_0000..=0xFFFF_FFFF];
const PLACE: &str = "inside its WAV header";
const REMEDY: &str = "read it as raw samples with --format and --rate";

/// Reads up to the first sample.
pub(super) fn read_header(stream: &mut Stream, notes: &mut Vec<Note>) -> Result<(Layout, Facts)> {
    let riff = at(stream.exactly(12, PLACE)?, 0, (take(4_u8), le_u32, take(4_u8)));
    if !matches!(riff, Some((b"RIFF" | b"RF64" | b"BW64", _, b"WAVE"))) {
        return Err(Error::invalid(format!("has no little-endian WAV header; {REMEDY}")));
    }
    let (mut layout, mut long_size, mut facts) = (None, None, Facts::default());
    let size = loop {
        let (id, size) = at(stream.exactly(8, PLACE)?, 0, (le_u32, le_u32)).unwrap_or_default();
        let (id, size) = (id.to_le_bytes(), u64::from(size));
        if &id == b"data" {
            break long_size.filter(|_| size == SIZE_MODULUS - 1).unwrap_or(size);
        }
        if stream.position() + size > MAX_HEADER_BYTES {
            return Err(Error::invalid(format!("has no WAV data chunk in its first 16 MiB; {REMEDY}")));
        }
        let body = stream.exactly(size as usize, PLACE)?;
        match &id {
            b"fmt " => (layout, facts.rate) = format(body).map(|(layout, rate)| (Some(layout), Some(rate.into())))?,
            b"ds64" => long_size = at(body, 8, le_u64),
            b"auxi" => (facts.center_hz, facts.start) = auxiliary(body),
            _ => {}
        }
        // Some writers leave out the zero that pads an odd-sized chunk.
        if size % 2 == 1 && !stream.peek(1).first().is_some_and(u8::is_ascii_alphabetic) {
            stream.skip(1, PLACE)?;
        }
    };
    let layout = layout.ok_or_else(|| Error::invalid(format!("has no WAV format chunk; {REMEDY}")))?;
    let end = if PLACEHOLDER_SIZES.iter().any(|sizes| sizes.contains(&size)) {
        notes.push(Note::Warning("its WAV header gives no length (never closed, or piped); reading to the end".into()));
        End::Possible(stream.position() + size)
    } else {
        End::Claimed(stream.position().saturating_add(size))
    };
    Ok((Layout { end, ..layout }, facts))
}

/// Whether the file ends, or another chunk begins, `offset` bytes from here.
pub(super) fn data_ends(stream: &mut Stream, offset: usize) -> bool {
    const TRAILING_CHUNKS: [&[u8]; 14] = [
        b"LIST", b"id3 ", b"ID3 ", b"auxi", b"JUNK", b"junk", b"PAD ", b"PEAK", b"bext", b"cue ", b"iXML", b"axml",
        b"smpl", b"_PMX",
    ];
    // Chunks start at even positions, unless their writer leaves the padding out.
    let padded = offset + (stream.position() as usize + offset) % 2;
    [offset, padded]
        .into_iter()
        .any(|at| stream.peek(at + 4).get(at..).is_none_or(|id| id.is_empty() || TRAILING_CHUNKS.contains(&id)))
}

/// The layout and the rate in a format chunk.
fn format(chunk: &[u8]) -> Result<(Layout, u32)> {
    const SUBFORMAT_OFFSET: usize = 24;
    let too_short = || Error::invalid(format!("has a WAV format chunk that is too short; {REMEDY}"));
    let (tag, channels, rate, _byte_rate, _block_align, bits) =
        at(chunk, 0, (le_u16, le_u16, le_u32, le_u32, le_u16, le_u16)).ok_or_else(too_short)?;
    let tag = if tag == TAG_EXTENSIBLE { at(chunk, SUBFORMAT_OFFSET, le_u16).ok_or_else(too_short)? } else { tag };
    let is_mono = sound::is_mono(channels.into())?;
    let encoding = match (tag, bits.div_ceil(8)) {
        (TAG_PCM, 1) => Encoding::Excess128,
        (TAG_PCM, 2) => Encoding::I16,
        (TAG_PCM, 3) => Encoding::I24,
        (TAG_PCM, 4) => Encoding::I32,
        (TAG_FLOAT, 4) => Encoding::F32,
        (TAG_FLOAT, 8) => Encoding::F64,
        _ => return Err(Error::invalid(format!("uses WAV coding {tag} with {bits} bits; save it as PCM or float"))),
    };
    Ok((Layout { is_mono, ..Layout::plain(encoding) }, rate))
}

/// The centre and the start: from SDR Console's XML, or else from two Windows SYSTEMTIMEs and a frequency.
fn auxiliary(body: &[u8]) -> (Option<u64>, Option<Timestamp>) {
    let text = decode_text(body);
    if text.starts_with('<') {
        let attribute = |name: &str| text.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0.parse::<f64>().ok();
        let start = attribute("UTCSeconds").and_then(|seconds| Timestamp::from_second(seconds as i64).ok());
        return (attribute("RadioCenterFreq").and_then(known_frequency), start);
    }
    (at(body, 32, le_u32).and_then(|center| known_frequency(center.into())), system_time(body))
}

fn system_time(bytes: &[u8]) -> Option<Timestamp> {
    let words: [[u8; 2]; 8] = *bytes.as_chunks().0.first_chunk()?;
    let [year, month, _weekday, day, hour, minute, second, millisecond] = words.map(i16::from_le_bytes);
    let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(|n| i8::try_from(n).unwrap_or(-1));
    let time = DateTime::new(year, month, day, hour, minute, second, i32::from(millisecond).checked_mul(1_000_000)?);
    Offset::UTC.to_timestamp(time.ok()?).ok()
}
