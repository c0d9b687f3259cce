//! Samples the signal at the peak of each bit's pulse, and takes off the tuning error and the quarter turns.

use std::array::from_fn;
use std::collections::VecDeque;
use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex32;

use super::timing_recovery::Lines;
use crate::tetrapol::BIT_RATE;

/// The places between two samples that can be interpolated.
const PHASES: usize = 32;
/// The samples that are kept before the next pulse, which a new estimate of the clock may move back.
const LEAD: usize = 8;

/// Lagrange's cubic through the samples around each of those places.
static WEIGHTS: [[f32; 4]; PHASES] = {
    let (mut weights, mut phase) = ([[0.0; 4]; PHASES], 0);
    while phase < PHASES {
        let x = (phase as f32 + 0.5) / PHASES as f32;
        let (a, b, c, d) = (x + 1.0, x, x - 1.0, x - 2.0);
        weights[phase] = [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0];
        phase += 1;
    }
    weights
};

/// A run of pulses that were taken with one estimate.
struct Run {
    /// The number of its first pulse, and the time of that.
    position: u64,
    time: f64,
    hz: f32,
}

pub(super) struct Pulses {
    lines: Lines,
    rate: f64,
    /// The samples from [`LEAD`] before the next pulse, and where the next window starts in them.
    samples: Vec<Complex32>,
    window: usize,
    /// The time at which they first began, and how many have been dropped since.
    start_time: f64,
    dropped: u64,
    /// The next pulse: its place in the samples, its number, and what turns it back.
    place: f64,
    position: u64,
    turn: Complex32,
    runs: VecDeque<Run>,
}

impl Pulses {
    pub(super) fn new(rate: f64, start_time: f64) -> Self {
        let lines = Lines::new(rate);
        let silence = LEAD + lines.size() / 4;
        Self {
            lines,
            rate,
            samples: vec![Complex32::ZERO; silence],
            start_time: start_time - silence as f64 / rate,
            window: LEAD,
            dropped: 0,
            place: silence as f64,
            position: 0,
            turn: Complex32::ONE,
            runs: [Run { position: 0, time: start_time, hz: 0.0 }].into(),
        }
    }

    pub(super) fn push(&mut self, samples: &[Complex32], pulses: &mut Vec<Complex32>) {
        self.samples.extend_from_slice(samples);
        let (size, period) = (self.lines.size(), self.rate / BIT_RATE);
        let mut start = self.window;
        while let Some(window) = self.samples.get(start..start + size) {
            let estimate = self.lines.estimate(window);
            let early = ((start + size / 2) as f64 - self.place) / period - estimate.clock;
            self.place += (early - early.round()) * period;
            // The pulses lag the window, so that the estimate has seen the whole of a burst's beginning.
            self.take_run(estimate.hz, (start + size / 4) as f64, pulses);
            start += size / 2;
        }
        let spent = start.min((self.place as usize).saturating_sub(LEAD));
        self.window = start - spent;
        self.samples.drain(..spent);
        (self.place, self.dropped) = (self.place - spent as f64, self.dropped + spent as u64);
    }

    fn take_run(&mut self, hz: f64, end: f64, pulses: &mut Vec<Complex32>) {
        self.runs.push_back(Run { position: self.position, time: self.time_at(self.place), hz: hz as f32 });
        let period = self.rate / BIT_RATE;
        let count = ((end - self.place) / period).ceil() as u32;
        let step = Complex32::cis((FRAC_PI_2 - TAU * hz / BIT_RATE) as f32);
        let mut turn = self.turn / self.turn.norm();
        // In fixed point, with 32 bits below the interpolator's places.
        let [mut place, stride] = [self.place, period].map(|samples| (samples * ((PHASES as u64) << 32) as f64) as u64);
        let (first, samples) = (pulses.len(), &self.samples[..]);
        pulses.resize(first + count as usize, Complex32::ZERO);
        for pulse in &mut pulses[first..] {
            let fine = (place >> 32) as usize;
            let (around, weights) = (&samples[fine / PHASES - 1..][..4], &WEIGHTS[fine % PHASES]);
            let [a, b, c, d] = from_fn(|tap| around[tap] * weights[tap]);
            (place, turn) = (place + stride, turn * step);
            *pulse = ((a + c) + (b + d)) * turn;
        }
        self.place += f64::from(count) * period;
        (self.position, self.turn) = (self.position + u64::from(count), turn);
    }

    fn time_at(&self, place: f64) -> f64 {
        self.start_time + (self.dropped as f64 + place) / self.rate
    }

    pub(super) fn end_time(&self) -> f64 {
        self.time_at(self.samples.len() as f64)
    }

    fn run_of(&self, position: u64) -> usize {
        self.runs.partition_point(|run| run.position <= position).saturating_sub(1)
    }

    /// The time at which a bit began. Its pulse peaks at its end.
    pub(super) fn start_of(&self, position: u64) -> f64 {
        let run = &self.runs[self.run_of(position)];
        run.time + (position as f64 - run.position as f64 - 1.0) / BIT_RATE
    }

    pub(super) fn frequency_at(&self, position: u64) -> f32 {
        self.runs[self.run_of(position)].hz
    }

    pub(super) fn forget_before(&mut self, position: u64) {
        self.runs.drain(..self.run_of(position));
    }
}
