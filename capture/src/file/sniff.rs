//! Telling a format from the first bytes.

use encoding_rs::Encoding;

use super::{Stream, gnuradio, sdriq, sound, tar};
use crate::{Format, decode_text, pcap};

/// The bytes that are judged. The number is fixed, so that the verdict does not depend on how a pipe delivers them.
const WINDOW_BYTES: usize = 4096;
/// How far to look past leading zeros, which fit every format.
const MAX_SILENCE_BYTES: usize = 1 << 20;
/// Statistics over fewer bytes say nothing.
const MIN_STATISTICS_BYTES: usize = 256;

/// What the content says about the format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Certain(Format),
    Likely(Format),
    /// Not a signal: what it is, and the remedy.
    Foreign(&'static str),
    Unknown,
}

pub(super) fn sniff(stream: &mut Stream) -> Verdict {
    // A live pcap may pause after its short header, so look no further than needed.
    if pcap::has_magic(stream.peek(4)) {
        return Verdict::Certain(Format::Pcap);
    }
    if let Some(format) = sound::signature(stream) {
        return Verdict::Certain(format);
    }
    if let Some(verdict) = by_signature(stream.peek(tar::RECORD_BYTES)) {
        return verdict;
    }
    let mut silence = 0;
    while silence < MAX_SILENCE_BYTES && stream.peek(silence + 8).get(silence..) == Some(&[0; 8]) {
        silence += 8;
    }
    by_statistics(&stream.peek(silence + WINDOW_BYTES)[silence..])
}

fn by_signature(head: &[u8]) -> Option<Verdict> {
    const ARCHIVE: &str = "an archive that is neither gzip nor zstd; unpack it first";
    const FOREIGN: [(&[u8], &str); 8] = [
        (b"PK\x03\x04", ARCHIVE),
        (b"\xFD7zXZ\0", ARCHIVE),
        (b"7z\xBC\xAF\x27\x1C", ARCHIVE),
        (b"Rar!\x1A\x07", ARCHIVE),
        (b"BZh91AY", ARCHIVE),
        (b"%PDF-", "a PDF document, not a signal; give a recording"),
        (b"\x89PNG\r\n", "a picture, not a signal; give a recording"),
        (b"\x7FELF\x02\x01", "a program, not a signal; give a recording"),
    ];
    if head.get(8..12) == Some(b"WAVE") {
        Some(Verdict::Certain(Format::Wav))
    } else if head.get(4..8) == Some(b"ftyp") || head.starts_with(b"\x1A\x45\xDF\xA3") {
        Some(Verdict::Foreign("an MP4 or Matroska file; convert its sound to WAV or FLAC first"))
    } else if tar::is_archive(head) {
        Some(Verdict::Certain(Format::Sigmf))
    } else if gnuradio::is_header(head) {
        Some(Verdict::Certain(Format::GrMeta))
    } else if sdriq::has_valid_header(head) {
        Some(Verdict::Certain(Format::Sdriq))
    } else {
        FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)).map(|&(_, what)| Verdict::Foreign(what))
    }
}

fn by_statistics(window: &[u8]) -> Verdict {
    if window.iter().all(|&byte| byte == 0) {
        return Verdict::Unknown;
    }
    if window.iter().all(|&byte| byte <= 1) || is_bit_text(window) {
        let is_ample = window.len() >= MIN_STATISTICS_BYTES;
        return if is_ample { Verdict::Certain(Format::Bits) } else { Verdict::Likely(Format::Bits) };
    }
    if is_text(window) {
        return Verdict::Foreign(
            "text, not a signal; give a recording or bits as 0 and 1 alone, or insist with --format",
        );
    }
    if window.len() < MIN_STATISTICS_BYTES {
        return Verdict::Unknown;
    }
    float_format(window).or_else(|| integer_format(window)).map_or(Verdict::Unknown, Verdict::Likely)
}

/// Whether `bytes` are the characters 0 and 1 with separators, in UTF-8 or UTF-16.
pub(super) fn is_bit_text(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| b"01".contains(byte)) && bytes.iter().all(|&byte| b"01".contains(&byte) || is_filler(byte))
}

/// Whether `byte` may stand between the digits of bits in text: a separator, or part of a byte-order mark.
pub(super) fn is_filler(byte: u8) -> bool {
    b" \t\r\n,;\0\xEF\xBB\xBF\xFF\xFE".contains(&byte)
}

fn is_text(window: &[u8]) -> bool {
    // Quiet 16-bit samples with an offset can pass for UTF-16, so that needs its byte-order mark.
    let has_mark = Encoding::for_bom(window).is_some();
    let text = if has_mark { decode_text(window) } else { String::from_utf8_lossy(window).into_owned() };
    let is_plain = |character: &char| character.is_ascii_graphic() || character.is_ascii_whitespace();
    text.chars().filter(is_plain).count() * 10 >= text.chars().count() * 9
}

/// Integers read as floats scatter over all exponents; real floats keep to a few.
fn float_format(window: &[u8]) -> Option<Format> {
    let sizes: Vec<f32> = window.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).abs()).collect();
    let percent = |test: fn(f32) -> bool| sizes.iter().filter(|&&size| test(size)).count() * 100 / sizes.len();
    if percent(|size| size == 0.0 || (1e-20..1e10).contains(&size)) < 98 {
        return None;
    }
    // Phase steps gather at ±1 and ±3, and are spread evenly up to ±4 in noise.
    let are_steps = percent(|size| size < 4.5) >= 98 && percent(|size| size > 2.0) >= 15;
    Some(if are_steps { Format::Symbols } else { Format::Cf32 })
}

/// Samples gather around zero, which shows in the mean size of the bytes when read as signed.
fn integer_format(window: &[u8]) -> Option<Format> {
    // Evenly spread bytes give 64.
    const NEAR_ZERO: f32 = 56.0;
    const NEAR_128: f32 = 72.0;
    let mean_size = |first: usize| {
        let sizes = window[first..].iter().step_by(2).map(|&byte| f32::from(byte.cast_signed().unsigned_abs()));
        sizes.sum::<f32>() / (window.len() / 2) as f32
    };
    let (even, odd) = (mean_size(0), mean_size(1));
    if even.min(odd) > NEAR_128 {
        Some(Format::Cu8)
    } else if odd > NEAR_ZERO {
        None
    } else if (0.75..1.33).contains(&(even / odd)) {
        Some(Format::Cs8)
    } else {
        Some(Format::Cs16)
    }
}
