//! The receiver for sound files, which may hold I and Q, a low IF or a discriminator's audio.
//!
//! Each reading has a receiver of its own, and the first to decode a block keeps the input. All go by segments of a
//! fixed length, so the outcome does not depend on how the input is cut up.

mod channels;
mod discriminator;
mod eye;
mod filters;
mod integral;
mod reading;
mod setting;

use std::collections::VecDeque;

use num_complex::Complex32;
use tetrascope_dissect::Block;

use self::channels::{Look, look};
use self::filters::Upsampler;
use self::reading::{Conversion, Reading};
use crate::{CarrierReport, Config, ConfigError, Receiver};

const SEGMENT_SECONDS: f64 = 0.02;
/// The lowest rate of a sound card. It still holds TETRAPOL's audio.
const MIN_RATE: f64 = 8e3;
/// A reading that starts late is told of the downlink's blocks of so many seconds before.
const TOLD_SECONDS: f64 = 3.0;
/// A discriminator that has had so much evidence of its modulation has not done so by chance.
const LEAST_HEARD: f64 = 0.15;

/// What a sound file turns out to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sound {
    /// No sample differs from the one before.
    Silence,
    /// I and Q, for all that is known.
    Iq,
    /// A receiver's intermediate frequency.
    LowIf,
    /// TETRA or TETRAPOL from an FM discriminator.
    Discriminator,
    /// Audio with no sign of a radio signal.
    Other,
}

/// As a [`Receiver`], for the two channels of a sound file. A single channel is given as I.
pub struct AudioReceiver {
    config: Config,
    /// For a rate that is too low for a receiver. All else counts the samples behind it.
    upsampler: Option<Upsampler>,
    factor: u64,
    segment: Vec<Complex32>,
    position: u64,
    /// That of I and Q first, then those of audio once the channels have shown a single signal.
    readings: Vec<Reading>,
    is_decided: bool,
    /// The channel that audio is taken from, if there has been any.
    channel: Option<usize>,
    /// The segments that looked like I and Q, and those that looked like audio.
    iq_segments: u64,
    audio_segments: u64,
    told: VecDeque<Block>,
}

impl AudioReceiver {
    /// A receiver that has seen no sample yet. The rate may be as low as 8 kS/s.
    pub fn new(mut config: Config) -> Result<Self, ConfigError> {
        let is_low = (MIN_RATE..Config::MIN_RATE).contains(&config.rate);
        let factor = if is_low { (Config::MIN_RATE / config.rate).ceil() } else { 1.0 };
        config.rate *= factor;
        Ok(Self {
            readings: vec![Reading::new(&config, Conversion::None)?],
            upsampler: is_low.then(|| Upsampler::new(factor as usize)),
            factor: factor as u64,
            segment: Vec::new(),
            position: 0,
            is_decided: false,
            channel: None,
            iq_segments: 0,
            audio_segments: 0,
            told: VecDeque::new(),
            config,
        })
    }

