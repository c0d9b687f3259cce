//! Writes a WAV header, which turns into RF64 past 4 GiB without changing its size.

use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::Recording;
use crate::encoding::Encoding;
use crate::file::wav::{TAG_FLOAT, TAG_PCM};

const DS64_BYTES: usize = 28;
/// The size that SDR# and HDSDR give it.
const AUXI_BYTES: usize = 164;

/// The header for `samples`, or for a recording that is still growing.
pub(super) fn header(recording: &Recording, encoding: Encoding, samples: Option<u64>) -> Vec<u8> {
    let channels = if recording.is_mono { 1 } else { 2 };
    let sample_bytes = channels * encoding.bytes() as u16;
    let rate = recording.rate.round() as u32;
    let tag = if encoding == Encoding::F32 { TAG_FLOAT } else { TAG_PCM };
    let format = [
        [tag, channels].map(u16::to_le_bytes).as_flattened(),
        [rate, rate.saturating_mul(sample_bytes.into())].map(u32::to_le_bytes).as_flattened(),
        [sample_bytes, 8 * encoding.bytes() as u16].map(u16::to_le_bytes).as_flattened(),
    ]
    .concat();
    let described = [chunk(b"fmt ", &format), chunk(b"auxi", &auxiliary(recording, samples.unwrap_or(0)))].concat();

    let data_bytes = samples.map(|samples| samples * u64::from(sample_bytes));
    // "WAVE", and the headers of the first and last chunks.
    let riff_bytes = data_bytes.map(|data| data + (4 + 8 + DS64_BYTES + described.len() + 8) as u64);
    let short_riff_bytes = riff_bytes.and_then(|bytes| u32::try_from(bytes).ok());
    let short_data_bytes = short_riff_bytes.and(data_bytes).map(|bytes| bytes as u32);
    let (magic, sizes) = match (riff_bytes, data_bytes, samples) {
        (Some(riff), Some(data), Some(samples)) if short_riff_bytes.is_none() => {
            (b"RF64", chunk(b"ds64", &[riff, data, samples, 0].map(u64::to_le_bytes).as_flattened()[..DS64_BYTES]))
        }
        _ => (b"RIFF", chunk(b"JUNK", &[0; DS64_BYTES])),
    };
    let size = |bytes: Option<u32>| bytes.unwrap_or(u32::MAX).to_le_bytes();
    [magic, &size(short_riff_bytes), &b"WAVE"[..], &sizes, &described, b"data", &size(short_data_bytes)].concat()
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

/// Start, stop, centre and rate; zero where unknown.
fn auxiliary(recording: &Recording, samples: u64) -> Vec<u8> {
    let length = SignedDuration::try_from_secs_f64(samples as f64 / recording.rate).unwrap_or_default();
    let stop = recording.start.and_then(|start| start.checked_add(length).ok());
    let center = recording.center_hz.and_then(|center| u32::try_from(center).ok()).unwrap_or(0);
    let times = [recording.start, stop].into_iter().flat_map(|time| time.map_or([0; 8], system_time));
    let mut body: Vec<u8> = times.flat_map(i16::to_le_bytes).collect();
    body.extend([center, recording.rate.round() as u32].map(u32::to_le_bytes).as_flattened());
    body.resize(AUXI_BYTES, 0);
    body
}

/// A Windows SYSTEMTIME.
fn system_time(time: Timestamp) -> [i16; 8] {
    let time = Offset::UTC.to_datetime(time);
    let weekday = time.weekday().to_sunday_zero_offset();
    let [month, weekday, day, hour, minute, second] =
        [time.month(), weekday, time.day(), time.hour(), time.minute(), time.second()].map(i16::from);
    [time.year(), month, weekday, day, hour, minute, second, time.millisecond()]
}
