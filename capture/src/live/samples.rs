//! Turns the bytes of a live source into IQ samples, symbols or bits.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::queue::{Loss, Piece, Reader};
use crate::encoding::Encoding;
use crate::error::Result;
use crate::input::Source;
use crate::{Chunk, Format, Kind, Note};

/// A source that is silent for this long has stopped, and is not merely late.
pub(super) const SILENCE: Duration = Duration::from_secs(2);
const CHUNK_BYTES: usize = 128 << 10;
/// Just under the largest signed byte.
const CLIP_LEVEL: f32 = 0.99;
/// Clipping is judged over this many values at a time.
const CLIP_WINDOW: usize = 1 << 20;
const MAX_CLIPPED_PERCENT: usize = 2;

pub(super) fn is_raw(format: Format) -> bool {
    Encoding::of_raw(format).is_some() || format.kind() == Kind::Bits
}

/// The bytes of one sample, one symbol, or the least of bits.
pub(super) fn bytes_each(format: Format) -> usize {
    Encoding::of_raw(format).map_or(1, Encoding::bytes) * if format.kind() == Kind::Iq { 2 } else { 1 }
}

pub(super) struct Samples {
    reader: Reader,
    format: Format,
    /// The rate of a feed, whose sender says nothing of what it leaves out.
    feed_rate: Option<f64>,
    /// Bytes that have not been handed out.
    bytes: Vec<u8>,
    /// The rest of a sample whose start was lost.
    to_skip: usize,
    gap: u64,
    /// When the first and the latest piece arrived, and the bytes since the first.
    arrivals: Option<(Instant, Instant)>,
    position: u64,
    is_silent: bool,
    /// The sender of the latest datagram and the one before that, until the user has been warned.
    senders: Option<[Option<SocketAddr>; 2]>,
    values: Vec<f32>,
    bits: Vec<u8>,
    /// Values seen and those at full scale, until the user has been warned.
    clipping: Option<(usize, usize)>,
}

impl Samples {
    pub(super) fn new(reader: Reader, format: Format, rate: Option<f64>, lead_seconds: f64, is_feed: bool) -> Self {
        Self {
            reader,
            format,
            feed_rate: rate.filter(|_| is_feed),
            bytes: Vec::new(),
            to_skip: 0,
            gap: (rate.unwrap_or(0.0) * lead_seconds) as u64,
            arrivals: None,
            position: 0,
            is_silent: false,
            senders: Some([None; 2]),
            values: Vec::new(),
            bits: Vec::new(),
            clipping: (format.kind() == Kind::Iq && !(is_feed && format == Format::Cf32)).then_some((0, 0)),
        }
    }

    /// The bytes that are missing before `piece`. A sender that pauses and is behind the clock has left some out.
    fn missing_before(&self, piece: &Piece) -> u64 {
        let (Some(rate), Some((first, latest))) = (self.feed_rate, self.arrivals) else { return piece.lost.bytes };
        let (pause, size) = (piece.arrived - latest, bytes_each(self.format) as u64);
        if pause < SILENCE || piece.lost != Loss::default() {
            return piece.lost.bytes;
        }
        let behind = (piece.arrived - first).as_secs_f64() * rate - (self.position / size) as f64;
        behind.min(pause.as_secs_f64() * rate) as u64 * size
    }

    /// Samples bear no mark of their carrier, so those of senders that take turns cannot be told apart.
    fn notice_sender(&mut self, piece: &Piece) -> Option<Note> {
        let (sender, [latest, former]) = (piece.route?.source, self.senders?);
        if latest == Some(sender) {
            return None;
        }
        self.senders = (former != Some(sender)).then_some([Some(sender), latest]);
        let other = latest.filter(|_| self.senders.is_none())?;
        Some(Note::Warning(format!(
            "{sender} and {other} both send here, and spoil each other; give each its own port"
        )))
    }

    fn take(&mut self, piece: Piece) {
        let missing = self.missing_before(&piece);
        if missing > 0 {
            let size = bytes_each(self.format) as u64;
            let broken = (self.bytes.len() as u64).saturating_add(missing);
            let unskipped = broken.saturating_sub(self.to_skip as u64);
            self.gap = unskipped.div_ceil(size) * if self.format == Format::Packed { 8 } else { 1 };
            self.to_skip = ((self.to_skip as u64).wrapping_sub(broken) % size) as usize;
            self.bytes.clear();
        }
        let skipped = self.to_skip.min(piece.bytes.len());
        self.to_skip -= skipped;
        self.bytes.extend(&piece.bytes[skipped..]);
        self.position = self.position.saturating_add(missing).saturating_add(piece.bytes.len() as u64);
        self.arrivals = Some((self.arrivals.map_or(piece.arrived, |(first, _)| first), piece.arrived));
        self.is_silent = false;
    }

