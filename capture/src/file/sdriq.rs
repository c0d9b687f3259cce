//! SDRangel's header: rate (32 bits), centre (64), start (64), sample size (32), filler (32), CRC-32.

use jiff::Timestamp;

use super::samples::Layout;
use super::{Facts, Stream};
use crate::Note;
use crate::encoding::Encoding;
use crate::error::{Error, Result};
use crate::header::{at, le_i64, le_u32, le_u64};
use crate::units::known_frequency;

const HEADER_BYTES: usize = 32;
const CRC_OFFSET: usize = 28;
/// The start is in seconds before version 6.16.2 and in milliseconds since. As seconds, this is the year 5138.
const MIN_MILLISECONDS: i64 = 100_000_000_000;

pub(super) fn has_valid_header(head: &[u8]) -> bool {
    head.get(..HEADER_BYTES).is_some_and(|header| {
        let mut crc = flate2::Crc::new();
        crc.update(&header[..CRC_OFFSET]);
        Some(crc.sum()) == at(header, CRC_OFFSET, le_u32)
    })
}

/// Reads up to the first sample.
pub(super) fn read_header(stream: &mut Stream, notes: &mut Vec<Note>) -> Result<(Layout, Facts)> {
    let header = stream.exactly(HEADER_BYTES, "inside its SDRangel header")?;
    let (rate, center, start, sample_bits) = at(header, 0, (le_u32, le_u64, le_i64, le_u32)).unwrap_or_default();
    let encoding = match sample_bits {
        16 => Encoding::I16,
        24 => Encoding::I24In32,
        _ => return Err(Error::invalid("has no SDRangel header; read it as raw samples with --format and --rate")),
    };
    if !has_valid_header(header) {
        notes.push(Note::Warning("its SDRangel header fails its checksum; check the rate and the centre".into()));
    }
    let start =
        if start < MIN_MILLISECONDS { Timestamp::from_second(start) } else { Timestamp::from_millisecond(start) };
    let facts = Facts { rate: Some(rate.into()), center_hz: known_frequency(center as f64), start: start.ok() };
    Ok((Layout::plain(encoding), facts))
}
