//! Reads FLAC, MP3 and Ogg.

mod guard;
mod ogg_holes;
mod signature;
mod vorbis;

use std::io;

use num_complex::Complex32;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;
use symphonia::core::units::Timestamp;
use symphonia::default::formats::{FlacReader, MpaReader, OggReader};

use self::guard::Guard;
pub(super) use self::signature::signature;
use super::Stream;
use crate::error::{Error, ErrorKind, Result};
use crate::input::Source;
use crate::{Chunk, Format, Note};

/// A lossy packet leans on those before it. Twenty MP3 frames cover the longest bit reservoir at any useful bit rate.
const LEAD_IN_SAMPLES: u64 = 20 * 1152;
/// FLAC's largest block.
const MAX_PACKET_SAMPLES: u64 = 1 << 16;
/// So many packets are passed over in one call, so that the caller can stop.
const MAX_PASSED_PACKETS: usize = 4096;

/// Whether a sound file with so many channels has one; otherwise it has two.
pub(super) fn is_mono(channels: usize) -> Result<bool> {
    match channels {
        1 | 2 => Ok(channels == 1),
        _ => Err(Error::invalid(format!("has {channels} channels; save the one with audio, or the two with I and Q"))),
    }
}

pub(super) struct SoundReader {
    format: Format,
    guard: Guard,
    packets: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    rate: u32,
    /// The track's timestamps: of the next sample to give, and of the end if a header gives it.
    position: i64,
    end: Option<i64>,
    /// What has been read ahead: a packet, the end or a failure.
    ahead: Option<Result<Option<Packet>>>,
    values: Vec<f32>,
    samples: Vec<Complex32>,
    /// Packets before this are only decoded to lead into the next ones, and may fail.
    lead_in_end: i64,
}

impl SoundReader {
    pub(super) fn new(mut stream: Stream, format: Format) -> Result<Self> {
        let tag_bytes = signature::tag_bytes(&mut stream);
        stream.skip(tag_bytes as u64, "inside its ID3 tag")?;
        let guard = Guard::new(stream, format);
        let opened = guard.call(|| {
            let source = MediaSourceStream::new(Box::new(guard.clone()), Default::default());
            let packets: Box<dyn FormatReader> = match format {
                Format::Flac => Box::new(FlacReader::try_new(source, FormatOptions::default())?),
                Format::Ogg => Box::new(OggReader::try_new(source, FormatOptions::default())?),
                _ => Box::new(MpaReader::try_new(source, FormatOptions::default())?),
            };
            let sound = packets.tracks().iter().find_map(|track| Some((track, track.codec_params.as_ref()?.audio()?)));
            let (track, codec) = sound.ok_or(Fault::Unsupported("no sound"))?;
            if codec.extra_data.as_deref().is_some_and(vorbis::is_oversized) {
                return Err(Fault::LimitError("its codebooks would take over 16 MiB"));
            }
            let options = AudioDecoderOptions::default().gapless(false);
            let decoder = symphonia::default::get_codecs().make_audio_decoder(codec, &options)?;
            let channels = codec.channels.as_ref().map_or(0, |channels| channels.count());
            let (track, rate, length) = (track.id, codec.sample_rate.unwrap_or(0), track.num_frames);
            Ok((packets, decoder, track, rate, channels, length))
        });
        let (packets, decoder, track, rate, channels, length) =
            opened.map_err(|fault| failure(&fault, format, &guard))?;
        is_mono(channels)?;
        let end = length.and_then(|length| i64::try_from(length).ok());
        let (values, samples) = (Vec::new(), Vec::new());
        let mut reader = Self {
            format,
            guard,
            packets,
            decoder,
            track,
            rate,
            position: 0,
            end,
            ahead: None,
            values,
            samples,
            lead_in_end: i64::MIN,
        };
        let empty = || Error::new(ErrorKind::Empty, "has a header but no samples; check that the recorder ran");
        let first = reader.next_packet()?.ok_or_else(empty)?;
        // What was cut out of a longer stream keeps that stream's timestamps.
        (reader.position, reader.ahead) = (first_sample(&first), Some(Ok(Some(first))));
        Ok(reader)
    }

    pub(super) fn rate(&self) -> u32 {
        self.rate
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        self.ahead.take().unwrap_or_else(|| {
            let mut packets = std::iter::from_fn(|| self.packets.next_packet().transpose());
            let is_ours = |packet: &Packet| packet.track_id == self.track;
            let next = self.guard.call(|| packets.find(|next| next.as_ref().map_or(true, is_ours)).transpose());
            next.map_err(|fault| failure(&fault, self.format, &self.guard))
        })
    }

    /// The samples that `packet` stands for. MP3 files that were joined go on past the end that the first one gives.
    fn length(&self, packet: &Packet) -> u64 {
        let beyond = if self.format == Format::Mp3 { packet.trim_end.get() } else { 0 };
        packet.dur.get().saturating_add(beyond).min(MAX_PACKET_SAMPLES)
    }