    fn convert(&mut self, notes: &mut Vec<Note>) -> Chunk<'_> {
        let whole = self.bytes.len() - self.bytes.len() % bytes_each(self.format);
        let bytes = self.bytes.drain(..whole);
        let Some(encoding) = Encoding::of_raw(self.format) else {
            self.bits.clear();
            if self.format == Format::Packed {
                self.bits.extend(bytes.flat_map(|byte| [7, 6, 5, 4, 3, 2, 1, 0].map(|shift| byte >> shift & 1)));
            } else {
                self.bits.extend(bytes.filter(|byte| !byte.is_ascii_whitespace()).map(|byte| byte & 1));
            }
            return Chunk::Bits(&self.bits);
        };
        encoding.decode(bytes.as_slice(), &mut self.values);
        if encoding == Encoding::F32 {
            self.values.iter_mut().for_each(|value| *value = if value.is_finite() { *value } else { 0.0 });
        }
        if let Some((seen, clipped)) = &mut self.clipping {
            *seen += self.values.len();
            *clipped += self.values.iter().filter(|value| value.abs() > CLIP_LEVEL).count();
            if *seen >= CLIP_WINDOW {
                let percent = 100 * *clipped / *seen;
                self.clipping = (percent <= MAX_CLIPPED_PERCENT).then_some((0, 0));
                let text = format!("{percent} % of the samples are clipped; lower the receiver's gain");
                notes.extend(self.clipping.is_none().then_some(Note::Warning(text)));
            }
        }
        match self.format {
            Format::Symbols => Chunk::Symbols(&self.values),
            _ => Chunk::Iq(bytemuck::cast_slice(&self.values)),
        }
    }
}

impl Source for Samples {
    fn next_chunk(&mut self, notes: &mut Vec<Note>) -> Result<Option<Chunk<'_>>> {
        let (queue, size) = (self.reader.queue.clone(), bytes_each(self.format));
        if self.gap == 0
            && self.bytes.len() < size
            && let Some(ending) = queue.wait()
        {
            return ending.map(|()| None);
        }
        while self.gap == 0 && self.bytes.len() < CHUNK_BYTES {
            // What came before a gap is handed out before it.
            let Some(piece) = queue.take_if(|next| self.bytes.len() < size || self.missing_before(next) == 0) else {
                break;
            };
            notes.extend(self.notice_sender(&piece));
            self.take(piece);
        }
        if self.gap > 0 {
            return Ok(Some(Chunk::Gap(std::mem::take(&mut self.gap))));
        }
        let has_paused = self.bytes.len() < size && self.arrivals.is_some_and(|(_, last)| last.elapsed() > SILENCE);
        if has_paused && !std::mem::replace(&mut self.is_silent, true) {
            notes.push(Note::Warning(format!("nothing has come for {} s; still waiting", SILENCE.as_secs())));
        }
        Ok(Some(self.convert(notes)))
    }
}

#[cfg(test)]
mod tests {
    use super::super::queue::spawn;
    use super::*;

    #[test]
    fn a_loss_inside_a_sample_keeps_i_and_q_in_their_places() {
        let bytes: Vec<u8> = (0..10_i16).flat_map(|n| [n, -n]).flat_map(i16::to_le_bytes).collect();
        let [reader] = spawn(None, move |[feeder]| {
            feeder.push(&bytes[..9], None);
            feeder.lose(13, 1);
            bytes[22..].chunks(1).for_each(|byte| feeder.push(byte, None));
            Ok(())
        })
        .unwrap();
        let (mut source, mut seen) = (Samples::new(reader, Format::Cs16, Some(1e3), 0.0, true), Vec::new());
        while let Some(chunk) = source.next_chunk(&mut Vec::new()).unwrap() {
            match chunk {
                Chunk::Iq(samples) => seen.extend(samples.iter().map(|one| Some((one.re - one.im) * 16_384.0))),
                Chunk::Gap(count) => seen.extend((0..count).map(|_| None)),
                other => panic!("{other:?}"),
            }
        }
        let expected = (0..10_u8).map(|n| (!(2..6).contains(&n)).then_some(f32::from(n)));
        assert_eq!(seen, expected.collect::<Vec<_>>());
    }
}
