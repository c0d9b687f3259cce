//! The headers of GNU Radio's File Meta Sink: a serialised dictionary before each segment, or in a `.hdr` file.

use std::path::Path;

use jiff::{SignedDuration, Timestamp};
use nom::Parser;
use nom::number::complete::{be_i32, be_i64, be_u64};

use super::samples::{End, Layout};
use super::sigmf::with_suffix;
use super::{Facts, Stream};
use crate::Format;
use crate::encoding::Encoding;
use crate::error::{Error, Result};
use crate::header::{at, be_f64, byte};
use crate::units::known_frequency;

/// The standard entries; the user's own follow.
const FIXED_BYTES: usize = 149;
const MAX_HEADER_BYTES: u64 = 1 << 20;
const PLACE: &str = "inside a GNU Radio header";

const TAG_TRUE: u8 = 0;
const TAG_SYMBOL: u8 = 2;
const TAG_INT32: u8 = 3;
const TAG_DOUBLE: u8 = 4;
const TAG_PAIR: u8 = 7;
const TAG_DICTIONARY: u8 = 9;
const TAG_UINT64: u8 = 11;
const TAG_TUPLE: u8 = 12;

/// The value that follows `key` and `tags`.
fn value<'a, T>(
    header: &'a [u8],
    key: &str,
    tags: &[u8],
    value: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> Option<T> {
    let pattern = [&[TAG_SYMBOL, 0, key.len() as u8], key.as_bytes(), tags].concat();
    at(header, header.windows(pattern.len()).position(|window| window == pattern)? + pattern.len(), value)
}

fn count(header: &[u8], key: &str) -> Option<u64> {
    value(header, key, &[TAG_UINT64], be_u64)
}

fn double(header: &[u8], key: &str) -> Option<f64> {
    value(header, key, &[TAG_DOUBLE], be_f64)
}

fn start(header: &[u8]) -> Option<Timestamp> {
    let (seconds, _tag, fraction) =
        value(header, "rx_time", &[TAG_TUPLE, 0, 0, 0, 2, TAG_UINT64], (be_i64, byte, be_f64))?;
    Timestamp::from_second(seconds).ok()?.checked_add(SignedDuration::try_from_secs_f64(fraction).ok()?).ok()
}

pub(super) fn is_header(head: &[u8]) -> bool {
    matches!(head, [TAG_PAIR | TAG_DICTIONARY, TAG_PAIR, TAG_SYMBOL, ..]) && count(head, "strt").is_some()
}

/// Reads up to the first sample of a segment.
pub(super) fn read_header(stream: &mut Stream) -> Result<(Layout, Facts)> {
    let is_whole = stream.fill(FIXED_BYTES)?.len() >= FIXED_BYTES;
    let size = match count(stream.peek(FIXED_BYTES), "strt") {
        _ if !is_whole => return Err(Error::cut_off(PLACE)),
        Some(size) if (FIXED_BYTES as u64..=MAX_HEADER_BYTES).contains(&size) => size,
        _ => return Err(Error::invalid("lacks a GNU Radio header where one is due; give --format and --rate")),
    };
    let header = stream.exactly(size as usize, PLACE)?;
    let is_complex = value(header, "cplx", &[], byte) == Some(TAG_TRUE);
    let encoding = match value(header, "type", &[TAG_INT32], be_i32).filter(|_| is_complex) {
        Some(0) => Encoding::I8,
        Some(1) => Encoding::I16,
        Some(2) => Encoding::I32,
        Some(5) => Encoding::F32,
        Some(6) => Encoding::F64,
        _ => return Err(Error::invalid("holds GNU Radio items that are not IQ; record the complex stream")),
    };
    let center_hz = double(header, "rx_freq").and_then(known_frequency);
    let facts = Facts { rate: double(header, "rx_rate"), center_hz, start: start(header) };
    // The size is filled in when a segment ends, so a crash leaves the last one at zero.
    let end = match count(header, "bytes").unwrap_or(0) {
        0 if !is_header(stream.peek(FIXED_BYTES)) => End::OfStream,
        bytes => End::Segment(stream.position().saturating_add(bytes)),
    };
    Ok((Layout { end, ..Layout::plain(encoding) }, facts))
}

/// What a `.hdr` file beside `path` says about it.
pub(super) fn detached_header(path: &Path) -> Option<(Format, Facts)> {
    let header = Some(with_suffix(path, ".hdr")).filter(|header| header.is_file())?;
    let (layout, facts) = read_header(&mut Stream::open(&header).ok()?).ok()?;
    Some((*Format::ALL.iter().find(|&&format| Encoding::of_raw(format) == Some(layout.encoding))?, facts))
}
