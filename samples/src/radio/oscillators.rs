//! The receiver's tuner and sample clock, and how wrong they are at each moment.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::single;
use crate::file;

/// Times are seconds from the start of the recording.
#[derive(Clone, Copy)]
pub(super) struct Oscillators {
    center_hz: f64,
    /// Samples in a second of the cell's time, with a true crystal.
    rate: f64,
    tuning_error_hz: f64,
    /// Hertz a second.
    tuning_drift: f64,
    /// As a share, and that a second.
    crystal_error: f64,
    crystal_drift: f64,
}

impl Oscillators {
    pub(super) fn new(radio: &file::Radio, center_hz: u64, rate: f64) -> Self {
        Self {
            center_hz: center_hz as f64,
            rate: rate * (1.0 + radio.clock_error.0 * 1e-6),
            tuning_error_hz: radio.tuning_error.0,
            tuning_drift: radio.tuning_drift.0,
            crystal_error: radio.crystal_error.0 * 1e-6,
            crystal_drift: radio.crystal_drift.0 * 1e-6,
        }
    }

    /// The share by which the crystal is fast.
    pub(super) fn crystal(&self, time: f64) -> f64 {
        self.crystal_error + self.crystal_drift * time
    }

    /// Samples in a second of the cell's time.
    pub(super) fn rate(&self, time: f64) -> f64 {
        self.rate * (1.0 + self.crystal(time))
    }

    /// How far every signal lies too high. A fast crystal tunes too high, which puts them too low.
    pub(super) fn shift_hz(&self, time: f64) -> f64 {
        self.tuning_error_hz + self.tuning_drift * time - self.center_hz * self.crystal(time)
    }

    /// The turn from one sample to the next of a signal that is `offset_hz` from the centre on the air.
    pub(super) fn step(&self, offset_hz: f64, time: f64) -> Complex64 {
        Complex64::cis(TAU * (offset_hz + self.shift_hz(time)) / self.rate(time))
    }
}

/// Mixes one signal to its place.
pub(super) struct Mixer(pub(super) Complex64);

impl Mixer {
    /// The next sample of the oscillator.
    pub(super) fn next(&mut self, step: Complex64) -> Complex32 {
        let now = single(self.0);
        self.0 *= step;
        now
    }
}
