//! What a sound card records of a receiver: the audio of its FM discriminator, or its last intermediate frequency.

use std::f64::consts::{PI, TAU};

use num_complex::{Complex32, Complex64};
use serde::Deserialize;
use tetrascope_capture::Recording;

use crate::error::{Result, ensure};
use crate::file::{Frequency, Real};

/// The filter before the discriminator reaches this many seconds to either side.
const FILTER_REACH: f64 = 250e-6;
/// The deviation that a level of 1 takes to full scale.
const FULL_DEVIATION_HZ: f64 = 10e3;

/// The scenario's `[radio.audio]`.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct Audio {
    /// Without one, the audio is the discriminator's.
    low_if: Option<Frequency>,
    level: Option<Real<-100, 100>>,
    offset: Real<-1, 1>,
    coupling: Real<0, 1000>,
}

#[derive(Clone)]
pub(crate) struct SoundCard {
    audio: Audio,
    rate: f64,
    taps: Vec<f32>,
    history: Vec<Complex32>,
    previous: Complex32,
    position: u64,
    /// The voltage across the coupling capacitor.
    charge: f64,
}

impl SoundCard {
    pub(crate) fn new(audio: Audio, rate: f64, channel_hz: f64) -> Result<Self> {
        let highest = audio.low_if.map_or(0.0, |hz| hz.0 as f64);
        ensure!(2.0 * highest < rate, "a low_if of {highest} Hz needs more than twice that rate; raise the rate");
        ensure!(rate <= 1e6, "audio at {rate} S/s is beyond any sound card; give a rate such as \"48k\"");
        let reach = (FILTER_REACH * rate).ceil() as usize;
        let tap = |index: usize| {
            let delay = index as f64 - reach as f64;
            let sinc =
                if delay == 0.0 { channel_hz / rate } else { (PI * channel_hz / rate * delay).sin() / (PI * delay) };
            (sinc * (PI / 2.0 * delay / (reach + 1) as f64).cos().powi(2)) as f32
        };
        let (taps, history) = ((0..=2 * reach).map(tap).collect(), vec![Complex32::ZERO; reach]);
        Ok(Self { audio, rate, taps, history, previous: Complex32::ZERO, position: 0, charge: 0.0 })
    }

    /// The `recording` of IQ as one of audio, whose centre is the frequency that comes out as zero.
    pub(crate) fn describe(&self, mut recording: Recording) -> Recording {
        let low_if_hz = self.audio.low_if.map_or(0, |hz| hz.0);
        (recording.is_mono, recording.center_hz) = (true, recording.center_hz.map(|hz| hz.saturating_sub(low_if_hz)));
        recording
    }

    /// The audio of these IQ samples, as I.
    pub(crate) fn record(&mut self, samples: &[Complex32]) -> Vec<Complex32> {
        let tapped = match self.audio.low_if {
            Some(Frequency(hz)) => self.mix_up(samples, hz as f64),
            None => self.discriminate(samples),
        };
        let Audio { level, offset, coupling, .. } = self.audio;
        let (level, charging) = (level.map_or(0.25, |level| level.0), 1.0 - (-TAU * coupling.0 / self.rate).exp());
        let coupled = |value: f64| {
            self.charge += charging * (value - self.charge);
            Complex32::from((level * (value - self.charge) + offset.0) as f32)
        };
        tapped.into_iter().map(coupled).collect()
    }

    fn mix_up(&mut self, samples: &[Complex32], hz: f64) -> Vec<f64> {
        let mixed = |sample: &Complex32| {
            self.position += 1;
            let oscillator = Complex64::cis(TAU * hz / self.rate * self.position as f64);
            (Complex64::new(sample.re.into(), sample.im.into()) * oscillator).re
        };
        samples.iter().map(mixed).collect()
    }

    fn discriminate(&mut self, samples: &[Complex32]) -> Vec<f64> {
        self.history.extend_from_slice(samples);
        let deviation = |near: &[Complex32]| {
            let filtered: Complex32 = near.iter().zip(&self.taps).map(|(sample, tap)| sample * tap).sum();
            let step = filtered * std::mem::replace(&mut self.previous, filtered).conj();
            // Zero has an angle too, by its signs.
            if step == Complex32::ZERO { 0.0 } else { f64::from(step.arg()) / TAU * self.rate / FULL_DEVIATION_HZ }
        };
        let audio: Vec<f64> = self.history.windows(self.taps.len()).map(deviation).collect();
        self.history.drain(..audio.len());
        audio
    }
}
