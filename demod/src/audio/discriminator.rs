//! Turns the audio of an FM discriminator back into the IQ samples of its carrier.
//!
//! Gain and offset are taken afresh for each hop from the open eyes around it, so they follow a coupling capacitor, a
//! volume control and a change of sender. Where there is no signal the output is made weak: a discriminator is then at
//! its loudest, and the receivers expect bursts to stand above the noise.

use std::f64::consts::TAU;

use num_complex::Complex32;

use super::eye::{Eye, HOP_SECONDS};
use super::integral::Integral;
use super::setting::{Setting, Windows};

/// The output's amplitude where there surely is a signal, and elsewhere.
pub(super) const LOUD: f32 = 0.25;
const QUIET: f32 = LOUD / 4.0;
/// Speech now and then opens an eye to little more than this weight. So that this never adds up, evidence fades.
const CHANCE_WEIGHT: f64 = 0.15;
const EVIDENCE_SECONDS: f64 = 2.0;

pub(super) struct Discriminator {
    eye: &'static Eye,
    audio: Integral,
    windows: Windows,
    next_window: i64,
    /// The next hop to give out.
    hop: i64,
    phase: f64,
    /// The recent evidence of its modulation, and the most that there has been. A clean window adds about 0.15.
    evidence: f64,
    pub(super) heard: f64,
}

impl Discriminator {
    pub(super) fn new(eye: &'static Eye, rate: f64) -> Self {
        let (audio, windows) = (Integral::new(rate), Windows::default());
        Self { eye, audio, windows, next_window: 0, hop: 0, phase: 0.0, evidence: 0.0, heard: 0.0 }
    }

    /// Takes audio, and appends a sample for each of those whose neighbourhood has come.
    pub(super) fn push(&mut self, audio: &[f32], samples: &mut Vec<Complex32>) {
        self.audio.push(audio);
        while self.first_sample(self.hop + self.eye.neighbourhood + 2 * self.eye.half_window + 2) < self.audio.end() {
            self.give_hop(samples);
        }
        self.audio.forget_before(self.first_sample(self.hop - 2));
    }

    /// Appends the rest. Any audio that follows is taken afresh.
    pub(super) fn finish(&mut self, samples: &mut Vec<Complex32>) {
        while self.first_sample(self.hop) < self.audio.end() {
            self.give_hop(samples);
        }
        *self = Self { heard: self.heard, ..Self::new(self.eye, self.audio.rate()) };
    }

    fn start(&self, hop: i64) -> f64 {
        hop as f64 * HOP_SECONDS * self.audio.rate()
    }

    fn first_sample(&self, hop: i64) -> u64 {
        self.start(hop).ceil() as u64
    }

    fn give_hop(&mut self, samples: &mut Vec<Complex32>) {
        while self.next_window <= self.hop + self.eye.neighbourhood {
            let window = self.eye.examine(&self.audio, self.next_window);
            let weight = window.and_then(|window| window.opening).map_or(0.0, |opening| opening.weight);
            self.evidence =
                self.evidence * (1.0 - HOP_SECONDS / EVIDENCE_SECONDS) + (weight - CHANCE_WEIGHT).max(0.0).powi(2);
            self.heard = self.heard.max(self.evidence);
            self.windows.add(self.next_window, window);
            self.next_window += 1;
        }
        let places = self.first_sample(self.hop)..self.first_sample(self.hop + 1).min(self.audio.end());
        let (start, symbol) = (self.start(self.hop), self.audio.rate() / self.eye.symbol_rate);
        if let Some(setting) = self.windows.setting(self.eye, self.hop, symbol) {
            let tracked = self.eye.tracking.zip(setting.timing);
            let wander = tracked.map_or_else(Vec::new, |(reach, timing)| self.wander(&setting, timing, reach));
            samples.extend(places.map(|place| {
                let (at, now) = (place as f64, self.audio.sample(place));
                let beside = |at: f64| self.audio.at(at + 1.0) - self.audio.at(at);
                let boosted = now - setting.boost * (beside(at - symbol) + beside(at + symbol) - 2.0 * now);
                let correction =
                    wander.get(((at + 0.5 - start) / symbol + 1.0 - setting.timing.unwrap_or(0.0)) as usize);
                self.phase += setting.gain * (boosted - setting.offset) - correction.unwrap_or(&0.0) / symbol;
                let is_loud = setting.stretches.iter().any(|&[from, to]| (from..to).contains(&at));
                Complex32::from_polar(if is_loud { LOUD } else { QUIET }, self.phase as f32)
            }));
            self.phase %= TAU;
        } else {
            // The receivers measure their noise floor, which must not fall where the audio is silent or of no use.
            let amplitude = QUIET * symbol.sqrt() as f32;
            samples.extend(places.map(|place| Complex32::from_polar(amplitude, random_phase(place))));
        }
        self.hop += 1;
    }

    /// How far the phase leaves its lattice in each symbol of the hop, from the one that began before it.
    fn wander(&self, setting: &Setting, timing: f64, reach: usize) -> Vec<f64> {
        let eye = self.eye;
        let first = self.start(self.hop) + (timing - 1.0 - reach as f64) * self.audio.rate() / eye.symbol_rate;
        let phases = eye.phases(&self.audio, first, eye.hop_symbols() + 3 + 2 * reach, setting.offset);
        let phases = eye.equalise(&phases, setting.boost);
        let folded = phases.iter().zip([1.0, -1.0].into_iter().cycle());
        let folded: Vec<_> = folded
            .map(|(phase, sign)| Complex32::from_polar(sign, eye.order * setting.gain as f32 * phase[0]))
            .collect();
        let triangle = |near: &[Complex32]| -> Complex32 {
            near.iter().enumerate().map(|(index, phasor)| phasor * (reach + 1 - index.abs_diff(reach)) as f32).sum()
        };
        let smooth: Vec<_> = folded.windows(2 * reach + 1).map(triangle).collect();
        smooth.windows(2).map(|pair| f64::from((pair[1] * pair[0].conj()).arg() / eye.order)).collect()
    }
}

/// A phase that depends on `place` alone, and has no pattern.
fn random_phase(place: u64) -> f32 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let stirred = (0..3).fold(place + 1, |value, _| (value ^ value >> 29).wrapping_mul(GOLDEN_RATIO));
    (stirred as f64 / u64::MAX as f64 * TAU) as f32
}