    /// Replaces the samples with those of `packet`, and says whether it was whole.
    fn decode(&mut self, packet: &Packet) -> Result<bool> {
        let Self { guard, decoder, values, .. } = self;
        let decoded = guard.call(|| {
            let sound = decoder.decode(packet)?;
            sound.copy_to_vec_interleaved(values);
            Ok(sound.spec().channels().count())
        });
        let channels = match decoded {
            Ok(channels) => channels.max(1),
            Err(Fault::DecodeError(_) | Fault::IoError(_)) => return Ok(false),
            Err(fault) => return Err(failure(&fault, self.format, &self.guard)),
        };
        let finite = |value: Option<&f32>| value.copied().filter(|value| value.is_finite()).unwrap_or(0.0);
        let frames = self.values.chunks(channels).skip(packet.trim_start.get() as usize);
        self.samples.clear();
        self.samples.extend(frames.map(|frame| Complex32::new(finite(frame.first()), finite(frame.get(1)))));
        self.samples.resize(self.length(packet) as usize, Complex32::ZERO);
        Ok(true)
    }

    /// Passes over packets without decoding them, as long as they end before `target`.
    fn pass_packets(&mut self, target: i64) {
        for _ in 0..MAX_PASSED_PACKETS {
            let next = self.next_packet();
            let end_of = |packet| first_sample(packet).saturating_add_unsigned(self.length(packet));
            let Some(end) = next.iter().flatten().map(end_of).find(|&end| end <= target) else {
                self.ahead = Some(next);
                return;
            };
            self.position = self.position.max(end);
            self.lead_in_end = self.position.saturating_add_unsigned(LEAD_IN_SAMPLES / 2);
        }
    }

    /// Bisects a FLAC file for the frame that holds `target`.
    fn bisect(&mut self, target: i64) {
        let last = self.end.map_or(target, |end| target.min(end - 1));
        let to = SeekTo::Timestamp { ts: Timestamp::new(last), track_id: self.track };
        self.ahead = match self.guard.call(|| self.packets.seek(SeekMode::Accurate, to)) {
            Ok(reached) => {
                self.position = reached.actual_ts.get().clamp(self.position, target);
                None
            }
            Err(Fault::SeekError(_)) => Some(Ok(None)),
            Err(fault) => Some(Err(failure(&fault, self.format, &self.guard))),
        };
    }

    fn check_end(&self) -> Result<()> {
        self.guard.check_end()?;
        match self.end.filter(|&end| end > self.position) {
            Some(end) => Err(Error::cut_off(&format!(
                "{} samples before the end that its header gives",
                end.abs_diff(self.position)
            ))),
            None => Ok(()),
        }
    }
}

fn first_sample(packet: &Packet) -> i64 {
    packet.pts.get().saturating_add_unsigned(packet.trim_start.get())
}

fn failure(fault: &Fault, format: Format, guard: &Guard) -> Error {
    guard.check_end().err().unwrap_or_else(|| match fault {
        Fault::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Error::cut_off(&format!("inside its {format} data"))
        }
        Fault::ResetRequired => Error::invalid("goes on with another Ogg stream; convert it to WAV to read them all"),
        Fault::Unsupported(_) if format == Format::Ogg => {
            Error::invalid("is not Ogg with Vorbis or FLAC in it; convert Opus and others to WAV")
        }
        _ => Error::invalid(format!("is not {format}, or is damaged ({fault}); copy it again, or convert it to WAV")),
    })
}

impl Source for SoundReader {
    fn next_chunk(&mut self, _: &mut Vec<Note>) -> Result<Option<Chunk<'_>>> {
        let Some(packet) = self.next_packet()? else { return self.check_end().map(|()| None) };
        let first = first_sample(&packet);
        if let Some(end) = self.guard.hole_end(self.track, first) {
            let lost = end.saturating_sub(self.position).max(0);
            self.position += lost;
            return Ok(Some(if lost > 0 { Chunk::Gap(lost.unsigned_abs()) } else { Chunk::Iq(&[]) }));
        }
        if first > self.position {
            let lost = first.abs_diff(std::mem::replace(&mut self.position, first));
            self.ahead = Some(Ok(Some(packet)));
            return Ok(Some(Chunk::Gap(lost)));
        }
        let length = self.length(&packet);
        self.position = self.position.saturating_add_unsigned(length);
        if !self.decode(&packet)? {
            if first >= self.lead_in_end && length > 0 {
                return Ok(Some(Chunk::Gap(length)));
            }
            self.samples = vec![Complex32::ZERO; length as usize];
        }
        Ok(Some(Chunk::Iq(&self.samples)))
    }

    fn seek_ahead(&mut self, most: u64) -> u64 {
        let (from, is_over) = (self.position, matches!(self.ahead, Some(Ok(None) | Err(_))));
        let is_near_end = self.end.is_some_and(|end| end <= from.saturating_add_unsigned(2 * MAX_PACKET_SAMPLES));
        // The packet that was read ahead must lie before the place that a seek reaches.
        if self.guard.is_seekable() && most > 2 * MAX_PACKET_SAMPLES && !is_near_end && !is_over {
            self.bisect(from.saturating_add_unsigned(most));
        } else if most > LEAD_IN_SAMPLES {
            self.pass_packets(from.saturating_add_unsigned(most - LEAD_IN_SAMPLES));
        }
        self.position.abs_diff(from)
    }
}
