//! What is done to the sum of the carriers: tones, impulses and noise are added, and then come the receiver's faults.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use super::fir::Fir;
use super::oscillators::{Mixer, Oscillators};
use super::{amplitude, single};
use crate::file::{self, Time};

const IMPULSE_MICROSECONDS: f64 = 20.0;
const WANDER_SECONDS: f64 = 2.0;

/// A tone in one recording.
pub(super) struct Tone {
    settings: file::Tone,
    /// From the centre.
    offset_hz: f64,
    mixer: Mixer,
}

impl Tone {
    /// `carrier_hz` is the main carrier's distance from the centre, and `gain` its amplitude.
    pub(super) fn new(settings: file::Tone, carrier_hz: f64, gain: f64) -> Self {
        let mixer = Mixer((gain * amplitude(settings.level.0)).into());
        Self { settings, offset_hz: carrier_hz + settings.offset.0, mixer }
    }

    /// Adds it to `samples`, which begin at `start`.
    pub(super) fn add(&mut self, oscillators: &Oscillators, start: f64, samples: &mut [Complex32]) {
        let file::Tone { wander, period, at, length, .. } = self.settings;
        let (from, period) = (at.map_or(0.0, Time::in_seconds), period.map_or(WANDER_SECONDS, Time::in_seconds));
        let (on, rate) = (from..from + length.map_or(f64::INFINITY, Time::in_seconds), oscillators.rate(start));
        for (index, sample) in samples.iter_mut().enumerate() {
            let time = start + index as f64 / rate;
            if on.contains(&time) {
                let hz = self.offset_hz + wander.0 * (TAU * time / period).sin();
                *sample += self.mixer.next(oscillators.step(hz, time));
            }
        }
    }
}

/// White Gaussian noise.
pub(super) struct Noise {
    rng: ChaCha8Rng,
    /// Of I, and of Q.
    deviation: f32,
}

impl Noise {
    pub(super) fn new(seed: u64, stream: u64, deviation: f64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        Self { rng, deviation: deviation as f32 }
    }

    pub(super) fn add(&mut self, samples: &mut [Complex32]) {
        if self.deviation > 0.0 {
            for sample in samples {
                let noise = Complex32::new(self.rng.sample(StandardNormal), self.rng.sample(StandardNormal));
                *sample += noise * self.deviation;
            }
        }
    }
}

/// Bursts of noise that come as a Poisson process.
pub(super) struct Impulses {
    noise: Noise,
    /// In samples: the mean time from one to the next, the length of each, and how far off the next one is.
    spacing: f64,
    length: usize,
    next: f64,
    /// The samples that the last one has yet to cover.
    left: usize,
}

impl Impulses {
    pub(super) fn new(settings: &file::Impulses, rate: f64, mut noise: Noise) -> Self {
        let length = settings.length_us.map_or(IMPULSE_MICROSECONDS, |us| us.0) * 1e-6 * rate;
        let spacing = rate / settings.per_second.0;
        let next = spacing * noise.rng.sample::<f64, _>(Exp1);
        Self { noise, spacing, length: (length.round() as usize).max(1), next, left: 0 }
    }

    pub(super) fn add(&mut self, samples: &mut [Complex32]) {
        let mut start = 0;
        loop {
            let covered = self.left.min(samples.len() - start);
            self.noise.add(&mut samples[start..][..covered]);
            self.left -= covered;
            if self.next >= samples.len() as f64 {
                self.next -= samples.len() as f64;
                return;
            }
            (start, self.left) = (self.next as usize, self.length);
            self.next += self.spacing * self.noise.rng.sample::<f64, _>(Exp1);
        }
    }
}

/// The faults between the mixer and the file, in their order.
pub(super) struct Faults {
    image: Option<Complex32>,
    clips: bool,
    filter: Option<Fir>,
}

impl Faults {
    pub(super) fn new(radio: &file::Radio, rate: f64) -> Self {
        let image = |it: file::Imbalance| single(Complex64::from_polar(amplitude(it.image.0), it.phase.0.to_radians()));
        Self {
            image: radio.imbalance.map(image),
            clips: radio.overload.is_some(),
            filter: radio.filter.map(|width| Fir::low_pass(width.0 as f64 / rate)),
        }
    }

    pub(super) fn apply(&mut self, samples: &mut Vec<Complex32>) {
        if let Some(image) = self.image {
            samples.iter_mut().for_each(|sample| *sample += image * sample.conj());
        }
        if self.clips {
            let clipped = |sample: &Complex32| Complex32::new(sample.re.clamp(-1.0, 1.0), sample.im.clamp(-1.0, 1.0));
            samples.iter_mut().for_each(|sample| *sample = clipped(sample));
        }
        if let Some(filter) = &mut self.filter {
            filter.apply(samples);
        }
    }
}