    /// As [`Receiver::push`].
    pub fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>) {
        let raised = self.upsampler.as_mut().map(|upsampler| upsampler.run(Some(samples)));
        self.gather(raised.as_deref().unwrap_or(samples), blocks);
    }

    /// As [`Receiver::skip`].
    pub fn skip(&mut self, samples: u64, blocks: &mut Vec<Block>) {
        let samples = samples.saturating_mul(self.factor);
        self.interrupt(blocks, |receiver, blocks| receiver.skip(samples, blocks));
        self.position = self.position.saturating_add(samples);
    }

    /// As [`Receiver::finish`].
    pub fn finish(&mut self, blocks: &mut Vec<Block>) {
        self.interrupt(blocks, Receiver::finish);
    }

    /// As [`Receiver::follow_downlink`].
    pub fn follow_downlink(&mut self, blocks: &[Block]) {
        self.readings.iter_mut().for_each(|reading| reading.receiver.follow_downlink(blocks));
        if !self.is_decided && self.channel.is_none() {
            self.told.extend(blocks.iter().cloned());
        }
    }

    /// As [`Receiver::settled_until`].
    pub fn settled_until(&self) -> f64 {
        self.readings.iter().map(|reading| reading.receiver.settled_until()).fold(f64::INFINITY, f64::min)
    }

    /// As [`Receiver::reports`]. A discriminator's carrier has no measurements, and music or speech is no signal.
    pub fn reports(&self) -> Vec<CarrierReport> {
        if matches!(self.sound(), Sound::Silence | Sound::Other) { Vec::new() } else { self.likeliest().reports() }
    }

    /// The receiver of the reading that has decoded, or else of the likeliest.
    pub fn receiver(&self) -> &Receiver {
        &self.likeliest().receiver
    }

    /// What the input holds: for certain once a block has been decoded, and until then as far as it shows.
    pub fn sound(&self) -> Sound {
        match self.likeliest().conversion {
            Conversion::Discriminator(_) => Sound::Discriminator,
            Conversion::LowIf(_) if self.is_decided => Sound::LowIf,
            _ if self.is_decided => Sound::Iq,
            _ if self.audio_segments > self.iq_segments => Sound::Other,
            _ if self.iq_segments == 0 => Sound::Silence,
            _ => Sound::Iq,
        }
    }

    fn likeliest(&self) -> &Reading {
        let merit = |reading: &&Reading| match &reading.conversion {
            Conversion::None => 0.0,
            Conversion::LowIf(_) if self.audio_segments > self.iq_segments => LEAST_HEARD,
            Conversion::Discriminator(discriminator) if discriminator.heard > LEAST_HEARD => discriminator.heard,
            _ => -1.0,
        };
        self.readings.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(&self.readings[0])
    }

    fn gather(&mut self, mut samples: &[Complex32], blocks: &mut Vec<Block>) {
        let length = (SEGMENT_SECONDS * self.config.rate) as usize;
        while !samples.is_empty() {
            if let ([Reading { conversion: Conversion::None, receiver, .. }], true) =
                (&mut self.readings[..], self.is_decided)
            {
                return receiver.push(samples, blocks);
            }
            let (now, later) = samples.split_at(samples.len().min(length - self.segment.len()));
            self.segment.extend_from_slice(now);
            samples = later;
            if self.segment.len() == length {
                let seen = look(&self.segment, self.config.rate);
                self.take_segment(seen, blocks);
            }
        }
    }

    fn take_segment(&mut self, seen: Look, blocks: &mut Vec<Block>) {
        self.iq_segments += u64::from(seen == Look::Iq);
        self.audio_segments += u64::from(matches!(seen, Look::Mono(_) | Look::Stereo));
        let oldest = self.position as f64 / self.config.rate - TOLD_SECONDS;
        while self.told.pop_front_if(|block| block.time < oldest).is_some() {}
        let mut segment = std::mem::take(&mut self.segment);
        if let Look::Mono(channel) = seen
            && self.channel.replace(channel).is_none()
        {
            self.start_audio();
        }
        let pick = |channel: usize| segment.iter().map(move |sample| [sample.re, sample.im][channel]);
        // A carrier would also decode from I alone, and a low IF twice as I and Q, but at the wrong frequencies.
        let is_heard = |value: f32| value.is_finite() && (self.is_decided || seen != Look::Iq);
        let audio = self.channel.into_iter().flat_map(pick).map(|value| if is_heard(value) { value } else { 0.0 });
        let audio: Vec<f32> = audio.collect();
        if let Look::Mono(_) = seen {
            segment.fill(Complex32::ZERO);
        }
        self.race(blocks, |reading, blocks| reading.push(&segment, &audio, blocks));
        self.position = self.position.saturating_add(segment.len() as u64);
        segment.clear();
        self.segment = segment;
    }

    fn start_audio(&mut self) {
        let told = Vec::from(std::mem::take(&mut self.told));
        for mut reading in Reading::of_audio(&self.config) {
            reading.receiver.skip(self.position, &mut Vec::new());
            reading.receiver.follow_downlink(&told);
            self.readings.push(reading);
        }
    }

    fn interrupt(&mut self, blocks: &mut Vec<Block>, then: impl Fn(&mut Receiver, &mut Vec<Block>)) {
        let rest = self.upsampler.as_mut().map(|upsampler| upsampler.run(None));
        self.gather(&rest.unwrap_or_default(), blocks);
        // It may be too short to judge.
        self.take_segment(
            self.channel.filter(|_| self.audio_segments > self.iq_segments).map_or(Look::Silence, Look::Mono),
            blocks,
        );
        self.race(blocks, |reading, blocks| reading.interrupt(blocks, &then));
    }

    /// Feeds every reading, and keeps only the first that gives a block. A receiver gives none before a good one.
    fn race(&mut self, blocks: &mut Vec<Block>, feed: impl Fn(&mut Reading, &mut Vec<Block>)) {
        let before = blocks.len();
        let decodes = |reading: &mut Reading| {
            feed(reading, blocks);
            blocks.len() > before
        };
        if let Some(winner) = self.readings.iter_mut().position(decodes).filter(|_| !self.is_decided) {
            (self.readings, self.is_decided) = (vec![self.readings.swap_remove(winner)], true);
            self.told.clear();
        }
    }
}
