//! Turns the audio of an FM discriminator back into the IQ samples of its carrier.
//!
//! Gain and offset are taken afresh for each hop from the open eyes around it, so they follow a coupling capacitor, a
//! volume control and a change of sender. Where no eye is open the output is weak noise: a discriminator is loudest when it
//! has no signal, and the receivers expect bursts to stand above the noise.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::eye::{Eye, HOP_SECONDS, Opening};
use super::integral::Integral;

/// The output's amplitude where there surely is a signal, and in the rest of the neighbourhood of an open eye.
const LOUD: f32 = 0.25;
const QUIET: f32 = LOUD / 4.0;
/// In symbols: how far a burst may reach beyond what was seen of it, and the longest break that is taken for a fade.
const MARGIN: f64 = 3.0;
const LONGEST_FADE: f64 = 100.0;
/// Windows whose gains are further apart than this share do not show the same signal.
const SAME_GAIN: f64 = 0.1;
/// Only a signal gives windows of this weight.
const CERTAIN_WEIGHT: f64 = 0.1;

pub(super) struct Discriminator {
    eye: &'static Eye,
    audio: Integral,
    /// The open windows from the neighbourhood of `hop` on, each by the hop at its middle.
    openings: VecDeque<(i64, Opening)>,
    next_window: i64,
    /// The next hop to give out.
    hop: i64,
    phase: f64,
    /// For how many seconds it has certainly heard its modulation.
    pub(super) heard: f64,
}

/// What the windows around a hop agree on.
struct Setting {
    gain: f64,
    offset: f64,
    timing: f64,
}

impl Discriminator {
    pub(super) fn new(eye: &'static Eye, rate: f64) -> Self {
        let (audio, openings) = (Integral::new(rate), VecDeque::new());
        Self { eye, audio, openings, next_window: 0, hop: 0, phase: 0.0, heard: 0.0 }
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
            if let Some(opening) = self.eye.examine(&self.audio, self.next_window) {
                self.heard += if opening.weight > CERTAIN_WEIGHT { HOP_SECONDS } else { 0.0 };
                self.openings.push_back((self.next_window, opening));
            }
            self.next_window += 1;
        }
        self.openings.retain(|&(hop, _)| hop > self.hop - self.eye.neighbourhood);
        let places = self.first_sample(self.hop)..self.first_sample(self.hop + 1).min(self.audio.end());
        if let Some(setting) = self.setting() {
            let (start, symbols_each) = (self.start(self.hop), self.eye.symbol_rate / self.audio.rate());
            let wander = self.eye.tracking.map_or_else(Vec::new, |reach| self.wander(&setting, reach));
            let loud = self.loud_stretches();
            samples.extend(places.map(|place| {
                let is_loud = loud.iter().any(|&[from, to]| (from..to).contains(&(place as f64)));
                let symbol = (place as f64 + 0.5 - start) * symbols_each + 1.0 - setting.timing;
                let correction = wander.get(symbol as usize).unwrap_or(&0.0) * symbols_each;
                self.phase += setting.gain * (self.audio.sample(place) - setting.offset) - correction;
                Complex32::from_polar(if is_loud { LOUD } else { QUIET }, self.phase as f32)
            }));
            self.phase %= TAU;
        } else {
            // The receivers measure their noise floor, which must not fall where the audio is not used.
            let amplitude = QUIET * (self.audio.rate() / self.eye.symbol_rate).sqrt() as f32;
            samples.extend(places.map(|place| Complex32::from_polar(amplitude, random_phase(place))));
        }
        self.hop += 1;
    }

    /// Where there is a signal around the hop, in samples.
    fn loud_stretches(&self) -> Vec<[f64; 2]> {
        let symbol = self.audio.rate() / self.eye.symbol_rate;
        let extents = self.openings.iter().filter_map(|(_, opening)| opening.extent);
        let mut stretches: Vec<_> = extents.map(|[from, to]| [from - MARGIN * symbol, to + MARGIN * symbol]).collect();
        stretches.sort_by(|a, b| a[0].total_cmp(&b[0]));
        stretches.dedup_by(|later, earlier| {
            let is_joined = later[0] < earlier[1] + LONGEST_FADE * symbol;
            earlier[1] = if is_joined { earlier[1].max(later[1]) } else { earlier[1] };
            is_joined
        });
        stretches
    }

    fn setting(&self) -> Option<Setting> {
        // The windows that straddle the edge of a burst, and those of noise, may have any gain.
        let agreeing =
            |gain: f64| self.openings.iter().filter(move |(_, other)| (other.gain / gain - 1.0).abs() < SAME_GAIN);
        let support = |gain: f64| agreeing(gain).map(|(_, opening)| opening.weight).sum::<f64>();
        let supported = self.openings.iter().map(|(_, opening)| (opening.gain, support(opening.gain)));
        let (likeliest, weight) = supported.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let average = |value: fn(&Opening) -> f64| {
            agreeing(likeliest).map(|(_, opening)| opening.weight * value(opening)).sum::<f64>() / weight
        };
        let (gain, mean) = (average(|opening| opening.gain), average(|opening| opening.mean));
        let (mut offsets, mut timings, mut shares) = (0.0, Complex64::ZERO, 0.0);
        for (hop, opening) in agreeing(likeliest) {
            let distance = ((hop - self.hop) as f64 - 0.5).abs() / self.eye.half_window as f64;
            let share = opening.weight / (1.0 + distance.powi(4));
            // The data has no mean to speak of, which settles the ambiguity.
            offsets +=
                share * (opening.offset + ((mean - opening.offset) / opening.ambiguity).round() * opening.ambiguity);
            timings += Complex64::from_polar(share, TAU * opening.timing);
            shares += share;
        }
        Some(Setting { gain, offset: offsets / shares, timing: (timings.arg() / TAU).rem_euclid(1.0) })
    }

    /// How far the phase leaves its lattice in each symbol of the hop, from the one that began before it.
    fn wander(&self, setting: &Setting, reach: usize) -> Vec<f64> {
        let eye = self.eye;
        let first = self.start(self.hop) + (setting.timing - 1.0 - reach as f64) * self.audio.rate() / eye.symbol_rate;
        let phases = eye.phases(&self.audio, first, eye.hop_symbols() + 3 + 2 * reach, setting.offset);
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
