//! Reads IQ samples and symbols, wherever a header has said they lie.

use std::collections::VecDeque;

use fearless_simd::{Level, dispatch};
use num_complex::Complex32;

use super::{Stream, gnuradio, wav};
use crate::encoding::Encoding;
use crate::error::{Error, Result};
use crate::input::Source;
use crate::{Chunk, Note};

/// 64 KiB of floats.
const CHUNK_VALUES: usize = 16 << 10;

/// Just under the largest signed byte.
const CLIP_LEVEL: f32 = 0.99;
const MAX_CLIPPED_PERCENT: f64 = 2.0;

/// Where the samples of a stream lie and how they are stored.
pub(super) struct Layout {
    pub(super) encoding: Encoding,
    pub(super) is_big_endian: bool,
    /// Whether a sample is one number, not two.
    pub(super) is_mono: bool,
    pub(super) end: End,
    /// In order of position.
    pub(super) breaks: VecDeque<Break>,
}

impl Layout {
    /// Little-endian samples up to the end of the stream.
    pub(super) fn plain(encoding: Encoding) -> Self {
        Self { encoding, is_big_endian: false, is_mono: false, end: End::OfStream, breaks: VecDeque::new() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    OfStream,
    /// At this position.
    At(u64),
    /// At this position by a WAV header, which may be stale or have wrapped.
    Claimed(u64),
    /// At the end of the stream, or here if a WAV chunk follows.
    Possible(u64),
    /// At this position, where another GNU Radio header may follow.
    Segment(u64),
}

impl End {
    fn position(self) -> Option<u64> {
        match self {
            Self::OfStream => None,
            Self::At(end) | Self::Claimed(end) | Self::Possible(end) | Self::Segment(end) => Some(end),
        }
    }
}

/// A place where the run of samples is interrupted.
pub(super) struct Break {
    pub(super) position: u64,
    pub(super) header_bytes: u64,
    pub(super) lost_samples: u64,
}

pub(super) struct Samples {
    pub(super) stream: Stream,
    layout: Layout,
    are_symbols: bool,
    values: Vec<f32>,
    /// Those of a single channel, as I.
    widened: Vec<Complex32>,
    has_met_non_finite: bool,
    /// Integers that were read, and those of them at full scale.
    integers: u64,
    clipped: u64,
}

impl Samples {
    pub(super) fn iq(stream: Stream, layout: Layout) -> Self {
        Self {
            stream,
            layout,
            are_symbols: false,
            widened: Vec::new(),
            values: Vec::new(),
            has_met_non_finite: false,
            integers: 0,
            clipped: 0,
        }
    }

    pub(super) fn symbols(stream: Stream) -> Self {
        Self { are_symbols: true, ..Self::iq(stream, Layout { is_mono: true, ..Layout::plain(Encoding::F32) }) }
    }

    fn sample_bytes(&self) -> usize {
        self.layout.encoding.bytes() * if self.layout.is_mono { 1 } else { 2 }
    }

    fn bytes_to_break(&self) -> u64 {
        self.layout.breaks.front().map_or(u64::MAX, |next| next.position.saturating_sub(self.stream.position()))
    }

    /// The bytes left before the end, after moving a WAV header's end that proves false.
    fn room(&mut self, sample_bytes: usize, notes: &mut Vec<Note>) -> u64 {
        let Some(end) = self.layout.end.position() else { return u64::MAX };
        let room = end.saturating_sub(self.stream.position());
        let is_doubtful = matches!(self.layout.end, End::Claimed(_) | End::Possible(_));
        if room >= sample_bytes as u64 || !is_doubtful || wav::data_ends(&mut self.stream, room as usize) {
            return room;
        }
        if matches!(self.layout.end, End::Claimed(_)) {
            let text = "it is longer than its WAV header says (over 4 GiB, or never closed); reading to the end";
            notes.push(Note::Warning(text.into()));
        }
        self.layout.end = End::Possible(end + wav::SIZE_MODULUS);
        room + wav::SIZE_MODULUS
    }

    /// Says whether the stream may end here, with `left_over` bytes that make no sample.
    fn check_end(&self, left_over: usize) -> Result<()> {
        match self.layout.end {
            End::At(end) | End::Claimed(end) | End::Segment(end) => {
                let missing = end - self.stream.position() - left_over as u64;
                Err(Error::cut_off(&format!("{missing} bytes before the end that its header gives")))
            }
            // WAV pads data of an odd size.
            End::Possible(_) if left_over == 1 && self.sample_bytes() % 2 == 1 => Ok(()),
            _ if left_over > 0 => Err(Error::cut_off("inside a sample, unless the format is wrong")),
            _ => Ok(()),
        }
    }

    fn clipping(&self) -> Option<Note> {
        let percent = 100.0 * self.clipped as f64 / self.integers.max(1) as f64;
        let text = format!("{percent:.0} % of its values are clipped; lower the receiver's gain, or check --format");
        (percent > MAX_CLIPPED_PERCENT).then_some(Note::Warning(text))
    }

    fn convert(&mut self, count: usize, notes: &mut Vec<Note>) -> &[f32] {
        let encoding = self.layout.encoding;
        let bytes = self.stream.advance(count);
        if self.layout.is_big_endian {
            bytes.chunks_exact_mut(encoding.bytes()).for_each(<[u8]>::reverse);
        }
        if encoding == Encoding::F32
            && cfg!(target_endian = "little")
            && let Ok(in_place) = bytemuck::try_cast_slice(bytes)
            && all_finite(in_place)
        {
            return in_place;
        }
        encoding.decode(bytes, &mut self.values);
        if !matches!(encoding, Encoding::F32 | Encoding::F64) {
            self.integers += self.values.len() as u64;
            self.clipped += u64::from(count_clipped(&self.values));
        } else if !all_finite(&self.values) {
            self.values.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
            if !std::mem::replace(&mut self.has_met_non_finite, true) {
                notes.push(Note::Warning("it holds NaN or infinity, which is read as zero; check --format".into()));
            }
        }
        &self.values
    }
}

fn count_clipped(values: &[f32]) -> u32 {
    dispatch!(Level::new(), _ => values.iter().map(|value| u32::from(value.abs() > CLIP_LEVEL)).sum())
}

/// Has no early exit, so that it is vectorised.
fn all_finite(values: &[f32]) -> bool {
    // One more than the all-ones exponent of NaN and infinity carries into the sign bit.
    let carry = |value: &f32| (value.to_bits() & f32::INFINITY.to_bits()) + f32::MIN_POSITIVE.to_bits();
    dispatch!(Level::new(), _ => values.iter().fold(0, |carries, value| carries | carry(value))).cast_signed() >= 0
}

impl Source for Samples {
    fn seek_ahead(&mut self, most: u64) -> u64 {
        let room = self.layout.end.position().map_or(u64::MAX, |end| end.saturating_sub(self.stream.position()));
        let sample_bytes = self.sample_bytes() as u64;
        self.stream.seek_ahead(most.min(room.min(self.bytes_to_break()) / sample_bytes), sample_bytes)
    }

    fn next_chunk(&mut self, notes: &mut Vec<Note>) -> Result<Option<Chunk<'_>>> {
        while let Some(here) = self.layout.breaks.pop_front_if(|next| next.position <= self.stream.position()) {
            self.stream.skip(here.header_bytes, "inside the header of a segment")?;
            if here.lost_samples > 0 {
                return Ok(Some(Chunk::Gap(here.lost_samples)));
            }
        }
        while self.layout.end == End::Segment(self.stream.position()) && !self.stream.fill(1)?.is_empty() {
            self.layout = gnuradio::read_header(&mut self.stream)?.0;
        }
        let (value_bytes, sample_bytes) = (self.layout.encoding.bytes(), self.sample_bytes());
        let room = self.room(sample_bytes, notes);
        if room < sample_bytes as u64 {
            notes.extend(self.clipping());
            // Reaching the end of a compressed stream checks its checksum.
            return self.stream.fill(1).map(|_| None);
        }
        let arrived = self.stream.fill(sample_bytes)?.len();
        if arrived < sample_bytes {
            notes.extend(self.clipping());
            return self.check_end(arrived).map(|()| None);
        }
        let count = (arrived.min(CHUNK_VALUES * value_bytes) as u64).min(room).min(self.bytes_to_break()) as usize;
        let count = (count / sample_bytes).max(1) * sample_bytes;
        Ok(Some(match (self.are_symbols, self.layout.is_mono) {
            (true, _) => Chunk::Symbols(self.convert(count, notes)),
            (false, false) => Chunk::Iq(bytemuck::cast_slice(self.convert(count, notes))),
            (false, true) => {
                self.widened = self.convert(count, notes).iter().map(Complex32::from).collect();
                Chunk::Iq(&self.widened)
            }
        }))
    }
}
